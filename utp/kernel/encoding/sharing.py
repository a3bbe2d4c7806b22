"""The standard decompositions of sessions that share time, and of what falls in a day or a week."""

from collections import defaultdict
from functools import reduce
from itertools import combinations
from operator import or_

from utp import bits
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal
from utp.kernel.encoding.logic import TRUE, count
from utp.kernel.encoding.statement import Statement


def no_overlap(p: k.NoOverlap, s: Statement) -> None:
    logic, task = s.logic, s.variables.task
    if s.hard and len(s.sets) == 1:
        logic.disjoint([task(session, logic.all_of([present, s.on])) for session, present in s.terms])
        return
    sides: dict[int, list[tuple[int, Literal]]] = defaultdict(list)
    for side, terms in enumerate(s.sets):
        for session, present in terms:
            sides[session].append((side, present))
    for a, b in combinations(sides, 2):
        ways = [(first, second) for i, first in sides[a] for j, second in sides[b] if i != j or len(s.sets) == 1]
        if ways and s.may_meet(a, b):
            when = s.unless_paid()
            for first, second in ways:
                logic.apart(task(a, first), task(b, second), when)


def cumulative(p: k.Cumulative, s: Statement) -> None:
    logic, timeline = s.logic, s.timeline
    tasks = [s.variables.task(session, present, size) for (session, present), size in zip(s.terms, s.sizes)]
    if s.plain and logic.target.cumulative(tasks, p.capacity):
        return
    for cell in bits.members(reduce(or_, (s.problem.domain[session] for session, _ in s.terms))):
        moment = timeline.horizon.between(timeline.point(cell), timeline.point(cell) + 1)
        running = (present_in(s, term, timeline.touching(moment, s.problem.length[term[0]])) for term in s.terms)
        starting = logic.any_of(present_in(s, term, 1 << cell) for term in s.terms)
        logic.between(count(running, s.sizes), None, p.capacity, [starting, *s.unless_paid()])


def present_in(s: Statement, term: tuple[int, Literal], cells: int) -> Literal:
    """That a term is present and starts in one of the cells."""
    return s.logic.all_of([term[1], s.variables.starts_in(term[0], cells)])


def _by_frame(s: Statement, days: int = 1) -> dict[int, dict[tuple[int, Literal], int]]:
    """For each stretch of so many days, the terms that may fall in it, with their sizes."""
    frames: dict[int, dict[tuple[int, Literal], int]] = defaultdict(dict)
    for term, size in zip(s.terms, s.sizes):
        for day in bits.members(s.variables.days(term[0])):
            frames[day // days][term] = size
    return frames


def load(p: k.Load, s: Statement) -> None:
    days = 1 if p.view == "day" else s.timeline.horizon.days
    frames = _by_frame(s, days)
    for frame in range(s.timeline.horizon.day_count // days):
        inside = [present_in(s, term, s.timeline.having(p.view, frame)) for term in frames[frame]]
        when = [] if not p.low else [s.logic.any_of(inside)] if p.active else s.applies
        s.in_range(count(inside, frames[frame].values()), p.low, p.high, when)


def idle(p: k.Idle, s: Statement) -> None:
    logic, timeline, length = s.logic, s.timeline, s.problem.length
    for day, terms in _by_frame(s).items():
        if len(terms) > 1:
            inside = {term[0]: present_in(s, term, timeline.having("day", day)) for term in terms}
            first, last = (logic.integer([(0, timeline.horizon.slots)]) for _ in range(2))
            for session, there in inside.items():
                logic.between(s.variables.slot(session) - first, 0, None, [there])
                logic.between(last - s.variables.slot(session), length[session], None, [there])
            filled = count(inside.values(), (length[session] + p.allowance for session in inside))
            s.in_range(last - first - filled + p.allowance, None, 0, [logic.any_of(inside.values())])


def pause(p: k.Pause, s: Statement) -> None:
    logic, timeline, length, frames = s.logic, s.timeline, s.problem.length, _by_frame(s)
    lengths = sorted({length[session] for session, _ in s.terms})
    for days, slots in p.window.pairs:
        stretches = indexing.stretches(timeline, slots, p.length, lengths).values()
        for day in bits.members(days):
            options = [
                -logic.any_of(
                    present_in(s, term, marks[length[term[0]]] << day * timeline.width) for term in frames[day]
                )
                for marks in stretches
            ]
            if TRUE not in options:
                logic.clause(options, [*s.applies, *s.unless_paid()])
