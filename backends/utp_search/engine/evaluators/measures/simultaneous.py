"""Measures `Simultaneous`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, end_of, side_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import FAR, State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    sets: int  # or 0 if one is empty, so that they are never all busy


def describe(p: k.Simultaneous, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(len(p.sets) if all(p.sets) else 0), True, reach=0)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree. From one start to the next, all sets are busy until the first of them ends."""
    degree, ends, last = 0, terms.scratch, 0
    for side in range(p.sets):
        ends[side] = 0
    for item in range(terms.count):
        side, start, end = side_of(terms, item), start_of(state, terms, item), end_of(state, terms, item)
        if p.sets:
            ends[side] = max(ends[side], end)
        last, following = max(last, end), start_of(state, terms, item + 1) if item + 1 < terms.count else FAR
        if following > start:
            first = last if p.sets else 0
            for each in range(p.sets):
                first = min(first, ends[each])
            degree += min(last, following) - min(max(first, start), following)
    return degree
