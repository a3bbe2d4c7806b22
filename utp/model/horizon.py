"""The horizon, lengths of time, and the calendar that ties teaching days to dates."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from utp import bits
from utp.model.times import Times

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MINUTES_PER_DAY = 1440
Unit = Literal["slot", "day", "week"]


@dataclass(frozen=True, slots=True)
class Length:
    amount: int
    unit: Unit = "slot"


@dataclass(frozen=True, slots=True)
class Horizon:
    """`weeks` of `days` of `slots`. With a clock, the slots divide the day from midnight to midnight."""

    weeks: int
    days: int
    slots: int
    clock: bool = False
    weekdays: tuple[int, ...] | None = None  # Monday is 0; None where days are only numbered

    @property
    def day_count(self) -> int:
        return self.weeks * self.days

    @property
    def points(self) -> int:
        return self.day_count * self.slots

    @property
    def slot_minutes(self) -> int:
        return MINUTES_PER_DAY // self.slots

    def point(self, week: int, day: int, slot: int) -> int:
        return ((week - 1) * self.days + day - 1) * self.slots + slot

    def moment(self, point: int) -> tuple[int, int, int]:
        """A time point as (week, day, slot): the inverse of `point`."""
        day, slot = divmod(point, self.slots)
        return day // self.days + 1, day % self.days + 1, slot

    def in_slots(self, length: Length) -> int:
        return length.amount * {"slot": 1, "day": self.slots, "week": self.days * self.slots}[length.unit]

    def window(self, weeks: int = -1, days: int = -1, slots: int = -1) -> Times:
        """The product of three bit sets, each counting from 0; one left out is whole."""
        weeks, days = weeks & bits.span(0, self.weeks), days & bits.span(0, self.days)
        return Times.product(bits.spread(days, self.days, weeks), slots & bits.span(0, self.slots))

    def whole_days(self, days: int) -> Times:
        return Times.product(days & bits.span(0, self.day_count), bits.span(0, self.slots))

    def between(self, first: int, stop: int) -> Times:
        """The time points from `first` up to but not including `stop`."""
        first, stop = max(first, 0), min(stop, self.points)
        if first >= stop:
            return Times()
        (first_day, first_slot), (last_day, last_slot) = (divmod(first, self.slots), divmod(stop - 1, self.slots))
        before = Times.product(1 << first_day, bits.span(0, first_slot))
        after = Times.product(1 << last_day, bits.span(last_slot + 1, self.slots))
        return self.whole_days(bits.span(first_day, last_day + 1)) - before - after

    def factors(self, times: Times) -> list[tuple[int, int, int]]:
        """`times` as a union of (weeks, days, slots) products, for `window`."""
        products = []
        for days, slots in times.pairs:
            weekly: dict[int, int] = {}
            for day in bits.members(days):
                week, weekday = divmod(day, self.days)
                weekly[week] = weekly.get(week, 0) | 1 << weekday
            weeks_of: dict[int, list[int]] = {}
            for week, weekdays in weekly.items():
                weeks_of.setdefault(weekdays, []).append(week)
            products += [(bits.of(weeks), weekdays, slots) for weekdays, weeks in weeks_of.items()]
        return sorted(products, key=lambda product: [bits.lowest(factor) for factor in product])


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


@dataclass(frozen=True, slots=True)
class Calendar:
    """Week 1 is the first calendar week, from that of `starts`, that is not skipped."""

    starts: date
    zone: str | None = None
    skipped: tuple[date, ...] = ()  # Mondays, sorted, none before the week of `starts`
    closed: tuple[date, ...] = ()

    def day_of(self, when: date, horizon: Horizon) -> int | None:
        """The teaching day, from 0, on which a date falls."""
        monday, weekdays = monday_of(when), horizon.weekdays or ()
        passed = bisect_left(self.skipped, monday)
        if self.skipped[passed : passed + 1] == (monday,) or when.weekday() not in weekdays:
            return None
        week = (monday - monday_of(self.starts)).days // 7 - passed
        return week * horizon.days + weekdays.index(when.weekday()) if 0 <= week < horizon.weeks else None

    def date_of(self, day: int, horizon: Horizon) -> date:
        week, weekday = divmod(day, horizon.days)
        monday = monday_of(self.starts) + timedelta(weeks=week)
        for skipped in self.skipped:
            monday += timedelta(weeks=skipped <= monday)
        return monday + timedelta(days=(horizon.weekdays or ())[weekday])

    def closed_days(self, horizon: Horizon) -> int:
        """The days with no session: those that are closed, and those of week 1 before the term starts."""
        early = [self.starts - timedelta(days=n + 1) for n in range(self.starts.weekday())]
        days = (self.day_of(when, horizon) for when in (*early, *self.closed))
        return bits.of(day for day in days if day is not None)
