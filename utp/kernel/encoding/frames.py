"""The standard decompositions of what falls in a day or a week."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import pairwise
from operator import or_

from utp import bits
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear, Literal
from utp.kernel.encoding.logic import FALSE, TRUE, count
from utp.kernel.encoding.sharing import present_in
from utp.kernel.encoding.statement import Statement

# Each term's session, with the literal of its being present.
Terms = Iterable[tuple[int, Literal]]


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


def days(p: k.Days, s: Statement) -> None:
    by_day = _by_frame(s)
    for first in range(0, s.timeline.horizon.day_count, p.days):
        active = [s.logic.any_of(_on(s, by_day[day], day).values()) for day in range(first, first + p.days)]
        s.in_range(count(active), p.low, p.high, s.applies if p.low else [])


def _on(s: Statement, terms: Terms, day: int) -> dict[int, Literal]:
    return {term[0]: present_in(s, term, s.timeline.having("day", day)) for term in terms}


def _unfilled(s: Statement, inside: dict[int, Literal]) -> Linear:
    """At least a day's first start to its last end, less its lengths. On an empty day, at least 0."""
    logic, length = s.logic, s.problem.length
    first, last = (logic.integer([(0, s.timeline.horizon.slots)]) for _ in range(2))
    logic.between(last - first, 0, None)
    for session, there in inside.items():
        logic.between(s.variables.slot(session) - first, 0, None, [there])
        logic.between(last - s.variables.slot(session), length[session], None, [there])
    return last - first - count(inside.values(), map(length.__getitem__, inside))


def idle(p: k.Idle, s: Statement) -> None:
    for day, terms in _by_frame(s).items():
        if len(terms) > 1:
            inside = _on(s, terms, day)
            allowed = (count(inside.values()) - 1) * p.allowance
            s.in_range(_unfilled(s, inside) - allowed, None, 0, [s.logic.any_of(inside.values())])


def gaps(p: k.Gaps, s: Statement) -> None:
    pieces = [] if p.apart else list(pairwise(indexing.edges(s.problem, p.terms)))
    free: dict[int, list[Linear]] = defaultdict(list)
    for day, terms in _by_frame(s).items():
        if len(terms) > 1:
            found = _unfilled(s, _on(s, terms, day)) if p.apart else _uncovered(s, terms, day, pieces)
            free[day // p.days if p.most else day].append(found)
    for parts in free.values():
        s.in_range(Linear.total(parts), None, p.most, [])


def _uncovered(s: Statement, terms: Terms, day: int, pieces: list[tuple[int, int]]) -> Linear:
    """The slots of a day's pieces that no term covers, with one before and one after them."""
    logic, length, free = s.logic, s.problem.length, []
    for first, _ in pieces:
        before = logic.any_of(_between(s, term, day, 0, first) for term in terms)
        after = logic.any_of(_between(s, term, day, first + 1, s.timeline.horizon.slots) for term in terms)
        covered = logic.any_of(_between(s, term, day, first - length[term[0]] + 1, first + 1) for term in terms)
        free.append(logic.all_of([before, after, -covered]))
    return count(free, (stop - first for first, stop in pieces))


def _between(s: Statement, term: tuple[int, Literal], day: int, first: int, stop: int) -> Literal:
    """That a term is present, and starts from one slot of a day up to but not at another."""
    timeline, midnight = s.timeline, day * s.timeline.horizon.slots
    return present_in(s, term, bits.span(*(timeline.first_from(midnight + max(slot, 0)) for slot in (first, stop))))


def runs(p: k.Runs, s: Statement) -> None:
    """At each start of a day, how long the run is so far. It is judged where it does not go on to the next."""
    logic, timeline, problem = s.logic, s.timeline, s.problem
    for day, terms in _by_frame(s).items():
        cells = reduce(or_, (problem.domain[session] for session, _ in terms)) & timeline.having("day", day)
        so_far, running = Linear(), FALSE
        for cell in bits.members(cells):
            slot = timeline.marks[cell % timeline.width]
            joined = logic.any_of(_between(s, t, day, slot - problem.length[t[0]] - p.pause, slot) for t in terms)
            s.in_range(so_far, p.low, p.high, [running, -joined])
            starting = [present_in(s, term, 1 << cell) for term in terms]
            before, so_far = so_far, logic.integer([(0, len(terms))])
            logic.equal(so_far, count(starting) + before, [joined])
            logic.equal(so_far, count(starting), [-joined])
            running = logic.any_of([joined, *starting])
        s.in_range(so_far, p.low, p.high, [running])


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
