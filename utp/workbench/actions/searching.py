"""Starts and stops solving and repairing, and takes or drops what they find."""

from dataclasses import replace

from utp.flatten.absences import is_weekly
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.budget import Budget
from utp.solving.explain import explain_model
from utp.solving.pipeline import repair_model, solve_around, solve_model, wants_comfort
from utp.solving.repairing.request import REMEDIES, Request
from utp.solving.result import Result
from utp.workbench.jobs import LABELS, Job, Outcome, Search
from utp.workbench.requests import Fields, Refusal
from utp.workbench.workbench import Workbench

_LONGEST = 24 * 3600  # seconds
_EXPLAINING = 20.0  # seconds that are given to finding conflicts, even if the search has left fewer


def solve(bench: Workbench, fields: Fields) -> None:
    """Look for a timetable that keeps the pins, from the present one unless it is to be made `afresh`."""
    project, draft = bench.opened()
    model = project.model
    assert model
    timetable = draft.timetable
    asked = model if fields.flag("afresh") or not timetable else model.but(placed=timetable)

    def explained(pinned: Model, budget: Budget) -> Result:
        result = solve_model(pinned, "auto", budget, True, comfort=wants_comfort(None, "auto", model))
        if result.status != "infeasible" or budget.stop.is_set():
            return result
        budget.extend(max(0.0, _EXPLAINING - budget.seconds))
        return replace(result, conflicts=explain_model(pinned, budget).conflicts or result.conflicts)

    def search(budget: Budget) -> Outcome:
        return _outcome("solve", model, timetable, solve_around(asked, timetable, budget, explained, several=False))

    _start(bench, "solve", model, search, fields)


def repair(bench: Workbench, fields: Fields) -> None:
    """Look for the valid timetable that changes the fewest sessions, and none before a date or a week."""
    project, draft = bench.opened()
    model = project.model
    assert model
    if not (timetable := draft.timetable):
        raise Refusal(409, "There is no timetable to repair yet.")
    requests = _requests(
        model, Request.of(model, timetable, fields.text("since", "") or None, fields.texts("remedies"), False)
    )

    def search(budget: Budget) -> Outcome:
        for request in requests:
            share = budget if request is requests[-1] else budget.share(0.5)
            if (result := repair_model(model, request, "auto", share)).timetable is not None:
                break
        return _outcome("repair", model, timetable, result)

    _start(bench, "repair", model, search, fields)


def _requests(model: Model, amending: Request) -> list[Request]:
    """Lists the ways to ask for a repair, to be tried in turn. With no remedies named, regular times may change too."""
    if amending.remedies != REMEDIES:
        return [amending]
    free = replace(amending, remedies=None)
    if any(is_weekly(call) for rule in model.rules for call in rule.calls()):
        return [free]  # which then amends where that is better
    # One week stands for all, but in a longer term a whole series should not shift to pass over one day.
    return [free, amending] if model.horizon.weeks == 1 else [amending, free]


def _start(bench: Workbench, kind: str, model: Model, search: Search, fields: Fields) -> None:
    if bench.job:
        raise Refusal(409, "A search is running already. Stop it first.")
    seed = fields.number("seed") if "seed" in fields else 0
    bench.job = Job(kind, model, search, fields.number("seconds", 1, _LONGEST), seed, bench.folder)
    bench.finished = bench.outcome = None
    bench.revision += 1


def _outcome(kind: str, model: Model, base: Timetable, result: Result) -> Outcome:
    found = result.status, result.timetable, result.cost, result.conflicts, result.hardest, result.reason
    return Outcome(kind, model, *found, base, result.gap_text)


def stop(bench: Workbench, fields: Fields) -> None:
    """End the search, which keeps the best timetable so far."""
    if bench.job:
        bench.job.stop.set()


def take(bench: Workbench, fields: Fields) -> None:
    """Put the timetable under review in the place of the present one."""
    project, _ = bench.seen(fields)
    outcome = bench.outcome and bench.outcome.with_edits(project.timetable)
    if not outcome or outcome.timetable is None:
        raise Refusal(409, "There is no timetable under review.")
    project.take(outcome.timetable, LABELS[outcome.kind])
    bench.outcome, bench.written = replace(outcome, timetable=None), None
    bench.revision += 1


def discard(bench: Workbench, fields: Fields) -> None:
    """Forget what the last search has found."""
    bench.seen(fields)
    bench.outcome = bench.finished = None
    bench.revision += 1


ACTIONS = {"solve": solve, "repair": repair, "stop": stop, "take": take, "discard": discard}
