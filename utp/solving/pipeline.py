"""From a model to a checked result: flatten, lower, presolve, a back end, the checker."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from utp.check import score
from utp.diagnostics import InternalError, failure
from utp.flatten.constraints import Constraint, flatten
from utp.kernel.degrees import cost
from utp.kernel.lower import lower, to_hint, to_timetable
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Assignment, Names, Problem
from utp.model.model import Model
from utp.solving.auto import Auto
from utp.solving.backend import Backend, Outcome, Program, find_backend, find_compiler, wrong_answer
from utp.solving.blocks import Engine, solve_in_blocks
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.result import Result


def solve_model(model: Model, backend: str | Backend, budget: Budget, presolving: bool, **options: str) -> Result:
    """A back end that is given by name is made here with the options, and closed afterwards."""
    began = time.monotonic()
    with ExitStack() as stack:
        for option in options if backend == "auto" or not isinstance(backend, str) else ():
            raise failure("usage", f"this back end takes no `{option}`", hint="name one that does, such as `milp`")
        if backend == "auto":
            auto = Auto(presolving)
            engines, search = auto.engines, auto.solve
        else:
            engine = (
                stack.enter_context(closing(find_backend(backend, **options))) if isinstance(backend, str) else backend
            )
            engines = [backend if isinstance(backend, str) else type(backend).__name__]
            search = partial(solve_in_blocks, Engine(engine, presolving)) if engine.exact else engine.solve
        result = _solved(model, search, budget, presolving)
    return replace(result, engines=engines, seconds=time.monotonic() - began, build_seconds=budget.building)


def _solved(
    model: Model, search: Callable[[Problem, Budget, Assignment], Outcome], budget: Budget, presolving: bool
) -> Result:
    began = time.monotonic()
    try:
        constraints = flatten(model)
        budget.check()
        problem = lower(model, constraints, budget.check)
        problem = presolve(problem, budget.check) if presolving else problem
    except Infeasible as proof:
        return Result("infeasible", model, reason=_reason(model, proof))
    except OutOfBudget:
        return Result("unknown", model)
    finally:
        budget.count_building(began)
    # Stopping, checking and writing take about twice as long as getting here did.
    budget.deadline -= min(budget.seconds / 3, 0.2 + min(budget.seconds / 60, 1) + 2 * (time.monotonic() - began))
    return _vetted(model, constraints, problem, search(problem, budget, to_hint(model, problem)))


def compile_model(model: Model, backend: str, presolving: bool) -> Program:
    return _compiled(model, flatten(model), backend, presolving)[0]


def _compiled(model: Model, constraints: list[Constraint], backend: str, presolving: bool) -> tuple[Program, Problem]:
    compiler = find_compiler(backend)
    problem = lower(model, constraints)
    with suppress(Infeasible):  # then the solver is left to find the same
        problem = presolve(problem) if presolving else problem
    resources = [f"room {room.name}" for room in model.rooms] + [f"teacher {each.name}" for each in model.teachers]
    return compiler.compile(problem, Names(lambda s: model.index.id_of("session", s), resources.__getitem__)), problem


def decode_answer(model: Model, answer: Path, backend: str, presolving: bool) -> Result:
    began, constraints = time.monotonic(), flatten(model)
    program, problem = _compiled(model, constraints, backend, presolving)
    try:
        result = _vetted(model, constraints, problem, program.decode(answer))
    except InternalError as error:
        raise wrong_answer(answer, str(error)) from None
    return replace(result, engines=[backend], seconds=time.monotonic() - began)


def _vetted(model: Model, constraints: list[Constraint], problem: Problem, outcome: Outcome) -> Result:
    if not outcome.solved:
        return Result(outcome.status, model)
    timetable = to_timetable(model, problem, outcome.assignment)
    report = score(model, constraints, timetable)
    if report.violations:
        raise InternalError(f"the checker refuses the timetable: {report.violations[0].message}")
    found, kernel = tuple(report.cost), cost(problem, outcome.assignment)
    if found != kernel or found > outcome.cost or (outcome.status == "optimal" and found != outcome.cost):
        raise InternalError(
            f"the cost is {found} by the checker, {kernel} by the kernel, {outcome.cost} by the back end"
        )
    bound = found if outcome.status == "optimal" else max(problem.floor, outcome.bound)
    if bound > found:
        raise InternalError(f"the back end has proved a bound of {bound}, but its timetable costs {found}")
    return Result("optimal" if found == bound else outcome.status, model, timetable, report.cost, bound=list(bound))


def _reason(model: Model, proof: Infeasible) -> str:
    text = f"session {model.index.id_of('session', proof.session)} {proof.what}"
    if proof.origin is None:
        return text
    return f"{text}, once {proof.origin.text} is applied" + (f" ({proof.origin.span})" if proof.origin.span else "")
