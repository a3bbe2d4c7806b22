"""Takes a model to a checked result: flatten, lower, presolve, a back end, the checker."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from threading import Event

from utp.check import score
from utp.diagnostics import Diagnostic, failure, plural
from utp.kernel.presolve import Infeasible
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.sectioning import NoSectioningFound, Unseated, keeping, sectioned, with_groups
from utp.sectioning.choices import Choices
from utp.sectioning.fitting import Fit, Fitter
from utp.solving.backend import Backend
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.comfort.easing import eased
from utp.solving.conflicts.quick import seat_conflicts
from utp.solving.folded import is_large, solve_folded
from utp.solving.folded.changes import relax_folded, repair_folded
from utp.solving.jobs import BaseJob, Solving, reason_of, vetted
from utp.solving.pins import Pins
from utp.solving.relaxing import relax
from utp.solving.repairing.job import Repairing
from utp.solving.repairing.request import Request
from utp.solving.resectioning import FlatModel, Resectioner, paced
from utp.solving.result import Result
from utp.solving.searchers import Searcher, searcher_of
from utp.solving.verdicts import open_choices, verdict, with_conflicts, within_bound

__all__ = [
    "check_first",
    "repair_model",
    "solve_around",
    "solve_model",
    "solve_with",
    "vetted",
    "wants_comfort",
    "with_comfort",
]

_VALID_SHARE = 0.5  # with `relaxing`, to look for a sectioning that needs no relaxing
_KEEPING_SHARE = 0.8  # in a repair, for the sectionings that keep the old groups; around pins, for the search
_STOPPED_SHARE = 0.2  # for bringing back the pinned exceptions once the user has stopped the search


def solve_model(
    model: Model,
    backend: str | Backend,
    budget: Budget,
    presolving: bool,
    relaxing: bool = False,
    options: Mapping[str, str] | None = None,
    listener: Callable[[Result], None] | None = None,
    comfort: bool = False,
    first: bool = False,
) -> Result:
    """Find a timetable and check it. The listener is given each better one on the way."""
    with searcher_of(backend, presolving, **(options or {})) as searcher:
        return solve_with(searcher, model, budget, relaxing, listener, comfort, first)


def check_first(first: bool, others: Mapping[str, object], flag: str) -> None:
    """Refuse to stop at the first timetable with `others`, which look further. `flag` goes before an option's name."""
    for name in (name for name, value in others.items() if first and value):
        hint = f"`{flag}first` takes the first valid timetable as it is"
        raise failure("usage", f"`{flag}first` cannot be combined with `{flag}{name}`", hint=hint)


def wants_comfort(comfort: bool | None, backend: str | Backend, model: Model) -> bool:
    """Say whether to break ties by comfort. Unless the user says, that is done with `auto`, but not for a benchmark."""
    return backend == "auto" and model.for_people if comfort is None else comfort


def with_comfort(search: Callable[[], Result], budget: Budget) -> Result:
    """Break the ties of what a search finds elsewhere."""
    with searcher_of("auto", True) as searcher:
        return eased(search, Solving(searcher, budget))


def solve_with(
    searcher: Searcher,
    model: Model,
    budget: Budget,
    relaxing: bool = False,
    listener: Callable[[Result], None] | None = None,
    comfort: bool = False,
    first: bool = False,
) -> Result:
    """Do what `solve_model` does, with a searcher that the caller keeps."""

    def tell(result: Result) -> None:
        if listener and not relaxing:
            listener(within_bound(result, ()) if choices else result)

    def solved() -> Result:
        folded = relax_folded(model, job) if relaxing else solve_folded(model, job)
        if folded and folded.status != "infeasible":
            return folded
        result = by_meetings()  # which alone can word the conflicts
        return folded if folded and result.status == "unknown" else result

    def by_meetings() -> Result:
        with budget.stating():
            grouped = with_groups(model, pace=paced(budget))
        if choices is None:
            return _relaxed(job, grouped) if relaxing else _alone(job, grouped)
        job.leave_time()
        (search := Resectioner(choices, grouped, job, budget.share(_VALID_SHARE) if relaxing else budget)).find()
        if relaxing and search.best is None:
            return _relaxed_over_sectionings(job, search)
        search.budget = budget
        if not first:
            search.improve()
        return verdict(search, job)

    choices = open_choices(model)
    job = Solving(searcher, budget, listener and tell, first)
    return _concluded(
        job,
        model,
        lambda: eased(solved, job, alone=choices is None and not relaxing) if comfort and not first else solved(),
    )


def repair_model(model: Model, request: Request, backend: str | Backend, budget: Budget) -> Result:
    """Find the valid timetable that changes the fewest sessions, by the first of a request's plans that has one."""
    pins = Pins(model, request.timetable)
    model = pins.model(exceptions=True)

    def repaired() -> Result:
        choices, old = open_choices(model), request.timetable
        with budget.stating():
            first = model if choices else with_groups(model, old, paced(budget))
            plans = request.plans(first)
        if plans[1:]:
            job.leave_time()
        for plan in plans:
            job.plan, job.budget = plan, budget if plan is plans[-1] else budget.share(_VALID_SHARE)
            if folded := _repaired_by_classes(job, model):
                return folded
            result = _repaired_over_sectionings(job, choices, old) if choices else _alone(job, first)
            if result.timetable is not None:
                break
        return result

    with searcher_of(backend, True) as searcher:
        return pins.marked(_concluded(job := Repairing(searcher, budget), model, repaired))


