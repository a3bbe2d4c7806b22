"""The full degree of each primitive in compiled code, in a module named after it. These are found by their names.

A module has the primitive's `Parameters`, a function `describe(primitive, layout)` that gives a `Description` with
them, and the compiled `measure(state, terms, parameters)`.
"""

from typing import NamedTuple, Protocol

from utp_search.engine.state import State, first_of, second_of
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Longs, Mutable


class Description(NamedTuple):
    """What a measure needs for one primitive."""

    parameters: tuple[int, ...]
    timed: bool  # whether it wants the terms in time order, and not set by set as they are listed
    kinds: tuple[int, ...] = ()  # of resource that it looks at
    # Given if the degree is a sum over days even without that `frame`. A day is then measured together with the next
    # that has a term, if that is at most so many days later.
    reach: int | None = None


class Present(Protocol):
    """The terms to measure. An item is one of them, by its place from 0 up to `count`."""

    count: int
    items: Mutable  # pairs of a cell and a term
    scratch: Mutable  # an entry for each resource, or for each resource of each item
    session: Ints  # by term, as are the next two
    size: Longs
    side: Ints  # the number of its set


@inlined
def cell_of(terms: Present, item: int) -> int:
    """Give the cell in which an item starts."""
    return first_of(terms.items[item])


@inlined
def session_of(terms: Present, item: int) -> int:
    """Give an item's session."""
    return terms.session[second_of(terms.items[item])]


@inlined
def size_of(terms: Present, item: int) -> int:
    """Give an item's size."""
    return terms.size[second_of(terms.items[item])]


@inlined
def side_of(terms: Present, item: int) -> int:
    """Give the number of an item's set."""
    return terms.side[second_of(terms.items[item])]


@inlined
def day_of(state: State, terms: Present, item: int) -> int:
    """Give an item's day."""
    return state.day[cell_of(terms, item)]


@inlined
def start_of(state: State, terms: Present, item: int) -> int:
    """Give the time point at which an item starts."""
    return state.point[cell_of(terms, item)]


@inlined
def end_of(state: State, terms: Present, item: int) -> int:
    """Give the time point just after an item's last slot."""
    return start_of(state, terms, item) + state.length[session_of(terms, item)]


@compiled
def sort(values: Mutable, count: int) -> None:
    """Sort the first so many values, by Shell's method."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, count):
            value = values[place]
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap //= 3
