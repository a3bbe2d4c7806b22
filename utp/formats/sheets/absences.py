"""The list of unavailability. Each row is a `forbidden_slots` rule."""

import re
from collections.abc import Iterator

from utp.diagnostics import did_you_mean, listing
from utp.formats.sheets import cells, times
from utp.formats.sheets.book import Dated
from utp.formats.sheets.entities import Entities
from utp.formats.sheets.script import Piece
from utp.formats.sheets.tables import Cell, Row
from utp.formats.sheets.term import Term
from utp.syntax.printer import words


def absence(row: Row, entities: Entities, term: Term) -> Iterator[Piece]:
    people = [
        (kind, pick, row[f"{kind}s"])
        for kind in ("teacher", "group", "room")
        for pick in entities.picks(row[f"{kind}s"], kind, False)
    ]
    people += [
        (_kind(row["who"], name, entities), words.name(name), row["who"])
        for name in entities.names(row["who"], "teacher")
    ]
    if not people:
        raise row["who"].error(
            "this row names no teacher, group or room", "fill it in, or merge it with the cell above"
        )
    window, weight = _window(row, term), row["weight"].read(cells.whole) if row["weight"] else None
    title = f"{words.string(row['reason'].read(str))}: " if row["reason"] else ""
    for kind, pick, cell in people:
        yield f"{'rule' if weight is None else 'prefer'} {title}forbidden_slots(each {kind} {pick},", cell.span
        yield from window
        yield ")" if weight is None else f") weight {weight}", row["weight"].span


def _kind(cell: Cell, name: str, entities: Entities) -> str:
    kinds = entities.kinds_of(name)
    if not kinds:
        known = (each for kind in ("teacher", "group", "room") for each in entities.used[kind])
        raise cell.error(f"no teacher, group or room is named `{name}`", did_you_mean(name, known))
    if kinds[1:]:
        raise cell.error(f"`{name}` may be the {listing(kinds, joint='or the')}", f"put it in a column `{kinds[0]}`")
    return kinds[0]


def _window(row: Row, term: Term) -> list[Piece]:
    """What all of its columns have in common."""
    found: list[Piece] = []
    for column, read in (("when", term.starts), ("weeks", times.weeks), ("days", _days), ("dates", times.dates)):
        if row[column] and (text := row[column].read(read)):
            found.append((text, row[column].span))
    if re.fullmatch(r"[^.]*:\d\d\}*", found[0][0] if row["when"] and found else "") and not row["to"]:
        raise row["when"].error("this has a start and no end", "write it like `Mon 8:00-12:00`")
    if row["from"] or row["to"]:
        found.append((_stretch(row["from"], row["to"], term.clock), (row["from"] or row["to"]).span))
    if not (found or any(row[column] for column in ("when", "weeks", "days"))):
        raise row["days"].error("this row does not say when", "for the whole term, write `all` under the days")
    return [("weeks {1..}", row["days"].span), *((f"on {text}", span) for text, span in found)]


def _days(text: str) -> str | None:
    return times.dates(text) if _is_date(text) else times.days(text)


def _is_date(text: str) -> bool:
    return isinstance(text, Dated) or bool(re.search(r"\d+([-/.])\w+\1\d+|\b20\d\d\b", text))


def _stretch(start: Cell, end: Cell, clock: bool) -> str:
    if _is_date(start.text) or _is_date(end.text):
        for cell in (cell for cell in (start, end) if not cell):
            raise cell.error("a stretch of dates needs both ends")
        return f"{start.read(cells.day_of_year)}..{end.read(cells.day_of_year)}"
    first, last = (cell.read(lambda text: times.time_of_day(text, clock)) if cell else "" for cell in (start, end))
    return (
        f"{first or '00:00'}..{last.replace('00:00', '24:00') or '24:00'}"
        if clock
        else f"slots {{{first or 0}..{last}}}"
    )
