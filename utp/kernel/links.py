"""Certain distances between given pairs of sessions, which searches and presolve can follow one at a time."""

from utp.kernel.primitives import PairCost, Primitive
from utp.kernel.problem import Problem
from utp.kernel.timeline import Distance

# The second session is at that distance after the first.
Link = tuple[int, int, Distance]


def links(p: Primitive) -> list[Link] | None:
    """Return the links that a primitive is equal to, if there are such."""
    if isinstance(p, PairCost) and (pairs := p.links()) is not None:
        return [(a, b, p.distance) for a, b in pairs]
    return None


def holding(problem: Problem, link: Link) -> int:
    """Return the cells of the anchor in which a link within one chain holds."""
    a, b, distance = link
    timeline = problem.timeline
    first, length, second = problem.shift[a], problem.length[a], problem.shift[b]
    if distance.view != "week":
        value = second // timeline.width - first // timeline.width
        if distance.view == "start":
            value = value * timeline.horizon.slots - (length if distance.from_end else 0)
        return 0 if distance.excess(value) else timeline.everything
    cells, week = 0, timeline.width * timeline.horizon.days
    for weekday in range(timeline.horizon.days):
        start = weekday * timeline.width
        if not distance.excess((start + second) // week - (start + first) // week):
            cells |= timeline.having("weekday", weekday)
    return cells
