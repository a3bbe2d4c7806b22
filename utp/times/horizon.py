"""The horizon, lengths of time, and the calendar that ties teaching days to dates."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from utp import bits
from utp.times.windows import Times

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MINUTES_PER_DAY = 1440
Unit = Literal["slot", "day", "week"]


@dataclass(frozen=True, slots=True)
class Length:
    """A length of time that keeps its unit: slots, days or weeks."""

    amount: int
    unit: Unit = "slot"


@dataclass(frozen=True, slots=True)
class Horizon:
    """The time of a term: `weeks` of `days` of `slots`. With a clock, the slots run from midnight to midnight."""

    weeks: int
    days: int
    slots: int
    clock: bool = False
    weekdays: tuple[int, ...] | None = None  # in the week's order, Monday being 0; None where days are only numbered

    @property
    def week_start(self) -> int:
        """The weekday on which a calendar week begins: Monday, unless the teaching week runs on past Sunday."""
        return self.weekdays[0] if self.weekdays and self.weekdays[0] > self.weekdays[-1] else 0

    def week_of(self, when: date) -> date:
        """Return the first date of the calendar week that holds a date."""
        return when - timedelta(days=(when.weekday() - self.week_start) % 7)

    def from_monday(self) -> "Horizon":
        """Return the same weekdays in a week that begins on Monday, as files of format version 1 number them."""
        return replace(self, weekdays=self.weekdays and tuple(sorted(self.weekdays)))

    def point_from(self, other: "Horizon", point: int) -> int:
        """Return the time point with the same week, weekday and slot as one of a horizon that has another first day."""
        if not (self.weekdays and other.weekdays):
            return point
        week, day, slot = other.moment(point)
        return self.point(week, self.weekdays.index(other.weekdays[day - 1]) + 1, slot)

    @property
    def day_count(self) -> int:
        """The number of teaching days in all its weeks."""
        return self.weeks * self.days

    @property
    def points(self) -> int:
        """The number of time points, which are the slots of all its days."""
        return self.day_count * self.slots

    @property
    def slot_minutes(self) -> int:
        """The length of a slot in minutes, which means something only with a clock."""
        return MINUTES_PER_DAY // self.slots

    def point(self, week: int, day: int, slot: int) -> int:
        """Return the time point of a week and a day, which count from 1, and a slot, which counts from 0."""
        return ((week - 1) * self.days + day - 1) * self.slots + slot

    def moment(self, point: int) -> tuple[int, int, int]:
        """Return a time point as (week, day, slot): the inverse of `point`."""
        day, slot = divmod(point, self.slots)
        return day // self.days + 1, day % self.days + 1, slot

    def in_slots(self, length: Length) -> int:
        """Convert a length to slots. A week has only its teaching days."""
        return length.amount * {"slot": 1, "day": self.slots, "week": self.days * self.slots}[length.unit]

    def window(self, weeks: int = -1, days: int = -1, slots: int = -1) -> Times:
        """Return the product of three bit sets, each counting from 0; one left out is whole."""
        weeks, days = weeks & bits.span(0, self.weeks), days & bits.span(0, self.days)
        return Times.product(bits.spread(days, self.days, weeks), slots & bits.span(0, self.slots))

    def whole_days(self, days: int) -> Times:
        """Return all the times of some days, which are bits that count over the horizon."""
        return Times.product(days & bits.span(0, self.day_count), bits.span(0, self.slots))

    def between(self, first: int, stop: int) -> Times:
        """Return the time points from `first` up to but not including `stop`."""
        first, stop = max(first, 0), min(stop, self.points)
        if first >= stop:
            return Times()
        (first_day, first_slot), (last_day, last_slot) = (divmod(first, self.slots), divmod(stop - 1, self.slots))
        before = Times.product(1 << first_day, bits.span(0, first_slot))
        after = Times.product(1 << last_day, bits.span(last_slot + 1, self.slots))
        return self.whole_days(bits.span(first_day, last_day + 1)) - before - after

    def factors(self, times: Times) -> list[tuple[int, int, int]]:
        """Split a set of times into (weeks, days, slots) products, as `window` takes them."""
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


def week_order(weekdays: Iterable[int]) -> tuple[int, ...]:
    """Sort weekdays in the order in which they pass, in a week that begins on the first one given."""
    days = list(dict.fromkeys(weekdays))
    return tuple(sorted(days, key=lambda day: (day - days[0]) % 7))


@dataclass(frozen=True, slots=True)
class Calendar:
    """The dates of a term. Week 1 is the first calendar week, from that of `starts`, that is not skipped."""

    starts: date
    zone: str | None = None
    skipped: tuple[date, ...] = ()  # the first dates of calendar weeks, sorted, none before the week of `starts`
    closed: tuple[date, ...] = ()

    def day_of(self, when: date, horizon: Horizon) -> int | None:
        """Return the teaching day, from 0, on which a date falls."""
        if when.year < 1000:  # no term is so early, and its week may begin before the first date that there is
            return None
        first, weekdays = horizon.week_of(when), horizon.weekdays or ()
        passed = bisect_left(self.skipped, first)
        if self.skipped[passed : passed + 1] == (first,) or when.weekday() not in weekdays:
            return None
        week = (first - horizon.week_of(self.starts)).days // 7 - passed
        return week * horizon.days + weekdays.index(when.weekday()) if 0 <= week < horizon.weeks else None

    def date_of(self, day: int, horizon: Horizon) -> date:
        """Return the date of a teaching day, counted from 0."""
        week, weekday = divmod(day, horizon.days)
        first = horizon.week_of(self.starts) + timedelta(weeks=week)
        for skipped in self.skipped:
            first += timedelta(weeks=skipped <= first)
        return first + timedelta(days=((horizon.weekdays or ())[weekday] - horizon.week_start) % 7)

    def closed_days(self, horizon: Horizon) -> int:
        """Return the days with no session: those that are closed, and those of week 1 before the term starts."""
        early = [self.starts - timedelta(days=n + 1) for n in range((self.starts - horizon.week_of(self.starts)).days)]
        days = (self.day_of(when, horizon) for when in (*early, *self.closed))
        return bits.of(day for day in days if day is not None)
