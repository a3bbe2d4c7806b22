"""The standard decompositions of sessions that share time, and of what falls in a day or a week."""

from collections import defaultdict
from functools import reduce
from itertools import combinations
from operator import or_

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal
from utp.kernel.encoding.logic import FALSE, TRUE, count
from utp.kernel.encoding.statement import Statement
from utp.model.times import Times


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
        running = (_in(s, term, timeline.touching(moment, s.problem.length[term[0]])) for term in s.terms)
        starting = logic.any_of(_in(s, term, 1 << cell) for term in s.terms)
        logic.between(count(running, s.sizes), None, p.capacity, [starting, *s.unless_paid()])


def _in(s: Statement, term: tuple[int, Literal], cells: int) -> Literal:
    """That a term is present and starts in one of the cells."""
    return s.logic.all_of([term[1], s.variables.starts_in(term[0], cells)])


def load(p: k.Load, s: Statement) -> None:
    horizon = s.timeline.horizon
    for frame in range(horizon.day_count if p.view == "day" else horizon.weeks):
        inside = [_in(s, term, s.timeline.having(p.view, frame)) for term in s.terms]
        when = [] if not p.low else [s.logic.any_of(inside)] if p.active else s.applies
        s.in_range(count(inside, s.sizes), p.low, p.high, when)


def idle(p: k.Idle, s: Statement) -> None:
    logic, timeline, length = s.logic, s.timeline, s.problem.length
    for day in range(timeline.horizon.day_count):
        inside = {term[0]: there for term in s.terms if (there := _in(s, term, timeline.having("day", day))) != FALSE}
        if len(inside) > 1:
            first, last = (logic.integer([(0, timeline.horizon.slots)]) for _ in range(2))
            for session, there in inside.items():
                logic.between(s.variables.slot(session) - first, 0, None, [there])
                logic.between(last - s.variables.slot(session), length[session], None, [there])
            filled = count(inside.values(), (length[session] + p.allowance for session in inside))
            s.in_range(last - first - filled + p.allowance, None, 0, [logic.any_of(inside.values())])


def pause(p: k.Pause, s: Statement) -> None:
    logic, timeline = s.logic, s.timeline
    lengths = sorted({s.problem.length[session] for session, _ in s.terms})
    for days, slots in p.window.pairs:
        stretches = _stretches(s, slots, p.length, lengths)
        for day in bits.members(days):
            options = []
            for stretch in stretches:
                touching = (
                    _in(s, term, stretch[s.problem.length[term[0]]] << day * timeline.width) for term in s.terms
                )
                options.append(-logic.any_of(touching))
            if TRUE not in options:
                logic.clause(options, [*s.applies, *s.unless_paid()])


def _stretches(s: Statement, slots: int, size: int, lengths: list[int]) -> list[dict[int, int]]:
    """The stretches of a window that are worth keeping free: for each, by length, the marks that touch it."""
    ends = {mark + length for mark in s.timeline.marks for length in lengths}
    found: list[dict[int, int]] = []
    for first, stop in bits.runs(slots):
        # A free stretch can slide back until it meets the window's start or a session's end.
        for start in sorted(start for start in {first, *ends} if first <= start <= stop - size):
            stretch = Times.product(1, bits.span(start, start + size))
            found.append({length: s.timeline.touching(stretch, length) for length in lengths})
    kept: list[dict[int, int]] = []
    for new in sorted(found, key=lambda marks: sum(map(int.bit_count, marks.values()))):
        if not any(all(old[length] & ~new[length] == 0 for length in lengths) for old in kept):
            kept.append(new)
    return kept
