"""Sessions that start together in rooms next to each other."""

from dataclasses import dataclass

from utp.kernel.decisions import ROOMS
from utp.kernel.primitives.base import Frame, Placed, Primitive
from utp.partitions import merged


@dataclass(frozen=True, slots=True)
class Connected(Primitive):
    """Counts, for each start, the pieces less one into which `edges` join the rooms of the terms that start then."""

    edges: frozenset[tuple[int, int]]

    def _measure(self, placed: Placed) -> int:
        total = 0
        for sessions in placed.grouped(1).values():
            rooms = {room for s in sessions for room in placed.domains.taken(placed.assignment[s], ROOMS)}
            pieces = merged([*((room,) for room in rooms), *filter(rooms.issuperset, self.edges)])
            total += max(0, len(pieces) - 1)
        return total

    def partial(self) -> None:
        return None

    @property
    def frame(self) -> Frame:
        return "day"

    @property
    def ties_sessions(self) -> bool:
        return True

    @property
    def reads_resources(self) -> bool:
        return True
