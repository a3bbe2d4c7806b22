"""A small back end: depth-first search that judges each step by the primitives' degrees."""

from collections.abc import Iterator
from itertools import combinations, product

from utp.plugin import ROOMS, TEACHERS, Backend, Budget, Decision, Outcome, Problem, cost, degree

Assignment = dict[int, Decision]


class Backtrack(Backend):
    description = "depth-first search, as an example of a back end"
    block, whole = 2, 4  # it is slow, so it asks for a few chains at a time

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        best = Outcome("infeasible")
        for assignment in _Search(problem, budget).timetables({}, {}):
            found = cost(problem, assignment)
            if not best.solved or found < best.cost:
                best = Outcome("optimal", assignment, found)
            if found == problem.floor:
                return best
        if budget.exhausted:  # the search was cut short, so nothing is proved
            return Outcome("feasible", best.assignment, best.cost) if best.solved else Outcome("unknown")
        return best


class _Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        # Sessions with the fewest starts go first, and a chain's anchor before the rest of it.
        self.order = sorted(problem.sessions, key=lambda s: (problem.domain[s].bit_count(), problem.anchor[s] != s))
        self.hard = {s: [p for p in problem.primitives if p.hard and s in p.sessions()] for s in self.order}

    def timetables(self, assignment: Assignment, chosen: dict[int, frozenset[int]]) -> Iterator[Assignment]:
        """`chosen` has the resources of each choice that is made."""
        if len(assignment) == len(self.order):
            yield assignment
            return
        session = self.order[len(assignment)]
        choices = [self.problem.choice[2 * session + kind] for kind in (ROOMS, TEACHERS)]
        room_sets, teacher_sets = ([chosen[choice]] if choice in chosen else self._sets(choice) for choice in choices)
        for cell, rooms, teachers in product(self._cells(session, assignment), room_sets, teacher_sets):
            self.budget.spend(0.02)
            if self.budget.exhausted:
                return
            extended = assignment | {session: Decision(cell, rooms | teachers)}
            if self._holds(session, extended):
                yield from self.timetables(extended, chosen | dict(zip(choices, (rooms, teachers))))

    def _cells(self, session: int, assignment: Assignment) -> list[int]:
        anchor, domain = self.problem.anchor[session], self.problem.domain[session]
        if anchor != session:
            return [assignment[anchor].cell + self.problem.shift[session]]
        return [cell for cell in range(domain.bit_length()) if domain >> cell & 1]

    def _sets(self, choice: int) -> list[frozenset[int]]:
        need = self.problem.need[choice]
        sets = (each for size in range(need.low, need.high + 1) for each in combinations(need.allowed, size))
        return [frozenset(each) for each in sets if self.problem.meets(need, each)]

    def _holds(self, session: int, assignment: Assignment) -> bool:
        """Until all of a primitive's sessions are decided, only what it implies of a part of them can be asked."""
        asked = (p if all(s in assignment for s in p.sessions()) else p.partial() for p in self.hard[session])
        return not any(degree(p, self.problem, assignment) for p in asked if p)
