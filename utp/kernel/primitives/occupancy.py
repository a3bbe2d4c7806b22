"""How much is under way in each slot."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Self

from utp.kernel.decisions import Terms
from utp.kernel.primitives.base import Frame, Placed, Primitive
from utp.kernel.timeline import excess


@dataclass(frozen=True, slots=True)
class Occupancy(Primitive):
    """Adds up, over all slots, how far the sizes of the terms then under way are out of range.

    With `active`, a slot that has none is not judged. Each set has two `margins`: the slots by which its terms begin
    before their sessions and end after them, but never outside their day.
    """

    low: int = 0
    high: int | None = None
    active: bool = False
    margins: tuple[tuple[int, int], ...] = ((0, 0),)

    def _measure(self, placed: Placed) -> int:
        horizon, changes = placed.timeline.horizon, Counter[int]()
        for terms, (before, after) in zip(placed.present, self.margins):
            for session, _, size in terms:
                start = placed.start(session)
                midnight = start - start % horizon.slots
                changes[max(start - before, midnight)] += size
                changes[min(placed.end(session) + after, midnight + horizon.slots)] -= size
        moments = sorted({0, *changes, horizon.points})
        stretches = zip(pairwise(moments), accumulate(changes[moment] for moment in moments))
        return sum((b - a) * excess(load, self.low, self.high) for (a, b), load in stretches if load or not self.active)

    def partial(self) -> "Occupancy | None":
        return None if self.high is None else replace(self, low=0) if self.low else self

    @property
    def holds_if_empty(self) -> bool:
        return self.active or not self.low

    @property
    def frame(self) -> Frame | None:
        return None if self.low else "day"  # a day that is still being filled cannot be held to a lower bound

    def _with_sets(self, change: Callable[[Terms], Terms]) -> Self | None:
        sets = tuple(map(change, self.sets))
        return replace(self, sets=sets) if any(sets) or not self.holds_if_empty else None
