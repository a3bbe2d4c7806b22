"""Decomposes `Count`: a sum for each bin or, where that is smaller, comparisons of the terms with each other."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import assert_never

from utp import bits
from utp.diagnostics import InternalError
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal, Task
from utp.kernel.encoding.logic import count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement
from utp.kernel.timeline import View


def encode(p: k.Count, s: Statement) -> None:
    """Compare the terms if they must be all the same or all different, and otherwise bound the sums."""
    if p.all_same:
        _all_same(p, s)
    elif p.view and _compares_pairs(p, s.timeline.digit(p.view)[1]):
        _all_different(p.view, s)
    elif not p.distinct:
        for members in _bins(p, s):
            literals = [literal for literal, _ in members]
            when = [s.logic.any_of(literals)] if p.active and p.low else []
            s.in_range(count(literals, (size for _, size in members)), p.low, p.high, when, p.counted)
    else:
        used = [s.logic.any_of(literal for literal, _ in members) for members in _bins(p, s)]
        for first in range(0, len(used), p.group or len(used)):
            s.in_range(count(used[first : first + (p.group or len(used))]), p.low, p.high, (), p.counted)


def size(p: k.Count, estimate: Estimate) -> int:
    """Estimate the size by terms and bins, or by pairs of terms where those are compared."""
    terms, positions, bins = len(p.terms), estimate.positions(p.terms), p.bins.number(estimate.problem)
    if not (p.all_same or (p.view and _compares_pairs(p, bins))):
        return 3 * sum(min(bins, estimate.starts[term.session]) if p.view else bins for term in p.terms)
    if p.hard and (p.all_same or estimate.style == "native"):
        return positions
    return terms * terms * (1 if p.view else len(estimate.problem.capacity) // 4 + 1) + positions


def _compares_pairs(p: k.Count, bins: int) -> bool:
    return p.all_different and len(p.terms) <= 2 * bins


def _bins(p: k.Count, s: Statement) -> Iterator[list[tuple[Literal, int]]]:
    """For each bin in turn, the literal that puts each term in it, with the term's size."""
    match p.bins:
        case k.TimeBins(view):
            possible = defaultdict(list)
            for member, size in zip(s.terms, s.sizes):
                for value in bits.members(s.timeline.values(view, s.problem.domain[member[0]])):
                    possible[value].append((member, size))
            for value in range(p.bins.number(s.problem)):
                yield [(s.present_in(member, s.timeline.having(view, value)), size) for member, size in possible[value]]
        case k.ResourceBins(resources):
            for resource in sorted(resources):
                users = (s.logic.all_of([present, s.variables.uses(session, resource)]) for session, present in s.terms)
                yield list(zip(users, s.sizes))
        case k.SetBins():
            raise InternalError("sets of resources can only be asked to be the same")
        case _:
            assert_never(p.bins)


def _all_different(view: View, s: Statement) -> None:
    """A term pays if it repeats an earlier one."""
    logic, values = s.logic, {session: s.variables.view(session, view) for session, _ in s.terms}
    if s.hard:
        logic.disjoint([Task(values[session], 1, logic.all_of([present, s.on])) for session, present in s.terms])
        return
    unpaid = {session: s.unless_paid() for session, _ in s.terms[1:]}
    for (a, first), (b, second) in combinations(s.terms, 2):
        logic.apart(Task(values[a], 1, first), Task(values[b], 1, second), unpaid[b])


def _all_same(p: k.Count, s: Statement) -> None:
    """A term pays if it follows others and equals none of them."""
    logic = s.logic
    if s.hard:
        for a, b, when in s.neighbours():
            _equate(p, s, a, b, [*when, s.on])
        return
    for place, (b, present) in enumerate(s.terms[1:], 1):
        matches = [logic.boolean() for _ in range(place)]
        for (a, other), match in zip(s.terms, matches):
            logic.clause([other], [match])
            _equate(p, s, a, b, [match])
        logic.clause(matches, [present, logic.any_of(other for _, other in s.terms[:place]), *s.unless_paid()])


def _equate(p: k.Count, s: Statement, a: int, b: int, when: list[Literal]) -> None:
    if p.view:
        s.logic.equal(s.variables.view(a, p.view), s.variables.view(b, p.view), when)
        return
    assert isinstance(p.bins, k.SetBins)
    for resource in sorted({r for session in (a, b) for r in s.problem.need_of(session, p.bins.kind).allowed}):
        first, second = s.variables.uses(a, resource), s.variables.uses(b, resource)
        s.logic.clause([first], [second, *when])
        s.logic.clause([second], [first, *when])
