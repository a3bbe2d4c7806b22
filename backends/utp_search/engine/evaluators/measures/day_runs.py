"""Measures `DayRuns`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import compiled

_ANY_LENGTH = -1


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    pause: int
    high: int
    longer: int


def describe(p: k.DayRuns, layout: Layout) -> Description:
    """Give what the measure needs."""
    return Description(Parameters(p.pause, p.high, _ANY_LENGTH if p.longer is None else p.longer), True)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, runs, last_day, item = 0, 0, -1, 0
    while item < terms.count:
        day, first = day_of(state, terms, item), start_of(state, terms, item)
        last, reached = first, first
        while item < terms.count and day_of(state, terms, item) == day:
            if start_of(state, terms, item) - reached > p.pause:
                break
            last, reached, item = start_of(state, terms, item), max(reached, end_of(state, terms, item)), item + 1
        runs, last_day = runs if day == last_day else 0, day
        if p.longer == _ANY_LENGTH or (first < last and reached - first > p.longer):
            runs += 1
            degree += runs > p.high
    return degree
