"""Reads the teaching days that a `calendar` moves to other dates."""

from datetime import date, timedelta

from utp.diagnostics import Log
from utp.syntax.nodes import Node
from utp.syntax.values import Values
from utp.times import phrases
from utp.times.horizon import WEEKDAYS, Calendar, Horizon

_NEAR = 90  # days before or after the term; a date further off is likely a slip


def read_moves(
    nodes: list[Node], values: Values, calendar: Calendar, horizon: Horizon
) -> tuple[tuple[date, date], ...]:
    """Read `moved` settings as pairs of dates, for a calendar that has none. Raises ModelError with every error."""
    errors, moves = Log(), dict[date, tuple[date, Node]]()
    for node in nodes:
        with errors:
            usual, held = (_date(child, values) for child in node.children)
            _check_usual(node.value, usual, calendar, horizon)
            if held == usual:
                raise node.children[1].error(
                    "value", f"this moves {usual} to itself", "give the date on which it is held"
                )
            if usual in moves:
                raise node.value.error("repeated", f"{usual} is moved twice", f"the first is at {moves[usual][1].span}")
            moves[usual] = held, node
    taken: dict[date, Node] = {}
    for held, node in moves.values():
        with errors:
            if (first := taken.setdefault(held, node)) is not node:
                raise node.children[1].error(
                    "repeated", f"two days are moved to {held}", f"the first is at {first.span}"
                )
            if held not in moves:
                _check_held(node.children[1], held, calendar, horizon, values.log)
    errors.raise_errors()
    return tuple(sorted((usual, held) for usual, (held, _) in moves.items()))


def _date(node: Node, values: Values) -> date:
    dates = values.dates(node)
    if len(dates) != 1:
        raise node.error("value", "a day is moved from one date to one other", "write a `moved` for each day")
    if dates[0] > date.max - timedelta(days=7):
        raise node.error("value", "the term would end after the year 9999")
    return dates[0]


def _check_usual(node: Node, usual: date, calendar: Calendar, horizon: Horizon) -> None:
    """Refuse to move a date that has no teaching day."""
    if usual >= calendar.starts and calendar.usual_day(usual, horizon) is not None:
        return
    if usual.weekday() not in (horizon.weekdays or ()):
        cause = f"it is a {WEEKDAYS[usual.weekday()]}, and the horizon has `days {phrases.teaching_week(horizon)}`"
    elif horizon.week_of(usual) in calendar.skipped:
        cause = "its week is skipped"
    else:
        cause = f"the term is {calendar.starts} to {calendar.usual_date(horizon.day_count - 1, horizon)}"
    hint = "the first date is the teaching day's usual one, and the second is that on which it is held"
    raise node.error("value", f"{usual} is no teaching day: {cause}", hint)


def _check_held(node: Node, held: date, calendar: Calendar, horizon: Horizon, log: Log) -> None:
    """Refuse a date that has teaching of its own. To close it is the way to drop that."""
    own, last = calendar.usual_day(held, horizon), calendar.usual_date(horizon.day_count - 1, horizon)
    if own is not None and not calendar.closed_days(horizon) >> own & 1:
        hint = f"choose a free date, or move that day too, or drop its teaching with `closed {held}`"
        raise node.error("value", f"{held} has teaching of its own, as {phrases.day(horizon, own)}", hint)
    if own is None and held in calendar.closed:
        raise node.error("value", f"{held} is closed", "choose another date, or take it out of `closed`")
    if max((calendar.starts - held).days, (held - last).days) > _NEAR:
        log.warn("outside-horizon", f"this is far outside the term, {calendar.starts} to {last}", node.span)
