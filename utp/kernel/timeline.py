"""Time as the kernel sees it: only the moments at which a session can start."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal, assert_never

from utp import bits
from utp.times.horizon import Horizon
from utp.times.windows import Times

View = Literal["start", "daily", "weekly", "day", "weekday", "week", "horizon"]


def excess(value: int, low: int | None, high: int | None) -> int:
    """Return the amount by which a value is out of a range. A bound of None is no bound."""
    return (0 if low is None else max(0, low - value)) + (0 if high is None else max(0, value - high))


@dataclass(frozen=True, slots=True)
class Distance:
    """A range for how far one session is after another; a bound of None is no bound.

    On the view `start` it counts slots from the first's end, or from its start without `from_end`.
    On `day` and `week` it is the difference of their numbers.
    """

    view: Literal["start", "day", "week"] = "start"
    low: int | None = None
    high: int | None = None
    from_end: bool = True

    def excess(self, value: int) -> int:
        """Return the amount by which a value is out of its range."""
        return excess(value, self.low, self.high)


AFTER = Distance(low=0)


class Timeline:
    """Numbers the possible starts as cells, and a set of cells is the bits of an integer.

    Cell `day * width + k` runs from `marks[k]` to the next mark.

    Two sessions overlap exactly when one covers the other's start, so no cell needs to begin at an end.
    Every day has the same marks, which makes a move by whole days a shift of bits.
    """

    def __init__(self, horizon: Horizon, marks: Sequence[int]) -> None:
        self.horizon = horizon
        self.marks = tuple(marks) or (0,)
        self.width = len(self.marks)
        self.size = self.width * horizon.day_count
        self.everything = bits.span(0, self.size)
        self._cells: dict[tuple[str, Times, int], int] = {}
        self._alike: dict[tuple[View, int], int] = {}
        self._reaches: dict[tuple[object, ...], Callable[[int], tuple[int, int]]] = {}

    def __reduce__(self) -> tuple[type, tuple[Horizon, Sequence[int]]]:
        return Timeline, (self.horizon, self.marks)  # without what it has remembered

    def point(self, cell: int) -> int:
        """Return the time point at which a cell begins."""
        day, mark = divmod(cell, self.width)
        return day * self.horizon.slots + self.marks[mark]

    def first_from(self, point: int) -> int:
        """Return the first cell that begins at a time point or later. It may lie outside the horizon."""
        day, slot = divmod(point, self.horizon.slots)
        return day * self.width + bisect_left(self.marks, slot)

    def covers(self, mark: int, length: int) -> int:
        """Count the cells that a session covers from a mark."""
        return bisect_left(self.marks, self.marks[mark] + length) - mark

    def starting(self, times: Times) -> int:
        """Return the cells that begin at one of the times."""
        return self.inside(times, 1)

    def inside(self, times: Times, length: int) -> int:
        """Return the cells from which a session lies wholly in `times`, within one day."""
        return self._select("inside", times, length, lambda first, stop: (first, stop - length + 1))

    def touching(self, times: Times, length: int) -> int:
        """Return the cells from which a session meets `times` on the same day."""
        return self._select("touching", times, length, lambda first, stop: (first - length + 1, stop))

    def _select(self, how: str, times: Times, length: int, reach: Callable[[int, int], tuple[int, int]]) -> int:
        if (how, times, length) not in self._cells:
            cells = 0
            for days, slots in times.pairs:
                marks = 0
                for first, stop in (reach(*run) for run in bits.runs(slots)):
                    marks |= bits.span(bisect_left(self.marks, first), bisect_left(self.marks, stop))
                cells |= bits.spread(marks, self.width, days)
            self._cells[how, times, length] = cells
        return self._cells[how, times, length]

    def value(self, view: View, cell: int) -> int:
        """Return a number that is equal for two cells exactly when their view is. Days and weeks count from 0."""
        size, count = self.digit(view)
        return cell // size % count

    def having(self, view: View, value: int) -> int:
        """Return the cells on which a view has a value."""
        if view == "start":
            return 1 << value
        if (view, value) not in self._alike:
            size, count = self.digit(view)
            block = bits.span(value * size, (value + 1) * size)
            self._alike[view, value] = bits.repeat(block, size * count, self.size // (size * count))
        return self._alike[view, value]

    def values(self, view: View, cells: int) -> int:
        """Return the values that a view takes on a set of cells, as bits."""
        size, count = self.digit(view)
        folded = bits.folded(cells, size * count)
        if size == 1:
            return folded
        values = 0
        while folded:
            values |= 1 << (value := (folded.bit_length() - 1) // size)
            folded &= (1 << value * size) - 1
        return values

    def with_values(self, view: View, values: int) -> int:
        """Return the cells on which a view has any of the values, which are bits."""
        size, count = self.digit(view)
        block = bits.spread(bits.span(0, size), size, values)
        return bits.repeat(block, size * count, self.size // (size * count))

    def digit(self, view: View) -> tuple[int, int]:
        """Describe a view as one digit of a cell's number: how many cells a step is, and how many steps there are."""
        horizon, width = self.horizon, self.width
        match view:
            case "start":
                return 1, self.size
            case "daily":
                return 1, width
            case "weekly":
                return 1, width * horizon.days
            case "day":
                return width, horizon.day_count
            case "weekday":
                return width, horizon.days
            case "week":
                return width * horizon.days, horizon.weeks
            case "horizon":
                return self.size, 1
            case _:
                assert_never(view)

    def slots_in(self, view: Literal["start", "day", "week"]) -> int:
        """Return the slots in one step of a distance."""
        return {"start": 1, "day": self.horizon.slots, "week": self.horizon.slots * self.horizon.days}[view]

    def measure(self, distance: Distance, first: int, length: int, second: int) -> int:
        """Measure how far cell `second` is after a session of `length` in cell `first`."""
        if distance.view == "start":
            return self.point(second) - self.point(first) - (length if distance.from_end else 0)
        return self.value(distance.view, second) - self.value(distance.view, first)

    def followers(self, distance: Distance, first: int, length: int) -> tuple[int, int]:
        """Return the range of cells that are at `distance` after a session of `length` in cell `first`."""
        return self._around(distance.view, first, length if distance.from_end else 0, distance.low, distance.high)

    def leaders(self, distance: Distance, second: int, length: int) -> tuple[int, int]:
        """Return the range of cells from which a session of `length` has cell `second` at `distance` after it."""
        low = None if distance.high is None else -distance.high
        high = None if distance.low is None else -distance.low
        return self._around(distance.view, second, -length if distance.from_end else 0, low, high)

    def reach(self, distance: Distance, length: int, leading: bool) -> Callable[[int], tuple[int, int]]:
        """Return `leaders`, or else `followers`, as a function of the cell alone, which remembers its results."""
        length = length if distance.view == "start" and distance.from_end else 0
        key = distance.view, distance.low, distance.high, length, leading
        if (found := self._reaches.get(key)) is None:
            found = self._reaches[key] = cache(
                partial(self.leaders if leading else self.followers, distance, length=length)
            )
        return found

    def _around(self, view: View, cell: int, slots: int, low: int | None, high: int | None) -> tuple[int, int]:
        if view == "start":
            base = self.point(cell) + slots
            first = 0 if low is None else self.first_from(base + low)
            stop = self.size if high is None else self.first_from(base + high + 1)
        else:
            size = self.digit(view)[0]
            first = 0 if low is None else (cell // size + low) * size
            stop = self.size if high is None else (cell // size + high + 1) * size
        return min(max(first, 0), self.size), max(min(stop, self.size), 0)
