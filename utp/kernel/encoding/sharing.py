"""The standard decompositions of sessions that share time."""

from collections import defaultdict
from functools import reduce
from itertools import combinations
from operator import or_

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal
from utp.kernel.encoding.logic import count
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
