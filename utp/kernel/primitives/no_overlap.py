"""Sessions that may not be on at the same time."""

from collections import defaultdict
from dataclasses import dataclass

from utp.kernel.primitives.base import Frame, Placed, Primitive


@dataclass(frozen=True, slots=True)
class NoOverlap(Primitive):
    """Counts the pairs of sessions that overlap. With several sets, only the pairs that span two of them."""

    def _measure(self, placed: Placed) -> int:
        sides: dict[int, set[int]] = defaultdict(set)
        for side, sessions in enumerate(placed.sets):
            for session in sessions:
                sides[session].add(side)
        running, total = list[int](), 0
        for b in placed.in_time_order():
            running = [a for a in running if placed.end(a) > placed.start(b)]
            total += sum(len(placed.sets) == 1 or len(sides[a] | sides[b]) > 1 for a in running)
            running.append(b)
        return total

    @property
    def plain(self) -> bool:
        """Whether it is hard and unconditional, on one set: the form that solvers have special means for."""
        return self.hard and len(self.sets) == 1 and not self.penalty.when

    @property
    def frame(self) -> Frame:
        return "day"
