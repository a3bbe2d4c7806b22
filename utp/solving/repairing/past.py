"""The part of a term that a repair may not touch."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from utp import bits
from utp.diagnostics import failure
from utp.kernel import primitives as k
from utp.model.model import Model
from utp.solving.repairing.changes import OldTimetable


def days_before(model: Model, since: date | int | str | None) -> int:
    """Return the teaching days before a week, or those that are held before a date, as bits."""
    horizon, calendar = model.horizon, model.calendar
    if since is None:
        return 0
    since = _parsed(since) if isinstance(since, str) else since
    if isinstance(since, int):
        if not 1 <= since <= horizon.weeks:
            raise failure("usage", f"there is no week {since}: the weeks are 1 to {horizon.weeks}")
        return bits.span(0, (since - 1) * horizon.days)
    if calendar is None:
        raise failure("usage", "this model has no `calendar`, so it has no dates", model.span, "give a week's number")
    dates = [calendar.date_of(day, horizon) for day in range(horizon.day_count)]
    if max(dates).toordinal() < since.toordinal():
        raise failure("usage", f"{since} is after the term, which ends on {max(dates)}")
    return bits.of(day for day, when in enumerate(dates) if when.toordinal() < since.toordinal())


def _parsed(text: str) -> date | int:
    if week := re.fullmatch(r"\s*(?:w|week)?\s*([0-9]{1,7})\s*", text, re.IGNORECASE):
        return int(week[1])
    with suppress(ValueError):
        return date.fromisoformat(text.strip())
    raise failure("usage", f"`{text}` is neither a date nor a week", hint="write `2026-10-05`, or `5` for week 5")


def frozen(old: OldTimetable, days: int) -> Iterator[k.Primitive]:
    """Yield primitives by which what was on these days stays as it was, and nothing else moves there."""
    penalty, timeline = k.Penalty(k.Origin(0, "the frozen past", name="past")), old.problem.timeline
    past = {
        session for session, start in old.starts.items() if start < 0 or days >> start // timeline.horizon.slots & 1
    }
    yield from (p for session in sorted(past) for p in old.unchanged(session, penalty))
    if rest := tuple(old.problem.term(session) for session in old.problem.sessions if session not in past):
        gone = bits.spread(bits.span(0, timeline.width), timeline.width, days)
        yield k.CostTable(penalty, (rest,), k.Starts(timeline.everything & ~gone))
