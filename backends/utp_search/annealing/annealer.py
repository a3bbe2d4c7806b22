"""Anneals one problem. It keeps what it has laid out and learnt from one call to the next."""

from contextlib import suppress
from random import Random

import numpy as np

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
from utp_search.annealing.cooling import Cooling, Watch
from utp_search.annealing.crew import Crew
from utp_search.annealing.filling import filled
from utp_search.annealing.layout import Layout
from utp_search.annealing.stages import Stage, levels_above_floor, staged
from utp_search.compiled.world import CLASH, HARD
from utp_search.machine import Run

_MENDING_WORK = 60_000  # for each chain, in the first turn
_PRICES = np.geomspace(3.5, 16, 24)  # of a fault, in temperatures
_MENDING_FOCUS = 96
_LEVEL_SHARE = 0.6  # of what is left, for a priority that has others after it


class Annealer:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self._run = problem, run
        self._mending: Crew | None = None
        self._stages: dict[int, tuple[Stage, Cooling]] = {}

    def _crew(self, problem: Problem, budget: Budget) -> Crew:
        budget.spend(1 + len(problem.sessions) / 10)
        with budget.stating():
            return Crew(Layout(problem, budget.check), self._run, budget.workers, budget.seed)

    def mend(self, budget: Budget, partial: Assignment, turn: int) -> Outcome:
        """Lets the missing sessions clash, at a price that rises."""
        if (start := filled(self.problem, partial, Random(budget.seed))) is None:
            return Outcome("unknown", partial)
        crew = self._mending = self._mending or self._crew(without_preferences(self.problem), budget)
        crew.start(start)
        steps = [{"temperature": 1, "price": p, "least_price": p, "focus": _MENDING_FOCUS} for p in _PRICES]
        work = _MENDING_WORK * crew.layout.tables.numbers["movables"] * 3 ** min(turn, 20)
        sessions = len(start)
        crew.cool(
            [steps], work, budget, lambda best, _: budget.report(Progress(sessions, sessions, faults=-(-best // CLASH)))
        )
        return Outcome("unknown", crew.timetable()) if crew.best else judged(self.problem, crew.timetable())

    def improve(self, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, Cost]:
        """Also gives what the last short run of each priority gained."""
        gains, level = [0] * len(best.cost), 0
        while level < len(gains) and not budget.exhausted:
            earlier, own = best.cost[:level], budget.share(1 if level == len(gains) - 1 or briefly else _LEVEL_SHARE)
            if best.cost[level] > self.problem.floor[level]:
                with suppress(OutOfBudget):
                    best, gains[level] = self._lower(level, own, best, briefly)
            level += best.cost[:level] == earlier  # a stage ends if it happens to lower an earlier priority
        return best, tuple(gains)

    def _lower(self, level: int, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, int]:
        stage, cooling = self._stage(level, best.cost, budget)
        held = sum(cost(stage.problem, best.assignment)[:level]) - sum(self.problem.floor[:level]) if level else 0
        cooling.start(best.assignment, held)
        crew, first = cooling.crew, cooling.crew.best
        watch = _watch(stage, crew, best, budget)
        gain = stage.unscaled(cooling.pilots(budget, watch) - crew.best) - self.problem.floor[level]
        if not briefly:
            cooling.finish(budget, watch)
        if crew.best < first:
            best = min(best, judged(self.problem, crew.timetable()), key=lambda outcome: outcome.cost)
        budget.report(Progress(len(best.assignment), len(best.assignment), best.cost, timetable=best.assignment))
        return best, gain

    def _stage(self, level: int, found: Cost, budget: Budget) -> tuple[Stage, Cooling]:
        soft = {each for each in levels_above_floor(self.problem, found) if each <= level}
        if level not in self._stages or soft != set(self._stages[level][0].factors):
            stage = staged(self.problem, found, level)
            self._stages[level] = stage, Cooling(self._crew(stage.problem, budget))
        return self._stages[level]


def _watch(stage: Stage, crew: Crew, start: Outcome, budget: Budget) -> Watch:
    sessions, first = len(start.assignment), crew.best
    shown = first

    def watch(best: int, present: int) -> None:
        nonlocal shown
        timetable, shown = crew.timetable() if crew.best < shown else None, crew.best
        known = (*start.cost[: stage.level], stage.unscaled(best - crew.floor)) if best < first else start.cost
        budget.report(
            Progress(sessions, sessions, known, stage.unscaled(present % HARD - crew.floor), timetable=timetable)
        )

    return watch
