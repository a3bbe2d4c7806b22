"""Solving and repairing a model that has its groups: lower, presolve, a back end, the checker."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from math import inf

from utp.check import score
from utp.diagnostics import InternalError
from utp.flatten.constraints import Constraint
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import without_preferences
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Cost, Problem, cost
from utp.lowering import lower, to_hint, to_timetable
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.sectioning.choices import Choices
from utp.solving.backend import Outcome, find_heuristic
from utp.solving.budget import Budget, OutOfBudget, Progress, silently
from utp.solving.conflicts.conflict import Conflict
from utp.solving.conflicts.counting import asks_too_much
from utp.solving.conflicts.oracle import EFFORT
from utp.solving.conflicts.quick import hardest_classes, quick_reasons
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.resectioning import FlatModel, Value
from utp.solving.result import Result
from utp.solving.searchers import Searcher

_FEW_SESSIONS = 64
_STOPPING, _SLOW_STOPPING = 0.1, 0.6  # seconds for any search to stop; and more, at most, after a long one
_SLOW_CHECK, _CHECKING_SHARE = 0.1, 0.1  # seconds; and of the time, at most, for such checks on a listener's behalf


class BaseJob(ABC):
    """What solving and repairing share. `budget` is that of the whole run, of which an attempt may have a part."""

    def __init__(self, searcher: Searcher, budget: Budget) -> None:
        self.searcher, self.budget, self.began, self._left_time = searcher, budget, time.monotonic(), False

    def attempt(
        self,
        stated: FlatModel,
        budget: Budget,
        hint: Timetable | None = None,
        any_cost: bool = False,
        aside: bool = False,
    ) -> Result:
        """Search one sectioning. The status and the bound are about that alone."""
        try:
            with budget.stating():
                lowered = self.lowered(stated, budget)
            return self._search(stated, lowered, budget, hint, any_cost, aside)
        except Infeasible as proof:
            return Result("infeasible", stated.model, reason=reason_of(stated.model, proof))
        except OutOfBudget:
            return Result("unknown", stated.model)

    @abstractmethod
    def _search(
        self, stated: FlatModel, lowered: Problem, budget: Budget, hint: Timetable | None, any_cost: bool, aside: bool
    ) -> Result: ...

    @abstractmethod
    def value(self, result: Result) -> Value:
        """Return what the job minimises, for a result that has a timetable."""

    @abstractmethod
    def bound(self, result: Result) -> Value:
        """Return the least value that an attempt has proved for its sectioning."""

    def lowered(self, stated: FlatModel, budget: Budget) -> Problem:
        """State a model in primitives, with any that the job adds."""
        budget.check()
        return self._restricted(stated.model, lower(*stated, budget.check))

    def _restricted(self, model: Model, problem: Problem) -> Problem:
        return problem

    def jointly(self, choices: Choices, budget: Budget, hint: Timetable, any_cost: bool) -> Result | None:
        """Search all the sectionings at once, as decisions. Gives None if the job or the model does not allow that."""
        return None

    def conflicts(self, stated: FlatModel, budget: Budget) -> list[Conflict]:
        """Find the conflicts that need no solver."""
        with suppress(OutOfBudget):
            return quick_reasons(stated.model, self.lowered(stated, budget), budget)
        return []

    def leave_time(self) -> None:
        """Bring the deadline forward, once. Stopping, checking and writing take less time than stating did."""
        budget, taken = self.budget, time.monotonic() - self.began
        if not self._left_time:
            budget.deadline -= min(budget.seconds / 3, _STOPPING + min(budget.seconds / 100, _SLOW_STOPPING) + taken)
        self._left_time = True

    def stamped(self, result: Result) -> Result:
        """Add what the run has taken, and the notes that its search has left."""
        model, notes = result.model, [each for each in self.budget.notes if each not in result.model.diagnostics]
        seconds, timetable = time.monotonic() - self.began, result.timetable
        return replace(
            result,
            timetable=None if timetable is None else replace(timetable, took=(seconds, self.budget.workers)),
            model=model.but(diagnostics=(*model.diagnostics, *notes)) if notes else model,
            engines=self.searcher.engines,
            seconds=seconds,
            build_seconds=self.budget.building,
        )

    def _presolved(self, problem: Problem, budget: Budget) -> Problem:
        with budget.stating():
            problem = presolve(problem, budget.check) if self.searcher.presolving else problem
        self.leave_time()
        return problem

    def _overloaded(self, lowered: Problem, budget: Budget) -> Callable[[], bool]:
        """Gives a proof by counting, which a search can seldom make."""

        def overloaded() -> bool:
            with suppress(OutOfBudget):
                return self.searcher.presolving and asks_too_much(UnaryDomains(lowered, budget.check))
            return False

        return overloaded


class Solving(BaseJob):
    """Looks for the cheapest timetable, or the `first`. The listener is given each better one on the way."""

    def __init__(
        self, searcher: Searcher, budget: Budget, listener: Callable[[Result], None] | None = None, first: bool = False
    ) -> None:
        super().__init__(searcher, budget)
        self._listener, self._first = listener, first
        self._last: tuple[FlatModel, Problem] | None = None
        # It may put another of the same cost in place of a whole search's timetable, before that is checked.
        self.finishing: Callable[[FlatModel, Problem, Assignment], Assignment] | None = None
        self.stating = 0.0  # the seconds that it took to state the first problem

    def problem_of(self, model: Model, budget: Budget) -> tuple[FlatModel, Problem]:
        """State a model that has its groups, unless it is the one that was searched last."""
        if self._last and self._last[0].model.index is model.index:
            return self._last
        stated = FlatModel.of(model)
        return stated, self._presolved(self.lowered(stated, budget), budget)

    def value(self, result: Result) -> Value:
        return tuple(result.cost)

    def bound(self, result: Result) -> Value:
        return tuple(result.bound)

    def _search(
        self, stated: FlatModel, lowered: Problem, budget: Budget, hint: Timetable | None, any_cost: bool, aside: bool
    ) -> Result:
        problem = self._presolved(lowered, budget)
        self._last, self.stating = (stated, problem), self.stating or self.budget.building
        start = to_hint(stated.model if hint is None else stated.model.but(placed=hint), problem)
        overloaded = cache(self._overloaded(lowered, budget))
        one_of_many = any_cost or hint is not None
        if one_of_many and (overloaded() or self._refuted_at_once(problem, budget, start)):
            return Result("infeasible", stated.model)
        checked, finishing = (
            partial(finished, stated, problem),
            self.finishing and partial(self.finishing, stated, problem),
        )
        return self.solve(problem, budget, start, checked, any_cost, aside, overloaded, finishing)

    def jointly(self, choices: Choices, budget: Budget, hint: Timetable, any_cost: bool) -> Result | None:
        from utp.sectioning.joint import Joint, Unstatable

        def checked(outcome: Outcome) -> Result:
            if not outcome.solved:
                return Result(outcome.status, choices.model)
            timetable = joint.timetable(outcome.assignment)
            assert timetable.model
            plain = joint.completed(outcome.assignment, timetable.sections)  # in which no group is paid for twice
            return vetted(*FlatModel.of(timetable.model), problem, replace(outcome, assignment=plain), timetable)

        try:
            with budget.stating():
                joint = Joint(choices, budget.check)
            problem = self._presolved(self._restricted(choices.model, joint.problem), budget)
            budget.spend(len(problem.primitives) / 20)
            return self.solve(problem, budget, joint.hint(hint), checked, any_cost)
        except Infeasible:
            return Result("infeasible", choices.model)
        except OutOfBudget:
            return Result("unknown", choices.model)
        except (Unstatable, TooLarge):
            return None

    def solve(
        self,
        problem: Problem,
        budget: Budget,
        hint: Assignment,
        checked: Callable[[Outcome], Result],
        any_cost: bool = False,
        aside: bool = False,
        hopeless: Callable[[], bool] = lambda: False,
        finishing: Callable[[Assignment], Assignment] | None = None,
    ) -> Result:
        """Solve a problem of any form. `checked` turns what is found into a result, for the listener too."""
        if listener := None if aside else self._listener:
            budget.report = self._reporter(problem, checked, listener)
        posed = without_preferences(problem) if (any_cost or self._first) and problem.floor else problem
        outcome = self.searcher.solve(posed, budget, hint, hopeless)
        if outcome.solved and posed is not problem:
            outcome = Outcome("feasible", outcome.assignment, cost(problem, outcome.assignment))
        if outcome.solved and finishing:
            outcome = replace(outcome, assignment=finishing(outcome.assignment))
        result = checked(outcome)
        if listener and outcome.solved:
            listener(self.stamped(result))
        return result

    def _refuted_at_once(self, problem: Problem, budget: Budget, hint: Assignment) -> bool:
        """Spares `auto` a long construction on a small sectioning that has no timetable, as many of them do not."""
        if not self.searcher.automatic or len(problem.sessions) > _FEW_SESSIONS:
            return False
        hard, search = without_preferences(problem), find_heuristic()
        if search.construct(hard, budget.share(effort=10 + len(hard.sessions), report=silently), hint, 0).solved:
            return False
        exact, share = self.searcher.exact(), budget.share(0.5, EFFORT, report=silently)
        with suppress(TooLarge):
            return exact is not None and exact.solve(hard, share, {}).status == "infeasible"
        return False

    def _reporter(
        self, problem: Problem, checked: Callable[[Outcome], Result], listener: Callable[[Result], None]
    ) -> Callable[[Progress], None]:
        """Where checking a timetable is slow, those that come too soon after it are passed over."""
        costs, due = list[Cost](), 0.0

        def report(progress: Progress) -> None:
            nonlocal due
            if (assignment := progress.timetable) is None or (costs and progress.cost and progress.cost >= costs[-1]):
                return
            if (began := time.monotonic()) >= due and (found := cost(problem, assignment)) < min(costs, default=(inf,)):
                costs.append(found)
                result = checked(Outcome("feasible", assignment, found))
                due = began + taken / _CHECKING_SHARE if (taken := time.monotonic() - began) > _SLOW_CHECK else 0
                listener(self.stamped(result))

        return report


def finished(stated: FlatModel, problem: Problem, outcome: Outcome) -> Result:
    """Turn an outcome into a checked result, which without a timetable names the classes that were hardest to place."""
    if outcome.status != "unknown":
        return vetted(*stated, problem, outcome)
    hardest = hardest_classes(stated.model, problem, outcome.assignment, outcome.strain)
    return Result("unknown", stated.model, hardest=hardest)


def vetted(
    model: Model, constraints: list[Constraint], problem: Problem, outcome: Outcome, timetable: Timetable | None = None
) -> Result:
    """Turn an outcome into a result. Raises InternalError unless the checker agrees with its timetable and cost.

    The `timetable` is given where it says more than the assignment does.
    """
    if not outcome.solved:
        return Result(outcome.status, model)
    timetable = timetable or to_timetable(model, problem, outcome.assignment)
    report = score(model, constraints, timetable, worded=False)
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
    model = model.but(diagnostics=tuple(report.diagnostics))
    return Result("optimal" if found == bound else outcome.status, model, timetable, report.cost, bound=list(bound))


def reason_of(model: Model, proof: Infeasible) -> str:
    """Put presolve's proof of infeasibility into words."""
    text = f"session {model.index.id_of('session', proof.session)} {proof.what}"
    if proof.origin is None:
        return text
    return f"{text}, once {proof.origin.text} is applied" + (f" ({proof.origin.span})" if proof.origin.span else "")
