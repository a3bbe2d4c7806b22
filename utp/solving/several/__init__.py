"""Finds several timetables in one run: some that differ, or the trade-offs between priorities."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from utp.diagnostics import ModelError, failure
from utp.model.model import Model
from utp.solving.backend import Backend
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.result import Result
from utp.solving.searchers import searcher_of
from utp.solving.several.differing import Differing
from utp.solving.several.frontier import Frontier
from utp.solving.several.study import Goal, Study

__all__ = ["Goal", "goal_of", "solve_several"]


def goal_of(
    count: int | None, differ: int | None, frontier: bool, others: Mapping[str, object], flag: str
) -> Goal | None:
    """Make the goal that these options ask for, or None for one timetable. Raises ModelError if they do not agree.

    `others` are options that only serve a single timetable, and `flag` is what messages put before an option's name.
    """
    for name, value in (("count", count), ("differ", differ)):
        if value is not None and not (type(value) is int and value > 0):
            raise failure("usage", f"`{flag}{name}` must be a whole number above 0, not {value!r}")
    if frontier and (count or differ):
        message = f"`{flag}frontier` cannot be combined with `{flag}{'count' if count else 'differ'}`"
        raise failure(
            "usage", message, hint="the frontier has one timetable for each trade-off, however many there are"
        )
    if differ and not count:
        raise failure("usage", f"`{flag}differ` needs `{flag}count`, which says how many timetables to find")
    if not (count or frontier):
        return None
    for name in (name for name, value in others.items() if value):
        message = f"`{flag}{'count' if count else 'frontier'}` cannot be combined with `{flag}{name}`"
        raise failure("usage", message, hint=f"`{flag}{name}` is for a single timetable")
    return Differing(count, differ or 1) if count else Frontier()


def solve_several(
    model: Model,
    goal: Goal,
    backend: str | Backend,
    budget: Budget,
    presolving: bool,
    options: Mapping[str, str],
    rehearse: Callable[[Result], object] = lambda result: None,
) -> Result:
    """Find the timetables of a goal, and describe the first.

    `rehearse` is timed on that one, and as long is left at the end for saving each.
    """
    with searcher_of(backend, presolving, **options) as searcher:
        study = Study(model, searcher, budget)
        if (first := study.begin(goal.first_share(model))).timetable is None:
            return study.stamped(replace(first, complete=first.status == "infeasible"))
        study.time_saving(rehearse)
        try:
            with suppress(OutOfBudget):
                goal.search(study)
        except ModelError as error:  # the back end takes the model, but not with what the goal adds to it
            for each in error.diagnostics:
                budget.note(replace(each, severity="warning", message=f"the search ended early: {each.message}"))
        found = list(map(study.stamped, goal.results()))
        return replace(found[0], timetables=found, complete=goal.complete)
