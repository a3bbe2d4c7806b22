"""Measures `NoOverlap`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, end_of, session_of, side_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import compiled, inlined


class Parameters(NamedTuple):
    """How many sets the primitive has."""

    sets: int


def describe(p: k.NoOverlap, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(len(p.sets)), True)


@inlined
def _repeats(terms: Present, item: int) -> bool:
    """A session that is in several sets has an item for each, and they lie side by side."""
    return 0 < item < terms.count and session_of(terms, item) == session_of(terms, item - 1)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree = 0
    for a in range(terms.count):
        b = a + 1
        while b < terms.count and start_of(state, terms, b) < end_of(state, terms, a) and not _repeats(terms, a):
            across = side_of(terms, a) != side_of(terms, b) or _repeats(terms, a + 1) or _repeats(terms, b + 1)
            degree += not _repeats(terms, b) and (p.sets == 1 or across)
            b += 1
    return degree
