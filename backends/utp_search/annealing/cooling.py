"""Lowers one cost: by runs of growing length, which teach it the temperatures, and then by one that takes the rest."""

import time
from collections.abc import Callable
from math import inf

from utp.plugin import Assignment, Budget
from utp_search.annealing.crew import WORK_PER_EFFORT, Crew, Step
from utp_search.annealing.heat import Heat

Watch = Callable[[int, int], None]
_FIRST_WORK = 2500  # for each chain
_GROWTH = 4
_PILOT_SHARE = 0.04  # of the budget, at most, for one of the growing runs
_SURVEY_SHARE = 0.2
_SETTLED = 4  # runs in a row that end at the same cost
_PILOT_STEPS, _STEPS = 40, 240
_LEGS = 12
_SHORTEST_LEG = 2000  # work for each session, beside which a meeting costs little
_CLEARLY = 0.8  # crossing is chosen if it ends below this part of the other cost: short runs differ by chance
_CROSSING_PART = 0.75  # of a run
_FOCUS = 48
_SLACK = 20
_NEVER = 1e9
_CROSSING = {"least_price": 7, "price_rise": 1 + 1e-4, "price_fall": 1 - 3e-4}
_KEEPING = {"price": _NEVER, "least_price": _NEVER}


class Cooling:
    def __init__(self, crew: Crew) -> None:
        self.crew, units = crew, crew.layout.trackers.units
        self._heat, self._slack = Heat(units), _SLACK * min(units)
        self._crossing = False

    def start(self, assignment: Assignment, floor: int) -> None:
        """From a worse timetable than it has had, it begins again with short runs."""
        before = self.crew.best
        self.crew.start(assignment, floor)
        if self.crew.best > before:
            self._work = _FIRST_WORK * self.crew.layout.tables.numbers["movables"]
            self._seconds = 0.0  # that the last run took
            self._repeats = 0

    def pilots(self, budget: Budget, watch: Watch) -> int:
        """Gives the best total before the last of them."""
        crew, before = self.crew, self.crew.best
        seconds, work = budget.seconds * _PILOT_SHARE, budget.effort * WORK_PER_EFFORT * _PILOT_SHARE
        while self._worthwhile(budget) and (
            not self._heat.surveyed or (_GROWTH * self._seconds <= seconds and self._work <= work)
        ):
            before, began = crew.best, time.monotonic()
            end = self._run(self._work, budget.share(_SURVEY_SHARE), watch, False)
            if (self._heat.tight or self._repeats) and self._worthwhile(budget):
                other = self._run(self._work, budget.share(_SURVEY_SHARE), watch, True)
                end, self._crossing = min(end, other), other - crew.floor < _CLEARLY * (end - crew.floor)
            self._repeats = self._repeats + 1 if end == crew.best == before else 0
            self._work, self._seconds = self._work * _GROWTH, time.monotonic() - began
        return before

    def finish(self, budget: Budget, watch: Watch) -> None:
        if self._worthwhile(budget):
            self._run(inf, budget, watch, self._crossing)

    def _worthwhile(self, budget: Budget) -> bool:
        return self.crew.best > self.crew.floor and self._repeats < _SETTLED - 1 and not budget.exhausted

    def _run(self, work: float, budget: Budget, watch: Watch, crossing: bool) -> int:
        """Gives the total that it ends at."""
        crew, count = self.crew, _STEPS if work == inf else _PILOT_STEPS
        temperatures = self._heat.temperatures(count)
        steps: list[Step] = [
            {"temperature": temperature, "focus": _FOCUS, "slack": self._slack}
            | (_CROSSING if crossing and number < _CROSSING_PART * count else _KEEPING)
            for number, temperature in enumerate(temperatures)
        ]
        legs = min(_LEGS, 1 + self._work // (_SHORTEST_LEG * len(crew.layout.problem.sessions)))
        size = -(-count // legs)
        crew.restart(price=_CROSSING["least_price"])
        samples = crew.cool([steps[n : n + size] for n in range(0, count, size)], work, budget, watch)
        if not crossing:
            self._heat.learn(temperatures, samples, [sample.total - crew.floor for sample in samples])
        return min(replica["total"] for replica in crew.replicas)
