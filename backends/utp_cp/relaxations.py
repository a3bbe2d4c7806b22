"""Bounds the objective of a relaxation. CP-SAT works in whole numbers, so rounding cannot make a bound too high."""

from typing import Any

from ortools.sat.python import cp_model

from utp.plugin import Budget, InternalError
from utp.plugin.compiling import IntegerProgram, Method
from utp_cp.runner import solved

_EFFORT_PER_SECOND = 1500  # of CP-SAT's deterministic time, on programs like these


def least(program: IntegerProgram, method: Method, known: int, budget: Budget) -> tuple[int, int]:
    """Return a range for the least objective, given that of some solution."""
    objective, solver = program.objective, _solver(method, budget)
    if (
        budget.exhausted
        or not objective.terms
        or max(program.largest, program.span(objective)[1], *program.most) >= 2**53
    ):
        return objective.constant, known if objective.terms else min(known, objective.constant)
    with budget.stating():
        model = _model(program)
    solver.best_bound_callback = lambda bound: solver.stop_search() if objective.constant + bound >= known else None
    status = solved(solver, model, budget)
    budget.spend(1 + solver.deterministic_time * _EFFORT_PER_SECOND)
    if status == cp_model.INFEASIBLE:
        raise InternalError("a relaxation has no solution, though there is a timetable")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = solver.response_proto.solution
        known = min(known, objective.constant + sum(factor * values[n] for n, factor in objective.terms.items()))
    return objective.constant + max(0, solver.response_proto.inner_objective_lower_bound), known


def _model(program: IntegerProgram) -> cp_model.CpModel:
    model = cp_model.CpModel()
    proto: Any = model.proto
    for most in program.most:
        proto.variables.add().domain.extend((0, most))
    for terms, low, high in program.rows:
        linear = proto.constraints.add().linear
        linear.vars.extend(list(terms))
        linear.coeffs.extend(list(terms.values()))
        linear.domain.extend((low, high))
    proto.objective.vars.extend(list(program.objective.terms))
    proto.objective.coeffs.extend(list(program.objective.terms.values()))
    return model


def _solver(method: Method, budget: Budget) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal, parameters.absolute_gap_limit, parameters.num_workers = False, 0, 1
    parameters.max_time_in_seconds = budget.seconds
    parameters.max_deterministic_time = budget.effort / _EFFORT_PER_SECOND
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    if method == "cores":
        parameters.optimize_with_core, parameters.core_minimization_level = True, 1
        parameters.linearization_level = 0
        parameters.cp_model_presolve = parameters.cover_optimization = False
        parameters.max_sat_stratification = parameters.STRATIFICATION_NONE
    else:
        parameters.linearization_level, parameters.root_lp_iterations = 2, 100_000
        parameters.add_lp_constraints_lazily = parameters.find_big_linear_overlap = False
        parameters.max_presolve_iterations = 1
    return solver
