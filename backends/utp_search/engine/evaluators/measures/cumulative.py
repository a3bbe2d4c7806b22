"""Measures `Cumulative`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, day_of, end_of, size_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """What the terms share."""

    capacity: int


def describe(p: k.Cumulative, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(p.capacity), True)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree = 0
    for item in range(terms.count):
        if item + 1 == terms.count or cell_of(terms, item + 1) != cell_of(terms, item):
            load, earlier = 0, item
            while earlier >= 0 and day_of(state, terms, earlier) == day_of(state, terms, item):
                load += size_of(terms, earlier) if end_of(state, terms, earlier) > start_of(state, terms, item) else 0
                earlier -= 1
            degree += load > p.capacity
    return degree
