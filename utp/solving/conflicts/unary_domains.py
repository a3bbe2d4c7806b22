"""What rules on single sessions leave each of them. Unlike presolve, this goes on past a session with nothing left."""

from collections.abc import Callable, Collection, Iterator

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, ROOMS, TEACHERS, Need, Term
from utp.kernel.problem import Problem


class UnaryDomains:
    """The starts and needs that unary constraints leave each session of a problem that is not presolved."""

    def __init__(self, problem: Problem, check_budget: Callable[[], None] = lambda: None) -> None:
        self.problem, self.check_budget = problem, check_budget
        self.cells, self.need = list(problem.domain), list(problem.need)  # by session, and by choice
        self._with: dict[tuple[int, int], int] = {}  # by session and resource, the cells in which it may use that
        self._met: dict[tuple[int, int], tuple[int, int, int]] = {}
        # For each variant of a session that must be held, all of them. What is left to one is so if it is taken.
        self.variants = {
            term.session: p.sessions()
            for p in (problem.primitives if problem.optional else ())
            if isinstance(p, k.Count) and p.penalty.origin.name == "length" and p.low
            for term in p.terms
        }
        for p in problem.primitives:
            if isinstance(p, k.CostTable) and p.hard and not p.penalty.when:
                for term in p.terms:
                    check_budget()
                    if term.session not in problem.optional:
                        self._apply(p.table, term)
                    elif term.session in self.variants:
                        self._apply(p.table, term._replace(guard=()) if term.guard == (HELD,) else term)
        for (session, resource), cells in self._with.items():
            if resource in self.certain(session, problem.kind_of(resource)):
                self.cells[session] = self._both(self.cells[session], cells)

    def _both(self, first: int, second: int) -> int:
        """Sessions that are alike share the result, as a copy for each can fill the memory and is slow to compare."""
        if (key := (id(first), id(second))) not in self._met:
            self._met[key] = first & second, first, second  # which keeps the identities in use
        return self._met[key][0]

    def _apply(self, table: k.Starts | k.Uses | k.Seats, term: Term) -> None:
        session, guard, size = term
        if isinstance(table, k.Starts) and guard:
            for resource in guard:
                self._with[session, resource] = self._both(self._with.get((session, resource), -1), table.cells)
        elif isinstance(table, k.Starts):
            self.cells[session] = self._both(self.cells[session], table.cells)
        elif not guard:
            for kind in (ROOMS, TEACHERS):
                self.need[2 * session + kind] = table.narrowed(self.problem, self.need[2 * session + kind], kind, size)

    def must_hold(self, sessions: Collection[int]) -> Iterator[list[int]]:
        """Yield each of the sessions that must be held, alone or as those of its variants that have a start."""
        for session in sessions:
            if session not in self.problem.optional:
                yield [session]
            elif (every := self.variants.get(session)) and session == every[0] and all(s in sessions for s in every):
                yield from filter(None, [[each for each in every if self.cells[each]]])

    def certain(self, session: int, kind: int) -> frozenset[int]:
        """Return the rooms, or the teachers, that a session must take."""
        need = self.need[2 * session + kind]
        return frozenset(need.allowed) if need.low >= len(need.allowed) else need.required

    def cells_with(self, session: int, resource: int) -> int:
        """Return the cells in which a session may start if it takes a resource."""
        cells = self.cells[session]
        return self._both(cells, self._with[session, resource]) if (session, resource) in self._with else cells

    def usable(self, session: int, kind: int) -> Need:
        """Return a session's need without the resources that leave it no start, or rooms too small on their own."""
        need = self.need[2 * session + kind]
        least = need.seats if need.high == 1 else 0
        allowed = tuple(
            r for r in need.allowed if self.cells_with(session, r) and not (least and self.problem.capacity[r] < least)
        )
        return need._replace(allowed=allowed)

    def most_seats(self, need: Need) -> int:
        """Count the seats of the largest set of rooms that a need allows."""
        capacity = self.problem.capacity
        optional = sorted((capacity[room] for room in need.allowed if room not in need.required), reverse=True)
        return sum(capacity[room] for room in need.required) + sum(optional[: need.high - len(need.required)])
