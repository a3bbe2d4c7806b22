"""Writes `.ics` calendars. Times are in UTC, which every reader takes alike on both sides of a clock change."""

import hashlib
import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from utp.diagnostics import did_you_mean, failure
from utp.formats.format import Format
from utp.model.model import Model
from utp.model.records import Record, by_entity, label_of, within_horizon
from utp.model.timetable import Timetable
from utp.times.horizon import MINUTES_PER_DAY, Calendar

_EPOCH = datetime(2020, 1, 1, tzinfo=UTC)
# RFC 5545 wants at least one component, so this stands in a calendar with no event.
_UTC_ZONE = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)
_LONGEST_NAME = 60  # bytes, in the name of a file


def dated(model: Model, starts: date | None, zone: str | None) -> Model:
    """Give a model a first day and a time zone. Raises ModelError if they contradict its own calendar."""
    own = model.calendar
    for what, given, known in (("starts on", starts, own and own.starts), ("is in", zone, own and own.zone)):
        if given and known and given != known:
            raise failure("usage", f"the model's calendar {what} {known}, not {given}", hint="change it there")
    if not (starts or zone):
        return model
    if not (first := starts or (own and own.starts)):
        raise failure("usage", "a time zone needs a date too", hint="add `--starts 2026-09-07`")
    if model.horizon.weekdays is None:
        raise failure("unsayable", "dates need named days", model.span, "write `days mon..fri` in the horizon")
    if (date.max - first).days < 7 * (model.horizon.weeks + 2) or first.year < 1000:
        raise failure("usage", f"a term cannot start on {first}")
    _zone(zone)
    return model.but(calendar=replace(own, zone=zone or own.zone) if own else Calendar(first, zone))


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        hint = did_you_mean(name or "", sorted(available_timezones())) or "write an IANA name, like Europe/Paris"
        raise failure("usage", f"`{name}` is no time zone", hint=hint) from None


class _Calendars:
    def __init__(self, model: Model) -> None:
        if not model.horizon.clock:
            raise failure("unsayable", "a calendar needs times of day, and this model has only slots", model.span)
        if model.calendar is None:
            hint = "add `--starts 2026-09-07 --zone Europe/Paris`, or a `calendar` to the model"
            raise failure("unsayable", "a calendar needs dates, and this model has none", model.span, hint)
        self._model, self._calendar, self._zone = model, model.calendar, _zone(model.calendar.zone)
        fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
        self._now = datetime.fromtimestamp(int(fixed[:10]), UTC) if fixed.isdecimal() else datetime.now(UTC)
        self._events: dict[tuple[object, ...], bytes] = {}

    def text(self, title: str, records: Iterable[Record]) -> bytes:
        """Write one calendar, with an event for each record."""
        from icalendar import Calendar as Document

        document = Document()
        for key, value in (
            ("version", "2.0"),
            ("prodid", "-//utpc//timetable//EN"),
            ("name", title),
            ("x-wr-calname", title),
        ):
            document.add(key, _text(value))
        head, end, tail = document.to_ical().rpartition(b"END:VCALENDAR")
        return b"".join([head, *(list(map(self._event, records)) or [_UTC_ZONE]), end, tail])

    def _event(self, record: Record) -> bytes:
        """Write a session's event, only once although it is in several calendars."""
        from icalendar import Event

        key = record["course"], record["part"], record["class"], record["rank"]
        if key not in self._events:
            model, event = self._model, Event()
            midnight = datetime.combine(date.fromisoformat(record["date"] or ""), time(), self._zone)
            start = midnight + timedelta(minutes=model.horizon.minutes_at(record["slot"] or 0) % MINUTES_PER_DAY)
            end = start + timedelta(minutes=record["length"] * model.horizon.slot_minutes)
            if self._zone:  # an hour that the clocks skip must not make it end before it starts
                start, end = start.astimezone(UTC), max(end.astimezone(UTC), start.astimezone(UTC))
            # A name tells one term from another, and lets its first day change. Without one, the first day must do.
            term = self._calendar.starts.year if model.name else str(self._calendar.starts)
            identity = json.dumps([model.name, term, *key])
            event.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@utpc")
            event.add("dtstamp", self._now)
            event.add("sequence", max(0, int((self._now - _EPOCH).total_seconds())))  # a later file then wins
            event.add("dtstart", start)
            event.add("dtend", end)
            event.add("summary", _text(label_of(model, record)))
            if record["rooms"]:
                event.add("location", _text(", ".join(record["rooms"])))
            event.add("description", _text(self._description(record)))
            self._events[key] = event.to_ical()
        return self._events[key]

    def _description(self, record: Record) -> str:
        index = self._model.index
        numbers = (index.numbers["teacher"].get((name,)) for name in record["teachers"])
        titles = [
            (n is not None and index.entities["teacher"][n].title) or name
            for n, name in zip(numbers, record["teachers"])
        ]
        lines = {"Teachers": titles, "Groups": record["groups"], "Session": [record["session"]]}
        return "\n".join(f"{what}: {', '.join(names)}" for what, names in lines.items() if names)


def _text(text: str) -> Any:
    """A user's text as a property's value. The format has no way to say a control character but a line break."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n")
    return _text_type()(re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "\ufffd", lines))


@cache
def _text_type() -> type:
    from icalendar import vText

    class Text(vText):
        """Escapes as RFC 5545 says. The library's own takes a backslash before `N` for a line break."""

        def to_ical(self) -> bytes:
            return re.sub(r"[\\;,]", r"\\\g<0>", self).replace("\n", "\\n").encode()

    return Text


def _write(model: Model, timetable: Timetable) -> bytes:
    return _Calendars(model).text(model.name or "Timetable", within_horizon(model, timetable))


def split(model: Model, timetable: Timetable) -> dict[str, bytes]:
    """Write a calendar for each group, teacher and room, even one with no session. The keys are file names."""
    calendars, entities = _Calendars(model), list(by_entity(model, timetable))
    namesakes, files = Counter((kind, entity.name.casefold()) for kind, entity, _ in entities), {}
    for kind, entity, records in entities:
        safe = (
            re.sub(r"[^\w-]", "_", unicodedata.normalize("NFC", entity.name))
            .encode()[:_LONGEST_NAME]
            .decode(errors="ignore")
        )
        if safe != entity.name or namesakes[kind, entity.name.casefold()] > 1:
            safe += f".{hashlib.sha256(entity.name.encode()).hexdigest()[:6]}"
        files[f"{kind}-{safe}.ics"] = calendars.text(
            ": ".join(filter(None, [model.name, entity.title or entity.name])), records
        )
    return files


FORMAT = Format(write_timetable=_write)
