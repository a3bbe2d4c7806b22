"""A timetable as plain rows."""

from typing import TypedDict

from utp.model import phrases
from utp.model.model import Model
from utp.model.timetable import Placement

Record = TypedDict(
    "Record",
    {
        "session": str,
        "course": str | None,
        "part": str,
        "class": str,
        "rank": int,
        "week": int | None,
        "day": int | None,
        "slot": int | None,
        "length": int,
        "weekday": str | None,
        "date": str | None,
        "start": str | None,
        "end": str | None,
        "rooms": list[str],
        "teachers": list[str],
        "groups": list[str],
    },
)


def record(model: Model, placement: Placement) -> Record:
    index, horizon, path, start = model.index, model.horizon, placement.klass, placement.start
    klass = index.numbers["class"][path]
    length = index.part_of[klass].length
    week, day, slot = (None, None, None) if start is None else horizon.moment(start)
    dated = model.calendar if start is not None and 0 <= start < horizon.points else None
    times = [phrases.clock(horizon, at) for at in (slot, slot + length)] if slot is not None and horizon.clock else []
    return {
        "session": f"{index.id_of('class', klass)}:{placement.rank}",
        "course": path[0] if len(path) > 2 else None,
        "part": path[-2],
        "class": path[-1],
        "rank": placement.rank,
        "week": week,
        "day": day,
        "slot": slot,
        "length": length,
        "weekday": phrases.weekday(horizon, day - 1) if day and horizon.weekdays else None,
        "date": str(dated.date_of((start or 0) // horizon.slots, horizon)) if dated else None,
        "start": times[0] if times else None,
        "end": times[1] if times else None,
        "rooms": list(placement.rooms or ()),
        "teachers": list(placement.teachers or ()),
        "groups": list(index.classes[klass].groups),
    }
