"""Amounts that are read off the slots which some sessions keep busy, spell by spell."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, assert_never

from utp import bits
from utp.kernel.primitives.base import Frame, Placed, Primitive
from utp.kernel.timeline import excess
from utp.times.windows import Times

# busy:    the slots of a spell that are busy, and not ignored
# gaps:    those that are free and not ignored, between its first busy slot and its last
# extent:  all from its first busy slot to its last
# lead:    those before its first busy slot that are not ignored
# run:     the length of each stretch of busy slots in it; this has no lower bound
# spells:  for a whole day, how many of its spells have a busy slot
Measure = Literal["busy", "gaps", "extent", "lead", "run", "spells"]


@dataclass(frozen=True, slots=True)
class Agenda(Primitive):
    """Adds up how far amounts are out of `low` and `high`, and gives how far that sum is out of `least` and `most`.

    A *spell* is an unbroken stretch of `window` in one day, such as a morning. A slot is *busy* if any term covers it.
    Each spell has an amount, by the `measure`, which is 0 if it is idle. With `active`, an idle one is not judged. With
    `counted`, an amount that is out of range adds 1 to the sum, however far out it is.
    """

    measure: Measure
    window: Times
    ignored: Times = Times()  # noqa: RUF009
    low: int = 0
    high: int | None = 0
    active: bool = False
    counted: bool = False
    least: int = 0
    most: int | None = 0

    def _measure(self, placed: Placed) -> int:
        timeline, busy = placed.timeline, defaultdict[int, int](int)
        for session, cell in placed.cell.items():
            day, mark = divmod(cell, timeline.width)
            busy[day] |= bits.span(timeline.marks[mark], timeline.marks[mark] + placed.domains.length[session])
        days = bits.members(self.window.days) if self.judges_idle else list(busy)
        offs = [excess(amount, self.low, self.high) for day in days for amount in self.amounts(day, busy[day])]
        return excess(sum(map(bool, offs)) if self.counted else sum(offs), self.least, self.most)

    def spells(self, day: int) -> list[int]:
        """List a day's spells, each as the bits of its slots."""
        return [bits.span(*run) for run in bits.runs(self.window.on(day))]

    def amounts(self, day: int, busy: int) -> Iterator[int]:
        """Yield the amounts of a day on which those slots are busy."""
        spells, heeded = self.spells(day), ~self.ignored.on(day)
        if self.measure == "spells":
            used = sum(bool(spell & busy) for spell in spells)
            yield from [used] if used or (spells and not self.active) else ()
            return
        for spell in (each for each in spells if each & busy or not self.active):
            own = spell & busy
            hull = bits.span(bits.lowest(own), own.bit_length())
            match self.measure:
                case "busy":
                    yield (own & heeded).bit_count()
                case "gaps":
                    yield (hull & ~own & heeded).bit_count()
                case "extent":
                    yield hull.bit_count()
                case "lead":
                    yield (spell & bits.span(0, bits.lowest(own)) & heeded).bit_count()
                case "run":
                    yield from (stop - first for first, stop in bits.runs(own))
                case _:
                    assert_never(self.measure)

    @property
    def judges_idle(self) -> bool:
        """Whether an idle spell adds to the sum."""
        return bool(self.low) and not self.active

    @property
    def summed(self) -> bool:
        """Whether the sum has a range of its own, and so is not itself the degree."""
        return (self.least, self.most) != (0, 0)

    def partial(self) -> "Agenda | None":
        if self.measure in ("gaps", "lead") or self.high is None or self.most is None:  # one more session can mend it
            return None
        return None if self.measure == "run" and self.counted and self.most else replace(self, low=0, least=0)

    @property
    def holds_if_empty(self) -> bool:
        return not (self.judges_idle or self.least)

    @property
    def frame(self) -> Frame | None:
        return "day" if self.holds_if_empty and not self.summed else None
