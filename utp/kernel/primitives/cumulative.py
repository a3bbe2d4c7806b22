"""Sessions that share a capacity while they are on."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from utp.kernel.primitives.base import Frame, Placed, Primitive


@dataclass(frozen=True, slots=True)
class Cumulative(Primitive):
    """Counts the starts at which the sizes of the terms then running exceed `capacity`."""

    capacity: int

    def _measure(self, placed: Placed) -> int:
        changes = Counter[int]()
        for session, _, size in placed.terms:
            changes[placed.start(session)] += size
            changes[placed.end(session)] -= size
        moments, starts = sorted(changes), set(map(placed.start, placed.cell))
        loads = accumulate(changes[moment] for moment in moments)
        return sum(load > self.capacity and moment in starts for moment, load in zip(moments, loads))

    @property
    def frame(self) -> Frame:
        return "day"
