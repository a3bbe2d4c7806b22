"""Periods, which are the days or weeks that a `for` block goes through, and the windows that depend on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, or_, sub
from typing import Literal

from utp import bits
from utp.diagnostics import Span
from utp.times import phrases
from utp.times.horizon import Horizon
from utp.times.windows import Times

PeriodKind = Literal["day", "week"]
Operator = Literal["or", "in", "except"]
_OPERATIONS = {"or": or_, "in": and_, "except": sub}


@dataclass(frozen=True, slots=True)
class Period:
    """The day or week that a `for` block has reached, or the one so many `steps` after it."""

    variable: str
    kind: PeriodKind
    horizon: Horizon
    steps: int = 0

    def times(self, reached: int) -> Times:
        """Return its times once the block has reached a day or week, counted from 0. Past the horizon it has none."""
        days = 1 if self.kind == "day" else self.horizon.days
        first = (reached + self.steps) * days
        return self.horizon.whole_days(bits.span(first, first + days))


@dataclass(frozen=True, slots=True)
class Combination:
    """The union or the intersection of windows, or the first less the others. Make it with `combined`."""

    operator: Operator
    operands: tuple["Window", ...]


Window = Times | Period | Combination


def combined(operator: Operator, windows: Iterable[Window]) -> Window:
    """Combine windows. That gives plain times unless one of them depends on a period."""
    operands = list(windows)
    if operator != "except":  # the order does not matter, so all the plain times become one last operand
        nested = (x.operands if isinstance(x, Combination) and x.operator == operator else (x,) for x in operands)
        flat = [each for own in nested for each in own]
        plain = [each for each in flat if isinstance(each, Times)]
        operands = [each for each in flat if not isinstance(each, Times)]
        operands += [reduce(_OPERATIONS[operator], plain)] if plain else []
    whole = Combination(operator, tuple(operands))
    return (operands or [Times()])[0] if len(operands) < 2 else whole if periods_in(whole) else times_of(whole, {})


def periods_in(window: Window | None) -> list[Period]:
    """List the periods that a window depends on."""
    if isinstance(window, Combination):
        return [period for operand in window.operands for period in periods_in(operand)]
    return [window] if isinstance(window, Period) else []


def times_of(window: Window, reached: Mapping[str, int]) -> Times:
    """Work out a window's times, given the day or week that each `for` block has reached."""
    if isinstance(window, Combination):
        return reduce(_OPERATIONS[window.operator], [times_of(operand, reached) for operand in window.operands])
    return window.times(reached[window.variable]) if isinstance(window, Period) else window


@dataclass(frozen=True, slots=True)
class Periods:
    """What a `for` block over time goes through: every day or week, or those that touch a window."""

    kind: PeriodKind
    horizon: Horizon
    during: Window | None = None
    span: Span | None = field(default=None, compare=False, repr=False)

    def numbers(self, reached: Mapping[str, int]) -> list[int]:
        """List them, counted from 0 over the horizon, given what the blocks around this one have reached."""
        days = bits.members((self.horizon.window() if self.during is None else times_of(self.during, reached)).days)
        return days if self.kind == "day" else list(dict.fromkeys(day // self.horizon.days for day in days))

    def variables(self) -> list[str]:
        """List the variables of other `for` blocks that it uses, sorted."""
        return sorted({period.variable for period in periods_in(self.during)})

    def name(self, number: int) -> str:
        """Name one of them, as in `week 2 mon`."""
        return phrases.day(self.horizon, number) if self.kind == "day" else phrases.weeks(1 << number)
