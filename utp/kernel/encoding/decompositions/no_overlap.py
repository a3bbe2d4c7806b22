"""Decomposes `NoOverlap`: one disjunctive constraint, or else a choice of order for each pair."""

from collections import defaultdict
from itertools import combinations

from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.NoOverlap, s: Statement) -> None:
    """Make one hard set disjoint, and otherwise keep apart each pair that may meet, unless it is paid for."""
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


def size(p: k.NoOverlap, estimate: Estimate) -> int:
    """Estimate the size as for any sharing of time."""
    return estimate.sharing_time(p)
