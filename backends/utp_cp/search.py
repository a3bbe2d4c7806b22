"""Asks CP-SAT first for any timetable, then for the least cost at each priority in turn."""

from dataclasses import replace

from utp.diagnostics import InternalError
from utp.kernel.degrees import cost
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Assignment, Names, Problem
from utp.solving.backend import Outcome, Status
from utp.solving.budget import Budget, OutOfBudget, Progress
from utp_cp import runner
from utp_cp.target import CpTarget, reduced

_QUICK_EFFORT = 3000
_LEVEL_SHARE = 0.75  # of what is left, for a priority that has others after it


class Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, self.target = problem, budget, CpTarget(named=False)
        self.best = Outcome("unknown")
        self.values: list[int] = []  # of the variables, in the best solution

    def run(self, hint: Assignment) -> Outcome:
        try:
            self.budget.report(Progress("cp", 0, len(self.problem.sessions)))
            self.encoding = Encoding(self.problem, self.target, Names(), self.budget.check)
            if self._find_any(hint) == "infeasible":
                return Outcome("infeasible")
            proved = [self._minimise(level) for level in range(len(self.problem.floor)) if self.best.solved]
            return replace(self.best, status="optimal") if self.best.solved and all(proved) else self.best
        except OutOfBudget:
            return self.best

    def _find_any(self, hint: Assignment) -> Status:
        if len(hint) == len(self.problem.sessions):
            self._complete(hint)
        if self.best.solved:
            return "feasible"
        self.target.minimise(Linear())
        self.target.suggest(self.encoding.variables.encode(hint))
        status = self._solve(self.budget.share(effort=_QUICK_EFFORT), "quick")
        return self._solve(self.budget, "full") if status == "unknown" else status

    def _complete(self, assignment: Assignment) -> None:
        """If that is a timetable, finds the values of the other variables, with no penalty higher than it must be."""
        self.target.suggest(self.encoding.variables.encode(assignment))
        self.target.minimise(Linear({variable: 1 for total in self.encoding.costs for variable in total.terms}))
        self._solve(self.budget.share(effort=_QUICK_EFFORT), "fixed")

    def _minimise(self, level: int) -> bool:
        """Leaves the level's cost bounded by the best that was found, and says whether that is the least."""
        total, logic = self.encoding.costs[level], self.encoding.logic
        objective, proved = reduced(total, logic), True
        if self.best.cost[level] > logic.bounds(total)[0]:
            if self._claimed(self.values) != self.best.cost:
                self._complete(self.best.assignment)
            self.target.minimise(objective)
            self.target.suggest(dict(enumerate(self.values, 1)))
            last = level == len(self.problem.floor) - 1
            proved = self._solve(self.budget.share(1 if last else _LEVEL_SHARE), "full") == "optimal"
        if total.terms:
            variable, factor = next(iter(total.terms.items()))
            most = (self.best.cost[level] - total.constant) // (factor // objective.terms[variable])
            self.target.linear(objective.terms, [(logic.bounds(objective)[0], most)], ())
        return proved

    def _solve(self, budget: Budget, mode: runner.Mode) -> Status:
        return runner.run(self.target.model, budget, mode, self._offer)

    def _claimed(self, values: list[int]) -> tuple[int, ...]:
        return tuple(
            total.constant + sum(factor * values[variable - 1] for variable, factor in total.terms.items())
            for total in self.encoding.costs
        )

    def _offer(self, values: list[int]) -> None:
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        found, claimed = cost(self.problem, assignment), self._claimed(values)
        if any(true > bound for true, bound in zip(found, claimed)):
            raise InternalError(f"CP-SAT gives the cost {claimed} for a timetable that costs {found}")
        if not self.best.solved or found <= self.best.cost:
            self.values, self.best = values, Outcome("feasible", assignment, found)
            self.budget.report(Progress("cp", len(assignment), len(assignment), found))
