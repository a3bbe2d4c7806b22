"""Finds out why a model has no timetable."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Literal

from utp.kernel.primitives import Origin
from utp.lowering import lower
from utp.model.model import Model
from utp.sectioning import NoSectioningFound, Unseated, plain_shortages, with_groups
from utp.sectioning.choices import Choices
from utp.sectioning.relaxation import relaxation
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.conflict import Conflict
from utp.solving.conflicts.enumeration import ConflictEnumerator
from utp.solving.conflicts.oracle import EFFORT, Oracle
from utp.solving.conflicts.quick import culprits_of, hardest_classes, quick_reasons, rules_of, seat_conflicts
from utp.solving.conflicts.subproblems import Subproblem, whole_subproblem
from utp.solving.conflicts.wording import worded
from utp.solving.folded.conflicts import folded_conflicts
from utp.solving.jobs import Solving
from utp.solving.resectioning import FlatModel, Resectioner, paced
from utp.solving.searchers import searcher_of
from utp.solving.verdicts import NONE_HAS_A_TIMETABLE, as_examples, open_choices, undecided

_ENUMERATION_SHARE = 0.85
_SECTIONING_SHARE = 0.7


@dataclass(frozen=True, slots=True)
class Explanation:
    """The conflicts of a model.

    With `complete`, there is a timetable once one constraint of each conflict is set aside, or the whole of a
    pool that is overloaded.
    """

    status: Literal["infeasible", "feasible", "unknown"]
    conflicts: list[Conflict] = field(default_factory=list)
    complete: bool = False
    hardest: list[str] = field(default_factory=list)  # if it is not complete, the classes that were hardest to place
    reason: str | None = None  # what the sectioning of students has to do with the status, if anything


def explain_model(model: Model, budget: Budget) -> Explanation:
    """Find a model's conflicts, or a timetable that shows it to have none, within a budget."""
    try:
        conflicts, complete = folded_conflicts(model, budget)
        if conflicts or complete:
            return Explanation("infeasible" if conflicts else "feasible", conflicts, complete)
        first = with_groups(model, pace=paced(budget))
        budget.deadline -= min(budget.seconds / 3, 1)
        if (choices := open_choices(model)) is None:
            return _enumerated(FlatModel.of(first), budget)
        return _over_sectionings(choices, first, budget)
    except Unseated as error:
        return Explanation("infeasible", seat_conflicts(error))
    except NoSectioningFound as error:
        return Explanation("unknown", reason=error.reason)
    except OutOfBudget:
        return Explanation("unknown")


def _over_sectionings(choices: Choices, first: Model, budget: Budget) -> Explanation:
    """Seeks conflicts only once it is proved that no sectioning has a timetable."""
    with searcher_of("auto", True) as searcher:
        job = Solving(searcher, budget)
        (search := Resectioner(choices, first, job, budget.share(_SECTIONING_SHARE))).find()
    if search.best:
        return Explanation("feasible", [], True)
    if search.refuted is None:
        result = undecided(search, job, budget)
        return Explanation("unknown", hardest=result.hardest, reason=result.reason)
    found = Explanation("unknown")
    with suppress(OutOfBudget):
        found = _enumerated(search.refuted, budget, None if search.refuted.model is first else first)
    if search.refuted.model is not first or search.only_one:
        return Explanation("infeasible", found.conflicts, found.complete, found.hardest)
    return Explanation("infeasible", as_examples(found.conflicts), found.complete, found.hardest, NONE_HAS_A_TIMETABLE)


