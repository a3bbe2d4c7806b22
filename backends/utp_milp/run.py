"""Minimises the priorities one after another, on a MILP solver. It runs in a worker, as solvers overrun limits."""

from collections.abc import Callable

from utp.plugin import Assignment, Budget, Outcome, Problem, Status
from utp.plugin.compiling import Encoding, LexicographicSearch, Linear, Logic, Mode
from utp_milp.formulation import formulate
from utp_milp.model import PyomoModel
from utp_milp.solvers import Solver, find_solver
from utp_milp.target import MilpTarget


def solve(problem: Problem, budget: Budget, hint: Assignment, keep: Callable[[Outcome], None], solver: str) -> Outcome:
    """Solve a problem with the named solver, passing each better timetable to `keep`."""
    search = _MilpSearch(problem, budget, keep)
    search.solver = find_solver(solver)
    return search.run(hint)


class _MilpSearch(LexicographicSearch):
    solver: Solver

    def encode(self) -> Encoding:
        target = MilpTarget()
        encoding = formulate(self.problem, Logic(target, self.budget.check))
        self.model = PyomoModel(target)
        return encoding

    def solve(self, objective: Linear, hint: dict[int, int], mode: Mode, budget: Budget) -> Status:
        if mode == "quick" or budget.exhausted:
            return "unknown"
        self.model.update(objective)
        numbers = range(1, self.encoding.logic.variables + 1)
        fixed = hint if mode == "fixed" else {}
        for number, value in fixed.items():
            self.model.variables[number].bounds = value, value
        try:
            return self.solver(
                self.model, hint, budget, lambda values: self.offer(self.model.completed(values, numbers))
            )
        finally:
            for number in fixed:
                self.model.variables[number].bounds = self.model.target.columns[number][:2]
