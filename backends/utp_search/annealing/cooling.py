"""Lowers one cost: by runs of growing length, which teach it the temperatures, and then by one that takes the rest.

On a packed problem breakout has a trial too, and then more of the budget the more that saved.
"""

import time
from collections.abc import Callable
from math import inf

import numpy as np

from utp.plugin import Assignment, Budget, Problem
from utp_search.annealing import breakout
from utp_search.annealing.pool import WORK_PER_EFFORT, Observer, ReplicaPool
from utp_search.annealing.runs import Runner, Way
from utp_search.annealing.temperatures import Temperatures
from utp_search.density import is_packed

_FIRST_WORK = 2500  # for each chain
_GROWTH = 4
_PILOT_SHARE = 0.04  # of the budget, at most, for one of the growing runs
_SURVEY_SHARE = 0.2
_BREAKOUT_SHARE, _BREAKOUT_WORK = 0.1, 100_000  # for its trial: of the budget, and for each chain
_BREAKOUT_FAVOUR = 1.5  # its share of the budget, for each part of the cost that its trial saved
_SETTLED = 4  # runs in a row that end at the same cost
_PILOT_STEPS, _STEPS = 40, 240
# A way is taken if its trial ends below so many times the plain run's cost. Short runs differ by chance, and so the
# doubt goes to what more often pays.
_TO_BEAT = {"faulty": 0.8, "pressed": 1.08}
_QUENCH = 0.16, 0.06  # its first and last temperatures, times the cheapest step
_QUENCH_SHARE, _QUENCH_WORK = 0.9, 6000  # of the budget, and for each chain


class Cooling:
    """Chooses the runs that lower one cost."""

    def __init__(self, problem: Problem, new_pool: Callable[[Problem], ReplicaPool]) -> None:
        self._runner = Runner(problem, new_pool)
        self.pool = self._runner.pool
        self._temperatures, self._pace = Temperatures(self.pool.engine.units), 1000.0 * WORK_PER_EFFORT  # in a second
        self._way: Way = "plain"

    def start(self, assignment: Assignment, floor: int) -> None:
        """Load a timetable. If it is worse than the best so far, the runs begin short again."""
        before = self.pool.best
        self.pool.start(assignment, floor)
        self._temperatures.reach((self.pool.best - floor) / len(self.pool.engine.movable))
        if self.pool.best > before:
            self._work = _FIRST_WORK * len(self.pool.engine.movable)
            self._seconds = 0.0  # that the last run took
            self._repeats = 0
            self._breakout_share = None if is_packed(self.pool.engine.problem) else 0.0  # once it has had its trial

    def pilots(self, budget: Budget, observe: Observer) -> int:
        """Make the short runs of growing length, and then the trials. Gives what the last of them gained."""
        pool, before, end = self.pool, self.pool.best, None
        if pool.engine.peers > 0.5 and not self._temperatures.surveyed:
            self._quench(budget.share(_QUENCH_SHARE), observe)
        seconds, work = budget.seconds * _PILOT_SHARE, budget.effort * WORK_PER_EFFORT * _PILOT_SHARE
        while self._worthwhile(budget) and (
            not self._temperatures.surveyed or (_GROWTH * self._seconds <= seconds and self._work <= work)
        ):
            before, began = pool.best, time.monotonic()
            end = self._run(self._work, budget.share(_SURVEY_SHARE), observe, "plain")
            self._pace = self._work / max(time.monotonic() - began, 1e-6)
            if self._temperatures.tight or self._repeats:
                self._way = "plain"
                end = self._try("faulty", self._work, end, budget, observe)
            self._repeats = self._repeats + 1 if end == pool.best == before else 0
            self._work, self._seconds = self._work * _GROWTH, time.monotonic() - began
        if end is not None and self._way == "plain" and pool.engine.sweeps:
            self._try("pressed", self._work / _GROWTH, end, budget, observe)
        gain = before - pool.best
        return max(gain, self._try_breakout(gain, budget, observe)) if self._breakout_share is None else gain

    def _try(self, way: Way, work: float, end: int, budget: Budget, observe: Observer) -> int:
        """Run in another way, and take to it if it does well beside a plain run's `end`. Gives the lower end."""
        if not self._worthwhile(budget):
            return end
        other = self._run(work, budget.share(_SURVEY_SHARE), observe, way)
        if other - self.pool.floor < _TO_BEAT[way] * (end - self.pool.floor):
            self._way = way
        return min(end, other)

    def _try_breakout(self, gain: int, budget: Budget, observe: Observer) -> int:
        """Settle its share, and give what it saved. Sweeps seldom freeze, so there it must beat their last `gain`."""
        pool, before = self.pool, self.pool.best
        if before <= pool.floor:
            return 0
        work, to_beat = (_BREAKOUT_WORK / 3, gain) if pool.engine.sweeps else (_BREAKOUT_WORK, 0)
        breakout.lower(pool, budget.share(_BREAKOUT_SHARE, work * len(pool.engine.movable) / WORK_PER_EFFORT), observe)
        self._breakout_share = min(1.0, _BREAKOUT_FAVOUR * max(0, before - pool.best - to_beat) / (before - pool.floor))
        return before - pool.best

    def finish(self, budget: Budget, observe: Observer) -> None:
        """Give breakout its share, and the rest to one run, unless the short ones have kept ending at one cost."""
        if self._breakout_share:
            breakout.lower(self.pool, budget.share(self._breakout_share), observe)
        if self._worthwhile(budget):
            self._run(inf, budget, observe, self._way)

    def _quench(self, budget: Budget, observe: Observer) -> None:
        """Make one cold run. Classes that can imitate their peers need little heat to leave a poor week."""
        pool = self.pool
        temperatures = min(pool.engine.units) * np.geomspace(*_QUENCH, _PILOT_STEPS)
        steps = list(map(self._runner.step, temperatures))
        pool.cool([steps], _QUENCH_WORK * len(pool.engine.movable), budget, observe)

    def _worthwhile(self, budget: Budget) -> bool:
        return self.pool.best > self.pool.floor and self._repeats < _SETTLED - 1 and not budget.exhausted

    def _run(self, work: float, budget: Budget, observe: Observer, way: Way) -> int:
        """Cool once, and give the total that it ends at."""
        temperatures = self._temperatures.schedule(_STEPS if work == inf else _PILOT_STEPS)
        expected = min(work, budget.effort * WORK_PER_EFFORT, budget.seconds * self._pace)
        end, samples = self._runner.run(temperatures, work, expected, budget, observe, way)
        if way == "plain":
            self._temperatures.learn(temperatures, samples, self.pool.floor)
        return end
