"""`--backend auto`: construction first, and an exact engine for proofs, for costs, and when construction stalls.

Every turn is measured in counted effort, so that a run repeats unless the time limit cuts a turn short.
"""

from dataclasses import replace
from functools import cached_property
from itertools import count

from utp.kernel import pieces
from utp.kernel.degrees import cost
from utp.kernel.encoding.logic import TooLarge
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Assignment, Problem
from utp.solving.backend import Backend, Outcome, find_backend
from utp.solving.budget import Budget, OutOfBudget, Progress

_PROBE_EFFORT = 1000
_EXACT_EFFORT = 8000
_EXACT_SHARE = 0.5  # of the time that is left: on a large problem, its count of work runs far behind the clock


class Auto:
    def __init__(self) -> None:
        self.engines = ["search"]
        self.search = find_backend("search")
        self._too_large: list[Problem] = []

    @cached_property
    def _cp(self) -> Backend:
        self.engines.append("cp")
        return find_backend("cp")

    def _exactly(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        if budget.exhausted or problem in self._too_large:
            return Outcome("unknown")
        try:
            return self._cp.solve(problem, budget, hint)
        except TooLarge:
            self._too_large.append(problem)
            return Outcome("unknown")

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        outcome = self._construct(problem, budget, hint)
        if outcome.status == "unknown" and not budget.exhausted:
            outcome = self._complete(problem, budget, outcome.assignment)
        if outcome.status == "feasible":
            outcome = self._grant_wishes(problem, budget, outcome)
        if outcome.status == "feasible" and not budget.exhausted:
            outcome = self._optimise(problem, budget, outcome.assignment)
        return outcome

    def _construct(
        self, problem: Problem, budget: Budget, hint: Assignment, turn: int = 0, fraction: float = 1
    ) -> Outcome:
        # The exact engine takes longer to start on a larger problem, and is less likely to help.
        patience = (500 + 2 * len(problem.sessions)) * 2**turn
        return self.search.solve(problem, budget.share(fraction, patience=patience, seed=turn), hint)

    def _complete(self, problem: Problem, budget: Budget, partial: Assignment) -> Outcome:
        """The two engines take turns of growing length on each component that construction left unfinished."""
        assignment = dict(partial)
        waiting = pieces.components(pieces.without_preferences(problem))
        probed: set[int] = set()
        for turn in count():
            waiting = [piece for piece in waiting if any(s not in assignment for s in piece.sessions)]
            if not waiting:
                return _judged(problem, assignment)
            for piece in waiting:
                if budget.exhausted:
                    return Outcome("unknown", assignment)
                own = {s: assignment.pop(s) for s in piece.sessions if s in assignment}
                outcome = self._construct(piece, budget, own, turn) if turn else Outcome("unknown", own)
                if not outcome.solved:
                    own = outcome.assignment
                    if self._refuted(piece, budget, own, probed):
                        return Outcome("infeasible")
                    outcome = self._exactly(
                        piece, budget.share(_EXACT_SHARE, effort=_EXACT_EFFORT * 3**turn, seed=turn), {}
                    )
                if outcome.status == "infeasible":
                    return outcome
                assignment |= outcome.assignment if outcome.solved else own
        raise AssertionError("the turns end only by returning")

    def _refuted(self, problem: Problem, budget: Budget, partial: Assignment, probed: set[int]) -> bool:
        """A conflict usually lies within one course, where it is proved far sooner than in the whole."""
        for cluster in pieces.clusters(problem):
            stuck = any(s not in partial for s in cluster)
            if stuck and cluster[0] not in probed and 2 * len(cluster) < len(problem.sessions) and not budget.exhausted:
                probed.add(cluster[0])
                probe = replace(budget.share(0.1, effort=_PROBE_EFFORT), report=lambda progress: None)
                if self._exactly(pieces.relaxation(problem, set(cluster)), probe, {}).status == "infeasible":
                    return True
        return False

    def _grant_wishes(self, problem: Problem, budget: Budget, best: Outcome) -> Outcome:
        """Constructs with preferences made hard, most important first. If all can be met, that is optimal."""
        quiet = replace(budget.share(), report=lambda progress: None)
        for level, floor in enumerate(problem.floor):
            if best.cost[level] == floor:
                continue
            budget.report(Progress("search", len(problem.sessions), len(problem.sessions), best.cost))
            try:
                strict = presolve(pieces.hardened(problem, level + 1), budget.check)
            except (Infeasible, OutOfBudget):
                break
            outcome = self._construct(strict, quiet, {}, fraction=0.5)
            if not outcome.solved:  # what it did place meets the preferences, and the rest goes where it can
                outcome = self._construct(problem, quiet, outcome.assignment)
            if outcome.solved:
                best = min(best, _judged(problem, outcome.assignment), key=lambda each: each.cost)
        return best

    def _optimise(self, problem: Problem, budget: Budget, start: Assignment) -> Outcome:
        assignment, proved = dict(start), True
        dear = [piece for piece in pieces.components(problem) if any(cost(piece, assignment))]
        for number, piece in enumerate(dear):
            before, total = cost(piece, assignment), cost(problem, assignment)
            rest = [whole - own for whole, own in zip(total, before)]

            def report(progress: Progress, rest: list[int] = rest, total: tuple[int, ...] = total) -> None:
                found = tuple(map(sum, zip(rest, progress.cost))) if progress.cost else total
                budget.report(Progress(progress.engine, len(start), len(start), min(found, total)))

            share = budget.share(len(piece.sessions) / sum(len(later.sessions) for later in dear[number:]))
            outcome = self._exactly(piece, replace(share, report=report), {s: assignment[s] for s in piece.sessions})
            if outcome.solved and cost(piece, outcome.assignment) < before:
                assignment |= outcome.assignment
            proved &= outcome.status == "optimal"
            if budget.exhausted and piece is not dear[-1]:
                return _judged(problem, assignment)
        return Outcome("optimal", assignment, cost(problem, assignment)) if proved else _judged(problem, assignment)


def _judged(problem: Problem, assignment: Assignment) -> Outcome:
    found = cost(problem, assignment)
    return Outcome("optimal" if found == problem.floor else "feasible", assignment, found)
