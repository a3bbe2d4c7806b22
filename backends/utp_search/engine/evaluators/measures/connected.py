"""Measures `Connected`, with a union-find on the rooms of each start."""

from itertools import chain
from typing import NamedTuple

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, session_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, new_stamp, places, resource_at
from utp_search.jit.language import compiled, inlined


class Parameters(NamedTuple):
    """The list that has the two rooms of each edge, one edge after another."""

    edges: int


def describe(p: k.Connected, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(layout.listed(chain.from_iterable(sorted(p.edges)))), True, (ROOMS,))


@inlined
def _root(terms: Present, room: int) -> int:
    while terms.scratch[room] != room:
        room = terms.scratch[room]
    return room


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, pieces, stamp, edges = 0, 0, new_stamp(state), state.lists[p.edges]
    for item in range(terms.count):
        for place in places(state, state.choice[2 * session_of(terms, item)]):
            room = resource_at(state, place)
            pieces += state.seen[room] != stamp
            state.seen[room], terms.scratch[room] = stamp, room
        if item + 1 == terms.count or cell_of(terms, item + 1) != cell_of(terms, item):
            for edge in range(0, len(edges), 2):
                if state.seen[edges[edge]] == stamp and state.seen[edges[edge + 1]] == stamp:
                    a, b = _root(terms, edges[edge]), _root(terms, edges[edge + 1])
                    pieces, terms.scratch[a] = pieces - (a != b), b
            degree, pieces, stamp = degree + max(0, pieces - 1), 0, new_stamp(state)
    return degree
