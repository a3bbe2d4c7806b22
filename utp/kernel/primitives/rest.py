"""The time that passes between one busy day and the next."""

from dataclasses import dataclass
from itertools import pairwise

from utp.kernel.primitives.base import Frame, Placed, Primitive


@dataclass(frozen=True, slots=True)
class Rest(Primitive):
    """Adds up the slots by which each day's last end is less than `least` before the next busy day's first start.

    `pauses` gives for each day the slots that have passed before it outside the horizon, such as those of weekends.
    `weekly` says that no rest from one week to the next can be too short.
    """

    least: int
    pauses: tuple[int, ...]
    weekly: bool = False

    def _measure(self, placed: Placed) -> int:
        days = [
            (placed.start(sessions[0]) + self.pauses[day], max(map(placed.end, sessions)) + self.pauses[day])
            for day, sessions in placed.grouped(placed.timeline.width).items()
        ]
        return sum(max(0, self.least - (start - end)) for (_, end), (start, _) in pairwise(days))

    def within_reach(self, day: int, slots: int) -> range:
        """Return the later days that may begin too soon after a day, if each has so many slots."""
        stop, pauses = day + 1, self.pauses
        while stop < len(pauses) and (stop - day - 1) * slots + pauses[stop] - pauses[day] < self.least:
            stop += 1
        return range(day + 1, stop)

    @property
    def frame(self) -> Frame | None:
        return "week" if self.weekly else None
