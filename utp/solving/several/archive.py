"""The timetables that no other beats, and the costs at which a further one may still lie."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from operator import itemgetter, le, lt

from utp.kernel.problem import Cost
from utp.solving.result import Result

Box = tuple[float, ...]  # the costs that are below it at every level
_NEAR = 0.025  # of the range of a level


def covers(a: Sequence[float], b: Sequence[float]) -> bool:
    """Say whether one cost is no higher than another at any level."""
    return all(map(le, a, b))


class Archive:
    """Keeps one timetable for each cost that no other covers. Any cost that none of them covers is in an open box."""

    def __init__(self, levels: int) -> None:
        self.points: dict[Cost, Result] = {}
        self.proved: set[Cost] = set()  # no timetable at all beats these
        self.levels = levels
        self._boxes: list[Box] = [(inf,) * levels]
        self._empty: list[Box] = []
        for level in range(levels):
            self.at_least(level, 0)

    @property
    def open(self) -> list[Box]:
        """The boxes that are not proved empty. With none, the points are the whole frontier."""
        return list(self._boxes)

    @property
    def ranges(self) -> list[int]:
        """How far the points' costs spread at each level, and at least 1."""
        return [max(costs) - min(costs) or 1 for costs in zip(*self.points)]

    @property
    def nadir(self) -> Cost:
        """The greatest cost of a point at each level."""
        return tuple(map(max, zip(*self.points)))

    def gaps(self) -> dict[tuple[Cost, Cost], float]:
        """Measure the gap between each two points that are neighbours at some level, as a part of its range."""
        gaps: dict[tuple[Cost, Cost], float] = {}
        for level, whole in enumerate(self.ranges):
            for a, b in pairwise(sorted(self.points, key=itemgetter(level))):
                pair = min(a, b), max(a, b)
                gaps[pair] = max(gaps.get(pair, 0), (b[level] - a[level]) / whole)
        return gaps

    def crowds(self, cost: Cost) -> bool:
        """Say whether a cost beats no point, and is so near one that it would hardly be a further choice."""
        ranges = self.ranges
        near = (all(abs(a - b) < _NEAR * whole for a, b, whole in zip(cost, point, ranges)) for point in self.points)
        return any(near) and not any(covers(cost, point) for point in self.points)

    def wants(self, cost: Cost) -> bool:
        """Say whether no point covers this cost."""
        return not any(covers(point, cost) for point in self.points)

    def add(self, result: Result) -> None:
        """Keep a timetable unless a point covers it, and drop the points that it covers."""
        if not self.wants(cost := tuple(result.cost)):
            return
        self.points = {point: own for point, own in self.points.items() if not covers(cost, point)} | {cost: result}
        kept = [box for box in self._boxes if not all(map(lt, cost, box))]
        split = [box for box in self._boxes if all(map(lt, cost, box))]
        parts = {(*box[:level], cost[level], *box[level + 1 :]) for box in split for level in range(self.levels)}
        for part in sorted(parts, reverse=True):  # a box comes after any that holds it
            if not any(covers(part, other) for other in (*kept, *self._empty)):
                kept.append(part)
        self._boxes = kept

    def rule_out(self, empty: Box) -> None:
        """Record a proof that no timetable's cost is in a box."""
        self._empty.append(empty)
        self._boxes = [box for box in self._boxes if not covers(box, empty)]

    def at_least(self, level: int, least: int) -> None:
        """Record a proof that no timetable costs less than so much at a level."""
        self.rule_out(tuple(least if each == level else inf for each in range(self.levels)))
