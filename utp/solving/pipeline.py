"""From a model to a checked result: flatten, lower, presolve, a back end, the checker."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from math import inf

from utp.check import score
from utp.diagnostics import InternalError
from utp.flatten.constraints import Constraint, flatten
from utp.kernel.degrees import cost
from utp.kernel.lower import lower, to_hint, to_timetable
from utp.kernel.pieces import without_preferences
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Cost, Problem
from utp.model.model import Model
from utp.model.timetable import Section, Timetable
from utp.sectioning import Unseated, sectioned
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget, OutOfBudget, Progress
from utp.solving.conflicts.leftovers import Leftovers
from utp.solving.conflicts.overloads import overloads
from utp.solving.explain import hardest_classes, quick_reasons, seat_conflicts
from utp.solving.relaxing import relax
from utp.solving.repairing import Repairer
from utp.solving.repairing.changes import Old
from utp.solving.repairing.past import frozen
from utp.solving.result import Result
from utp.solving.searchers import Searcher, searcher_of

_FIRST_REPAIR_SHARE = 0.5


def solve_model(
    model: Model,
    backend: str | Backend,
    budget: Budget,
    presolving: bool,
    relaxing: bool = False,
    options: Mapping[str, str] | None = None,
    listener: Callable[[Result], None] | None = None,
) -> Result:
    """The listener is given each better timetable on the way."""
    with searcher_of(backend, presolving, **(options or {})) as searcher:
        run = _Run(model, searcher, budget)
        return run.timed(run.relaxed if relaxing else lambda: run.solved(listener))


def repair_model(
    model: Model, timetable: Timetable, frozen_until: int, backend: str | Backend, budget: Budget
) -> Result:
    """`frozen_until` is a time point."""
    with searcher_of(backend, True) as searcher:
        run = _Run(model, searcher, budget)
        return run.timed(lambda: run.repaired(timetable, frozen_until), timetable.sections)


class _Run:
    def __init__(self, model: Model, searcher: Searcher, budget: Budget) -> None:
        self.model, self.searcher, self.budget, self._began = model, searcher, budget, time.monotonic()

    def timed(self, job: Callable[[], Result], sections: Iterable[Section] = ()) -> Result:
        model, budget = self.model, self.budget
        try:
            with budget.stating():
                model = self.model = sectioned(model, sections) if model.awaits_groups else model
                self.constraints = flatten(model)
                budget.check()
                self.lowered = lower(model, self.constraints, budget.check)
            result = job()
        except Infeasible as proof:
            result = Result("infeasible", model, reason=_reason(model, proof))
        except Unseated as error:
            result = Result("infeasible", model, conflicts=seat_conflicts(error))
        except OutOfBudget:
            result = Result("unknown", model)
        if result.status == "infeasible":
            conflicts = result.conflicts or quick_reasons(model, self.lowered, budget)
            reason = result.reason or (conflicts[0].message if conflicts and self.searcher.presolving else None)
            result = replace(result, conflicts=conflicts, reason=reason)
        return self._stamped(result)

    def _stamped(self, result: Result) -> Result:
        seconds = time.monotonic() - self._began
        return replace(result, engines=self.searcher.engines, seconds=seconds, build_seconds=self.budget.building)

    def _presolved(self, problem: Problem) -> Problem:
        budget = self.budget
        with budget.stating():
            problem = presolve(problem, budget.check) if self.searcher.presolving else problem
        self._leave_time()
        return problem

    def _leave_time(self) -> None:
        """Stopping, checking and writing take about twice as long as getting here did."""
        budget, taken = self.budget, time.monotonic() - self._began
        budget.deadline -= min(budget.seconds / 3, 0.2 + min(budget.seconds / 60, 1) + 2 * taken)

    def _overloaded(self) -> bool:
        """A search can seldom prove this."""
        return self.searcher.presolving and any(overloads(Leftovers(self.lowered)))

    def _finished(self, problem: Problem, outcome: Outcome) -> Result:
        if outcome.status != "unknown":
            return vetted(self.model, self.constraints, problem, outcome)
        hardest = hardest_classes(self.model, problem, outcome.assignment, outcome.strain)
        return Result("unknown", self.model, hardest=hardest)

    def _telling(self, problem: Problem, listener: Callable[[Result], None]) -> Callable[[Progress], None]:
        costs: list[Cost] = []

        def report(progress: Progress) -> None:
            if (assignment := progress.timetable) is None or (costs and progress.cost and progress.cost >= costs[-1]):
                return
            if (found := cost(problem, assignment)) < (costs[-1] if costs else (inf,)):
                costs.append(found)
                listener(self._stamped(self._finished(problem, Outcome("feasible", assignment, found))))

        return report

    def solved(self, listener: Callable[[Result], None] | None) -> Result:
        problem = self._presolved(self.lowered)
        if listener:
            self.budget.report = self._telling(problem, listener)
        hint = to_hint(self.model, problem)
        return self._finished(problem, self.searcher.solve(problem, self.budget, hint, self._overloaded))

    def relaxed(self) -> Result:
        self._leave_time()
        return relax(self.model, self.constraints, self.searcher, self.budget)

    def repaired(self, timetable: Timetable, frozen_until: int) -> Result:
        old, budget = Old(self.model, self.lowered, timetable), self.budget
        past = frozen(old, frozen_until) if frozen_until else ()
        whole = self.lowered = replace(self.lowered, primitives=[*self.lowered.primitives, *past])
        tight = self._presolved(without_preferences(whole))
        outcome = self.searcher.solve(tight, budget.share(_FIRST_REPAIR_SHARE), old.hint, self._overloaded)
        if outcome.status != "infeasible":
            outcome = Repairer(whole, old, self.searcher, budget).run(tight, outcome)
        if not outcome.solved:
            return self._finished(tight, outcome)
        result = self._finished(whole, Outcome("feasible", outcome.assignment, cost(whole, outcome.assignment)))
        return replace(result, status=outcome.status, moved=old.distance(outcome.assignment)[0])


def vetted(model: Model, constraints: list[Constraint], problem: Problem, outcome: Outcome) -> Result:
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
