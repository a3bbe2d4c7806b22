"""Measures `SizeGap`."""

from typing import NamedTuple

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, session_of, side_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, contains, new_stamp, places, resource_at
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    resources: int  # in `bit_sets`
    spread: int
    sets: int


def describe(p: k.SizeGap, layout: Layout) -> Description:
    """Give what the measure needs."""
    parameters = Parameters(layout.bit_set(bits.of(p.resources), layout.resources), p.spread, len(p.sets))
    return Description(parameters, False, tuple(set(map(layout.problem.kind_of, p.resources))))


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    first = gap = item = 0
    for side in range(p.sets):
        size, stamp = 0, new_stamp(state)
        while item < terms.count and side_of(terms, item) == side:
            for kind in range(2):
                for place in places(state, state.choice[2 * session_of(terms, item) + kind]):
                    resource = resource_at(state, place)
                    if contains(state, p.resources, resource) and state.seen[resource] != stamp:
                        size, state.seen[resource] = size + 1, stamp
            item += 1
        first = first if side else size
        gap = max(gap, abs(size - first))
    return max(0, gap - p.spread)
