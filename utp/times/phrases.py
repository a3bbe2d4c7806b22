"""Times and lengths in the words of the language, for messages, reports and printed models."""

from collections.abc import Callable, Iterable

from utp import bits
from utp.diagnostics import listing
from utp.times.horizon import MINUTES_PER_DAY, WEEKDAYS, Horizon, Length
from utp.times.windows import Times


def time_of_day(minutes: int) -> str:
    """Write the minutes since midnight as a time such as `08:30`."""
    return f"{minutes // 60:02}:{minutes % 60:02}"


def clock(horizon: Horizon, slot: int, end: bool = False) -> str:
    """Write a slot as a time such as `08:30`. As the `end` of a stretch, midnight is `24:00`."""
    minutes = horizon.minutes_at(slot)
    return time_of_day(minutes - MINUTES_PER_DAY if horizon.day_start and minutes >= MINUTES_PER_DAY + end else minutes)


def weekday(horizon: Horizon, day: int) -> str:
    """Name a day of the week, counted from 0."""
    return WEEKDAYS[horizon.weekdays[day]] if horizon.weekdays else f"day {day + 1}"


def day(horizon: Horizon, number: int) -> str:
    """Name a day of the horizon, counted from 0, as in `week 2 mon`."""
    return f"week {number // horizon.days + 1} {weekday(horizon, number % horizon.days)}"


def daily(horizon: Horizon, slot: int, slots: int = 0) -> str:
    """Write a time of day, or with `slots` the stretch that starts then."""
    if horizon.clock:
        return clock(horizon, slot) + (f"..{clock(horizon, slot + slots, end=True)}" if slots else "")
    return f"slots {slot}..{slot + slots - 1}" if slots > 1 else f"slot {slot}"


def moment(horizon: Horizon, point: int, slots: int = 0) -> str:
    """Write a time point as in `week 2 mon 08:30`, or with `slots` the stretch that starts then."""
    return f"{day(horizon, point // horizon.slots)} {daily(horizon, point % horizon.slots, slots)}"


def length(horizon: Horizon, value: Length) -> str:
    """Write a length as in `90min`, `2h` or `3slots`."""
    sign, amount = "-" if value.amount < 0 else "", abs(value.amount)
    if value.unit != "slot" or not horizon.clock:
        return f"{sign}{amount}{value.unit}{'s' if amount != 1 else ''}"
    total = amount * horizon.slot_minutes
    hours, minutes = divmod(total, 60)
    if hours == 0 or (hours == 1 and minutes):
        return f"{sign}{total}min"
    return f"{sign}{hours}h" + (f"{minutes}min" if minutes else "")


def lengths(horizon: Horizon, choices: Iterable[int]) -> str:
    """Write a choice of lengths, each in slots, as in `1h or 2h`."""
    return listing((length(horizon, Length(slots)) for slots in choices), joint="or")


def braces(items: list[str]) -> str:
    """Write a set of items, with no braces around a single one."""
    return items[0] if len(items) == 1 else "{" + ", ".join(items) + "}"


def ranges(mask: int, word: Callable[[int], str]) -> str:
    """Write a bit set as ranges such as `{1..3, 5}`, naming each end by `word`."""
    runs = [(word(first), word(stop - 1)) for first, stop in bits.runs(mask)]
    return braces([first if first == last else f"{first}..{last}" for first, last in runs])


def weeks(mask: int) -> str:
    """Write a bit set of weeks, as in `weeks 1..6`."""
    return _numbered("week", mask, 1)


def weekdays(horizon: Horizon, mask: int) -> str:
    """Write a bit set of the days of a week, by name if they have names."""
    if horizon.weekdays is None:
        return _numbered("day", mask, 1)
    first = horizon.week_start
    offsets = bits.of((horizon.weekdays[day] - first) % 7 for day in bits.members(mask))
    return ranges(offsets, lambda offset: WEEKDAYS[(first + offset) % 7])


def teaching_week(horizon: Horizon) -> str:
    """Write what follows `days` in a horizon."""
    return weekdays(horizon, bits.span(0, horizon.days)) if horizon.weekdays else str(horizon.days)


def day_start(horizon: Horizon) -> str:
    """Write the time at which each day begins."""
    return time_of_day(horizon.day_start)


def slots(horizon: Horizon, mask: int, starts: bool = False) -> str:
    """Write a bit set of times of day. A run of one slot is a bare time among `starts`, and a range in a window."""
    if not horizon.clock:
        return _numbered("slot", mask, 0)
    runs = bits.runs(mask)
    return braces([daily(horizon, a, 0 if starts and b - a == 1 else b - a) for a, b in runs])


def window(horizon: Horizon, times: Times, starts: bool = False) -> str:
    """Write a set of times by its weeks, days and slots, leaving out those that are whole."""
    products = []
    for week_set, day_set, slot_set in horizon.factors(times):
        words = [
            weeks(week_set) if week_set.bit_count() < horizon.weeks else "",
            weekdays(horizon, day_set) if day_set.bit_count() < horizon.days else "",
            slots(horizon, slot_set, starts) if slot_set.bit_count() < horizon.slots else "",
        ]
        products.append(" ".join(filter(None, words)) or weeks(week_set))
    return braces(products)


def _numbered(noun: str, mask: int, base: int) -> str:
    return f"{noun}{'s' if mask.bit_count() > 1 else ''} {ranges(mask, lambda number: str(number + base))}"