def _enumerated(stated: FlatModel, budget: Budget, sectioned: Model | None = None) -> Explanation:
    """Finds the conflicts of a model. If that is a relaxation, what has a timetable is judged by `sectioned`."""
    model, problem = stated.model, lower(*stated, budget.check)
    whole = whole_subproblem(model, problem)
    enumerator, complete = ConflictEnumerator(whole, Oracle(budget.share(_ENUMERATION_SHARE)), culprits_of), False
    with suppress(OutOfBudget):
        enumerator.count()
        enumerator.search()
        complete = True
    hardest = [] if complete else hardest_classes(model, problem, enumerator.timetable, enumerator.strain)
    oracle = Oracle(budget)
    if sectioned:
        whole = whole_subproblem(sectioned, lower(*FlatModel.of(sectioned)))
        complete = complete and bool(
            oracle.feasible(_rest(enumerator, model, whole, sectioned), 3 * EFFORT, enumerator.timetable)
        )
    conflicts = _conflicts(model, enumerator, whole, complete, oracle)
    return Explanation(
        "infeasible" if conflicts else "feasible" if complete else "unknown", conflicts, complete, hardest
    )


def _rest(enumerator: ConflictEnumerator, relaxed: Model, whole: Subproblem, sectioned: Model) -> Subproblem:
    """Gives what is left of a sectioning's subproblem without what the enumerator has set aside in the relaxation."""
    cohort = {name: number for number, group in enumerate(relaxed.groups) for name in group.students}

    def key(model: Model, origin: Origin) -> object:
        members = {"group": lambda n: model.groups[n].students[0], "student": lambda n: model.students[n].name}
        about = tuple((kind, cohort[members[kind](n)] if kind in members else n) for kind, n in origin.about)
        return origin.rule, origin.text, about

    dropped = {key(relaxed, origin) for origin in enumerator.dropped}
    subproblem = whole.only(session for session in whole.sessions if session not in enumerator.absent)
    return subproblem.without({origin for origin in subproblem.origins if key(sectioned, origin) in dropped})


def without_a_solver(model: Model, budget: Budget) -> list[Conflict]:
    """Find the quick reasons that hold for every sectioning, without making one. Empty if the budget runs out."""
    if model.awaits_groups and (short := plain_shortages(model)):
        return seat_conflicts(Unseated(short))
    with suppress(OutOfBudget):
        stated = FlatModel(*relaxation(Choices(model))) if model.awaits_groups else FlatModel.of(model)
        return quick_reasons(stated.model, lower(*stated, budget.check), budget)
    return []


def _conflicts(
    model: Model, enumerator: ConflictEnumerator, whole: Subproblem, complete: bool, oracle: Oracle
) -> list[Conflict]:
    """One is minimal if, without any one of its rules, the others leave the whole model a timetable."""
    refuted = {rules_of(core) for core in enumerator.cores}
    dropped = {origin.rule for origin in enumerator.dropped}
    asked = [rules_of(core) - {rule} for core in enumerator.cores if core.minimal for rule in sorted(rules_of(core))]

    def is_open(rules: frozenset[int]) -> bool:
        return not any(each <= rules for each in refuted)

    def is_met(rules: frozenset[int]) -> bool:
        return complete and not enumerator.absent and dropped.isdisjoint({0, *rules})

    @cache
    def has_timetable(rules: frozenset[int]) -> bool:
        subproblem = whole.without({each for each in whole.origins if each.rule and each.rule not in rules})
        return bool(oracle.feasible(subproblem, 3 * EFFORT, enumerator.timetable))

    # Each question takes a search of the whole model, so as many as hold no conflict between them are asked at once.
    batches: list[frozenset[int]] = []
    for rules in (rules for rules in dict.fromkeys(asked) if is_open(rules) and not is_met(rules)):
        place = next((place for place, batch in enumerate(batches) if is_open(batch | rules)), len(batches))
        batches[place : place + 1] = [rules.union(*batches[place : place + 1])]

    def met(rules: frozenset[int]) -> bool:
        wider = islice((batch for batch in batches if rules <= batch), 1)
        return is_open(rules) and (is_met(rules) or any(map(has_timetable, (*wider, rules))))

    return [
        worded(model, core, culprits_of(core), core.minimal and all(met(rules_of(core) - {r}) for r in rules_of(core)))
        for core in enumerator.cores
    ]
