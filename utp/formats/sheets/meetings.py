"""Reads when and how often a class meets, from the columns `sessions`, `starts`, `days`, `weeks` and `every`."""

import re
from collections.abc import Iterator

from utp.diagnostics import Log
from utp.formats.sheets import cells, times, vocabulary
from utp.formats.sheets.script import Piece
from utp.formats.sheets.tables import Cell, Row
from utp.formats.sheets.term import Term
from utp.model.entities import Bounds
from utp.syntax.phrase import forms_phrase
from utp.times.phrases import braces

_OR = re.compile(r"\s+or\s+", re.IGNORECASE)
_PERIODS = {"weekly": 1, "week": 1, "fortnightly": 2, "fortnight": 2, "other week": 2}


def forms(row: Row) -> str | None:
    """Return the cell under `sessions` if it has whole forms in the language's words, as in `3 of 1h or 2 of 90min`."""
    cell = row["sessions"]
    if not re.match(r"\d+(\s*\.\.\s*\d+)?\s+of\s+(\{|\d+[a-z])", cell.text):
        return None
    if row["length"]:
        raise row["length"].error("the forms under `sessions` already give the lengths", "leave this cell empty")
    if vocabulary.without_weekly(cell.heading) is not None:
        raise cell.error("forms cannot be counted by the week", "give them for the whole term, under `sessions`")
    return cell.read(forms_phrase)


def lengths(cell: Cell, clock: bool) -> str:
    """Read a length, or a choice such as `1h or 2h`, and put it in the words of the language."""
    return cell.read(lambda text: braces([cells.length(each, cell.heading, clock) for each in _OR.split(text)]))


def _each_length(row: Row) -> list[Cell]:
    cell = row["length"]
    texts = re.findall(r"\b\d+[a-z]\w*", row["sessions"].text) if forms(row) else _OR.split(cell.text)
    return [Cell(text, cell.span, cell.heading) for text in texts or [""]]


def session_count(row: Row, term: Term) -> Bounds:
    """Count the sessions that the class has in the whole term."""
    number, weekly = _stated_sessions(row)
    if weekly:
        number *= len(_weeks(row, term))
    return Bounds(number if weekly else row["sessions"].read(cells.bounds).low, number)


def _stated_sessions(row: Row) -> tuple[int, bool]:
    """The highest number under `sessions`, and whether the cell or the heading says that it is for each week."""
    cell = row.need("sessions")
    if text := forms(row):
        return max(int(count[:9]) for count in re.findall(r"(\d+)\s+of\b", text)), False
    if (found := re.fullmatch(r"(\d{1,9})\W*(\D+)", cell.text)) and vocabulary.is_weekly(found[2]):
        return int(found[1]), True
    weekly = vocabulary.without_weekly(cell.heading) is not None
    ranged = re.fullmatch(r"(\d+\s*(?:\.\.|\W|to)\s*\d+)\W*(\D+)", cell.text)
    count = cell.read(lambda text: cells.bounds(ranged[1] if ranged and vocabulary.is_weekly(ranged[2]) else text))
    if count.high is None or count.high < count.low:
        raise cell.error(f"`{cell.text}` does not end at a higher number", "write a range of sessions like `0..2`")
    if (weekly or ranged) and count.low < count.high:
        hint = "give the range for the whole term, and add a rule `sessions_workload` with `per: week`"
        raise cell.error("a range of sessions cannot be counted by the week", hint)
    return count.high, weekly or bool(ranged)


def _weeks(row: Row, term: Term) -> list[int]:
    stated = row["weeks"].read(times.weeks) if row["weeks"] else None
    return times.week_numbers(stated or "1..", term.week_count)


def stretch_term(row: Row, term: Term) -> None:
    """Make a term whose length no one states long enough for the class."""
    if row["weeks"] and (stated := row["weeks"].read(times.weeks)):
        term.needs_weeks(max((int(number[:9]) for number in re.findall(r"\d+", stated)), default=1))
    sessions, weekly = _stated_sessions(row)
    if not weekly and not cells.is_nothing(row["every"].text):
        term.needs_weeks((sessions - 1) * row["every"].read(_period) + 1)


def grid(row: Row, term: Term) -> str:
    """Return the starts that the class may have, in the words of the language."""
    own = row["starts"].read(term.starts) if row["starts"] else term.default_starts(_each_length(row))
    days, weeks = (
        row[column].read(read) if row[column] else None
        for column, read in (("days", times.days), ("weeks", times.weeks))
    )
    return (own or "weeks {1..}") + (f" on {days}" if days else "") + (f" in {weeks}" if weeks else "")


def warn_of_doubts(row: Row, term: Term, log: Log) -> None:
    """Name the cells that people often mean otherwise than they are read."""
    weeks, starts, length = row["weeks"], row["starts"], row["length"]
    sessions, weekly = _stated_sessions(row)
    if weeks.text.isdecimal() and (week := weeks.read(cells.whole)) > 1 and (weekly or sessions == week):
        hint = f"for {week} weeks, write `1-{week}`; for that week alone, `week {week}`"
        log.warn("one-week", f"`{weeks.text}` is read as week {week} alone", weeks.span, hint)
    stretch = starts.read(term.starts) if starts and ".." not in starts.text else None
    if ends := re.fullmatch(r"\{(\d\d):(\d\d)\.\.(\d\d):(\d\d)\}", stretch or ""):
        minutes = (int(ends[3]) - int(ends[1])) * 60 + int(ends[4]) - int(ends[2])
        if length and lengths(length, True) == f"{minutes}min":
            hint = f"for one start, write `{ends[1]}:{ends[2]}`"
            log.warn("any-start", f"`{starts.text}` is read as any start within that time", starts.span, hint)


def rules(row: Row, query: str, term: Term) -> Iterator[Piece]:
    """Return the implied rules that spread the class's sessions over its weeks."""
    (count, weekly), every = _stated_sessions(row), row["every"]
    regular = not cells.is_nothing(every.text) and (session_count(row, term).high or 0) > 1
    if not weekly:
        yield from [(f"rule periodic({query}, every: {every.read(_period)}weeks)", every.span)] if regular else []
        return
    if regular and every.read(_period) != 1:
        hint = "list its weeks under `weeks`, and write `week` here"
        raise every.error("the sessions are counted by the week, and this class does not meet in each", hint)
    weeks = _weeks(row, term) if count else []
    for passed, week in enumerate(weeks):
        ranks = f"{passed * count + 1}..{(passed + 1) * count}"
        yield f"rule allowed_slots({query} ranks {ranks}, week {week})", row["sessions"].span
    for first in range(1, count + 1) if regular and weeks[1:] else ():
        ranks = ", ".join(map(str, range(first, count * len(weeks) + 1, count)))
        yield f"rule same_weekly_start({query} ranks {{{ranks}}})", every.span


def _period(text: str) -> int:
    plain = text.casefold().removeprefix("every ")
    if plain not in _PERIODS and not re.fullmatch(r"[1-9]\d?\s*weeks?", plain):
        raise cells.wrong(text, "how often it meets", "write `week` or `2 weeks`")
    return _PERIODS.get(plain) or int(plain.rstrip("weks "))
