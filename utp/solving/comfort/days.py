"""What makes one person's day a humane one: few gaps, a lunch break, usual hours, and not too much teaching."""

from collections import defaultdict
from functools import cache
from itertools import pairwise

from utp import bits
from utp.times.horizon import Horizon

_LUNCH_FROM, _LUNCH_TO, _LUNCH = 11 * 60 + 30, 14 * 60, 30  # in minutes, as are the next
_USUAL_FROM, _USUAL_TO = 8 * 60, 18 * 60
_LONG_GAP, _FREE_BREAK, _FREE_LUNCH = 180, 15, 60
# Prices for a group. Those that end in 2 are of the square of the hours, so that one long gap or day is worse than two.
_GAP_HOUR, _GAP_HOUR_2, _LONG_GAP_PRICE, _NO_LUNCH, _UNUSUAL_HOUR, _BUSY_HOUR_2 = 40, 20, 200, 500, 60, 12
_TEACHER_SHARE = 0.25  # of a group's price, as a group is many people
CHANGE = 150  # the price of each further room or teacher that a class has


class Days:
    """Judges a day by the slots that are busy in it, which are bits. Without a clock, a slot counts as an hour."""

    def __init__(self, horizon: Horizon) -> None:
        self._minutes = 24 * 60 // horizon.slots if horizon.clock else 60
        starts = [(horizon.day_start + slot * self._minutes) % (24 * 60) for slot in range(horizon.slots)]

        def between(first: int, stop: int) -> int:
            return bits.of(slot for slot, at in enumerate(starts) if at < stop and at + self._minutes > first)

        self._lunchtime = between(_LUNCH_FROM, _LUNCH_TO) if horizon.clock else 0
        self._lunch_slots = defaultdict[int, int](int)  # by how many of their minutes are at lunchtime
        for slot in bits.members(self._lunchtime):
            minutes = min(starts[slot] + self._minutes, _LUNCH_TO) - max(starts[slot], _LUNCH_FROM)
            self._lunch_slots[minutes] |= 1 << slot
        self._usual = between(_USUAL_FROM, _USUAL_TO) if horizon.clock else -1
        self._gap_price, self._lunch_price = cache(self._price_of_gap), cache(self._price_of_lunchtime)
        self.of_group, self.of_teacher = cache(self._group_price), cache(self._teacher_price)

    def hours(self, slots: int) -> float:
        """Turn a number of slots into hours."""
        return slots * self._minutes / 60

    def gaps(self, busy: int) -> list[int]:
        """List the free stretches between a day's sessions, each as bits."""
        return [bits.span(end, start) for (_, end), (start, _) in pairwise(bits.runs(busy))]

    def has_long_gap(self, busy: int) -> bool:
        """Say whether the day has a gap of three hours or more."""
        return any(gap.bit_count() * self._minutes >= _LONG_GAP for gap in self.gaps(busy))

    def lacks_lunch(self, busy: int) -> bool:
        """Say whether the day has no free half hour at lunchtime."""
        free = (bits.span(*run) for run in bits.runs(self._lunchtime & ~busy))
        return bool(self._lunchtime) and all(self._at_lunchtime(slots) < _LUNCH for slots in free)

    def _at_lunchtime(self, slots: int) -> int:
        """The minutes of some slots that are at lunchtime."""
        return sum([minutes * (slots & own).bit_count() for minutes, own in self._lunch_slots.items()])

    def _shape_price(self, busy: int) -> float:
        price = _UNUSUAL_HOUR * self.hours((busy & ~self._usual).bit_count())
        longest, gaps = 0, ~busy & bits.span(bits.lowest(busy), busy.bit_length())
        while gaps:
            stop = gaps.bit_length()
            first = (gaps ^ (1 << stop) - 1).bit_length()
            price, longest, gaps = (
                price + self._gap_price(first, stop),
                max(longest, stop - first),
                gaps & (1 << first) - 1,
            )
        price += _LONG_GAP_PRICE if longest * self._minutes >= _LONG_GAP else 0
        return price + self._lunch_price(busy & self._lunchtime)

    def _price_of_gap(self, first: int, stop: int) -> float:
        welcome = max(_FREE_BREAK, min(_FREE_LUNCH, self._at_lunchtime(bits.span(first, stop))))
        idle = max(0.0, self.hours(stop - first) - welcome / 60)
        return _GAP_HOUR * idle + _GAP_HOUR_2 * idle**2

    def _price_of_lunchtime(self, busy: int) -> int:
        return _NO_LUNCH if self.lacks_lunch(busy) else 0

    def _group_price(self, busy: int) -> int:
        return round(self._shape_price(busy) + _BUSY_HOUR_2 * self.hours(busy.bit_count()) ** 2)

    def _teacher_price(self, busy: int) -> int:
        """An even week is not asked for a teacher, who would often rather have a day free."""
        return round(_TEACHER_SHARE * self._shape_price(busy))
