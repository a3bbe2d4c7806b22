"""A timetable as a grid for each week of each group, teacher and room."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from utp import bits
from utp.diagnostics import listing
from utp.model import phrases
from utp.model.model import Model
from utp.model.records import Record, by_entity, label_of
from utp.model.timetable import Timetable

PRINTABLE = "This sheet is for printing. Changes to it are not read back."


class WeekGrid(NamedTuple):
    title: str
    days: list[str]
    rows: list[tuple[str, list[str]]]  # a time of day, and what starts then on each day


class Pages(NamedTuple):
    name: str
    grids: list[WeekGrid]


def pages(model: Model, timetable: Timetable) -> Iterator[Pages]:
    """Weeks that look alike share a grid."""
    horizon = model.horizon
    days = [phrases.weekday(horizon, day).capitalize() for day in range(horizon.days)]
    for kind, entity, records in by_entity(model, timetable):
        weeks: dict[int, dict[tuple[int, int], list[str]]] = defaultdict(lambda: defaultdict(list))
        for each in records:
            weeks[each["week"] or 0][each["slot"] or 0, each["day"] or 0].append(_entry(model, each, kind))
        alike: dict[tuple[tuple[tuple[int, int], str], ...], list[int]] = defaultdict(list)
        for week in sorted(weeks):
            alike[tuple(sorted((at, "\n\n".join(texts)) for at, texts in weeks[week].items()))].append(week)
        slots = sorted({slot for cells in weeks.values() for slot, _ in cells})
        grids = [
            WeekGrid(
                f"{kind.capitalize()} {entity.title or entity.name}: {_weeks(model, numbers)}",
                days,
                [(phrases.daily(horizon, s), [cells.get((s, day + 1), "") for day in range(len(days))]) for s in slots],
            )
            for items, numbers in alike.items()
            for cells in [dict(items)]
        ]
        if grids:
            yield Pages(f"{kind} {entity.name}", grids)


def _entry(model: Model, record: Record, kind: str) -> str:
    others = {"room": record["rooms"], "teacher": record["teachers"], "group": record["groups"]}
    lines = [
        label_of(model, record),
        phrases.daily(model.horizon, record["slot"] or 0, record["length"]).replace("..", "-"),
    ]
    return "\n".join(lines + [listing(names, joint="+") for own, names in others.items() if names and own != kind])


def _weeks(model: Model, weeks: list[int]) -> str:
    text = phrases.weeks(bits.of(week - 1 for week in weeks)).replace("{", "").replace("}", "").replace("..", "-")
    first = model.calendar and model.calendar.date_of((weeks[0] - 1) * model.horizon.days, model.horizon)
    return f"{text}, from {first}" if first else text
