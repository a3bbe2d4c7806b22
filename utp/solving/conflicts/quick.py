"""What can be said of a model without a solver: conflicts that a count shows, a bound, and its hardest classes."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from utp.flatten.constraints import Constraint
from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.primitives import Origin
from utp.kernel.problem import Cost, Problem
from utp.lowering import lower
from utp.model.model import Model
from utp.sectioning import Unseated
from utp.sectioning.seating import HINT
from utp.solving.budget import Budget, OutOfBudget, silently
from utp.solving.conflicts.conflict import Cited, Conflict
from utp.solving.conflicts.counting import asks_too_much
from utp.solving.conflicts.enumeration import ConflictEnumerator
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.oracle import Oracle
from utp.solving.conflicts.subproblems import whole_subproblem
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.conflicts.wording import worded

_QUICK_EFFORT = 5000
_HARDEST = 5
_HARDEST_TO_CHANGE = ("pin", "past", "service", "capacity", "rank_order")


def seat_conflicts(error: Unseated) -> list[Conflict]:
    """Turn each shortage of seats into a conflict."""
    return [
        Conflict([], [f"the seats of {part}"], True, f"P{text[1:]}.", HINT, [], [], [], [Cited(span, f"part {part}")])
        for part, _, text, span in error.shortages
    ]


def quick_reasons(model: Model, problem: Problem, budget: Budget) -> list[Conflict]:
    """Find the conflicts that need no solver. The problem is not presolved."""
    oracle = Oracle(budget.share(effort=_QUICK_EFFORT, report=silently), searching=False)
    enumerator = ConflictEnumerator(whole_subproblem(model, problem), oracle, culprits_of)
    with suppress(OutOfBudget):
        enumerator.count()
        enumerator.propagate()
    conflicts = (
        worded(model, core, culprits_of(core), core.minimal and not rules_of(core)) for core in enumerator.cores
    )
    return [replace(conflict, hurried=False) for conflict in conflicts]


def plain_bound(model: Model, constraints: list[Constraint], budget: Budget, counting: bool = True) -> Cost | None:
    """Return the cost that presolve shows no timetable to avoid, or None if it or a count shows that there is none."""
    with suppress(OutOfBudget):
        budget.spend(1 + model.index.session_count / 20)
        problem = lower(model, constraints, budget.check)
        try:
            floor = presolve(problem, budget.check).floor
        except Infeasible:
            return None
        return None if counting and asks_too_much(UnaryDomains(problem, budget.check)) else floor
    return (0,) * len(model.priorities)


def hardest_classes(model: Model, problem: Problem, partial: Assignment, strain: Mapping[int, int]) -> list[str]:
    """Name the classes that most often found no place, and then the unplaced ones with the fewest starts.

    It runs once the time is up, so it counts the starts of one session of each class, and of each domain once.
    """
    times, index = Counter[int](), model.index
    for session, count in strain.items():
        times[index.class_of[session]] += count
    domains = {index.class_of[s]: problem.domain[s] for s in problem.sessions if s not in partial}
    starts = {key: cells.bit_count() for key, cells in {id(cells): cells for cells in domains.values()}.items()}
    unplaced = sorted(domains, key=lambda klass: starts[id(domains[klass])])
    classes = dict.fromkeys([*(klass for klass, _ in times.most_common()), *unplaced])
    return [index.id_of("class", klass) for klass in list(classes)[:_HARDEST]]


def culprits_of(core: Core) -> set[Origin]:
    """Pick the constraint of a core that is likeliest to be changed, or all the rooms or people of an overloaded pool.

    Of rules that is the last, as the general ones tend to come first.
    """

    def readiness(origin: Origin) -> tuple[bool, bool, int, int]:
        core = -_HARDEST_TO_CHANGE.index(origin.name) if origin.name in _HARDEST_TO_CHANGE else 1
        return origin.name != "rank_order", not origin.double_booking, core, origin.rule

    if (culprit := max(core.subproblem.origins, key=readiness, default=None)) is None:
        return set()
    if core.proof and core.proof.overload and (culprit.double_booking or not culprit.rule):  # no one need end it
        return {origin for origin in core.subproblem.origins if origin.double_booking}
    return {culprit}


def rules_of(core: Core) -> frozenset[int]:
    """Return the numbers of the written rules in a core."""
    return frozenset(origin.rule for origin in core.subproblem.origins) - {0}