def solve_around(
    model: Model, old: Timetable, budget: Budget, search: Callable[[Model, Budget], Result], several: bool
) -> Result:
    """Run a search for a timetable, or for `several`, in which the pinned sessions of an old one stay as they are.

    No search amends a session. So a class with a pinned exception is put back afterwards, and the rest repaired.
    """
    pins = Pins(model, old)
    if not pins.exceptions:
        return pins.marked(search(pins.model(exceptions=False), budget))
    if several:
        message = "this session is amended and pinned, and a search for several timetables cannot keep it"
        raise failure("usage", message, pins.exceptions[0].span, "unpin it, or ask for one timetable")
    found = pins.marked(search(pins.model(exceptions=False), budget.share(_KEEPING_SHARE)))
    if found.timetable is None:
        return found
    classes = {each.klass for each in pins.exceptions}
    placements = (*(p for p in found.timetable if p.klass not in classes), *(p for p in old if p.klass in classes))
    request = Request.of(model, replace(found.timetable, placements=placements), None, None, found.status == "relaxed")
    rest = replace(budget, stop=Event()).share(_STOPPED_SHARE) if budget.stop.is_set() else budget
    result = repair_model(model, request, "auto", rest)
    if result.timetable is None:  # which proves nothing of other ways to place the rest
        return Result("unknown", result.model, reason="no timetable was found that keeps the pinned exceptions")
    return replace(result, status="relaxed" if result.hard else "feasible", moved=None, bound=[])


def _concluded(job: BaseJob, model: Model, work: Callable[[], Result]) -> Result:
    try:
        result = work()
    except Unseated as error:
        result = with_conflicts(Result("infeasible", model), seat_conflicts(error), job)
    except NoSectioningFound as error:
        result = Result("unknown", model, reason=error.reason)
    except OutOfBudget:
        result = Result("unknown", model)
    return job.stamped(result)


def _stated(job: BaseJob, model: Model) -> FlatModel:
    with job.budget.stating():
        return FlatModel.of(model)


def _alone(job: BaseJob, model: Model) -> Result:
    """Does the job for a model whose groups are given, or can be made in one way only."""
    result = job.attempt(stated := _stated(job, model), job.budget)
    return with_conflicts(result, job.conflicts(stated, job.budget), job) if result.status == "infeasible" else result


def _relaxed(job: Solving, model: Model) -> Result:
    stated = _stated(job, model)
    job.leave_time()
    try:
        return relax(*stated, job.searcher, job.budget)
    except Infeasible as proof:
        result = Result("infeasible", model, reason=reason_of(model, proof))
        return with_conflicts(result, job.conflicts(stated, job.budget), job)


def _relaxed_over_sectionings(job: Solving, search: Resectioner) -> Result:
    """Relaxes the first sectioning, and then takes other groups if they break less in that timetable."""
    choices, result = search.choices, _relaxed(job, search.first)
    if result.timetable is None:
        return result
    fitter = Fitter(Fit(choices, result.timetable), choices.sectioning(search.first.sections), job.budget.seed)
    model = sectioned(choices.model, choices.sections(fitter.improved(lambda: job.budget.exhausted)))
    report = score(*FlatModel.of(model), timetable := replace(result.timetable, sections=model.sections, model=model))
    if (report.hard, report.cost) < (result.hard, result.cost):
        model = model.but(diagnostics=tuple(report.diagnostics))
        result = Result("relaxed", model, timetable, report.cost, report.hard, violations=report.violations)
    if not result.hard:
        return within_bound(result, search.bound)
    doubt = "another sectioning of the students may have a timetable that breaks nothing"
    return result if search.refuted else replace(result, reason=doubt)


def _repaired_by_classes(job: Repairing, model: Model) -> Result | None:
    """Tries a plan that only changes what is regular on the folded problem, with the old groups."""
    plan = job.plan
    if plan.remedies or plan.relaxing or plan.past_days or not is_large(model):
        return None
    with suppress(Unseated, NoSectioningFound):
        return repair_folded(with_groups(model, plan.timetable, paced(job.budget)), plan.timetable, job)
    return None


def _repaired_over_sectionings(job: Repairing, choices: Choices, old: Timetable) -> Result:
    """Keeps the old groups if they have a repair, even where moving students would spare some sessions."""
    model, budget = choices.model, job.budget
    kept = keeping(model, old.sections) if old.sections else with_groups(model, pace=paced(budget))
    search: Resectioner | None = None
    with suppress(Unseated, NoSectioningFound):  # then the old groups leave no room for the newcomers
        first = sectioned(kept, pace=paced(budget))
        job.leave_time()
        (search := Resectioner(Choices(kept), first, job, budget.share(_KEEPING_SHARE))).find()
        search.improve()
    if search and (best := search.best):
        (whole := Resectioner(choices, best.model, job, budget)).prove(best)
        if whole.best is best:
            return verdict(whole, job)
        fewer = plural((whole.best and whole.best.moved) or 0, "session")
        return replace(best, status="feasible", reason=f"the groups are kept; with others, {fewer} would change")
    first = search.first if search else with_groups(model, pace=paced(budget))
    job.leave_time()
    (whole := Resectioner(choices, first, job, budget)).find()
    whole.improve()
    result = verdict(whole, job)
    if result.timetable is not None and not set(kept.sections) <= set(result.timetable.sections):
        message = "no repair was found with the old groups, so some students change classes"
        budget.note(Diagnostic("warning", "new-groups", message, model.span, "the timetable lists the new groups"))
    return result
