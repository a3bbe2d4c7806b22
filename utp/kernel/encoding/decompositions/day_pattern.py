"""Decomposes `DayPattern`: the amounts of each day, as sums of literals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import assert_never

from utp import bits
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear, Literal
from utp.kernel.encoding.logic import FALSE, count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Member, Statement

Amount = tuple[Linear, list[Literal]]  # at least the true amount, and the conditions on which there is one


def encode(p: k.DayPattern, s: Statement) -> None:
    """Bound the amounts of each day, or their sums over each stretch of days."""
    sums, by_day = defaultdict(list), s.by_day()
    for day in bits.members(p.pattern.window.days) if isinstance(p.pattern, k.Break) else by_day:
        for amount, when in _amounts(p, s, day, by_day[day]):
            if p.days == 1:
                s.in_range(amount, p.low or None, p.high, when)
            else:
                assert not when, "only amounts that every day has can be summed"
                sums[day // p.days].append(amount)
    for amounts in sums.values():
        s.in_range(Linear.total(amounts), p.low or None, p.high)


def size(p: k.DayPattern, estimate: Estimate) -> int:
    """Estimate the size by the terms' starts, or by their days for a pattern that needs no more."""
    starts = [estimate.starts[term.session] for term in p.terms]
    if isinstance(p.pattern, k.Runs) or p.pattern == k.Gaps(apart=False):
        return 16 * sum(starts)
    return 12 * sum(min(estimate.problem.timeline.horizon.day_count, each) for each in starts)


def _amounts(p: k.DayPattern, s: Statement, day: int, terms: list[Member]) -> Iterable[Amount]:
    match p.pattern:
        case k.Break():
            return [(_no_break(p.pattern, s, day, terms), [])]
        case k.Runs(pause):
            return _runs(pause, s, day, terms)
        case k.Extent():
            return [(_extent(s, _on(s, terms, day)), [])]
        case k.Idle() | k.Gaps() if len(terms) < 2:
            return []
        case k.Idle(allowance):
            inside = _on(s, terms, day)
            return [
                (_unfilled(s, inside) - (count(inside.values()) - 1) * allowance, [s.logic.any_of(inside.values())])
            ]
        case k.Gaps(apart):
            return [(_unfilled(s, _on(s, terms, day)) if apart else _uncovered(s, terms, day), [])]
        case _:
            assert_never(p.pattern)


def _on(s: Statement, terms: list[Member], day: int) -> dict[int, Literal]:
    return {term[0]: s.present_in(term, s.timeline.having("day", day)) for term in terms}


def _extent(s: Statement, inside: dict[int, Literal]) -> Linear:
    """At least a day's first start to its last end. On an empty day, at least 0."""
    logic, length = s.logic, s.problem.length
    first, last = (logic.integer([(0, s.timeline.horizon.slots)]) for _ in range(2))
    logic.between(last - first, 0, None)
    for session, there in inside.items():
        logic.between(s.variables.slot(session) - first, 0, None, [there])
        logic.between(last - s.variables.slot(session), length[session], None, [there])
    return last - first


def _unfilled(s: Statement, inside: dict[int, Literal]) -> Linear:
    """At least a day's extent less its lengths."""
    return _extent(s, inside) - count(inside.values(), map(s.problem.length.__getitem__, inside))


def _uncovered(s: Statement, terms: list[Member], day: int) -> Linear:
    """The slots of a day's pieces that no term covers, with one before and one after them."""
    logic, length, free = s.logic, s.problem.length, []
    pieces = list(pairwise(indexing.edges(s.problem, (session for session, _ in terms))))
    for first, _ in pieces:
        before = logic.any_of(s.starts_between(term, day, 0, first) for term in terms)
        after = logic.any_of(s.starts_between(term, day, first + 1, s.timeline.horizon.slots) for term in terms)
        covered = logic.any_of(s.starts_between(term, day, first - length[term[0]] + 1, first + 1) for term in terms)
        free.append(logic.all_of([before, after, -covered]))
    return count(free, (stop - first for first, stop in pieces))


def _runs(pause: int, s: Statement, day: int, terms: list[Member]) -> Iterator[Amount]:
    """At each start of a day, how long the run is so far. It is judged where it does not go on to the next."""
    logic, timeline, problem = s.logic, s.timeline, s.problem
    cells = reduce(or_, (problem.domain[session] for session, _ in terms)) & timeline.having("day", day)
    so_far, running = Linear(), FALSE
    for cell in bits.members(cells):
        slot = timeline.marks[cell % timeline.width]
        joined = logic.any_of(
            s.starts_between(term, day, slot - problem.length[term[0]] - pause, slot) for term in terms
        )
        yield so_far, [running, -joined]
        starting = [s.present_in(term, 1 << cell) for term in terms]
        before, so_far = so_far, logic.integer([(0, len(terms))])
        logic.equal(so_far, count(starting) + before, [joined])
        logic.equal(so_far, count(starting), [-joined])
        running = logic.any_of([joined, *starting])
    yield so_far, [running]


def _no_break(pattern: k.Break, s: Statement, day: int, terms: list[Member]) -> Linear:
    """1 if some term touches each of the stretches that could be the day's break."""
    length, midnight = s.problem.length, day * s.timeline.width
    lengths = tuple(sorted({length[session] for session, _ in s.terms}))
    stretches = indexing.stretches(s.timeline, pattern.window.on(day), pattern.length, lengths)
    touched = (
        s.logic.any_of(s.present_in(term, marks[length[term[0]]] << midnight) for term in terms)
        for marks in stretches.values()
    )
    return count([s.logic.all_of(touched)])
