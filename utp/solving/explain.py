"""Why a model has no timetable."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from utp.flatten.constraints import flatten
from utp.kernel.lower import lower
from utp.kernel.primitives import Origin
from utp.kernel.problem import Assignment, Problem
from utp.model.model import Model
from utp.sectioning import Unseated, plain_shortages, sectioned
from utp.sectioning.seating import HINT
from utp.solving.budget import Budget, OutOfBudget, silently
from utp.solving.conflicts.cases import whole_case
from utp.solving.conflicts.conflict import Cited, Conflict
from utp.solving.conflicts.hunt import Hunt
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.oracle import EFFORT, Oracle
from utp.solving.conflicts.wording import worded

_HUNTING_SHARE = 0.85
_QUICK_EFFORT = 5000
_HARDEST = 5
_STUBBORNNESS = ("pin", "past", "service", "capacity", "rank_order")


@dataclass(frozen=True, slots=True)
class Explanation:
    """With `complete`, there is a timetable once one constraint of each conflict is set aside."""

    status: Literal["infeasible", "feasible", "unknown"]
    conflicts: list[Conflict] = field(default_factory=list)
    complete: bool = False
    hardest: list[str] = field(default_factory=list)  # if it is not complete, the classes that were hardest to place


def explain_model(model: Model, budget: Budget) -> Explanation:
    try:
        model = sectioned(model) if model.awaits_groups else model
        problem = lower(model, flatten(model), budget.check)
    except Unseated as error:
        return Explanation("infeasible", seat_conflicts(error))
    except OutOfBudget:
        return Explanation("unknown")
    budget.deadline -= min(budget.seconds / 3, 1)
    hunt, complete = Hunt(whole_case(model, problem), Oracle(budget.share(_HUNTING_SHARE)), _culprit), False
    with suppress(OutOfBudget):
        hunt.count()
        hunt.search()
        complete = True
    conflicts = _conflicts(model, hunt, complete, Oracle(budget))
    if complete:
        return Explanation("infeasible" if conflicts else "feasible", conflicts, True)
    hardest = hardest_classes(model, problem, hunt.timetable, hunt.strain)
    return Explanation("infeasible" if conflicts else "unknown", conflicts, False, hardest)


def seat_conflicts(error: Unseated) -> list[Conflict]:
    return [
        Conflict([], [f"the seats of {part}"], True, f"P{text[1:]}.", HINT, [], [], [], [Cited(span, f"part {part}")])
        for part, _, text, span in error.shortages
    ]


def quick_reasons(model: Model, problem: Problem, budget: Budget) -> list[Conflict]:
    """Those that need no solver. The problem is not presolved."""
    oracle = Oracle(budget.share(effort=_QUICK_EFFORT, report=silently), searching=False)
    hunt = Hunt(whole_case(model, problem), oracle, _culprit)
    with suppress(OutOfBudget):
        hunt.count()
        hunt.propagate()
    conflicts = (worded(model, core, _culprit(core), core.minimal and not _rules(core)) for core in hunt.cores)
    return [replace(conflict, hurried=False) for conflict in conflicts]


def without_a_solver(model: Model, budget: Budget) -> list[Conflict]:
    """The quick reasons of a model that has not been sectioned, as that can take long. Empty if the budget runs out."""
    if model.awaits_groups and (short := plain_shortages(model)):
        return seat_conflicts(Unseated(short))
    with suppress(OutOfBudget):
        return quick_reasons(model, lower(model, flatten(model), budget.check), budget)
    return []


def hardest_classes(model: Model, problem: Problem, partial: Assignment, strain: Mapping[int, int]) -> list[str]:
    """Those that most often found no place, and then the unplaced ones with the fewest starts."""
    times, index = Counter[int](), model.index
    for session, count in strain.items():
        times[index.class_of[session]] += count
    unplaced = sorted((s for s in problem.sessions if s not in partial), key=lambda s: problem.domain[s].bit_count())
    classes = dict.fromkeys([*(klass for klass, _ in times.most_common()), *(index.class_of[s] for s in unplaced)])
    return [index.id_of("class", klass) for klass in list(classes)[:_HARDEST]]


def _culprit(core: Core) -> Origin | None:
    """The one that is likeliest to be changed. Of rules that is the last, as the general ones tend to come first."""

    def readiness(origin: Origin) -> tuple[bool, bool, int, int]:
        core = -_STUBBORNNESS.index(origin.name) if origin.name in _STUBBORNNESS else 1
        return origin.name != "rank_order", not origin.double_booking, core, origin.rule

    culprit = max(core.case.origins, key=readiness, default=None)
    if core.proof and core.proof.overload and culprit and not culprit.rule:  # no one such constraint need end it
        apart = [origin for origin in core.case.origins if origin.double_booking]
        return apart[0] if len(apart) == 1 else None
    return culprit


def _rules(core: Core) -> frozenset[int]:
    return frozenset(origin.rule for origin in core.case.origins) - {0}


def _conflicts(model: Model, hunt: Hunt, complete: bool, oracle: Oracle) -> list[Conflict]:
    """One is minimal if, without any one of its rules, the others leave the whole model a timetable."""
    known: dict[frozenset[int], bool] = {}

    def met(rules: frozenset[int]) -> bool:
        if any(_rules(core) <= rules for core in hunt.cores):
            return False
        if complete and not hunt.absent and all(origin.rule and origin.rule not in rules for origin in hunt.dropped):
            return True
        if rules not in known:
            case = hunt.whole.without({each for each in hunt.whole.origins if each.rule and each.rule not in rules})
            known[rules] = bool(oracle.feasible(case, 3 * EFFORT, hunt.timetable))
        return known[rules]

    return [
        worded(model, core, _culprit(core), core.minimal and all(met(_rules(core) - {rule}) for rule in _rules(core)))
        for core in hunt.cores
    ]
