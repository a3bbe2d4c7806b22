"""Decomposes `CostTable`: a restriction on each term, which may be paid for."""

from typing import assert_never

from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS
from utp.kernel.encoding.logic import TRUE, count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.CostTable, s: Statement) -> None:
    """Restrict each term's start or resources, unless it is paid for."""
    uses, logic = s.variables.uses, s.logic
    for (session, present), size in zip(s.terms, s.sizes):
        match p.table:
            case k.Starts(cells):
                s.variables.restrict(session, cells, [present, *s.unless_paid(size)])
            case k.Uses(required, forbidden):
                when = [present, *s.unless_paid(size)]
                wanted = [uses(session, r) for r in sorted(required)]
                for literal in wanted + [-uses(session, r) for r in sorted(forbidden)]:
                    logic.clause([literal], when)
            case k.Seats():
                need = s.problem.need_of(session, ROOMS)
                rooms = [uses(session, room) for room in need.allowed]
                offered = count(rooms, (min(s.problem.capacity[room], size) for room in need.allowed))
                s.in_range(offered, size, None, [present, TRUE if need.low else logic.any_of(rooms)])
            case _:
                assert_never(p.table)


def size(p: k.CostTable, estimate: Estimate) -> int:
    """Estimate the size as one constraint for each term."""
    return len(p.terms)
