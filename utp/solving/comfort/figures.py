"""Measures how humane a timetable is."""

from collections import Counter, defaultdict
from functools import cache
from typing import TypedDict

from utp import bits
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.comfort.days import Days


class Comfort(TypedDict):
    """A timetable's comfort in figures. A group-day is a day on which one group has a session."""

    group_days: int
    long_gaps: int  # the group-days with a gap of three hours or more
    no_lunch: int  # those with no free half hour from 11:30 to 14:00
    idle_hours: float  # between the sessions of all group-days, lunch included
    sessions_by_weekday: list[int]
    classes: int
    changing_rooms: int  # the classes that are not always in the same rooms


def figures(model: Model, timetable: Timetable) -> Comfort:
    """Measure a whole timetable."""
    horizon, index, days = model.horizon, model.index, Days(model.horizon)
    busy, rooms, weekdays = defaultdict(list), defaultdict(set), [0] * horizon.days
    span = cache(bits.span)
    for each in timetable:
        if each.start is not None:
            klass, (day, slot) = index.numbers["class"][each.klass], divmod(each.start, horizon.slots)
            length = model.lengths_of(each)[0] if klass in index.varied or each.length else index.part_of[klass].length
            busy[klass].append((day, span(slot, slot + length)))
            rooms[klass].add(each.rooms)
            weekdays[day % horizon.days] += 1
    group_days = Counter[int]()
    for classes, groups in Counter(map(tuple, index.classes_of("group"))).items():
        own = [0] * horizon.day_count
        for klass in classes:
            for day, slots in busy[klass]:
                own[day] |= slots
        group_days.update(list(filter(None, own)) * groups)
    return Comfort(
        group_days=group_days.total(),
        long_gaps=sum(count for slots, count in group_days.items() if days.has_long_gap(slots)),
        no_lunch=sum(count for slots, count in group_days.items() if days.lacks_lunch(slots)),
        idle_hours=round(days.hours(sum(sum(days.gaps(s)).bit_count() * count for s, count in group_days.items())), 2),
        sessions_by_weekday=weekdays,
        classes=len(rooms),
        changing_rooms=sum(len(own) > 1 for own in rooms.values()),
    )
