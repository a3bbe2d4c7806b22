"""Measures `Variety`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, size_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """It has none."""


def describe(p: k.Variety, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(), True)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree = first = 0
    for item in range(terms.count):
        first = earlier = first if cell_of(terms, item) == cell_of(terms, first) else item
        while size_of(terms, earlier) != size_of(terms, item):
            earlier += 1
        degree += first < earlier == item
    return degree
