"""Measures `Proximity`."""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, day_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    sittings: int  # in `lists`, as is the next: by cell, its sitting
    costs: int
    same_day: int


@lru_cache(16)
def numbered(sittings: int, cells: int) -> tuple[int, ...]:
    """Give the number of each cell's sitting."""
    return tuple(accumulate(sittings >> cell & 1 for cell in range(cells)))


def describe(p: k.Proximity, layout: Layout) -> Description:
    """Give what the measure needs."""
    sittings = numbered(p.sittings, layout.problem.timeline.size)
    return Description(Parameters(layout.listed(sittings), layout.listed(p.costs), p.same_day), True)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, sittings, costs = 0, state.lists[p.sittings], state.lists[p.costs]
    for item in range(terms.count):
        for later in range(item + 1, terms.count):
            apart = sittings[cell_of(terms, later)] - sittings[cell_of(terms, item)]
            if apart >= len(costs) or (p.same_day and day_of(state, terms, later) != day_of(state, terms, item)):
                break
            degree += costs[apart]
    return degree
