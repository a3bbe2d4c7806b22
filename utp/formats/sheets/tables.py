"""Finds each sheet's header, and so what the sheet is a list of."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from utp.diagnostics import Log, ModelError, Sheet, Span, did_you_mean, failure, listing
from utp.formats.sheets.book import Faulty, Grid

T = TypeVar("T")
_HEADER_WITHIN = 30  # rows that are not empty
_REMARKS = ("note", "comment", "remark", "unnamed")


class Role(NamedTuple):
    """Each column has its name and then other headings for it, split by commas."""

    name: str
    required: tuple[str, ...]
    columns: tuple[str, ...]

    def column(self, heading: str) -> str | None:
        return _headings(self.columns).get(simplified(heading))


@cache
def _headings(columns: tuple[str, ...]) -> dict[str, str]:
    return {simplified(heading): each.partition(",")[0] for each in columns for heading in each.split(",")}


_ABOUT = ("title,full name,description", "labels,tags")
_GROUPS, _TEACHERS, _ROOMS = "groups,student groups", "teachers,lecturers,instructors,staff", "rooms,locations"
CLASSES = Role(
    "classes",
    ("course", "sessions", "length"),
    (
        *("course,module,subject", "kind,type", "part", "class", "event"),
        *("sessions,number of sessions", "length,duration,minutes,hours", _TEACHERS, _GROUPS, _ROOMS),
        *("starts,start times", "days,weekdays", "weeks", "every", "max", "within"),
        *("room count", "required rooms", "shared", "oversize", "teacher count", "required teachers", "services"),
        *("labels,tags", "part title", "class title", "class labels"),
    ),
)
_TIMES = ("weeks", "days,weekdays", "dates", "from,start", "to,end,until", "when,times")
UNAVAILABILITY = Role("unavailability", (), (_TEACHERS, _GROUPS, _ROOMS, "who,name", *_TIMES, "reason", "weight"))
ENROLMENTS = Role(
    "enrolments", ("student",), ("student,student id", "courses,takes,modules,subjects", _GROUPS, *_ABOUT)
)
GROUPS = Role("groups", ("group",), ("group", "size,headcount", "students,members", *_ABOUT))
ROOMS = Role("rooms", ("room",), ("room", "capacity,seats,size", *_ABOUT))
TEACHERS = Role("teachers", ("teacher",), ("teacher,lecturer,instructor", *_ABOUT))
COURSES = Role("courses", ("course",), ("course,module,subject", *_ABOUT))
TERM = Role("term", ("setting", "value"), ("setting", "value"))
RULES = Role("rules", ("rule",), ("rule", "implied"))
MODEL_ROLES = (CLASSES, UNAVAILABILITY, ENROLMENTS, GROUPS, ROOMS, TEACHERS, COURSES, TERM, RULES)
TIMETABLE = Role(
    "timetable",
    ("class", "rank", "start"),
    ("course", "part", "class", "rank", "week", "day,weekday", "date", "start", "end", _ROOMS, _TEACHERS, _GROUPS),
)
SECTIONS = Role(
    "sections", ("group", "student", "course", "part", "class"), ("group", "student", "course", "part", "class")
)
_OTHER_NAMES = {"enrollment": ENROLMENTS, "student": ENROLMENTS, "unavailable": UNAVAILABILITY, "setting": TERM}


@lru_cache(4096)
def simplified(heading: str) -> str:
    """Without case, accents, punctuation, a plural, or a remark in brackets."""
    plain = unicodedata.normalize("NFKD", re.sub(r"\(.*\)|\[.*\]", "", heading[:100])).casefold()
    return re.sub(r"(?<=ss)es$|(?<!s)s$", "", "".join(filter(str.isalnum, plain)))


def known_headings(cells: Iterable[str]) -> int:
    return sum(any(role.column(cell) for role in (*MODEL_ROLES, TIMETABLE)) for cell in islice(cells, 100))


def role_named(name: str) -> Role | None:
    word = simplified(name)
    return next((role for role in MODEL_ROLES if simplified(role.name) == word), _OTHER_NAMES.get(word))


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    span: Span
    heading: str

    def __bool__(self) -> bool:
        return bool(self.text)

    def read(self, reader: Callable[[str], T]) -> T:
        """What the reader raises is placed here."""
        if isinstance(self.text, Faulty):
            raise self.error(self.text)
        try:
            return reader(self.text)
        except ModelError as error:
            raise ModelError(replace(each, span=self.span) for each in error.diagnostics) from None

    def error(self, message: str, hint: str | None = None) -> ModelError:
        return failure("cell", message, self.span, hint)


@dataclass(frozen=True, slots=True)
class Row:
    table: "Table"
    number: int
    texts: Mapping[int, str]

    def __getitem__(self, name: str) -> Cell:
        column, heading = self.table.columns.get(name, (0, name))
        return Cell(self.texts.get(column, ""), Span(self.table.sheet, self.number, column or min(self.texts)), heading)

    def need(self, name: str) -> Cell:
        if not (cell := self[name]):
            raise cell.error(f"this row has no {name}", "fill it in, or merge it with the cell above")
        return cell


@dataclass(eq=False, slots=True)
class Table:
    role: Role
    sheet: Sheet
    columns: dict[str, tuple[int, str]]  # by name: its number, and its heading as written
    rows: list[Row]


def table_in(grid: Grid, roles: Iterable[Role], log: Log) -> Table | None:
    """None if no row is the header of any of those."""
    named = role_named(grid.sheet.title or Path(grid.sheet.name).stem)
    rows = islice(grid.rows.items(), _HEADER_WITHIN)
    fits = [(score, -at, role) for at, cells in rows for role in roles if (score := _fit(role, cells, role is named))]
    if not fits:
        return None
    _, first, role = max(fits, key=lambda fit: fit[:2])
    header, table = grid.rows[-first], Table(role, grid.sheet, {}, [])
    for number, heading in header.items():
        place = Span(grid.sheet, -first, number)
        if name := _column(role, heading, header):
            if (old := table.columns.setdefault(name, (number, heading)))[0] != number:
                log.error(
                    "column", f"`{old[1]}` and `{heading}` are both the column for {name}", place, "make them one"
                )
        elif not simplified(heading).startswith(_REMARKS):
            known = [each.partition(",")[0] for each in role.columns]
            hint = did_you_mean(heading, known) or f"a list of {role.name} has {listing(known, most=len(known))}"
            log.warn("unknown-column", f"the column `{heading}` is not known, so it is not read", place, hint)
    for number, cells in _below(grid, -first):
        if cells != header:
            _check_width(grid, number, cells, header, log)
            if any(column in cells for column, _ in table.columns.values()):
                table.rows.append(Row(table, number, cells))
    return table


def _column(role: Role, heading: str, header: Mapping[int, str]) -> str | None:
    """In a list of entities, `id` or else `name` is the column that names them."""
    if len(role.required) != 1 or role is RULES or (word := simplified(heading)) not in ("id", "code", "name"):
        return role.column(heading)
    keyed = any(simplified(each) in ("id", "code") or role.column(each) == role.required[0] for each in header.values())
    return "title" if word == "name" and keyed else role.required[0]


def _fit(role: Role, cells: Mapping[int, str], named: bool) -> float:
    found = {_column(role, heading, cells) for heading in islice(cells.values(), 200)} - {None}
    by_name = {role.column(heading) for heading in islice(cells.values(), 200)} - {None}
    if role is UNAVAILABILITY:
        people = found & {"teachers", "groups", "rooms", "who"}
        whole = (
            people and found - people - {"reason", "weight"} and not any(map(TIMETABLE.column, _course_words(cells)))
        )
    else:
        whole = found.issuperset(role.required) and (named or by_name)
    # A list of classes that lacks a column must not pass for a list of something else.
    if not whole or (
        role in MODEL_ROLES[1:] and not named and sum(map(bool, map(CLASSES.column, cells.values()))) > len(found) + 1
    ):
        return 0
    return len(found) + 1.5 * named


def _course_words(cells: Mapping[int, str]) -> Iterator[str]:
    return (cell for cell in cells.values() if simplified(cell) in ("course", "class"))


def _below(grid: Grid, header: int) -> Iterator[tuple[int, dict[int, str]]]:
    """With merged cells filled in. A row that is only one wide merged cell is a heading, and is left out."""
    numbers = [number for number in grid.rows if number > header]
    rows, columns = {number: dict(grid.rows[number]) for number in numbers}, sorted(grid.rows[header])
    for top, left, bottom, right in grid.merged:
        if (text := grid.rows.get(top, {}).get(left)) and top > header:
            if right > left + 1 and len(grid.rows[top]) == 1:
                rows[top].clear()
                continue
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number] |= dict.fromkeys(columns[bisect_left(columns, left) : bisect_right(columns, right)], text)
    return ((number, cells) for number, cells in rows.items() if cells and not _is_remark(cells))


def _is_remark(cells: Mapping[int, str]) -> bool:
    return cells.get(1, "").startswith("# ") or (len(cells) == 1 and cells.get(1, "").startswith("#"))


def _check_width(grid: Grid, number: int, cells: Mapping[int, str], header: Mapping[int, str], log: Log) -> None:
    for column in cells.keys() - header.keys():
        if column > max(header) and not grid.sheet.title:
            hint = "a cell that has the separator in it needs double quotes around it"
            log.error(
                "cell", "this row has more cells than the header", Span(grid.sheet, number, max(header) + 1), hint
            )
        elif column > min(header):
            top = next(at for at, own in grid.rows.items() if own is header)
            log.warn("unknown-column", "this column has no heading, so it is not read", Span(grid.sheet, top, column))


def no_header(grid: Grid, role: Role) -> ModelError:
    """Says what the likeliest row lacks."""
    rows = list(islice(grid.rows.items(), _HEADER_WITHIN))
    number, cells = max(rows, key=lambda row: known_headings(row[1].values()), default=(1, {}))
    found = {role.column(cell) for cell in cells.values()}
    lacking = [name for name in role.required if name not in found]
    strange = [cell for cell in cells.values() if not role.column(cell)]
    guesses = [f"is `{cell}` meant as `{name}`?" for name in lacking for cell in strange if did_you_mean(cell, [name])]
    message = f"a list of {role.name} needs {listing(f'`{name}`' for name in lacking)} in its header"
    hint = next(
        iter(guesses), "`utpc init` writes an example" if role in MODEL_ROLES else "`solve -o FILE.csv` writes one"
    )
    return failure(
        "column", message if lacking else f"this is no list of {role.name}", Span(grid.sheet, number, 1), hint
    )
