"""Decomposes `Cumulative`: a knapsack at each start, unless the solver has the constraint itself."""

from functools import reduce
from operator import or_

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.logic import count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.Cumulative, s: Statement) -> None:
    """Pass it to the solver's own constraint, or else bound the load at each cell where a term may start."""
    logic, timeline = s.logic, s.timeline
    tasks = [s.variables.task(session, present, size) for (session, present), size in zip(s.terms, s.sizes)]
    if s.plain and logic.target.cumulative(tasks, p.capacity):
        return
    for cell in bits.members(reduce(or_, (s.problem.domain[session] for session, _ in s.terms))):
        moment = timeline.horizon.between(timeline.point(cell), timeline.point(cell) + 1)
        running = (s.present_in(term, timeline.touching(moment, s.problem.length[term[0]])) for term in s.terms)
        starting = logic.any_of(s.present_in(term, 1 << cell) for term in s.terms)
        logic.between(count(running, s.sizes), None, p.capacity, [starting, *s.unless_paid()])


def size(p: k.Cumulative, estimate: Estimate) -> int:
    """Estimate the size as for any sharing of time."""
    return estimate.sharing_time(p)
