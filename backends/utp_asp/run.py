"""Grounds and solves. This runs in a worker process, as grounding cannot be interrupted."""

import time
from collections.abc import Callable
from math import inf

import clingo

from utp.plugin import Assignment, Budget, Outcome, Problem, cost
from utp.plugin.compiling import check_claim
from utp_asp.facts import Facts
from utp_asp.grounding import ground
from utp_asp.limits import over_the_limit
from utp_asp.program import program_text, read_atoms

_CONFLICTS_PER_EFFORT = 5


def solve(problem: Problem, budget: Budget, hint: Assignment, keep: Callable[[Outcome], None], layer: str) -> Outcome:
    """Ground and solve a problem, passing each better timetable to `keep`."""
    began = time.monotonic()
    control = clingo.Control(_flags(budget, bool(hint), bool(problem.floor)), message_limit=0)
    theory = ground(control, program_text(problem, layer, Facts(problem, False).hints(hint)), layer)
    budget.count_building(began)
    found, priorities, latest = [Outcome("unknown")], list[int](), list[int]()

    def on_model(model: clingo.Model) -> None:
        atoms = list(map(str, model.symbols(shown=True)))
        if theory:
            atoms += [f"{name}={value}" for name, value in theory.assignment(model.thread_id) if name.name == "start"]
        assignment = read_atoms(problem, " ".join(atoms))
        true = cost(problem, assignment)
        priorities[:], latest[:] = model.priority, true
        if not found[-1].solved or true <= found[-1].cost:
            found[:] = [Outcome("feasible", assignment, true)]
            keep(found[-1])

    try:
        result = control.solve(on_model=on_model)
    except RuntimeError as error:
        if "weight too large" not in str(error):
            raise
        raise over_the_limit("preferences that are broken together have weights that add up to a number") from None
    budget.spend(1 + control.statistics["solving"]["solvers"]["conflicts"] / _CONFLICTS_PER_EFFORT)
    if result.unsatisfiable:
        return Outcome("infeasible")
    if found[-1].solved and priorities:
        # `model.cost` is cut to 32 bits. The statistics have the last one whole, as a float.
        claimed = dict(zip(priorities, control.statistics["summary"]["costs"]))
        most = (int(claimed.get(-level, 0)) for level in range(len(problem.floor)))
        check_claim(tuple(latest), [floor + each + (each >> 52) for floor, each in zip(problem.floor, most)])
    proved = found[-1].solved and (result.exhausted or found[-1].cost == problem.floor)
    return Outcome("optimal", found[-1].assignment, found[-1].cost) if proved else found[-1]


def _flags(budget: Budget, hinted: bool, costs: bool) -> list[str]:
    flags = [f"--seed={budget.seed % 2**31}", "--rand-freq=0.001", "--opt-strategy=bb,hier"]
    if not costs:
        flags.append("--sign-def=rnd")  # with costs, slack is best left false until it is needed
    if hinted:
        flags.append("--heuristic=Domain")
    if budget.effort < inf:
        flags.append(f"--solve-limit={min(int(budget.effort * _CONFLICTS_PER_EFFORT) + 1, 2**31)}")
    return flags
