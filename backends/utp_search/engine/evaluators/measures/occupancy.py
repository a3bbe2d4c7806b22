"""Measures `Occupancy`: sorts the moments at which terms begin and end, and follows the load from one to the next."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators import bounds
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, side_of, size_of, sort, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, excess, first_of, pair, second_of
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    low: int
    high: int
    if_empty: int  # the degree of a slot that has no term
    margins: int  # a list, with two for each set


def describe(p: k.Occupancy, layout: Layout) -> Description:
    """Give what the measure needs."""
    margins = layout.listed(margin for own in p.margins for margin in own)
    return Description(Parameters(*bounds(p.low, p.high), 0 if p.active else p.low, margins), False, reach=0)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    margins, events = state.lists[p.margins], terms.scratch
    for item in range(terms.count):
        midnight, side = day_of(state, terms, item) * state.slots, side_of(terms, item)
        begin = max(start_of(state, terms, item) - margins[2 * side], midnight)
        end = min(end_of(state, terms, item) + margins[2 * side + 1], midnight + state.slots)
        events[2 * item], events[2 * item + 1] = pair(begin, 2 * item), pair(end, 2 * item + 1)
    sort(events, 2 * terms.count)
    degree, load, empty = 0, 0, state.days * state.slots
    for event in range(2 * terms.count - 1):
        size = size_of(terms, second_of(events[event]) // 2)
        load += -size if second_of(events[event]) % 2 else size
        if load:
            slots = first_of(events[event + 1]) - first_of(events[event])
            degree, empty = degree + slots * excess(load, p.low, p.high), empty - slots
    return degree + empty * p.if_empty
