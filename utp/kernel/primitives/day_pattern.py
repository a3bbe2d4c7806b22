"""Functions of the times at which a day is busy: its extent, idle time, gaps, runs and breaks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from utp import bits
from utp.kernel.primitives.base import Frame, Placed, Primitive
from utp.kernel.timeline import excess
from utp.times.windows import Times

Busy = Sequence[tuple[int, int]]  # the first slot and the end of each session of a day, in time order


def _pauses(busy: Busy) -> list[int]:
    """The free slots before each session but the first."""
    return [max(0, start - reached) for reached, (start, _) in zip(accumulate((e for _, e in busy), max), busy[1:])]


@dataclass(frozen=True, slots=True)
class Extent:
    """The slots from a day's first start to its last end."""

    def amounts(self, day: int, busy: Busy) -> Iterable[int]:
        """Measure how long one day lasts."""
        return [max(end for _, end in busy) - busy[0][0]]


@dataclass(frozen=True, slots=True)
class Idle:
    """The slots by which a day's first start to last end exceeds its lengths, and `allowance` for each step."""

    allowance: int

    def amounts(self, day: int, busy: Busy) -> Iterable[int]:
        """Measure one day's idle time beyond the allowance."""
        whole = max(end for _, end in busy) - busy[0][0]
        return [max(0, whole - sum(end - start for start, end in busy) - self.allowance * (len(busy) - 1))]


@dataclass(frozen=True, slots=True)
class Gaps:
    """The free slots between a day's sessions. `apart` says that other primitives keep those from overlapping."""

    apart: bool = False

    def amounts(self, day: int, busy: Busy) -> Iterable[int]:
        """Add up one day's gaps."""
        return [sum(_pauses(busy))]


@dataclass(frozen=True, slots=True)
class Runs:
    """The number of sessions in each run. A run ends with its day, or with more than `pause` free slots."""

    pause: int

    def amounts(self, day: int, busy: Busy) -> Iterable[int]:
        """List the length of each of one day's runs."""
        breaks = [0, *(place for place, gap in enumerate(_pauses(busy), 1) if gap > self.pause), len(busy)]
        return [stop - first for first, stop in pairwise(breaks)]


@dataclass(frozen=True, slots=True)
class Break:
    """1 for a day of `window` on which it has no stretch of `length` slots that no session touches."""

    window: Times
    length: int

    def amounts(self, day: int, busy: Busy) -> Iterable[int]:
        """Give 1 if the day lacks its break, 0 if it has it, and nothing if it is outside the window."""
        free = slots = self.window.on(day)
        for start, end in busy:
            free &= ~bits.span(start, end)
        return [int(not self._fits(free))] if slots else []

    @property
    def hopeless_days(self) -> int:
        """The days on which the window is too short even with no session, as bits."""
        return sum(days for days, slots in self.window.pairs if not self._fits(slots))

    def _fits(self, slots: int) -> bool:
        return self.length <= slots.bit_length() and "1" * self.length in bin(slots)


@dataclass(frozen=True, slots=True)
class DayPattern(Primitive):
    """Adds up how far the amounts that a `pattern` finds in each day are out of range.

    With several `days`, the amounts are first summed over each stretch of so many. Only `Runs` has a lower bound.
    """

    pattern: Extent | Idle | Gaps | Runs | Break
    low: int = 0
    high: int | None = 0
    days: int = 1

    def _measure(self, placed: Placed) -> int:
        timeline, length, amounts = placed.timeline, placed.domains.length, list[tuple[int, int]]()
        by_day = placed.grouped(timeline.width)
        for day in {*by_day, *bits.members(self._hopeless_days)}:
            starts = ((timeline.marks[placed.cell[s] % timeline.width], s) for s in by_day.get(day, ()))
            amounts += ((day, each) for each in self.pattern.amounts(day, [(at, at + length[s]) for at, s in starts]))
        if self.days > 1:
            sums = Counter[int]()
            for day, amount in amounts:
                sums[day // self.days] += amount
            amounts = list(sums.items())
        return sum(excess(amount, self.low, self.high) for _, amount in amounts)

    @property
    def _hopeless_days(self) -> int:
        return self.pattern.hopeless_days if isinstance(self.pattern, Break) else 0

    def partial(self) -> "DayPattern | None":
        if isinstance(self.pattern, Idle | Gaps) or self.high is None:  # one more session can fill a gap
            return None
        return replace(self, low=0) if self.low else self

    @property
    def holds_if_empty(self) -> bool:
        return not self._hopeless_days

    @property
    def frame(self) -> Frame | None:
        return "day" if self.days == 1 else None
