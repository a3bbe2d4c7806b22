"""Finds the valid timetable that changes the fewest sessions of an old one, and of those the fewest in time."""

from contextlib import suppress
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import without_preferences
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Cost, Problem
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget, OutOfBudget, Progress, silently
from utp.solving.repairing.changes import OldTimetable
from utp.solving.repairing.neighbourhood import Neighbourhood
from utp.solving.repairing.soft_fixing import SoftFixedProblem
from utp.solving.searchers import Searcher

_PROVING_SHARE, _BLOCK_SHARE, _SOFT_SHARE = 0.85, 0.3, 0.85  # each of what is then left
_RETIMING_SHARE = 0.25  # of the proving share, for changing fewer starts once the count of sessions is proved
_PREFERENCE_EFFORT = 5000
_TIME, _RESOURCE = 3, 2  # weights that stand in for the count of changes, which no one primitive can say
_ORIGIN = k.Origin(0, "the old timetable")


class Repairer:
    """Repairs a timetable of a problem that is not presolved. "Optimal" means the fewest changes, whatever the cost."""

    def __init__(self, problem: Problem, old: OldTimetable, searcher: Searcher, budget: Budget) -> None:
        self.problem, self.old, self.searcher, self.budget = problem, old, searcher, budget
        self.hard = without_preferences(problem)
        self.best: Assignment | None = None
        self._least: Cost = (0, 0)  # no repair changes fewer sessions, or as many with fewer starts

    def run(self, tight: Problem, first: Outcome) -> Outcome:
        """Find the best repair.

        `tight` is the problem, presolved and without preferences, and `first` what a search of it gave.
        """
        hopeless = False
        if first.solved:
            self._offer(first.assignment)
        with suppress(OutOfBudget, TooLarge):
            hopeless = not self._reached(2) and self._tighten_bounds(
                tight, self.budget.share(_PROVING_SHARE, report=silently)
            )
        with suppress(OutOfBudget, TooLarge, Infeasible):
            if not hopeless and not self._reached(1):
                self._minimise_softly()
            self._apply_preferences()
        if self.best is None:
            return Outcome("infeasible") if hopeless else first
        return Outcome("optimal" if self._reached(1) else "feasible", self.best)

    def _offer(self, assignment: Assignment) -> None:
        if self.best is None or self.old.distance(assignment) <= self.old.distance(self.best):
            self.best, count = assignment, len(assignment)
            self.budget.report(Progress(count, count, changes=self.old.distance(assignment)[0]))

    def _tighten_bounds(self, tight: Problem, budget: Budget) -> bool:
        """Raises the bound and lowers the best, until they meet. True if it finds that there is no timetable."""
        if (backend := self.searcher.exact()) is None:
            return False
        budget.check()
        neighbourhood, counted = Neighbourhood(self.hard, tight, self.old, budget.check), False
        while True:
            outcome = self._solve(backend, block := SoftFixedProblem(neighbourhood, vanishing=True), budget)
            if not outcome.solved:
                return outcome.status == "infeasible"
            self._least = max(self._least, outcome.cost if outcome.status == "optimal" else outcome.bound)
            if not (vanished := block.vanished(outcome.assignment)):
                self._offer(block.outward(outcome.assignment))
            elif not self._reached(2):
                neighbourhood.set_free(vanished)
                if (
                    real := self._solve(backend, block := SoftFixedProblem(neighbourhood, vanishing=False), budget)
                ).solved:
                    self._offer(block.outward(real.assignment))
            if self._reached(2) or not vanished:
                return False
            if self._reached(1) and not counted:
                budget, counted = budget.share(_RETIMING_SHARE), True

    def _reached(self, levels: int) -> bool:
        """Whether the best is proved to change the fewest sessions, and at the second level the fewest starts."""
        return self.best is not None and self.old.distance(self.best)[:levels] <= self._least[:levels]

    def _solve(self, backend: Backend, block: SoftFixedProblem, budget: Budget) -> Outcome:
        budget.check()
        budget.spend(1 + len(block.problem.sessions) / 20)
        try:
            problem = presolve(block.problem, budget.check)
        except Infeasible:
            return Outcome("infeasible")
        hint = block.inward(self.best) if self.best else {}
        share = replace(budget.share(_BLOCK_SHARE), light=True)  # several times faster at these proofs
        return backend.solve(problem, share, hint) if problem.sessions else Outcome("optimal")

    def _minimise_softly(self) -> None:
        """Where there is too much to change for a proof, staying put becomes a preference like any other."""
        self.budget.check()
        time, resource = k.Penalty(_ORIGIN, _TIME), k.Penalty(_ORIGIN, _RESOURCE)
        wishes = [
            p for s in self.old.was for p in (*self.old.same_start(s, time), *self.old.same_but_for_start(s, resource))
        ]
        problem = replace(self.hard, primitives=[*self.hard.primitives, *wishes], floor=(0,))
        share = self.budget.share(_SOFT_SHARE if self.problem.floor else 1, report=silently)
        if (outcome := self.searcher.solve(presolve(problem, share.check), share, self.best or self.old.hint)).solved:
            self._offer(outcome.assignment)

    def _apply_preferences(self) -> None:
        """The model's preferences decide where the sessions go that change anyway. A tie keeps them held.

        One with a choice of lengths then also keeps what it can of its length, rooms and teachers.
        """
        problem, penalty, old = self.problem, k.Penalty(_ORIGIN), self.old
        if not (problem.floor or problem.optional) or not (best := self.best):
            return
        free = [s for s in best if old.undecided(s) or old.changed(s, best)]
        held = [p for s in free if s in old.was and not old.changed(s, best) for p in old.unchanged(s, penalty)]
        held += [p for s in free if s in old.was and not old.retimed(s, best) for p in old.same_start(s, penalty)]
        last = k.Penalty(_ORIGIN, 1, len(problem.floor))
        kept = [p for s in free for p in old.same_presence(s, last)]
        kept += [p for s in free if old.may_resize(s) for p in old.same_but_for_start(s, last)]
        floor = (*problem.floor, 0) if kept else problem.floor
        problem = replace(problem, primitives=[*problem.primitives, *held, *kept], floor=floor)
        block = BlockExtractor(problem).extract(free, best)
        share = self.budget.share(effort=_PREFERENCE_EFFORT, report=silently)
        if (
            free
            and (outcome := self.searcher.solve(presolve(block.problem, share.check), share, block.inward(best))).solved
        ):
            self._offer(best | block.outward(outcome.assignment))
