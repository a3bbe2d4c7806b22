"""One run of CP-SAT, in a thread, so that the clock and the caller can stop it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from utp.plugin import Budget, InternalError, OutOfBudget, Status
from utp.plugin.compiling import Mode

_STATUSES: dict[object, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.UNKNOWN: "unknown",
}
_EFFORT_PER_SECOND = 20_000  # of CP-SAT's deterministic time
_POLL = 0.02
_GRACE = 10  # polls, after which a solver that was told to stop is left to end on its own


def run(
    model: cp_model.CpModel, budget: Budget, mode: Mode, offer: Callable[[list[int]], None]
) -> tuple[Status, int | None]:
    """Run the solver, passing each solution's values to `offer`. Return a status, and with a solution a lower bound."""
    if budget.exhausted:
        return "unknown", None
    solver, listener = _solver(budget, mode, model.has_objective()), _Listener(offer)
    try:
        result = solved(solver, model, budget, listener)
    finally:
        listener.offer = None
    if result not in _STATUSES:
        raise InternalError(f"CP-SAT refuses the model: {model.validate() or solver.solution_info()}")
    budget.spend(1 + solver.deterministic_time * _EFFORT_PER_SECOND)
    status = _STATUSES[result]
    if status not in ("optimal", "feasible"):
        return status, None
    offer(list(solver.response_proto.solution))
    return status, solver.response_proto.inner_objective_lower_bound


def solved(
    solver: cp_model.CpSolver, model: cp_model.CpModel, budget: Budget, listener: "_Listener | None" = None
) -> object:
    """Let a solver run until it ends or the budget does, and return its own status."""
    pool = ThreadPoolExecutor(1, "CP-SAT")
    running = pool.submit(solver.solve, model, listener)
    pool.shutdown(wait=False)
    try:
        while not running.done() and not budget.exhausted:
            wait([running], _POLL)
    finally:
        for _ in range(0 if running.done() else _GRACE):
            solver.stop_search()  # again and again: it is lost if it comes before the search begins
            wait([running], _POLL)
    if not running.done():
        raise OutOfBudget  # the model is still in use, so it must not be touched again
    return running.result()


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, offer: Callable[[list[int]], None]) -> None:
        super().__init__()
        self.offer: Callable[[list[int]], None] | None = offer

    def on_solution_callback(self) -> None:
        """Pass a solution on, unless the run has been given up."""
        if offer := self.offer:
            offer(list(self.response_proto.solution))


def _solver(budget: Budget, mode: Mode, minimising: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0  # it is measured in floating point, where costs over 2^53 run together
    parameters.random_seed = budget.seed % 2**31
    parameters.max_time_in_seconds = budget.seconds
    parameters.max_deterministic_time = budget.effort / _EFFORT_PER_SECOND
    parameters.cp_model_probing_level = 0  # on real terms it takes longer than the search
    if mode == "full":  # its strategies take turns, so that runs repeat
        parameters.num_workers, parameters.interleave_search = min(budget.workers, 256), True
        return solver
    parameters.num_workers, parameters.linearization_level, parameters.symmetry_level = 1, 0, 0
    parameters.fix_variables_to_their_hinted_value = parameters.cp_model_presolve = mode == "fixed"
    # Ordering every pair of sessions costs more than it finds.
    parameters.max_size_to_create_precedence_literals_in_disjunctive = 0
    parameters.use_precedences_in_disjunctive_constraint = parameters.use_sat_inprocessing = False
    parameters.use_phase_saving = minimising  # with no solution to stay near, it only leads back to what failed
    return solver
