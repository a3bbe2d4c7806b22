"""Finds each sheet's header, and gives the rows below it. Whatever is passed over is named in a message."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

from utp.diagnostics import Log, ModelError, Sheet, Span, did_you_mean, failure, listing
from utp.formats.sheets import vocabulary
from utp.formats.sheets.book import Faulty, Grid
from utp.formats.sheets.headings import check_remark, is_row_of_units, with_unit
from utp.formats.sheets.roles import MODEL_ROLES, Role, columns_of, fit, known_headings, role_named, simplified
from utp.formats.sheets.vocabulary import Sense

T = TypeVar("T")
_HEADER_WITHIN = 30  # rows that are not empty
_WIDEST_TITLE = 2  # cells in a row above the header; one with more may be data
_REMARKS = ("note", "comment", "remark", "unnamed")


@dataclass(frozen=True, slots=True)
class Cell:
    """The text of a cell, its place, and the heading of its column. It is false if it is empty."""

    text: str
    span: Span
    heading: str

    def __bool__(self) -> bool:
        return bool(self.text)

    def read(self, reader: Callable[[str], T]) -> T:
        """Apply a reader to the text. Any error that it raises is placed at this cell."""
        if isinstance(self.text, Faulty):
            raise self.error(self.text)
        try:
            return reader(self.text)
        except ModelError as error:
            raise ModelError(replace(each, span=self.span) for each in error.diagnostics) from None

    def error(self, message: str, hint: str | None = None) -> ModelError:
        """Make an error that points at this cell."""
        return failure("cell", message, self.span, hint)


@dataclass(frozen=True, slots=True)
class Row:
    """A row of a table, indexed by the names of columns. A column that the table lacks gives an empty cell."""

    table: "Table"
    number: int
    texts: Mapping[int, str]

    def __getitem__(self, name: str) -> Cell:
        column, heading = self.table.columns.get(name, (0, name))
        return Cell(self.texts.get(column, ""), Span(self.table.sheet, self.number, column or min(self.texts)), heading)

    def need(self, name: str) -> Cell:
        """Return the cell of a column, and raise ModelError if it is empty."""
        if not (cell := self[name]):
            raise cell.error(f"this row has no {name}", "fill it in, or merge it with the cell above")
        return cell


@dataclass(eq=False, slots=True)
class Table:
    """A sheet that has been recognised as one kind of list, with its columns and rows."""

    role: Role
    sheet: Sheet
    columns: dict[str, tuple[int, str]]  # by name: its number, and its heading as written
    rows: list[Row]
    header: int  # the number of that row
    sense: Sense = Sense.BUSY  # of a list of people and times


def header_in(grid: Grid, roles: Iterable[Role]) -> tuple[Role, int] | None:
    """Find which of these kinds of list a sheet holds, and the row of its header."""
    named, rows = role_named(grid.name), islice(grid.rows.items(), _HEADER_WITHIN)
    fits = [(score, -at, role) for at, cells in rows for role in roles if (score := fit(role, cells, role is named))]
    if not fits:
        return None
    _, first, role = max(fits, key=lambda each: each[:2])
    return role, -first


def table_in(grid: Grid, roles: Iterable[Role], log: Log) -> Table | None:
    """Read a sheet as one of these kinds of list. Return None if no row is the header of any."""
    if not (found := header_in(grid, roles)):
        return None
    role, top = found
    header, table = grid.rows[top], Table(role, grid.sheet, {}, [], top)
    below = {number: cells for number, cells in _below(grid, top, log) if cells != header}
    filled, units = {column for cells in below.values() for column in cells}, dict[int, str]()
    first, names = min(below, default=0), columns_of(role, header)
    if is_row_of_units({names[at]: cell for at, cell in below.get(first, {}).items() if at in names}):
        units = below.pop(first)
        _mention(grid, [first], "taken for units, and read as part of the headings", None, log.note)
    _find_columns(table, {at: with_unit(heading, units.get(at)) for at, heading in header.items()}, filled, log)
    if role in MODEL_ROLES and (hidden := below.keys() & grid.hidden_rows):
        _mention(grid, hidden, "hidden, so not read", "show what is wanted, and delete the rest", log.warn)
        below = {number: cells for number, cells in below.items() if number not in hidden}
    for number, cells in below.items():
        _check_width(grid, number, cells, top, log)
        if any(column in cells for column, _ in table.columns.values()):
            table.rows.append(Row(table, number, cells))
    _mention_marks(grid, table, log)
    return table


def _find_columns(table: Table, header: Mapping[int, str], filled: Collection[int], log: Log) -> None:
    role, names = table.role, columns_of(table.role, header)
    for number, heading in header.items():
        place = Span(table.sheet, table.header, number)
        if name := names.get(number):
            if (old := table.columns.setdefault(name, (number, heading)))[0] != number:
                message = f"`{old[1]}` and `{heading}` are both the column for {name}"
                log.error("column", message, place, "make them one")
            elif name in ("groups", "teachers", "rooms") and not (role.column(heading) or vocabulary.sense_of(heading)):
                hint = f"head it `{name}`; or if it is something else, add a column `{name}`"
                log.warn("stand-in", f"the column `{heading}` is read as the {name}", place, hint)
            check_remark(role, name, heading, place, log)
        elif not simplified(heading).startswith(_REMARKS):
            known = [each.partition(",")[0] for each in role.columns]
            hint = did_you_mean(heading, known) or f"a list of {role.name} has {listing(known, most=len(known))}"
            log.warn("unknown-column", f"the column `{heading}` is not known, so it is not read", place, hint)
        elif number in filled:
            log.note("not-read", f"the column `{heading}` is taken for remarks, so it is not read", place)


def _mention_marks(grid: Grid, table: Table, log: Log) -> None:
    """Names what a person sees otherwise than it is read."""
    numbers = {row.number for row in table.rows}
    unseen = numbers & (grid.folded_rows | grid.hidden_rows)
    _mention(grid, unseen, "hidden from view, and read all the same", "delete what is not wanted", log.warn)
    _mention(grid, numbers & grid.struck_rows, "struck through, and read all the same", "delete it instead", log.warn)
    above = [number for number, cells in grid.rows.items() if number < table.header and len(cells) > _WIDEST_TITLE]
    _mention(grid, above, "above the header, so not read", None, log.warn)
    for column, heading in table.columns.values():
        if any(first <= column <= last for first, last in grid.hidden_columns):
            message = f"the column `{heading}` is hidden, and is read all the same"
            log.warn("hidden", message, Span(grid.sheet, table.header, column), "delete it if it is not wanted")
    if grid.commented:
        log.note("not-read", "the comments on its cells are not read", Span(grid.sheet))


def _mention(
    grid: Grid, rows: Collection[int], what: str, hint: str | None, tell: Callable[[str, str, Span, str | None], None]
) -> None:
    if rows:
        subject = f"rows {listing(sorted(rows), most=8)} are" if len(rows) > 1 else "this row is"
        code = "hidden" if what.startswith("hidden") else "not-read"
        tell(code, f"{subject} {what}", Span(grid.sheet, min(rows), min(grid.rows[min(rows)])), hint)


def _below(grid: Grid, header: int, log: Log) -> Iterator[tuple[int, dict[int, str]]]:
    """With merged cells filled in. A row that is only one wide merged cell is a heading, and is left out."""
    numbers, headings = [number for number in grid.rows if number > header], []
    rows, columns = {number: dict(grid.rows[number]) for number in numbers}, sorted(grid.rows[header])
    for top, left, bottom, right in grid.merged:
        if (text := grid.rows.get(top, {}).get(left)) and top > header:
            if right > left + 1 and len(grid.rows[top]) == 1:
                rows[top].clear()
                headings.append(top)
                continue
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number] |= dict.fromkeys(columns[bisect_left(columns, left) : bisect_right(columns, right)], text)
    _mention(grid, headings, "one merged cell, so taken for a heading and not read", None, log.note)
    full = [number for number, cells in rows.items() if _is_comment(cells) and len(cells) > _WIDEST_TITLE]
    _mention(grid, full, "marked with `#`, so not read", None, log.note)
    return ((number, cells) for number, cells in rows.items() if cells and not _is_comment(cells))


def _is_comment(cells: Mapping[int, str]) -> bool:
    return cells.get(1, "").startswith("# ") or (len(cells) == 1 and cells.get(1, "").startswith("#"))


def _check_width(grid: Grid, number: int, cells: Mapping[int, str], top: int, log: Log) -> None:
    header = grid.rows[top]
    for column in cells.keys() - header.keys():
        if column > max(header) and not grid.sheet.title:
            hint = "a cell that has the separator in it needs double quotes around it"
            place = Span(grid.sheet, number, max(header) + 1)
            log.error("cell", "this row has more cells than the header", place, hint)
        else:
            log.warn("unknown-column", "this column has no heading, so it is not read", Span(grid.sheet, top, column))


def no_header(grid: Grid, role: Role) -> ModelError:
    """Make the error for a sheet with no header, which says what the likeliest row lacks."""
    rows = list(islice(grid.rows.items(), _HEADER_WITHIN))
    number, cells = max(rows, key=lambda row: known_headings(row[1].values()), default=(1, {}))
    found = columns_of(role, cells).values()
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
