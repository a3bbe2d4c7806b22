"""Decides what each sheet of a model is. A header alone can mislead, so the sheet's name must agree with it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from utp.diagnostics import Log, Span, failure, listing
from utp.formats.sheets import cells, roles, vocabulary
from utp.formats.sheets.book import Book, Grid
from utp.formats.sheets.naming import parts_of, plain_form
from utp.formats.sheets.tables import Table, header_in, no_header, table_in
from utp.formats.sheets.vocabulary import Sense, sense_of

_FACTS = {"capacity", "size", "students", "courses", "groups", "labels"}  # that only a list for a timetable would give
_RENAME = "name it `Unavailability`, `Availability` or `Preferred times`"


def tables_in(book: Book, log: Log) -> Iterator[Table]:
    """Return the lists that a workbook or a CSV file holds. Each sheet that is not read is named in a message."""
    shown, found = [grid for grid in book.grids if grid.rows and not grid.hidden], list[Table]()
    for grid in (grid for grid in book.grids if grid.rows and grid.hidden):
        log.warn("hidden", "this sheet is hidden, so it is not read", Span(grid.sheet), "show it if it is wanted")
    for grid in shown:
        with log:
            if table := _table(grid, len(book.grids) == 1, log):
                found.append(table)
    for table in [table for table in found if table.role is roles.CLASSES][1:]:
        log.note("read-as", "this is read as a list of classes too", Span(table.sheet))
    yield from found


def _table(grid: Grid, alone: bool, log: Log) -> Table | None:
    own = Log()  # what is said of the columns matters only if the sheet is read
    table = table_in(grid, roles.MODEL_ROLES, own)
    if table is None or (_is_bare_list(table) and sense_of(grid.name)):
        _refuse_headless(grid, alone, log)
        return None
    if table.role is roles.UNAVAILABILITY:
        if (sense := _sense(table, grid, alone, log)) is None:
            return None
        table.sense = sense
    elif table.role in roles.ENTITY_ROLES and roles.role_named(grid.name) is not table.role:
        if not (alone or _is_convincing(table, grid)):
            hint = f"if it is the list of {table.role.name}, name it `{table.role.name.capitalize()}`"
            log.warn("unknown-sheet", "this is no list that is known, so it is not read", Span(grid.sheet), hint)
            return None
        if not alone:
            log.note("read-as", f"this is read as the list of {table.role.name}", Span(grid.sheet))
    elif table.role is roles.CLASSES and not table.rows:
        log.warn("no-class", "this list has no row below its header", Span(grid.sheet))
    log.extend(own.sorted())
    return table


def _is_bare_list(table: Table) -> bool:
    return table.role in roles.ENTITY_ROLES and not table.columns.keys() & _FACTS


def _is_convincing(table: Table, grid: Grid) -> bool:
    """Whether it is the list of its entities, and not one of their telephone numbers or their marks."""
    header = grid.rows[table.header]
    leads = table.columns[table.role.required[0]][0] == min(header)
    all_known = len(table.columns) == len(header)
    if table.columns.keys() & {"capacity", "size"}:
        return True
    if vocabulary.is_neutral(grid.name) or vocabulary.is_of_people(grid.name):
        return leads or all_known
    return all_known and not _is_bare_list(table)


def _refuse_headless(grid: Grid, alone: bool, log: Log) -> None:
    """A sheet that is plainly meant for us is an error, and any other a warning."""
    named, place = roles.role_named(grid.name), Span(grid.sheet)
    if header_in(grid, [roles.TIMETABLE]):
        raise failure("sheet", "this is a timetable, not a model", place, "name the model first, and then this")
    like_classes = max(roles.known_headings(row.values()) for row in islice(grid.rows.values(), 30)) > 3
    binding = sense_of(grid.name) in (Sense.BUSY, Sense.FREE) and not vocabulary.is_of_holidays(grid.name)
    if named is roles.UNAVAILABILITY or (binding and not like_classes):
        message = f"`{grid.name}` needs a column `who`, and `days`, `dates`, `weeks` or `from` and `to`"
        raise failure("column", message, place, "give each person and time a row of its own")
    if named or alone or like_classes:
        raise no_header(grid, roles.CLASSES if not grid.sheet.title and named is roles.TERM else named or roles.CLASSES)
    hint = f"a sheet lists {listing((role.name for role in roles.MODEL_ROLES), most=9, joint='or')}"
    if vocabulary.is_of_holidays(grid.name):
        hint = "give days without teaching as the setting `closed`, on a sheet `Term`"
    log.warn("unknown-sheet", "no header is found, so this is not read", place, hint)


def _sense(table: Table, grid: Grid, alone: bool, log: Log) -> Sense | None:
    """What a list of people and times says of those times. None if it is not to be read."""
    place, sense = Span(grid.sheet), _stated_sense(table, grid)
    if sense and sense is not Sense.UNCLEAR:
        if sense is not Sense.BUSY and "status" not in table.columns:
            log.note("read-as", f"`{grid.name}` is read as {sense.value}", place)
        return sense
    if sense is None and table.rows and all(sense_of(row["status"].text) for row in table.rows):
        return Sense.BUSY  # and each row says for itself
    if sense is None and ("reason" in table.columns or alone or vocabulary.is_neutral(grid.name)):
        hint = f"to be sure, {_RENAME}"
        log.warn("read-as", f"`{grid.name}` is taken to say {Sense.BUSY.value}", place, hint)
        return Sense.BUSY
    if sense is None and all(cells.is_date((row["from"] or row["dates"]).text) for row in table.rows):
        log.warn("unknown-sheet", "nothing says what these dates are, so they are not read", place, _RENAME)
        return None
    message = f"`{grid.name}` may say when these people are available, or when they are not"
    raise failure("sheet", message, place, _RENAME + ("; or hide it" if grid.sheet.title else ""))


def _stated_sense(table: Table, grid: Grid) -> Sense | None:
    """The headings know best, then the sheet's name, and then a title above the header."""
    headings = {sense_of(heading) for name, (_, heading) in table.columns.items() if name != "reason"} - {None}
    if headings:
        return headings.pop() if len(headings) == 1 else Sense.UNCLEAR
    name = sense_of(grid.name)
    above = (text for number, row in grid.rows.items() if number < table.header for text in row.values())
    senses = ({name} if name is Sense.BUSY else {name, *map(sense_of, above)}) - {None}
    sense = Sense.UNCLEAR if len(senses) > 1 else next(iter(senses), None)
    # People give reasons for being away, and a weight has long made an absence a wish to be away.
    weighed = sense is Sense.WANTED and "weight" in table.columns and "preferred" not in grid.name.casefold()
    if weighed or (sense in (Sense.FREE, Sense.WANTED) and "reason" in table.columns and "status" not in table.columns):
        return Sense.UNCLEAR
    return sense


def take_classes_for_groups(tables: Sequence[Table], log: Log) -> None:
    """Read the column `class` as the group that attends where nothing else says who does, as schools mean it."""
    if any(table.role is roles.ENROLMENTS for table in tables):
        return
    lists = [table for table in tables if table.role is roles.CLASSES]
    groupless = [table for table in lists if "class" in table.columns and "groups" not in table.columns]
    named = [row["class"] for table in groupless for row in table.rows]
    named += [row[column] for table in tables for row in table.rows for column in ("group", "groups")]
    counts = Counter(plain_form(part) for cell in named for part in parts_of(cell.text))
    for table in groupless:
        if any(counts[plain_form(part)] > 1 for row in table.rows for part in parts_of(row["class"].text)):
            column, heading = table.columns["groups"] = table.columns["class"]
            message = f"there is no column `groups`, so `{heading}` is read as the group that attends"
            hint = "head it `group`; or if these classes share no students, add an empty column `groups`"
            log.warn("stand-in", message, Span(table.sheet, table.header, column), hint)
