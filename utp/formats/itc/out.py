"""Reads and writes `.out` files: a line `course room day period` for each lecture, in any order.

The file's course is a class of the model.
"""

from collections import defaultdict
from pathlib import Path

from utp.diagnostics import Log, Span, did_you_mean, failure, outdated, plural
from utp.files import read_source
from utp.formats.format import Format
from utp.formats.itc.lines import lines, shaped
from utp.formats.itc.solutions import placement, require_sayable, room_of, unsayable
from utp.model.model import Model
from utp.model.timetable import Timetable


def _read(path: Path, model: Model, log: Log) -> Timetable:
    require_sayable(model, ".out")
    index, horizon = model.index, model.horizon
    classes = {index.id_of("class", number): number for number in range(len(index.classes))}
    stored = horizon.from_monday()
    rooms = dict.fromkeys(room.name for room in model.rooms)
    lectures: dict[int, list[tuple[int, str, Span]]] = defaultdict(list)
    for line in lines(read_source(path, log)):
        with log:
            course, room, day, period = shaped(line, "course room day period")
            for word, noun, known in ((course, "course", classes), (room, "room", rooms)):
                if word.text not in known:
                    error = word.error(f"the model has no {noun} `{word.text}`", did_you_mean(word.text, known))
                    raise outdated(error) if word is course else error
            start = day.number("the day") * horizon.slots + period.number("the period", most=horizon.slots - 1)
            own = lectures[classes[course.text]]
            if len(own) == len(index.sessions_of[classes[course.text]]):
                raise failure("itc", f"`{course.text}` has only {plural(len(own), 'lecture')}", course.span)
            own.append((start, room.text, course.span))
    return Timetable(
        tuple(
            placement(model, klass, rank, *lecture)
            for klass, own in sorted(lectures.items())
            for rank, lecture in enumerate(sorted(own, key=lambda each: horizon.point_from(stored, each[0])), 1)
        )
    ).renumbered(stored, horizon)


def _write(model: Model, timetable: Timetable) -> str:
    require_sayable(model, ".out")
    index, rows = model.index, []
    classes = [index.id_of("class", number) for number in range(len(index.classes))]
    for name, entity in (*zip(classes, index.classes), *((room.name, room) for room in model.rooms)):
        if name.split() != [name]:
            raise unsayable(".out", f"cannot hold a name with a space, such as `{name}`", entity.span)
    for each in timetable.renumbered(model.horizon, model.horizon.from_monday()):
        if each.start is not None and (room := room_of(model, each, ".out")) is not None:
            day, period = divmod(each.start, model.horizon.slots)
            rows.append(f"{classes[index.numbers['class'][each.klass]]} {model.rooms[room].name} {day} {period}\n")
    return "".join(rows)


FORMAT = Format(read_timetable=_read, write_timetable=_write)
