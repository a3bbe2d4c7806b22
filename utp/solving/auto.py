"""`--backend auto`: construction, annealing and an exact engine take turns, for as long as each pays.

Turns are measured in counted effort, so that a run repeats unless the time limit cuts one short or sets its pace.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import count
from math import inf
from operator import sub

from utp.kernel import pieces
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Cost, Problem
from utp.solving import blocks
from utp.solving.backend import Outcome, find_backend, find_heuristic, judged, name_for
from utp.solving.budget import Budget, OutOfBudget, Progress, silently

_BUILDING_EFFORT = 2500
_BUILDING_SHARE = 0.05  # of the time that is left: on a large problem, the count of work runs far behind the clock
_FIRST_MENDING_SHARE = 0.5
_LEAST_MENDING = 1.0  # seconds, as the compiled search must first be loaded
_HARDENING_SHARE = 0.25
_SMALL, _SMALL_SETS = 64, 2000  # chains; and the options of all the choices that take several
_SMALL_EFFORT, _SMALL_SHARE = 2500, 0.3
_TRIAL_EFFORT, _TRIAL_SHARE = 1500, 0.01
_TURN_SHARE = 0.03
_FEW_CELLS = 100  # in so short a term, as in a folded problem, blocks have never kept up with annealing
_LEAST_TRIAL = 1.0  # seconds: in less, the exact engine would hardly have started
_INDEXING = 5e-5  # seconds for each session, before the first block can be cut out
_POLISHING_SHARE = 0.1


class Auto:
    """Runs the default strategy. `hopeless` is a slower proof of infeasibility, tried only if construction fails."""

    def __init__(self, presolving: bool, hopeless: Callable[[], bool] = lambda: False) -> None:
        self.engines, self._presolving, self._hopeless = [name_for("construct")], presolving, hopeless
        self.heuristic = find_heuristic()

    @cached_property
    def _exact(self) -> blocks.Engine:
        self.engines.append(name_for("prove"))
        return blocks.Engine(find_backend(name_for("prove")), self._presolving)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        """Find any timetable, try to meet the preferences outright, and then lower the cost."""
        self.problem, self.budget = problem, budget
        self._small = _is_small(problem)
        outcome = self.heuristic.construct(problem, budget, hint, 0)
        if outcome.status == "feasible":  # or else construction would hardly meet the preferences as well
            outcome = self._harden_preferences(outcome)
        elif outcome.status == "unknown":
            outcome = self._find_any(outcome)
        return self._improve(outcome) if self._is_open(outcome) else outcome

    def _is_open(self, outcome: Outcome) -> bool:
        return outcome.status == "feasible" and not self.budget.exhausted

    def _find_any(self, outcome: Outcome) -> Outcome:
        problem, budget, turn = self.problem, self.budget, 0
        if mending := self.heuristic.mends_best(problem):
            share = max(_FIRST_MENDING_SHARE, _LEAST_MENDING / max(budget.seconds, _LEAST_MENDING))
            outcome = self._mend(budget.share(share), outcome.assignment, turn)
        if self._is_unsettled(outcome) and self._hopeless():
            return Outcome("infeasible")
        take_turn = self._resume_mending if mending and outcome.strain else self._start_afresh
        while self._is_unsettled(outcome):
            outcome = take_turn(outcome, turn := turn + 1)
        return outcome

    def _is_unsettled(self, outcome: Outcome) -> bool:
        return outcome.status == "unknown" and not self.budget.exhausted

    def _mend(self, budget: Budget, partial: Assignment, turn: int) -> Outcome:
        """While mending gets ready, the other two take turns. What they leave unsettled is dropped, so runs repeat."""
        found = Outcome("unknown", partial)

        def meanwhile(spare: Budget) -> bool:
            nonlocal found
            for again in count(turn + 1):
                found = self.heuristic.construct(self.problem, spare, found.assignment, again)
                if found.status == "unknown" and not spare.exhausted:
                    found = self._build(spare.share(effort=_BUILDING_EFFORT * again, seed=again), found.assignment, {})
                if found.status != "unknown" or spare.exhausted:
                    break
            return found.status != "unknown"

        if self.budget.effort == inf:  # with a limit on that, even the first run must be like every other
            self.heuristic.prepare(self.problem, budget, meanwhile)
        return self.heuristic.mend(self.problem, budget, partial, turn) if found.status == "unknown" else found

    def _start_afresh(self, last: Outcome, turn: int) -> Outcome:
        """The exact engine, mending and construction each start from what the one before has placed."""
        problem, budget, growth = self.problem, self.budget, 3 ** min(turn - 1 + self._small, 30)
        share = budget.share(min(0.5, _BUILDING_SHARE * growth), _BUILDING_EFFORT * growth, seed=turn - 1)
        outcome = self._build(share, last.assignment, {})
        if outcome.status == "unknown":
            outcome = self._mend(budget.share(0.6), outcome.assignment, turn - 1)
        if outcome.status == "unknown":
            outcome = self.heuristic.construct(problem, budget, outcome.assignment, turn)
        return outcome if outcome.solved else replace(outcome, strain=outcome.strain or last.strain)

    def _resume_mending(self, last: Outcome, turn: int) -> Outcome:
        """Mending goes on where it gave up. The exact engine has a short try, as it can prove that there is no way."""
        outcome = self.heuristic.mend(self.problem, self.budget, last.assignment, turn)
        if not self._is_unsettled(outcome):
            return outcome
        share = self.budget.share(2 * _BUILDING_SHARE * turn, _BUILDING_EFFORT * 3**turn, seed=turn)
        built = self._build(share, {}, outcome.assignment)
        return outcome if built.status == "unknown" else built

    def _build(self, budget: Budget, placed: Assignment, hint: Assignment) -> Outcome:
        try:
            built = blocks.build(self._exact, pieces.without_preferences(self.problem), budget, placed, hint)
        except TooLarge:
            return Outcome("unknown", placed)
        return judged(self.problem, built.assignment) if built.solved else built

    def _harden_preferences(self, best: Outcome) -> Outcome:
        """Constructs with preferences made hard, most important first. If all can be met, that is optimal."""
        problem, quiet = self.problem, self.budget.share(_HARDENING_SHARE, report=silently)
        for level, floor in enumerate(problem.floor):
            if best.cost[level] == floor:
                continue
            self.budget.report(
                Progress(len(problem.sessions), len(problem.sessions), best.cost, timetable=best.assignment)
            )
            strict = pieces.hardened(problem, level + 1)
            if not self._small and any(
                p.partial() != p for p in problem.primitives if not p.hard and p.penalty.level <= level
            ):
                break  # construction is blind to such a rule until the last of its sessions
            try:
                outcome = self.heuristic.construct(presolve(strict, quiet.check), quiet, {}, -2)
            except (Infeasible, OutOfBudget):
                break
            if not outcome.solved:
                break
            best = min(best, judged(problem, outcome.assignment), key=lambda each: each.cost)
        return best

    @cached_property
    def _improver(self) -> blocks.Improver:
        return blocks.Improver(self._exact, self.problem, self.budget.seed)

    def _improve(self, best: Outcome) -> Outcome:
        budget = self.budget
        if self._small:
            best = self._improver.run(budget.share(_SMALL_SHARE, _SMALL_EFFORT), best)
        first, (best, to_beat) = best, self._anneal(budget, best, briefly=True)
        if self._is_open(best) and blocks.has_time_to_bound(self.problem, budget):
            best = blocks.bounded(self._exact, self.problem, budget, best, [first.assignment])
        paid, least = self._small, max(_LEAST_TRIAL, _INDEXING * len(self.problem.sessions))
        worth_a_trial = paid or (self.problem.timed and self.problem.timeline.size > _FEW_CELLS)
        while worth_a_trial and self._is_open(best) and budget.seconds * _TURN_SHARE >= least:
            turn = budget.share(_TURN_SHARE) if paid else budget.share(_TRIAL_SHARE, _TRIAL_EFFORT)
            before, best = best, self._improver.run(turn, best)
            gain = tuple(map(sub, before.cost, best.cost))
            if not (best.bound > max(before.bound, self.problem.floor) or (any(gain) and gain > to_beat)):
                break
            paid = True
        reserved = _SMALL_SHARE if self._small else _POLISHING_SHARE if paid else 0
        best, _ = self._anneal(budget.share(1 - reserved), best, briefly=False)
        # Annealing leaves time if it keeps ending at one cost, or if the problem is too large for it.
        if self._is_open(best) and not paid and blocks.has_time_to_bound(self.problem, budget):
            best = blocks.bounded(self._exact, self.problem, budget, best, [first.assignment], spare=True)
        return self._improver.run(budget, best) if self._is_open(best) else best

    def _anneal(self, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, Cost]:
        if not self._is_open(best):
            return best, ()
        found, gain = self.heuristic.improve(self.problem, budget, best, briefly)
        return _within(found, best.bound), gain


def _is_small(problem: Problem) -> bool:
    """Say whether an exact engine may well settle it. A few sessions are no small problem if they share out a crowd."""
    needs = (problem.need[choice] for choice in set(problem.choice))
    options = sum(len(need.allowed) for need in needs if need.high > 1 and not need.decided)
    return len(set(problem.anchor)) <= _SMALL and options <= _SMALL_SETS


def _within(outcome: Outcome, bound: Cost) -> Outcome:
    return replace(outcome, status="optimal" if outcome.cost == bound else outcome.status, bound=bound)
