"""Measures `Rest`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import FAR, State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    least: int
    pauses: int  # a list of whole days


def describe(p: k.Rest, layout: Layout) -> Description:
    """Give what the measure needs."""
    horizon = layout.problem.timeline.horizon
    reach = max(len(p.within_reach(day, horizon.slots)) for day in range(horizon.day_count))
    pauses = layout.listed(pause // horizon.slots for pause in p.pauses)
    return Description(Parameters(p.least, pauses), True, reach=reach)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, today, reached, pauses = 0, -1, -FAR, state.lists[p.pauses]
    for item in range(terms.count):
        day = day_of(state, terms, item)
        if day != today:
            degree += max(0, p.least - (start_of(state, terms, item) + pauses[day] * state.slots - reached))
        today, reached = day, max(reached, end_of(state, terms, item) + pauses[day] * state.slots)
    return degree
