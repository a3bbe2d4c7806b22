"""`--backend auto`: construction first, and an exact engine for proofs, for costs, and when construction stalls.

Every turn is measured in counted effort, so that a run repeats unless the time limit cuts a turn short.
"""

from contextlib import suppress
from functools import cached_property

from utp.kernel import pieces
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Assignment, Problem
from utp.kernel.size import TooLarge
from utp.solving import blocks
from utp.solving.backend import Outcome, find_backend, judged
from utp.solving.budget import Budget, OutOfBudget, Progress, silently

_EXACT_EFFORT = 8000
_EXACT_SHARE = 0.5  # of the time that is left: on a large problem, its count of work runs far behind the clock


class Auto:
    def __init__(self, presolving: bool) -> None:
        self.engines, self._presolving = ["search"], presolving
        self._search = find_backend("search")

    @cached_property
    def _exact(self) -> blocks.Engine:
        self.engines.append("cp")
        return blocks.Engine(find_backend("cp"), self._presolving)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        outcome, turn = self._construct(problem, budget, hint), 0
        while outcome.status == "unknown" and not budget.exhausted:
            share = budget.share(_EXACT_SHARE, effort=_EXACT_EFFORT * 3 ** min(turn, 30), seed=turn)
            with suppress(TooLarge):
                outcome = blocks.build(self._exact, pieces.without_preferences(problem), share, outcome.assignment, {})
            turn += 1
            if outcome.solved:
                outcome = judged(problem, outcome.assignment)
            elif outcome.status == "unknown":
                outcome = self._construct(problem, budget, outcome.assignment, turn)
        if outcome.status == "feasible":
            outcome = self._grant_wishes(problem, budget, outcome)
        if outcome.status == "feasible" and not budget.exhausted:
            outcome = blocks.improve(self._exact, problem, budget, outcome.assignment)
        return outcome

    def _construct(
        self, problem: Problem, budget: Budget, hint: Assignment, turn: int = 0, fraction: float = 1
    ) -> Outcome:
        # The exact engine takes longer to start on a larger problem, and is less likely to help.
        patience = (500 + 2 * len(problem.sessions)) * 2 ** min(turn, 40)
        return self._search.solve(problem, budget.share(fraction, patience=patience, seed=turn), hint)

    def _grant_wishes(self, problem: Problem, budget: Budget, best: Outcome) -> Outcome:
        """Constructs with preferences made hard, most important first. If all can be met, that is optimal."""
        quiet = budget.share(0.5, report=silently)
        for level, floor in enumerate(problem.floor):
            if best.cost[level] == floor:
                continue
            budget.report(Progress(len(problem.sessions), len(problem.sessions), best.cost))
            try:
                strict = presolve(pieces.hardened(problem, level + 1), quiet.check)
            except (Infeasible, OutOfBudget):
                break
            outcome = self._construct(strict, quiet, {}, fraction=0.75)
            if not outcome.solved:  # what it did place meets the preferences, and the rest goes where it can
                outcome = self._construct(problem, quiet, outcome.assignment)
            if outcome.solved:
                best = min(best, judged(problem, outcome.assignment), key=lambda each: each.cost)
        return best
