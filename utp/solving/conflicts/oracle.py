"""Says whether a subproblem has a timetable, by the cheapest means that can tell."""

from contextlib import suppress

from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Problem
from utp.solving.backend import find_backend, find_heuristic, name_for
from utp.solving.budget import Budget, OutOfBudget, silently
from utp.solving.conflicts.counting import limits
from utp.solving.conflicts.overloads import misfits, overloads
from utp.solving.conflicts.subproblems import Subproblem
from utp.solving.conflicts.unary_domains import UnaryDomains

EFFORT = 3000


class Oracle:
    """Decides whether subproblems are feasible. With `searching` off, it only presolves and constructs."""

    def __init__(self, budget: Budget, searching: bool = True) -> None:
        self.budget, self.searching = budget, searching
        search = find_heuristic()
        self.search, self._exact = search, find_backend(name_for("prove"))

    def presolved(self, subproblem: Subproblem) -> Problem | None:
        """Presolve a subproblem, or return None if that shows it to be infeasible. Raises OutOfBudget."""
        self.budget.check()
        self.budget.spend(1 + len(subproblem.sessions) / 20)
        try:
            return presolve(subproblem.problem, self.budget.check)
        except Infeasible:
            return None

    def feasible(self, subproblem: Subproblem, effort: float = EFFORT, hint: Assignment | None = None) -> bool | None:
        """Say whether a subproblem has a timetable, or return None if that effort cannot tell."""
        with suppress(OutOfBudget, TooLarge):
            if (problem := self.presolved(subproblem)) is None:
                return False
            share = self.budget.share(effort=effort / EFFORT * (10 + len(subproblem.sessions)), report=silently)
            if self.search.construct(problem, share, hint or {}, 0).solved:
                return True
            left = UnaryDomains(subproblem.problem, self.budget.check)
            if any(limits(left)) or any((misfits if self.searching else overloads)(left)):
                return False
            if self.searching:
                status = self._exact.solve(problem, self.budget.share(0.25, effort, report=silently), {}).status
                return None if status == "unknown" else status != "infeasible"
        return None
