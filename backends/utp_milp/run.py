"""Minimises the priorities one after another, on a MILP solver. It runs in a worker, as solvers overrun limits."""

from collections.abc import Callable

from utp.plugin import Assignment, Budget, Outcome, Problem, Status
from utp.plugin.compiling import Encoding, LexicographicSearch, Linear, Logic, Mode
from utp_milp.formulation import formulate
from utp_milp.solver import Solver
from utp_milp.target import MilpTarget


def solve(problem: Problem, budget: Budget, hint: Assignment, keep: Callable[[Outcome], None], solver: str) -> Outcome:
    """Solve a problem with the named solver, passing each better timetable to `keep`."""
    search = _MilpSearch(problem, budget, keep)
    search.name = solver
    return search.run(hint)


def _solver(name: str, target: MilpTarget) -> Solver:
    if name == "highs":
        from utp_milp.highs import Highs

        return Highs(target)
    from utp_milp.others import PyomoSolver

    return PyomoSolver(target, name)


class _MilpSearch(LexicographicSearch):
    name: str

    def encode(self) -> Encoding:
        target = MilpTarget()
        encoding = formulate(self.problem, Logic(target, self.budget.check))
        self._solver = _solver(self.name, target)
        return encoding

    def solve(self, objective: Linear, hint: dict[int, int], mode: Mode, budget: Budget) -> Status:
        if mode == "quick" or budget.exhausted:
            return "unknown"
        self._solver.least = None
        status = self._solver.run(objective, hint, mode == "fixed", budget, self._offer)
        self.least = self._solver.least
        return status

    def _offer(self, values: dict[int, float]) -> None:
        whole = self._solver.target.rounded(values)
        self.offer([whole[number] for number in range(1, self.encoding.logic.variables + 1)])
