"""The fix-and-optimise walk of Davison, Kheiri and Zografos, which approximates a frontier from a few of its points.

Each step frees a neighbourhood, and minimises one level that is drawn at random while no level passes the nadir point.
The paper frees students. Here it is sessions, around a preference of that level that has a cost.
"""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.objectives import cost_at_most, led_by
from utp.kernel.problem import Cost, Problem, cost, degree
from utp.solving.backend import Outcome
from utp.solving.blocks import Engine
from utp.solving.blocks.neighbourhoods import around
from utp.solving.budget import Budget, Progress, silently

_STEPS = 12  # from one starting point
_EFFORT, _SHARE = 600, 0.25  # for one step
_GROWTH = 1.15


class Walk:
    """Takes steps on one problem. Neighbourhoods grow while they change no cost, and shrink when too hard."""

    def __init__(self, engine: Engine, problem: Problem, random: Random) -> None:
        self.engine, self.problem, self.random = engine, problem, random
        self._extractor, self._size = BlockExtractor(problem), max(engine.backend.block / 8, 1)
        self._preferences = [number for number, p in enumerate(problem.primitives) if not p.hard and p.sessions()]

    def steps(self, start: Assignment, nadir: Cost, budget: Budget) -> Iterator[tuple[Assignment, Cost]]:
        """Yield the timetable after each step, with its cost. A step may lead to one that an earlier one beats."""
        problem, assignment, total = self.problem, start, cost(self.problem, start)
        odds = [self.random.expovariate(1) ** 2 for _ in total]  # uneven, so that the walk gets somewhere
        for level in self.random.choices(range(len(total)), odds, k=_STEPS):
            order = self.random.sample(self._preferences, len(self._preferences))
            order.sort(key=lambda number: problem.primitives[number].penalty.level != level)
            costly = next((number for number in order if degree(problem.primitives[number], problem, assignment)), None)
            if costly is None or budget.exhausted:
                return
            budget.report(Progress(len(assignment), len(assignment), total))
            assignment, total = self._step(assignment, total, costly, nadir, budget)
            yield assignment, total

    def _step(
        self, assignment: Assignment, total: Cost, costly: int, nadir: Cost, budget: Budget
    ) -> tuple[Assignment, Cost]:
        timeline, extractor = self.problem.timeline, self._extractor
        with budget.stating():
            anchors = around(extractor, costly, assignment, self._size, False, self.random)
            block = extractor.extract(anchors, assignment, timeline.width * timeline.horizon.days)
            inner, level = block.problem, self.problem.primitives[costly].penalty.level
            before, primitives = cost(inner, block.inward(assignment)), list(inner.primitives)
            for each in (each for each in range(len(total)) if each != level):
                primitives += cost_at_most(inner, each, before[each] + max(0, nadir[each] - total[each]))
            posed = replace(block, problem=led_by(replace(inner, primitives=primitives), level))
        share = budget.share(
            _SHARE if budget.seconds > 2 else 1, _EFFORT, seed=self.random.randrange(2**20), report=silently
        )
        try:
            outcome = self.engine.solve(posed, assignment, share)
        except TooLarge:
            outcome = Outcome("unknown")
        after = cost(inner, outcome.assignment) if outcome.solved else before
        if outcome.status != "optimal":
            self._size = max(self._size / _GROWTH**2, 1)
        elif after == before:
            self._size = min(self._size * _GROWTH, len(extractor.members))
        changed = block.outward(outcome.assignment) if outcome.solved else {}
        return assignment | changed, tuple(whole + new - old for whole, new, old in zip(total, after, before))
