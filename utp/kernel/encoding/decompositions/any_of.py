"""Decomposes `AnyOf`: a literal for each branch, under which its primitives bind."""

from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear
from utp.kernel.encoding.logic import count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.AnyOf, s: Statement) -> None:
    """Choose a branch, and decompose its primitives under that choice."""
    logic, penalties = s.logic, list[Linear]()
    must_hold = s.hard or p.function == "step"
    when = s.unless_paid() if must_hold else [s.on]
    chosen = [logic.boolean() for _ in p.branches] if p.branches[1:] else [logic.all_of(when)]
    logic.clause(chosen, when)
    for branch, literal in zip(p.branches, chosen):
        for member in branch:
            inner = Statement(member.priced(None if must_hold else 1), s.variables, literal)
            inner.decompose()
            penalties += inner.penalties
    s.penalties += _square(s, Linear.total(penalties)) if p.function == "square" else penalties


def size(p: k.AnyOf, estimate: Estimate) -> int:
    """Add up the sizes of all the branches."""
    return sum(estimate.of(member.priced(1)) for member in p.members())


def _square(s: Statement, value: Linear) -> list[Linear]:
    """Long multiplication: a number in binary that is at least the value, and a copy of it for each bit that is set."""
    logic, width = s.logic, s.logic.bounds(value)[1].bit_length()
    digits = [logic.boolean() for _ in range(width)]
    number = count(digits, (1 << place for place in range(width)))
    logic.between(number - value, 0, None)
    copies = [logic.integer([(0, (1 << width) - 1)]) for _ in digits]
    for digit, copy in zip(digits, copies):
        logic.between(copy - number, 0, None, [digit])
    return [copy * (1 << place) for place, copy in enumerate(copies)]
