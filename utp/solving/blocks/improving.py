"""Lowers a timetable's cost block by block: large-neighbourhood search."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from random import Random

from utp.kernel.blocks import BlockExtractor
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import components
from utp.kernel.problem import Cost, Problem, cost, degree
from utp.solving.backend import Outcome
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.neighbourhoods import around
from utp.solving.budget import Budget, Progress, silently

_EFFORT = 1200
_SHARE = 0.1  # of the time that is left
_WHOLE_EFFORT = 2000
_WHOLE_SHARE = 0.3
_PATIENCE = 3  # blocks; it doubles with each try of the whole
_BY_CLASS = 0.15  # of the blocks; the others stay near one time, and are far smaller to state
_GROWTH = 1.15


@dataclass(eq=False)
class _Region:
    """An independent component, and how much of it is freed at once."""

    problem: Problem
    bound: Cost
    size: float
    ceiling: float = inf
    whole_tries: int = 0
    idle: int = 0  # the blocks in a row that have gained nothing
    costly: dict[int, int] = field(default_factory=dict)  # the cost of each primitive that has one

    @cached_property
    def extractor(self) -> BlockExtractor:
        """What cuts blocks out of it, made when it is first needed."""
        return BlockExtractor(self.problem)

    @property
    def unsettled(self) -> bool:
        """Whether it may cost more than it must, and a block of it is not too large to state."""
        totals = [0] * len(self.bound)
        for number, amount in self.costly.items():
            totals[self.problem.primitives[number].penalty.level] += amount
        return tuple(totals) > self.bound and self.ceiling >= 1


class Improver:
    """A large-neighbourhood search that keeps its proofs, and the sizes of its blocks, from one turn to the next."""

    def __init__(self, engine: Engine, problem: Problem, seed: int) -> None:
        self.engine, self.problem, self.random = engine, problem, Random(seed)
        self._regions: list[_Region] = []
        self._turn = 0

    def run(self, budget: Budget, start: Outcome) -> Outcome:
        """Improve a timetable until the budget ends, or no component can be taken further."""
        if start.status == "optimal" or budget.exhausted:
            return start
        self.budget, self.assignment, self.total = budget, dict(start.assignment), start.cost
        self._regions = self._regions or list(map(self._region, components(self.problem)))
        for region in self._regions:
            if not budget.exhausted:
                self._price(region, range(len(region.problem.primitives)))
        while not budget.exhausted and self.total != start.bound:
            if not (left := [each for each in self._regions if each.unsettled]):
                break
            budget.report(Progress(len(self.assignment), len(self.assignment), self.total, timetable=self.assignment))
            self._step(*self.random.choices(left, [len(each.extractor.members) for each in left]))
        bound = max(start.bound, tuple(map(sum, zip(self.problem.floor, *(each.bound for each in self._regions)))))
        return Outcome("optimal" if bound == self.total else "feasible", self.assignment, self.total, bound)

    def _region(self, piece: Problem) -> _Region:
        chains, backend = len({piece.anchor[session] for session in piece.sessions}), self.engine.backend
        return _Region(piece, piece.floor, chains if chains <= backend.whole else max(backend.block / 4, 1))

    def _price(self, region: _Region, numbers: range | list[int]) -> None:
        for number in numbers:
            p = region.problem.primitives[number]
            if p.penalty.weight and (amount := degree(p, self.problem, self.assignment)):
                region.costly[number] = p.penalty.weight * amount
            else:
                region.costly.pop(number, None)

    def _step(self, region: _Region) -> None:
        """Solves one block."""
        self._turn += 1
        chains = len(region.extractor.members)
        # Blocks may be stuck where only many changes at once help, so a small region is now and then tried whole again.
        stuck = chains <= self.engine.backend.whole and region.idle >= _PATIENCE * 2 ** min(region.whole_tries, 30)
        whole = stuck or region.size >= chains
        by_class, timeline = whole or self.random.random() < _BY_CLASS, self.problem.timeline
        anchors = set(region.extractor.members) if whole else self._neighbourhood(region, by_class)
        radius = None if by_class else timeline.width * self.random.choice([1, timeline.horizon.days])
        fraction, effort = (
            (_WHOLE_SHARE, _WHOLE_EFFORT * 3 ** min(region.whole_tries, 30)) if whole else (_SHARE, _EFFORT)
        )
        share = self.budget.share(fraction if self.budget.seconds > 2 else 1, effort, seed=self._turn, report=silently)
        with self.budget.stating():
            block = region.extractor.extract(anchors, self.assignment, radius)
        try:
            outcome = self.engine.solve(block, self.assignment, share)
        except TooLarge:
            region.size = region.ceiling = len(anchors) // 2
            return
        before = cost(block.problem, block.inward(self.assignment))
        after = cost(block.problem, outcome.assignment) if outcome.solved else before
        if outcome.solved and after <= before:  # an equal one moves the search on
            self.assignment |= block.outward(outcome.assignment)
            self.total = tuple(total + new - old for total, new, old in zip(self.total, after, before))
            self._price(region, block.touched)
        region.idle = 0 if whole or after < before else region.idle + 1
        if outcome.status != "optimal":
            region.whole_tries += whole
            region.size = min(region.size / _GROWTH**2, self.engine.backend.block / 4 if whole else inf)
        elif after == before:
            region.size = min(region.size * _GROWTH, region.ceiling)
        region.size = max(region.size, 1)
        if whole:
            region.bound = max(region.bound, after if outcome.status == "optimal" else outcome.bound)

    def _neighbourhood(self, region: _Region, by_class: bool) -> set[int]:
        """Around a session of a costly primitive: either whole classes, or what is near it in time."""
        problem, random = region.problem, self.random
        weights = [amount / 8 ** problem.primitives[number].penalty.level for number, amount in region.costly.items()]
        (number,) = random.choices(list(region.costly), weights)
        return around(region.extractor, number, self.assignment, region.size, by_class, self.random)
