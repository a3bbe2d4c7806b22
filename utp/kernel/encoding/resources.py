"""The standard decompositions of what is said of rooms and teachers."""

from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal, Task
from utp.kernel.encoding.logic import FALSE, TRUE, count
from utp.kernel.encoding.statement import Statement
from utp.kernel.encoding.timing import all_equal


def uses(p: k.Uses, s: Statement) -> None:
    for (session, present), size in zip(s.terms, s.sizes):
        when = [present, *s.unless_paid(size)]
        for resource in sorted(p.required):
            s.logic.clause([s.variables.uses(session, resource)], when)
        for resource in sorted(p.forbidden):
            s.logic.clause([-s.variables.uses(session, resource)], when)


def seats(p: k.Seats, s: Statement) -> None:
    for (session, present), size in zip(s.terms, s.sizes):
        rooms = {room: s.variables.uses(session, room) for room in s.problem.need_of(session, k.ROOMS).allowed}
        offered = count(rooms.values(), (min(s.problem.capacity[room], size) for room in rooms))
        housed = TRUE if s.problem.need_of(session, k.ROOMS).low else s.logic.any_of(rooms.values())
        s.in_range(offered, size, None, [present, housed])


def _users(s: Statement, resource: int) -> list[Literal]:
    return [s.logic.all_of([present, s.variables.uses(session, resource)]) for session, present in s.terms]


def counts(p: k.Count, s: Statement) -> None:
    s.logic.between(count(_users(s, p.resource)), p.low, p.high, [*s.applies, *s.unless_paid()])


def resources(p: k.Resources, s: Statement) -> None:
    def candidates(*sessions: int) -> list[int]:
        return sorted({r for session in sessions for r in s.problem.need_of(session, p.kind).allowed})

    def equate(a: int, b: int, when: list[Literal]) -> None:
        for resource in candidates(a, b):
            first, second = s.variables.uses(a, resource), s.variables.uses(b, resource)
            s.logic.clause([first], [second, *when])
            s.logic.clause([second], [first, *when])

    if p.same:
        all_equal(s, equate)
        return
    for resource in candidates(*(session for session, _ in s.terms)):
        s.in_range(count(_users(s, resource)), None, 1, [])


def connected(p: k.Connected, s: Statement) -> None:
    """Each use of a room hangs from a lower use at the same start, or is a root. One root a start is free."""
    logic, variables = s.logic, s.variables
    near = p.edges | {(b, a) for a, b in p.edges}
    used = {
        session: {
            r: logic.all_of([present, variables.uses(session, r)]) for r in s.problem.need_of(session, k.ROOMS).allowed
        }
        for session, present in s.terms
    }
    deepest = sum(s.problem.need_of(session, k.ROOMS).high for session in used)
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
