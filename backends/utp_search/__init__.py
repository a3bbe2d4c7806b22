"""The search back end: construction on bit sets, then simulated annealing. It proves nothing, and needs no solver."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from utp.plugin import (
    Assignment,
    Budget,
    Cost,
    Heuristic,
    Outcome,
    OutOfBudget,
    Problem,
    Progress,
    TieBreak,
    is_timetable,
    judged,
)
from utp.plugin import primitives as k
from utp_search.completion import faultless
from utp_search.construction import construct
from utp_search.density import has_roomy_minimums, is_packed, needs_whole_days
from utp_search.jit.loading import CannotCompile, await_code, machine_code
from utp_search.patterns import Classes
from utp_search.pieces import wholes_of
from utp_search.size import fits
from utp_search.ties import break_ties

if TYPE_CHECKING:
    from utp_search.annealing.annealer import Annealer

_MANY = 200  # sessions, beyond which even a short try at a packed problem takes as long as loading the engine


class SearchBackend(Heuristic):
    """Constructs a timetable, mends it if that stalls, and anneals it."""

    description = "construction and simulated annealing: the fastest way to a good timetable, with no proofs"
    serves_auto = ("construct",)
    takes_optional_sessions = takes_folded = True

    def __init__(self) -> None:
        self._kept: Annealer | None = None
        self._classes: Classes | None = None

    def takes(self, primitive: k.Primitive) -> bool:
        return True  # construction judges any by its degree, and the engine names one that it has no measure for

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        outcome, turn = self.construct(problem, budget, hint, 0), 0
        hopeful = all(problem.domain[problem.anchor[session]] for session in problem.sessions)
        strain, mending = outcome.strain, outcome.status == "unknown" and self.mends_best(problem)
        while outcome.status == "unknown" and hopeful and not budget.exhausted:
            outcome = self.mend(problem, budget, outcome.assignment, turn)
            turn += 1
            if not (outcome.solved or (self._kept and mending)):
                outcome = self.construct(problem, budget, outcome.assignment, turn)
                outcome = replace(outcome, strain=(strain := outcome.strain or strain))
        return self.improve(problem, budget, outcome, False)[0] if outcome.status == "feasible" else outcome

    def construct(self, problem: Problem, budget: Budget, hint: Assignment, turn: int) -> Outcome:
        # Other methods take longer to start on a larger problem.
        patience = (500 + 2 * len(problem.sessions)) * 2 ** min(turn, 40)
        if len(hint) == len(problem.sessions) and is_timetable(problem, hint):
            return judged(problem, hint)  # put in one by one, its sessions might pass through days that break a rule
        if not problem.timed:  # so there are no calendars to construct in
            return Outcome("unknown", faultless(problem, hint))
        if not (self._classes and self._classes.problem is problem):
            self._classes = Classes(problem)
        if not is_packed(problem) or hint or turn > 0 or has_roomy_minimums(problem):
            return construct(self._classes, budget.share(patience=patience, seed=turn), hint)
        if (len(problem.sessions) > _MANY and needs_whole_days(problem)) or wholes_of(problem):
            return Outcome("unknown")
        return construct(self._classes, budget.share(effort=200 + len(problem.sessions) / 2, seed=turn), hint)

    def mends_best(self, problem: Problem) -> bool:
        return fits(problem) and (not problem.timed or is_packed(problem) or needs_whole_days(problem))

    def prepare(self, problem: Problem, budget: Budget, meanwhile: Callable[[Budget], bool]) -> None:
        with suppress(OutOfBudget):
            if fits(problem):
                await_code(budget, Progress(0, len(problem.sessions)), meanwhile)

    def mend(self, problem: Problem, budget: Budget, partial: Assignment, turn: int) -> Outcome:
        with suppress(OutOfBudget):
            if annealer := self._annealer(problem, budget, Progress(len(partial), len(problem.sessions))):
                return annealer.mend(budget.share(seed=turn), partial, turn)
        return Outcome("unknown", partial)

    def improve(self, problem: Problem, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, Cost]:
        progress = Progress(len(problem.sessions), len(problem.sessions), best.cost, timetable=best.assignment)
        with suppress(OutOfBudget):
            if annealer := self._annealer(problem, budget, progress):
                return annealer.improve(budget, best, briefly)
        return best, ()

    def break_ties(self, problem: Problem, budget: Budget, assignment: Assignment, wishes: TieBreak) -> Assignment:
        classes = self._classes if self._classes and self._classes.problem is problem else Classes(problem)
        return break_ties(classes, budget, assignment, wishes)

    def _annealer(self, problem: Problem, budget: Budget, progress: Progress) -> "Annealer | None":
        if not (self._kept and self._kept.problem is problem):
            if not fits(problem):
                return None
            try:
                run = machine_code(budget, progress)
            except CannotCompile as error:
                (cause,) = error.diagnostics
                instead = "so nothing is annealed: `auto` goes on with `cp`, and `search` only constructs"
                budget.note(replace(cause, severity="warning", message=f"{cause.message}, {instead}"))
                return None
            from utp_search.annealing.annealer import Annealer

            self._kept = Annealer(problem, run)
        return self._kept

    def close(self) -> None:
        self._kept = self._classes = None
