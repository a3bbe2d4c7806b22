"""Hands a Pyomo model to a solver by its name in Pyomo."""

import logging
from functools import cache
from math import inf
from typing import Any

import pyomo.environ as pyo

from utp.plugin import Budget, Status, failure
from utp.plugin.compiling import Linear
from utp_milp.gaps import glpk_bound, leaves_no_room
from utp_milp.model import PyomoModel
from utp_milp.solver import Offer, Solver, most_nodes
from utp_milp.target import MilpTarget

# What each calls its time limit, its seed, its relative gap and its limit of nodes.
_OPTIONS = {"cbc": ("sec", "randomCbcSeed", "ratio", "maxNodes"), "glpk": ("tmlim", "seed", "mipgap", None)}


class PyomoSolver(Solver):
    """Runs a solver through Pyomo. Raises ModelError if Pyomo cannot find it."""

    def __init__(self, target: MilpTarget, name: str) -> None:
        super().__init__(target)
        self._name, self._solver, self._model = name, _found(name), PyomoModel(target)

    def run(self, objective: Linear, hint: dict[int, int], fixed: bool, budget: Budget, offer: Offer) -> Status:
        model, known = self._model, pyo.TerminationCondition
        model.update(objective)
        for number, variable in model.variables.items():
            variable.bounds = (hint[number],) * 2 if fixed and number in hint else self.target.columns[number][:2]
            variable.set_value(None)
        results = self._results(budget)
        condition = results.solver.termination_condition
        budget.spend(10 if condition in (known.optimal, known.infeasible) else min(budget.effort, 10**9))
        if condition in (known.infeasible, known.infeasibleOrUnbounded):
            return "infeasible"
        if not len(results.solution):
            return "unknown"
        results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the best of a run that was cut short
        model.live.solutions.load_from(results, default_variable_value=0)
        values = {number: x.value for number, x in model.variables.items() if x.value is not None}
        if not self.target.holds(values):  # out of time, some solvers hand back a relaxation
            return "unknown"
        offer(values)
        proved = condition == known.optimal and leaves_no_room(objective, values, self._bound(results))
        return "optimal" if proved else "feasible"

    def _results(self, budget: Budget) -> Any:
        seconds = max(1, int(budget.seconds)) if budget.seconds < inf else None
        settings = zip(_OPTIONS.get(self._name, ()), (seconds, budget.seed % (2**31 - 1) + 1, 0, most_nodes(budget)))
        options = {key: value for key, value in settings if key and value is not None}
        limit = {} if self._name in _OPTIONS or seconds is None else {"timelimit": seconds}
        return self._solver.solve(self._model.live, load_solutions=False, options=options, **limit)

    def _bound(self, results: Any) -> float | None:
        """Gives the lower bound that the solver has proved when it says "optimal"."""
        if self._name in _OPTIONS:  # it was given a gap of 0
            found = float(pyo.value(self._model.live.cost))
            return glpk_bound(found) if self._name == "glpk" else found
        bound = results.problem.lower_bound
        return bound if isinstance(bound, int | float) else None


@cache
def _found(name: str) -> Any:
    logging.disable()
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise failure("usage", f"Pyomo finds no solver named `{name}`", hint="install it, or use `highs`")
    return solver
