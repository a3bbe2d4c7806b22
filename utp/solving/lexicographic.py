"""For a solver with one objective: any timetable first, then the least cost at each priority in turn."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from math import gcd
from typing import Literal

from utp.kernel.decisions import Assignment
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Cost, Problem, cost
from utp.solving.backend import Outcome, Status, check_claim
from utp.solving.budget import Budget, OutOfBudget, Progress

# "fixed" only completes the hint. "quick" is the solver's lightest search, if it has one. "full" is all that it has.
Mode = Literal["fixed", "quick", "full"]
_QUICK_EFFORT = 3000
_LEVEL_SHARE = 0.75  # of what is left, for a priority that has others after it


class LexicographicSearch(ABC):
    """Minimises each priority in turn, and then holds it there. `keep` is given each better outcome."""

    def __init__(self, problem: Problem, budget: Budget, keep: Callable[[Outcome], None] = lambda best: None) -> None:
        self.problem, self.budget, self._keep = problem, budget, keep
        self.best = Outcome("unknown")
        self._values: list[int] = []  # of the variables, in the best solution
        self.least: int | None = None  # what `solve` has proved that its objective cannot go below, if it tells

    @abstractmethod
    def encode(self) -> Encoding:
        """State the problem to the solver."""

    @abstractmethod
    def solve(self, objective: Linear, hint: dict[int, int], mode: Mode, budget: Budget) -> Status:
        """Run the solver once on an objective, and call `offer` with each solution."""

    def run(self, hint: Assignment) -> Outcome:
        """Encode and solve the problem, and return the best outcome within the budget."""
        try:
            with self.budget.stating():
                self.encoding = self.encode()
            if self._find_any(hint) == "infeasible":
                return Outcome("infeasible")
            if not self.best.solved:
                return self.best
            bound, proved = list(self.problem.floor), True
            for level in range(len(bound)):
                least = self._minimise(level)
                if proved:  # after a priority that is in doubt, what is proved of the others may not hold
                    bound[level], proved = max(least, bound[level]), least == self.best.cost[level]
            return replace(self.best, status="optimal" if proved else "feasible", bound=tuple(bound))
        except OutOfBudget:
            return self.best

    def offer(self, values: list[int]) -> None:
        """Take a solution's values, from variable 1 on, and keep it if it is no worse than the best."""
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        found = cost(self.problem, assignment)
        check_claim(found, self._claimed(values))
        if not self.best.solved or found <= self.best.cost:
            self._values, self.best = values, Outcome("feasible", assignment, found)
            self.budget.report(Progress(len(assignment), len(assignment), found))
            self._keep(self.best)

    def _find_any(self, hint: Assignment) -> Status:
        if len(hint) == len(self.problem.sessions):
            self._complete(hint)
        if self.best.solved:
            return "feasible"
        return self._search(Linear(), lambda: self.encoding.variables.encode(hint), self.budget)

    def _search(self, objective: Linear, hint: Callable[[], dict[int, int]], budget: Budget) -> Status:
        self.least = None
        status = self.solve(objective, hint(), "quick", budget if budget.light else budget.share(effort=_QUICK_EFFORT))
        return status if status in ("optimal", "infeasible") else self.solve(objective, hint(), "full", budget)

    def _complete(self, assignment: Assignment) -> None:
        """If that is a timetable, finds the values of the other variables, with no penalty higher than it must be."""
        penalties = Linear({variable: 1 for total in self.encoding.costs for variable in total.terms})
        self.solve(
            penalties, self.encoding.variables.encode(assignment), "fixed", self.budget.share(effort=_QUICK_EFFORT)
        )

    def _minimise(self, level: int) -> int:
        """Leaves the level's cost bounded by the best that was found, and gives the least that it can be."""
        total, logic = self.encoding.costs[level], self.encoding.logic
        objective, least = self.encoding.reduced(total), logic.bounds(total)[0]
        if not total.terms:
            return least
        unit = gcd(*total.terms.values())
        if self.best.cost[level] > least:
            if self._claimed(self._values) != self.best.cost:
                self._complete(self.best.assignment)
            budget = self.budget.share(1 if level == len(self.problem.floor) - 1 else _LEVEL_SHARE)
            if self._search(objective, lambda: dict(enumerate(self._values, 1)), budget) == "optimal":
                least = self.best.cost[level]
            elif self.least is not None:
                least = max(least, total.constant + unit * self.least)
        logic.between(objective, None, (self.best.cost[level] - total.constant) // unit)
        return least

    def _claimed(self, values: list[int]) -> Cost:
        return tuple(
            total.constant + sum(factor * values[variable - 1] for variable, factor in total.terms.items())
            for total in self.encoding.costs
        )
