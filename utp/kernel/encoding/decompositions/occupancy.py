"""Decomposes `Occupancy`: a sum for each piece of a day in which no term can begin or end."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Task
from utp.kernel.encoding.logic import count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Member, Statement
from utp.kernel.timeline import AFTER, excess


class _Stay(NamedTuple):
    """A term, with the slots from its session's start to its own beginning and end."""

    member: Member
    size: int
    begin: int
    end: int


def encode(p: k.Occupancy, s: Statement) -> None:
    """Pass a hard upper bound to the solver's own cumulative, or else bound the load of each piece."""
    stays = [
        _Stay(member, term.size, -before, s.problem.length[term.session] + after)
        for members, terms, (before, after) in zip(s.sets, p.sets, p.margins)
        for member, term in zip(members, terms)
    ]
    native = s.plain and not p.low and s.logic.target.has_cumulative
    if native and p.high is not None and s.logic.target.cumulative(_tasks(s, stays), p.high):
        return
    by_day = defaultdict(list)
    for stay in stays:
        for day in bits.members(s.variables.days(stay.member[0])):
            by_day[day].append(stay)
    empty = s.timeline.horizon.points - sum(_bound_day(p, s, day, own) for day, own in by_day.items())
    if empty and not p.holds_if_empty:
        s.logic.clause([], s.unless_paid(empty * p.low))


def size(p: k.Occupancy, estimate: Estimate) -> int:
    """Estimate the size by the terms' starts, unless the solver has the constraint itself."""
    if p.hard and not p.low and estimate.style == "native":
        return sum(map(len, p.sets))
    return 4 * sum(estimate.starts[term.session] for terms in p.sets for term in terms)


def _tasks(s: Statement, stays: list[_Stay]) -> list[Task]:
    """Intervals on an axis whose nights are long enough that no margin reaches another day's."""
    reach = [(slot + stay.begin, slot + stay.end) for stay in stays for slot in _slots(s, stay, s.timeline.everything)]
    night = max((end for _, end in reach), default=0) - min(reach, default=(0, 0))[0] - s.timeline.horizon.slots
    tasks = []
    for (session, present), demand, begin, end in stays:
        start = s.variables.position(session, AFTER, False)
        if night > 0:
            spaced = start + s.variables.view(session, "day") * night
            s.logic.equal(start := s.logic.integer([s.logic.bounds(spaced)]), spaced)
        tasks.append(Task(start + begin, end - begin, present, demand))
    return tasks


def _slots(s: Statement, stay: _Stay, cells: int) -> list[int]:
    """The times of day at which a session may start in some cells."""
    marks = s.timeline.values("daily", s.problem.domain[stay.member[0]] & cells)
    return [s.timeline.marks[mark] for mark in bits.members(marks)]


def _bound_day(p: k.Occupancy, s: Statement, day: int, stays: list[_Stay]) -> int:
    """Bound each piece of a day that some term can cover, and give the slots of those pieces."""
    slots, cells, covered = s.timeline.horizon.slots, s.timeline.having("day", day), 0
    starts = [_slots(s, stay, cells) for stay in stays]
    begins = {max(0, slot + stay.begin) for stay, own in zip(stays, starts) for slot in own}
    ends = {min(slots, slot + stay.end) for stay, own in zip(stays, starts) for slot in own}
    for first, stop in pairwise(sorted(begins | ends)):
        if s.hard and not p.low and not (first in begins and stop in ends):
            continue  # a neighbouring piece has all of its terms
        here = [stay for stay, own in zip(stays, starts) if any(stay.begin <= first - at < stay.end for at in own)]
        covered += stop - first if here else 0
        if here and (p.low or excess(sum(stay.size for stay in here), None, p.high)):
            running = [
                s.starts_between(stay.member, day, first - stay.end + 1, first - stay.begin + 1) for stay in here
            ]
            when = [s.logic.any_of(running)] if p.active and p.low else []
            s.in_range(count(running, (stay.size for stay in here)), p.low or None, p.high, when, times=stop - first)
    return covered
