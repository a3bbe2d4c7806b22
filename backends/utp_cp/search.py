"""Runs CP-SAT: first for any timetable, then for the cost at each priority in turn."""

from math import inf
from threading import Thread
from typing import Any

from ortools.sat.python import cp_model

from utp.diagnostics import InternalError
from utp.kernel.degrees import cost
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Assignment, Cost, Names, Problem
from utp.solving.backend import Outcome
from utp.solving.budget import Budget, Progress
from utp_cp.target import CpTarget, reduced

_EFFORT_PER_SECOND = 4000  # of CP-SAT's deterministic time
_QUICK_EFFORT = 5000
_POLL = 0.02
_GRACE = 10  # polls, after which a solver that was told to stop is left to end on its own


class Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, self.target = problem, budget, CpTarget(named=False)
        budget.report(Progress("cp", 0, len(problem.sessions)))
        self.encoding = Encoding(problem, self.target, Names(), budget.check)
        self.values: list[int] = []  # of the best solution
        self.best = Outcome("unknown")

    def run(self, hint: Assignment) -> Outcome:
        suggested = self.encoding.variables.encode(hint)
        self.target.suggest(suggested)
        if len(hint) == len(self.problem.sessions) and suggested:
            self._solve(self.budget, "fixed")  # fills in the other variables, if the hint is a timetable
        for mode in ("quick", "full"):
            budget = self.budget.share(effort=_QUICK_EFFORT if mode == "quick" else inf)
            if not self.values and self._solve(budget, mode) == cp_model.INFEASIBLE:
                return Outcome("infeasible")
        if not self.values:
            return self.best
        proved = [self._minimise(level) for level in range(len(self.problem.floor))]
        return Outcome("optimal" if all(proved) else "feasible", self.best.assignment, self.best.cost)

    def _minimise(self, level: int) -> bool:
        """Leaves the level's cost bounded by the best that was found, and says whether that is the least."""
        total, logic = self.encoding.costs[level], self.encoding.logic
        objective, proved = reduced(total, logic), True
        if self.best.cost[level] > logic.bounds(total)[0]:
            self.target.minimise(objective)
            self.target.suggest(dict(enumerate(self.values, 1)))
            last = level == len(self.problem.floor) - 1
            proved = self._solve(self.budget.share(1 if last else 0.75), "full") == cp_model.OPTIMAL
        if total.terms:
            variable, factor = next(iter(total.terms.items()))
            most = (self.best.cost[level] - total.constant) // (factor // objective.terms[variable])
            self.target.linear(objective.terms, [(logic.bounds(objective)[0], most)], ())
        return proved

    def _solve(self, budget: Budget, mode: str) -> Any:
        if budget.exhausted:
            return cp_model.UNKNOWN
        solver, listener, statuses = _solver(budget, mode), _Listener(self), []
        thread = Thread(target=lambda: statuses.append(solver.solve(self.target.model, listener)), name="CP-SAT")
        thread.start()
        try:
            while thread.is_alive() and not budget.exhausted:
                thread.join(_POLL)
        finally:
            for _ in range(_GRACE):  # a request to stop is lost if it comes before the search begins
                solver.stop_search()
                thread.join(_POLL)
            listener.search = None
        if not statuses:
            budget.spend(budget.effort if budget.effort < inf else 0)
            return cp_model.UNKNOWN
        if statuses[0] == cp_model.MODEL_INVALID:
            raise InternalError(f"CP-SAT refuses the model: {self.target.model.validate() or solver.solution_info()}")
        budget.spend(1 + solver.deterministic_time * _EFFORT_PER_SECOND)
        if statuses[0] in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.offer(list(solver.response_proto.solution))
        return statuses[0]

    def offer(self, values: list[int]) -> None:
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        found = cost(self.problem, assignment)
        claimed: Cost = tuple(_value(total, values) for total in self.encoding.costs)
        if any(true > bound for true, bound in zip(found, claimed)):
            self.best = Outcome("feasible", assignment, claimed)  # for the checker to refuse
        elif not self.values or found <= self.best.cost:
            self.values, self.best = values, Outcome("feasible", assignment, found)
            self.budget.report(Progress("cp", len(assignment), len(assignment), found))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, search: Search) -> None:
        super().__init__()
        self.search: Search | None = search

    def on_solution_callback(self) -> None:
        if self.search:
            self.search.offer(list(self.response_proto.solution))


def _solver(budget: Budget, mode: str) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal = False
    parameters.random_seed = budget.seed % 2**31
    parameters.max_time_in_seconds = budget.seconds
    parameters.max_deterministic_time = budget.effort / _EFFORT_PER_SECOND
    parameters.cp_model_probing_level = 0  # on real terms it takes longer than the search
    if mode == "full":  # the whole portfolio, taking turns so that runs repeat
        parameters.num_workers, parameters.interleave_search = budget.workers, True
    else:  # clause learning alone finds most first timetables several times sooner
        parameters.num_workers, parameters.linearization_level, parameters.symmetry_level = 1, 0, 0
        parameters.cp_model_presolve = parameters.fix_variables_to_their_hinted_value = mode == "fixed"
    return solver


def _value(value: Linear, values: list[int]) -> int:
    return value.constant + sum(factor * values[variable - 1] for variable, factor in value.terms.items())
