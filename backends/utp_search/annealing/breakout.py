"""Runs that weight their faults: to mend a timetable, and to lower a cost where annealing has frozen.

The numbers were chosen on school weeks of 200 to 1,200 sessions. They matter little within a factor of two.
"""

from itertools import count

from utp.plugin import Budget
from utp_search.annealing.pool import Observer, ReplicaPool

_STEADY = {"price_rise": 1, "price_fall": 1, "burst": 2, "fading": 1500, "sweeping": False}
# So cold that only moves which add nothing, surcharges included, are accepted.
_MENDING = _STEADY | {"price": 30, "least_price": 30, "temperature": 1, "focus": 0}
_LOWERING = _STEADY | {"price": 9, "least_price": 9, "urge_rise": 0.3, "focus": 48}
_STEP_WORK, _LEAST_STEPS, _MOST_STEPS = 300_000, 8, 2000
_FAULT_IN_UNITS = 2  # what a hard fault first costs, beside the dearest step of the soft cost
_SHORTEST_RUN = 100_000  # work for each chain


def mend(pool: ReplicaPool, work: float, budget: Budget, observe: Observer) -> None:
    """Search on from where the replicas are, until one has no fault. They must have been loaded as `weighted`."""
    pool.cool([[_MENDING] * _steps(work)], work, budget, observe)


def lower(pool: ReplicaPool, budget: Budget, observe: Observer) -> None:
    """Use up a budget on runs from the best timetable, in which the soft cost grows to be worth hard faults.

    A run may never find its way back to a valid timetable. Their lengths therefore follow Luby's sequence.
    """
    temperature = _FAULT_IN_UNITS * max(pool.engine.units) / _LOWERING["price"]
    step = _LOWERING | {"temperature": temperature, "slack": 0}
    for run in count(1):
        if pool.best <= pool.floor or budget.exhausted:
            break
        work = _SHORTEST_RUN * len(pool.engine.movable) * _luby(run)
        pool.restart(weighted=True, urge=0)
        pool.cool([[step] * _steps(work)], work, budget, observe)
    pool.restart(weighted=False, urge=0, burst=4)


def _steps(work: float) -> int:
    """The moves' shares are drawn up afresh at each step."""
    return int(min(_MOST_STEPS, max(_LEAST_STEPS, work / _STEP_WORK)))


def _luby(number: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, 1 and so on."""
    half = 1 << number.bit_length() - 1
    return half if number == 2 * half - 1 else _luby(number - half + 1)
