"""A part's forms in the words of the language, for printing and for messages."""

from utp.model.entities import Form, Part
from utp.times import phrases
from utp.times.horizon import Horizon, Length
from utp.times.windows import Times


def form_texts(horizon: Horizon, part: Part) -> list[str]:
    """Write each form of a part, as in `3 of 50min on {mon, wed, fri}`. A part with no choice has one."""
    return [
        f"{form.held} of {phrases.braces([phrases.length(horizon, Length(n)) for n in form.lengths])}"
        + ("" if form.starts is None else _narrowing(horizon, form.starts))
        for form in part.forms or [Form(part.held, (part.length,))]
    ]


def _narrowing(horizon: Horizon, starts: Times) -> str:
    match list(horizon.factors(starts)):
        case [(weeks, days, slots)] if slots.bit_count() == horizon.slots:
            on = f" on {phrases.weekdays(horizon, days)}" if days.bit_count() < horizon.days else ""
            return on + (f" in {phrases.weeks(weeks)}" if weeks.bit_count() < horizon.weeks else "")
        case _:
            return f" on {phrases.window(horizon, starts, starts=True)}"
