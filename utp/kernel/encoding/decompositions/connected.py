"""Decomposes `Connected`: a forest on the uses of rooms, which pays for its roots."""

from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS
from utp.kernel.encoding.linear import Task
from utp.kernel.encoding.logic import FALSE, count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.Connected, s: Statement) -> None:
    """Hang each use of a room from a lower one at its start, or make it a root. A start has one free root."""
    logic, variables = s.logic, s.variables
    near = p.edges | {(b, a) for a, b in p.edges}
    used = {
        session: {
            r: logic.all_of([present, variables.uses(session, r)]) for r in s.problem.need_of(session, ROOMS).allowed
        }
        for session, present in s.terms
    }
    deepest = sum(s.problem.need_of(session, ROOMS).high for session in used)
    depth = {(session, room): logic.integer([(0, deepest)]) for session in used for room in used[session]}
    roots = []
    for session, rooms in used.items():
        others = [other for other in used if other == session or s.may_meet(session, other)]
        together = {other: logic.holds(variables.start(session) - variables.start(other), [(0, 0)]) for other in others}
        free = {room: logic.boolean() for room in rooms}
        logic.between(count(free.values()), 0, 1)
        roots.append(Task(variables.start(session), 1, logic.any_of(free.values()) if free else FALSE))
        for room, use in rooms.items():
            ways = [free[room]]
            for other, parent in (
                (o, r) for o in others for r in used[o] if (room, r) in near or (r == room and o != session)
            ):
                ways.append(way := logic.boolean())
                logic.clause([used[other][parent]], [way])
                logic.clause([together[other]], [way])
                logic.between(depth[session, room] - depth[other, parent], 1, None, [way])
            logic.clause(ways, [use, *s.unless_paid()])
    logic.disjoint(roots)


def size(p: k.Connected, estimate: Estimate) -> int:
    """Estimate the size as one constraint for each pair of uses of rooms."""
    return sum(len(estimate.problem.need_of(term.session, ROOMS).allowed) for term in p.terms) ** 2
