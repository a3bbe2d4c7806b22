"""Decomposes `Agenda`: a literal for each slot that is busy, and each amount as a sum of literals."""

from collections.abc import Iterator
from itertools import accumulate
from typing import assert_never

from utp import bits
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear, Literal
from utp.kernel.encoding.logic import FALSE, FAR, TRUE, Logic, count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Member, Statement

Amount = tuple[Linear, Literal]  # with the literal that it is judged


def encode(p: k.Agenda, s: Statement) -> None:
    """Bound each amount, or else the sum of what they are off by."""
    by_day, offs = s.by_day(), list[Literal]()
    edges = set(indexing.edges(s.problem, (session for session, _ in s.terms)))
    for day in bits.members(p.window.days if p.judges_idle else p.window.days & bits.of(by_day)):
        spells = [_busy(s, day, by_day[day], spell, edges) for spell in p.spells(day)]
        if p.measure == "run":
            offs += (each for spell in spells for each in _overruns(p, s.logic, list(spell.values())))
            continue
        for amount, judged in _amounts(p, s.logic, spells, p.ignored.on(day)):
            if p.summed:
                offs += (s.logic.all_of([judged, each]) for each in _steps_off(p, s.logic, amount))
            else:
                s.in_range(amount, p.low or None, p.high, [judged], p.counted)
    s.in_range(count(offs), p.least or None, p.most)


def size(p: k.Agenda, estimate: Estimate) -> int:
    """Estimate the size by the terms' starts, and the slots of the window."""
    return 4 * sum(estimate.starts[t.session] * estimate.problem.length[t.session] for t in p.terms) + p.window.size()


def _busy(s: Statement, day: int, terms: list[Member], spell: int, edges: set[int]) -> dict[int, Literal]:
    """The literal that each slot of a spell is busy. It changes only at an edge, where some term may start or end."""
    length, busy, literal = s.problem.length, dict[int, Literal](), FALSE
    for slot in bits.members(spell):
        if not busy or slot in edges:
            literal = s.logic.any_of(s.starts_between(t, day, slot - length[t[0]] + 1, slot + 1) for t in terms)
        busy[slot] = literal
    return busy


def _amounts(p: k.Agenda, logic: Logic, spells: list[dict[int, Literal]], ignored: int) -> Iterator[Amount]:
    used = [logic.any_of(spell.values()) for spell in spells]
    if p.measure == "spells":
        yield count(used), logic.any_of(used) if p.active else TRUE
        return
    for spell, in_use in zip(spells, used):
        busy = list(spell.values())
        if p.measure == "busy":
            marks = busy
        else:
            begun, to_come = _so_far(logic, busy), _so_far(logic, busy[::-1])[::-1]
            marks = [_counts(p, logic, *each) for each in zip(busy, begun, to_come)]
        heeded = (mark for slot, mark in zip(spell, marks) if p.measure == "extent" or not ignored >> slot & 1)
        yield count(heeded), in_use if p.active else TRUE


def _so_far(logic: Logic, literals: list[Literal]) -> list[Literal]:
    return list(accumulate(literals, lambda a, b: logic.any_of([a, b])))


def _counts(p: k.Agenda, logic: Logic, busy: Literal, begun: Literal, to_come: Literal) -> Literal:
    """The literal that a slot adds to the amount. `begun` and `to_come` say that one is busy by then, and from then."""
    assert p.measure not in ("busy", "run", "spells")
    match p.measure:
        case "gaps":
            return logic.all_of([begun, to_come, -busy])
        case "extent":
            return logic.all_of([begun, to_come])
        case "lead":
            return logic.all_of([-begun, to_come])
        case _:
            assert_never(p.measure)


def _overruns(p: k.Agenda, logic: Logic, busy: list[Literal]) -> Iterator[Literal]:
    """Yield a literal for each slot that makes a run too long, or with `counted` for the first such of a run."""
    for first in range(len(busy) - p.high) if p.high is not None else ():
        before = busy[first - 1] if first and p.counted else FALSE
        yield logic.all_of([*busy[first : first + (p.high or 0) + 1], -before])


def _steps_off(p: k.Agenda, logic: Logic, amount: Linear) -> Iterator[Literal]:
    """Yield literals of which as many hold as the amount adds to the sum."""
    lowest, highest = logic.bounds(amount)
    below, above = range(p.low - 1, lowest - 1, -1), range(highest + 1 if p.high is None else p.high + 1, highest + 1)
    yield from (logic.holds(amount, [(-FAR, bound)]) for bound in below[: 1 if p.counted else None])
    yield from (logic.holds(amount, [(bound, FAR)]) for bound in above[: 1 if p.counted else None])
