"""Prints windows that depend on the day or week of a `for` block."""

from utp.syntax.printer.words import name
from utp.times import phrases
from utp.times.horizon import Horizon
from utp.times.periods import Combination, Period, Window
from utp.times.windows import Times


def window_text(horizon: Horizon, window: Window, starts: bool = False) -> str:
    """Write a window. Among `starts`, a single slot is a bare time."""
    if isinstance(window, Times):
        return phrases.window(horizon, window, starts)
    if isinstance(window, Period):
        return "next " * window.steps + name(window.variable)
    texts = [window_text(horizon, operand, starts) for operand in window.operands]
    if window.operator == "or":
        return phrases.braces(texts)
    if _is_product(horizon, window):
        return " ".join(texts)
    grouped = (
        f"{{{text}}}" if isinstance(x, Combination) and x.operator != "or" else text
        for x, text in zip(window.operands, texts)
    )
    return f" {window.operator} ".join(grouped)


def _is_product(horizon: Horizon, window: Combination) -> bool:
    """Whether it is a period and some times that say only finer things, so that one may follow the other."""
    period, times, *others = window.operands
    if others or window.operator != "in" or not (isinstance(period, Period) and isinstance(times, Times)):
        return False
    whole = [(w.bit_count() == horizon.weeks, d.bit_count() == horizon.days) for w, d, _ in horizon.factors(times)]
    return times != horizon.window() and all(weeks and (days or period.kind == "week") for weeks, days in whole)
