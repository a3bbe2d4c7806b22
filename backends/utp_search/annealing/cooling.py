"""Lowers one cost: by runs of growing length, which teach it the temperatures, and then by one that takes the rest.

On a packed problem breakout has a trial too, and then more of the budget the more that saved.
"""

import time
from collections.abc import Callable, Sequence
from functools import cache
from math import inf

import numpy as np

from utp.plugin import Assignment, Budget, Problem
from utp_search.annealing import breakout
from utp_search.annealing.deferring import deferred
from utp_search.annealing.pool import WORK_PER_EFFORT, Observer, ReplicaPool, Sample, Step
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
_PHASES = 40
_SHORTEST_PHASE = 2000  # work for each session, beside which selection costs little
_REPLICA_WORK, _MOST_REPLICAS = 500_000, 8  # for each chain; and for each worker
_LEAST_DEFERRED, _MOST_DEFERRED = 0.25, 0.88  # of a run; for less, a second engine is not worth laying out
_CLEARLY = (
    0.8  # faults are allowed if a run with them ends below this part of the other cost: short runs differ by chance
)
_FAULTY_PART = 0.75  # of a run
_QUENCH = 0.16, 0.06  # its first and last temperatures, times the cheapest step
_QUENCH_SHARE, _QUENCH_WORK = 0.9, 6000  # of the budget, and for each chain
_FOCUS = 48
_SLACK = 20
_NEVER = 1e9
_WITH_FAULTS = {"least_price": 7, "price_rise": 1 + 1e-4, "price_fall": 1 - 3e-4, "sweeping": False}
_WITHOUT_FAULTS = {"price": _NEVER, "least_price": _NEVER, "sweeping": True}


class Cooling:
    """Chooses the runs that lower one cost."""

    def __init__(self, problem: Problem, new_pool: Callable[[Problem], ReplicaPool]) -> None:
        self.pool = new_pool(problem)
        rough, self._handover = deferred(problem)
        self._rough_pool, units = cache(lambda: new_pool(rough)), self.pool.engine.units
        self._temperatures, self._slack = Temperatures(units), _SLACK * min(units)
        self._faults_allowed, self._pace = False, 1000.0 * WORK_PER_EFFORT  # the work of a second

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
        """Make the short runs of growing length. Gives what the last of them gained."""
        pool, before = self.pool, self.pool.best
        if pool.engine.peers > 0.5 and not self._temperatures.surveyed:
            self._quench(budget.share(_QUENCH_SHARE), observe)
        seconds, work = budget.seconds * _PILOT_SHARE, budget.effort * WORK_PER_EFFORT * _PILOT_SHARE
        while self._worthwhile(budget) and (
            not self._temperatures.surveyed or (_GROWTH * self._seconds <= seconds and self._work <= work)
        ):
            before, began = pool.best, time.monotonic()
            end = self._run(self._work, budget.share(_SURVEY_SHARE), observe, False)
            self._pace = self._work / max(time.monotonic() - began, 1e-6)
            if (self._temperatures.tight or self._repeats) and self._worthwhile(budget):
                other = self._run(self._work, budget.share(_SURVEY_SHARE), observe, True)
                end, self._faults_allowed = min(end, other), other - pool.floor < _CLEARLY * (end - pool.floor)
            self._repeats = self._repeats + 1 if end == pool.best == before else 0
            self._work, self._seconds = self._work * _GROWTH, time.monotonic() - began
        gain = before - pool.best
        if self._breakout_share is None and pool.best > pool.floor:
            before, work = pool.best, _BREAKOUT_WORK * len(pool.engine.movable)
            breakout.lower(pool, budget.share(_BREAKOUT_SHARE, work / WORK_PER_EFFORT), observe)
            self._breakout_share = min(1.0, _BREAKOUT_FAVOUR * (before - pool.best) / (before - pool.floor))
            gain = max(gain, before - pool.best)
        return gain

    def finish(self, budget: Budget, observe: Observer) -> None:
        """Give breakout its share, and the rest to one run, unless the short ones have kept ending at one cost."""
        if self._breakout_share:
            breakout.lower(self.pool, budget.share(self._breakout_share), observe)
        if self._worthwhile(budget):
            self._run(inf, budget, observe, self._faults_allowed)

    def _quench(self, budget: Budget, observe: Observer) -> None:
        """Make one cold run. Classes that can imitate their peers need little heat to leave a poor week."""
        pool = self.pool
        temperatures = min(pool.engine.units) * np.geomspace(*_QUENCH, _PILOT_STEPS)
        steps = [
            {"temperature": each, "focus": _FOCUS, "slack": self._slack} | _WITHOUT_FAULTS for each in temperatures
        ]
        pool.cool([steps], _QUENCH_WORK * len(pool.engine.movable), budget, observe)

    def _worthwhile(self, budget: Budget) -> bool:
        return self.pool.best > self.pool.floor and self._repeats < _SETTLED - 1 and not budget.exhausted

    def _run(self, work: float, budget: Budget, observe: Observer, faults_allowed: bool) -> int:
        """Cool once, and give the total that it ends at."""
        pool, count = self.pool, _STEPS if work == inf else _PILOT_STEPS
        temperatures = self._temperatures.schedule(count)
        steps: list[Step] = [
            {"temperature": temperature, "focus": _FOCUS, "slack": self._slack}
            | (_WITH_FAULTS if faults_allowed and number < _FAULTY_PART * count else _WITHOUT_FAULTS)
            for number, temperature in enumerate(temperatures)
        ]
        expected = min(work, budget.effort * WORK_PER_EFFORT, budget.seconds * self._pace)
        each = int(min(_MOST_REPLICAS, max(1, expected / len(pool.engine.movable) / _REPLICA_WORK)))
        phases = min(_PHASES, 1 + int(expected / each / (_SHORTEST_PHASE * len(pool.engine.problem.sessions))))
        hot, size = self._count_hot(temperatures), -(-count // phases)
        samples, start = list[Sample](), None
        if hot:
            (rough := self._rough_pool()).start(pool.timetable())
            share, unsettled = budget.share(hot / count), lambda _, total: observe(pool.best, total)
            samples = _cool(rough, each, None, _cut(steps[:hot], size), work * hot / count, share, unsettled)
            start = rough.engine.assignment(rough.replicas[0].current())
        samples += _cool(
            pool, 1 if hot else each, start, _cut(steps[hot:], size), work * (1 - hot / count), budget, observe
        )
        if not faults_allowed:
            self._temperatures.learn(temperatures, samples, pool.floor)
        return pool.replicas[0]["total"]

    def _count_hot(self, temperatures: Sequence[float]) -> int:
        """Count the steps that go without the deferred preferences."""
        hot = sum(0 < self._handover < temperature for temperature in temperatures) * self._temperatures.surveyed
        return min(hot, int(_MOST_DEFERRED * len(temperatures))) if hot >= _LEAST_DEFERRED * len(temperatures) else 0


def _cut(steps: Sequence[Step], size: int) -> list[Sequence[Step]]:
    return [steps[first : first + size] for first in range(0, len(steps), size)]


def _cool(
    pool: ReplicaPool,
    each: int,
    start: Assignment | None,
    phases: Sequence[Sequence[Step]],
    work: float,
    budget: Budget,
    observe: Observer,
) -> list[Sample]:
    """Cool so many replicas for each worker. The one that ends cheapest becomes the pool's first."""
    pool.populate(each)
    pool.restart(start, price=_WITH_FAULTS["least_price"])
    samples = pool.cool(phases, work, budget, observe)
    pool.replicas.sort(key=lambda replica: replica["total"])
    pool.populate(1)
    return samples
