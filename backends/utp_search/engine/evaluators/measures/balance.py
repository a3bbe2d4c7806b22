"""Measures `Balance`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, side_of, size_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import FAR, State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    spread: int
    sets: int


def describe(p: k.Balance, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(p.spread, len(p.sets)), False)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    least, most, item = FAR, 0, 0
    for side in range(p.sets):
        load = 0
        while item < terms.count and side_of(terms, item) == side:
            load, item = load + size_of(terms, item), item + 1
        least, most = min(least, load), max(most, load)
    return max(0, most - least - p.spread)
