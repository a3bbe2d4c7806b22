"""Hands a Pyomo model to HiGHS, or to a solver by its name in Pyomo."""

import logging
import time
from collections.abc import Callable
from functools import cache, partial
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import highspy
import pyomo.environ as pyo

from utp.plugin import Budget, InternalError, Status, failure
from utp_milp.gaps import glpk_bound
from utp_milp.model import PyomoModel

Offer = Callable[[dict[int, float]], None]
Solver = Callable[[PyomoModel, dict[int, int], Budget, Offer], Status]
_NODES_PER_EFFORT = 0.1
_SLOW_PRESOLVE = 1 << 15 | 1 << 16  # probing and enumeration take far longer than the search
# What each calls its time limit, its seed, its relative gap and its limit of nodes.
_OPTIONS = {"cbc": ("sec", "randomCbcSeed", "ratio", "maxNodes"), "glpk": ("tmlim", "seed", "mipgap", None)}


@cache
def find_solver(name: str) -> Solver:
    """Return a function that runs the named solver. Raises ModelError if Pyomo cannot find it."""
    if name == "highs":
        return _highs
    logging.disable()
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise failure("usage", f"Pyomo finds no solver named `{name}`", hint="install it, or use `highs`")
    return partial(_through_pyomo, solver, name)


def _highs(model: PyomoModel, hint: dict[int, int], budget: Budget, offer: Offer) -> Status:
    """Run HiGHS through a file, which is several times faster than Pyomo's interface and lets us see each solution."""
    began, highs = time.monotonic(), highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    with TemporaryDirectory() as folder:
        model.write(path := Path(folder, "model.lp"))
        highs.readModel(str(path))
    numbers = [int(name.rpartition("_v")[2]) if name[0] == "x" else 0 for name in highs.getLp().col_names_]
    budget.count_building(began)
    options = {
        "time_limit": budget.seconds,
        "random_seed": budget.seed % 2**31,
        "mip_rel_gap": 0.0,
        "mip_max_nodes": _nodes(budget),
    }
    options["presolve_rule_off"] = _SLOW_PRESOLVE
    for key, value in options.items():
        highs.setOptionValue(key, value)
    if given := [(column, hint[number]) for column, number in enumerate(numbers) if number in hint]:
        highs.setSolution(len(given), *map(list, zip(*given)))
    highs.cbMipImprovingSolution.subscribe(lambda event: offer(dict(zip(numbers, event.data_out.mip_solution))))
    highs.run()
    status, facts = highs.getModelStatus(), highs.getInfo()
    budget.spend(1 + max(facts.mip_node_count, 0) / _NODES_PER_EFFORT + max(facts.simplex_iteration_count, 0) / 20)
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return "infeasible"  # every variable is bounded
    if facts.primal_solution_status == highspy.kSolutionStatusFeasible:
        offer(values := dict(zip(numbers, highs.getSolution().col_value)))
        proved = status == highspy.HighsModelStatus.kOptimal and model.proved_optimal(values, facts.mip_dual_bound)
        # Times a large weight, what its tolerances let pass can be a whole unit of an earlier priority.
        return "optimal" if proved and (not model.objective.terms or model.holds(values)) else "feasible"
    if "Error" in status.name:
        raise InternalError(f"HiGHS fails: {highs.modelStatusToString(status)}")
    return "unknown"


def _through_pyomo(
    solver: Any, name: str, model: PyomoModel, _: dict[int, int], budget: Budget, offer: Offer
) -> Status:
    seconds = max(1, int(budget.seconds)) if budget.seconds < inf else None
    settings = zip(_OPTIONS.get(name, ()), (seconds, budget.seed % (2**31 - 1) + 1, 0, _nodes(budget)))
    options = {key: value for key, value in settings if key and value is not None}
    limit = {} if name in _OPTIONS or seconds is None else {"timelimit": seconds}
    results = solver.solve(model.live, load_solutions=False, options=options, **limit)
    condition, known = results.solver.termination_condition, pyo.TerminationCondition
    budget.spend(10 if condition in (known.optimal, known.infeasible) else min(budget.effort, 10**9))
    if condition in (known.infeasible, known.infeasibleOrUnbounded):
        return "infeasible"
    if not len(results.solution):
        return "unknown"
    for variable in model.variables.values():
        variable.set_value(None)
    results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the best of a run that was cut short
    model.live.solutions.load_from(results, default_variable_value=0)
    values = {number: x.value for number, x in model.variables.items() if x.value is not None}
    if not model.holds(values):  # out of time, some solvers hand back a relaxation
        return "unknown"
    offer(values)
    proved = condition == known.optimal and model.proved_optimal(values, _bound(name, model, results))
    return "optimal" if proved else "feasible"


def _bound(name: str, model: PyomoModel, results: Any) -> float | None:
    """Gives the lower bound that a solver has proved when it says "optimal"."""
    if name in _OPTIONS:  # it was given a gap of 0
        found = float(pyo.value(model.live.cost))
        return glpk_bound(found) if name == "glpk" else found
    bound = results.problem.lower_bound
    return bound if isinstance(bound, int | float) else None


def _nodes(budget: Budget) -> int:
    return int(min(budget.effort * _NODES_PER_EFFORT + 1, 2**31 - 1))
