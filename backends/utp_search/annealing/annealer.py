"""Anneals one problem. It keeps what it has laid out and learnt from one call to the next."""

from contextlib import suppress
from random import Random

from utp.plugin import (
    Assignment,
    Budget,
    Cost,
    Outcome,
    OutOfBudget,
    Problem,
    Progress,
    cost,
    judged,
    without_preferences,
)
from utp_search.annealing import breakout
from utp_search.annealing.cooling import Cooling
from utp_search.annealing.pool import Observer, ReplicaPool
from utp_search.annealing.stages import Stage, levels_above_floor, staged
from utp_search.annealing.tightening import Mender, Tightening
from utp_search.completion import completed
from utp_search.engine import CLASH, GRAIN, HARD, Engine
from utp_search.jit.loading import Run

_MENDING_WORK = 60_000  # for each chain, in the first turn
_LEVEL_SHARE = 0.6  # of what is left, for a priority that has others after it
_TIGHTENING_SHARE = 0.85  # where annealing may find what tightening rules out


class Annealer:
    """Mends and improves timetables for one problem."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self._run = problem, run
        self._mending: ReplicaPool | None = None
        self._unmended: Assignment | None = None  # what `mend` last gave up with
        self._stages: dict[int, tuple[Stage, Cooling]] = {}

    def _pool(self, problem: Problem, budget: Budget) -> ReplicaPool:
        budget.spend(1 + len(problem.sessions) / 10)
        with budget.stating():
            return ReplicaPool(Engine(problem, self._run, budget.check), budget.workers, budget.seed)

    def mend(self, budget: Budget, partial: Assignment, turn: int) -> Outcome:
        """Complete a partial timetable, by putting the missing sessions anywhere and weighting the faults.

        If it gives up, it leaves out the sessions most at fault. Given that very object, it resumes with its weights.
        """
        resuming = partial is self._unmended
        if not (self._mending and resuming):
            if (start := completed(self.problem, partial, Random(budget.seed))) is None:
                return Outcome("unknown", partial)
            self._mending = self._mending or self._pool(without_preferences(self.problem), budget)
            self._mending.start(start, weighted=True)
        pool, sessions = self._mending, len(self.problem.sessions)
        work = _MENDING_WORK * len(pool.engine.movable) * 3 ** min(turn, 20)
        breakout.mend(
            pool, work, budget, lambda best, _: budget.report(Progress(sessions, sessions, faults=-(-best // CLASH)))
        )
        if not pool.best:
            self._mending = None  # its arrays are as large as those that annealing is about to need
            return judged(self.problem, pool.timetable())
        anchor, strain = self.problem.anchor, pool.engine.strain(pool.replicas[0])
        if not strain:  # it had no time for a single move, so it does not know which sessions are at fault
            return Outcome("unknown", partial)
        worst = {anchor[session] for session, _ in strain.most_common(-(-pool.best // CLASH))}
        self._unmended = {s: decision for s, decision in pool.timetable().items() if anchor[s] not in worst}
        return Outcome("unknown", self._unmended, strain=strain)

    def improve(self, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, Cost]:
        """Lower the cost, one priority at a time. With the outcome comes what the last short run of each gained."""
        gains, level, bound = [0] * len(best.cost), 0, best.bound or self.problem.floor
        while level < len(gains) and not budget.exhausted:
            earlier, left = best.cost[:level], len(gains) - level
            least = max(self.problem.floor[level], bound[level] if earlier == bound[:level] else 0)
            if tightening := best.cost[level] > least and Tightening.of(self.problem, level, best.cost):
                share = budget.share(
                    (1 if briefly else 2 / (left + 1)) * (1 if tightening.exact else _TIGHTENING_SHARE)
                )
                before, best = best, tightening.lower(best, least, share, self._mender, briefly)
                gains[level] = before.cost[level] - best.cost[level]
            if best.cost[level] > least and not (tightening and (tightening.exact or briefly)):
                with suppress(OutOfBudget):
                    share = budget.share(1 if left == 1 or briefly else _LEVEL_SHARE)
                    best, gains[level] = self._lower(level, least, share, best, briefly)
            level += best.cost[:level] == earlier  # a stage ends if it happens to lower an earlier priority
        return best, tuple(gains)

    def _mender(self, problem: Problem) -> Mender:
        return Annealer(problem, self._run).mend

    def _lower(self, level: int, least: int, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, int]:
        stage, cooling = self._stage(level, best.cost, budget)
        held = sum(cost(stage.problem, best.assignment)[:level]) - sum(self.problem.floor[:level]) if level else 0
        cooling.start(best.assignment, held + int((least - self.problem.floor[level]) * stage.factors[level] + 0.5))
        pool, first = cooling.pool, cooling.pool.best
        observe = _observer(stage, pool, held, best, budget)
        gain = stage.unscaled(cooling.pilots(budget, observe)) - self.problem.floor[level]
        if not briefly:
            cooling.finish(budget, observe)
        if pool.best < first:
            best = min(best, judged(self.problem, pool.timetable()), key=lambda outcome: outcome.cost)
        budget.report(Progress(len(best.assignment), len(best.assignment), best.cost, timetable=best.assignment))
        return best, gain

    def _stage(self, level: int, found: Cost, budget: Budget) -> tuple[Stage, Cooling]:
        soft = {each for each in levels_above_floor(self.problem, found) if each <= level}
        if level not in self._stages or soft != set(self._stages[level][0].factors):
            stage = staged(self.problem, found, level, GRAIN)
            self._stages[level] = stage, Cooling(stage.problem, lambda problem: self._pool(problem, budget))
        return self._stages[level]


def _observer(stage: Stage, pool: ReplicaPool, held: int, start: Outcome, budget: Budget) -> Observer:
    """`held` is the part of a total that earlier priorities account for."""
    sessions, first = len(start.assignment), pool.best
    shown = first

    def observe(best: int, present: int) -> None:
        nonlocal shown
        timetable, shown = pool.timetable() if pool.best < shown else None, pool.best
        known = (*start.cost[: stage.level], stage.unscaled(best - held)) if best < first else start.cost
        budget.report(Progress(sessions, sessions, known, stage.unscaled(present % HARD - held), timetable=timetable))

    return observe
