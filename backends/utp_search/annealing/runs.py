"""Makes one run of annealing, through given temperatures.

It has a hot leg, in which most is decided, and a cold one, which settles the best timetable of the hot.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Literal

import numpy as np

from utp.plugin import Assignment, Budget, Problem
from utp_search.annealing.deferring import deferred
from utp_search.annealing.pool import Observer, ReplicaPool, Sample, Step
from utp_search.engine import FULL_PRESSURE

Way = Literal["plain", "pressed", "faulty"]  # with pressure on preferences, or with hard faults allowed at a price
_PHASES = 40
_SHORTEST_PHASE = 2000  # work for each session, beside which selection costs little
_REPLICA_WORK, _MOST_REPLICAS = 500_000, 8  # for each chain; and for each worker
_LEAST_DEFERRED = 0.25  # of a run: for less, a second engine is not worth laying out
_HOT, _HOT_IF_DEFERRED, _FAULTY = 0.95, 0.88, 0.75  # the most of a run that is hot; and the part that may have faults
_PRESSURES = 3.0, 1.5  # that a broken preference tends to, beside its weight, as the hot leg begins and ends
_PRESSURE_FALL, _ROUND_WORK = 240, 30  # of 4,096; and for each chain
_FOCUS, _SLACK = 48, 20
_NEVER = 1e9
_WITH_FAULTS = {"least_price": 7, "price_rise": 1 + 1e-4, "price_fall": 1 - 3e-4, "sweeping": False}
_WITHOUT_FAULTS = {"price": _NEVER, "least_price": _NEVER, "sweeping": True}


class Runner:
    """Runs on one problem. Its `pool` keeps the best timetable."""

    def __init__(self, problem: Problem, new_pool: Callable[[Problem], ReplicaPool]) -> None:
        self.pool = new_pool(problem)
        rough, self._handover = deferred(problem)
        self._rough_pool = cache(lambda: new_pool(rough))

    def step(self, temperature: float, faulty: bool = False, pressure: float = 0) -> Step:
        """Give the numbers for one step."""
        return (_WITH_FAULTS if faulty else _WITHOUT_FAULTS) | {
            "temperature": temperature,
            "focus": _FOCUS,
            "slack": _SLACK * min(self.pool.engine.units),
            "pressure_rise": pressure * FULL_PRESSURE * _PRESSURE_FALL / 4096,
            "pressure_fall": _PRESSURE_FALL,
            "round_work": _ROUND_WORK * len(self.pool.engine.movable),
        }

    def run(
        self, temperatures: Sequence[float], work: float, expected: float, budget: Budget, observe: Observer, way: Way
    ) -> tuple[int, list[Sample]]:
        """Cool from the best timetable, and give the total that it ends at.

        `expected` is the part of the work that there should be time for.
        """
        pool, count = self.pool, len(temperatures)
        each = int(min(_MOST_REPLICAS, max(1, expected / len(pool.engine.movable) / _REPLICA_WORK)))
        phases = min(_PHASES, 1 + int(expected / each / (_SHORTEST_PHASE * len(pool.engine.problem.sessions))))
        hot, first, size = int(_HOT * count), pool, -(-count // phases)
        if (deferring := sum(0 < self._handover < own for own in temperatures)) >= _LEAST_DEFERRED * count:
            hot, first = min(deferring, int(_HOT_IF_DEFERRED * count)), self._rough_pool()
            first.start(pool.timetable())
        pressures = [*np.geomspace(*_PRESSURES, hot), *[0] * (count - hot)]
        steps = [
            self.step(temperature, way == "faulty" and number < _FAULTY * count, pressure)
            for number, (temperature, pressure) in enumerate(zip(temperatures, pressures))
        ]
        before, share = first.best, budget.share(hot / count)
        _restart(first, each, None, way == "pressed")
        shown = observe if first is pool else lambda _, present: observe(pool.best, present)
        samples = first.cool(_cut(steps[:hot], size), work * hot / count, share, shown)
        last = min(first.replicas, key=lambda replica: replica["total"]).current()
        start = first.timetable() if first.best < before else first.engine.assignment(last)
        first.populate(1)
        _restart(pool, 1, start, False)
        samples += pool.cool(_cut(steps[hot:], size), work * (1 - hot / count), budget, observe)
        return min(replica["total"] for replica in pool.replicas), samples


def _restart(pool: ReplicaPool, each: int, start: Assignment | None, pressed: bool) -> None:
    pool.populate(each)
    pool.restart(start, pressed=pressed, price=_WITH_FAULTS["least_price"])


def _cut(steps: Sequence[Step], size: int) -> list[Sequence[Step]]:
    return [steps[first : first + size] for first in range(0, len(steps), size)]
