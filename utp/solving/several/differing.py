"""Finds timetables one after another, each the cheapest that is far enough from the earlier ones."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

from utp.diagnostics import InternalError
from utp.kernel.pieces import without_preferences
from utp.model.model import Model
from utp.solving.backend import Outcome
from utp.solving.budget import Budget, OutOfBudget, silently
from utp.solving.result import Result
from utp.solving.several.starts import Starts, differing, distance, forbidding, starts_of, staying, terms_by_rank
from utp.solving.several.study import Study
from utp.solving.verdicts import within_bound

_MOST_SHARES = 10  # however many timetables are still wanted, the next may take one such part of the budget
_WITNESS_SHARE, _MOVING_SHARE, _PROVING_SHARE = 0.2, 0.4, 0.4


class Differing:
    """The goal of up to `count` timetables, any two of which differ in the starts of `least` sessions."""

    def __init__(self, count: int, least: int) -> None:
        self.count, self.least, self.complete = count, least, False
        self._found: list[Result] = []
        self._starts: list[Starts] = []
        # By a number of those found: no timetable that is far enough from the first so many costs less.
        self._bounds: dict[int, list[int]] = {}

    def first_share(self, model: Model) -> float:
        """Give each timetable that is still wanted the same time."""
        return 1 / min(self.count - len(self._found), _MOST_SHARES)

    def search(self, study: Study) -> None:
        """Add timetables until there are enough, or there is no further one, or the budget ends."""
        self.study, self._bounds[0] = study, study.first.bound
        self._keep(study.first)
        while len(self._found) < self.count and not self.complete:
            self.complete = self._too_few_can_move()
            study.reserve((number := len(self._found)) + 1)
            for fraction in dict.fromkeys([self.first_share(study.model), 1]):
                if len(self._found) == number and not self.complete:
                    study.budget.check()
                    self._add(study.budget.share(fraction, seed=number * 1000))
            if len(self._found) == number:
                return

    def results(self) -> list[Result]:
        """List the timetables by cost. A bound holds for one only if those that it assumed still come before it."""
        order = sorted(range(len(self._found)), key=lambda number: self._found[number].cost)
        results, before, known, bound = [], set[int](), 0, self._bounds[0]
        for number in order:
            while known in before:
                known += 1
                bound = max(bound, self._bounds.get(known, []))
            result = within_bound(self._found[number], tuple(bound))
            results.append(replace(result, reason=None) if result.status == "optimal" else result)
            before.add(number)
        return results

    def _keep(self, result: Result) -> None:
        if not self._far_enough(result):
            raise InternalError(f"two timetables differ in fewer than {self.least} sessions")
        self._found.append(result)
        self._starts.append(starts_of(result.timetable))

    def _far_enough(self, result: Result) -> bool:
        starts = starts_of(result.timetable)
        return all(distance(starts, earlier) >= self.least for earlier in self._starts)

    def _too_few_can_move(self) -> bool:
        study = self.study
        problem = study.lowered if study.choices else study.problem  # presolve knows of one sectioning only
        movable = sum(
            any(guard or problem.domain[problem.anchor[session]].bit_count() > 1 for session, guard, _ in terms)
            for terms in terms_by_rank(study.first.model, problem).values()
        )
        return movable < self.least

    def _add(self, budget: Budget) -> None:
        """Looks for the next timetable: on a large model by a short cut, and then with the exact bound."""
        found: list[Result] = []
        try:
            with suppress(OutOfBudget):
                if not self.study.small and (witness := self._witness(budget)):
                    found.append(witness)
                    if not self._at_bound(witness):
                        found += self._around(witness, budget)
                for proving in (True, False) if self.study.small and self.study.searcher.exact() else (False,):
                    best = min(found, key=lambda each: each.cost, default=None)
                    if not (self.complete or (best and self._at_bound(best))):
                        found += self._exactly(budget.share(_PROVING_SHARE if proving else 1), best, proving)
        finally:
            if found:
                self._keep(min(found, key=lambda each: each.cost))

    def _at_bound(self, result: Result) -> bool:
        return result.cost <= max(self._bounds.values())

    def _witness(self, budget: Budget) -> Result | None:
        """Finds any timetable that is far enough: by solving afresh, or else by moving all that will move."""
        study, problem = self.study, self.study.problem
        outcome = study.searcher.solve(problem, budget.share(_WITNESS_SHARE if problem.floor else _MOVING_SHARE), {})
        if study.choices is None and outcome.solved:
            proved = outcome.cost if outcome.status == "optimal" else outcome.bound
            self._bounds[0] = max(self._bounds[0], list(proved))
        if witness := self._if_far_enough(outcome):
            return witness
        budget.check()
        primitives = [*without_preferences(problem).primitives, *staying(study.first.model, problem, self._starts)]
        moving, share = (
            replace(problem, primitives=primitives, floor=(0,)),
            budget.share(_MOVING_SHARE, report=silently),
        )
        start = {} if outcome.solved else study.assignment(study.first)
        return self._if_far_enough(study.searcher.solve(moving, share, start))

    def _if_far_enough(self, outcome: Outcome) -> Result | None:
        result = self.study.checked(outcome.assignment) if outcome.solved else None
        return result if result and self._far_enough(result) else None

    def _around(self, witness: Result, budget: Budget) -> list[Result]:
        """Lowers the cost with some of the witness's differences kept. What this proves is of no use."""
        budget.check()
        study, starts, random = self.study, starts_of(witness.timetable), Random(budget.seed)
        problem = study.narrowed(forbidding(study.first.model, study.lowered, self._starts, self.least, starts, random))
        outcome = study.searcher.solve(problem, budget, study.assignment(witness))
        return [study.checked(outcome.assignment)] if outcome.solved else []

    def _exactly(self, budget: Budget, start: Result | None, proving: bool) -> list[Result]:
        if start and budget.seconds < self.study.first.build_seconds:
            return []
        result = self.study.restricted(partial(differing, self._starts, self.least), budget, start, proving)
        self.complete = result.status == "infeasible"
        number = len(self._found)
        self._bounds[number] = max(result.bound, self._bounds.get(number, []))
        return [] if result.timetable is None else [result]
