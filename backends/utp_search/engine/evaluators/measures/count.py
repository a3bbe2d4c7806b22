"""Measures `Count`: lists the bins that each term falls in, sorts that list, and adds up each bin or group of bins."""

from typing import NamedTuple, assert_never

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators import bounds
from utp_search.engine.evaluators.measures import Description, Present, cell_of, session_of, size_of, sort
from utp_search.engine.layout import Layout
from utp_search.engine.state import (
    FAR,
    State,
    contains,
    excess,
    first_of,
    pair,
    place_of,
    places,
    resource_at,
    second_of,
)
from utp_search.jit.language import compiled

_TIMES, _RESOURCES, _SETS = range(3)


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    low: int
    high: int
    distinct: int
    group: int  # the bins that make one total
    cap: int  # of each total's degree
    if_empty: int  # the degree of a total that has no term
    totals: int
    bins: int
    step: int = 0  # the cells of a bin of time, or the kind of resource in a set
    steps: int = 0  # how many bins of time there are
    resources: int = 0  # a bit set


def describe(p: k.Count, layout: Layout) -> Description:
    """Give what the measure needs."""
    problem, cap, bins = layout.problem, 1 if p.counted else FAR, p.bins.number(layout.problem)
    group, totals = (1, bins) if not p.distinct else (p.group, bins // p.group) if p.group else (FAR, 1)
    common = *bounds(p.low, p.high), p.distinct, group, cap, 0 if p.active else min(p.low, cap), totals
    match p.bins:
        case k.TimeBins(view):
            return Description(Parameters(*common, _TIMES, *problem.timeline.digit(view)), False)
        case k.ResourceBins(resources):
            own = layout.bit_set(bits.of(resources), layout.resources)
            kinds = tuple(set(map(problem.kind_of, resources)))
            return Description(Parameters(*common, _RESOURCES, resources=own), False, kinds)
        case k.SetBins(kind):
            return Description(Parameters(*common, _SETS, kind), False, (kind,))
        case _:
            assert_never(p.bins)


@compiled
def _first_with_same_set(state: State, terms: Present, item: int, kind: int) -> int:
    choice = state.choice[2 * session_of(terms, item) + kind]
    for earlier in range(item):
        other, common = state.choice[2 * session_of(terms, earlier) + kind], 0
        for place in places(state, choice):
            common += place_of(state, other, resource_at(state, place)) >= 0
        if common == state.takes[choice] == state.takes[other]:
            return earlier
    return item


@compiled
def _list_bins(state: State, terms: Present, p: Parameters) -> int:
    """Write pairs of a bin and an item to `scratch`, and give their number."""
    count = 0
    for item in range(terms.count):
        if p.bins != _RESOURCES:
            own = (
                cell_of(terms, item) // p.step % p.steps
                if p.bins == _TIMES
                else _first_with_same_set(state, terms, item, p.step)
            )
            terms.scratch[count], count = pair(own, item), count + 1
            continue
        for kind in range(2):
            for place in places(state, state.choice[2 * session_of(terms, item) + kind]):
                if contains(state, p.resources, resource_at(state, place)):
                    terms.scratch[count], count = pair(resource_at(state, place), item), count + 1
    return count


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    count, degree, total, empty = _list_bins(state, terms, p), 0, 0, p.totals
    sort(terms.scratch, count)
    for entry in range(count):
        own, following = first_of(terms.scratch[entry]), first_of(terms.scratch[entry + 1]) if entry + 1 < count else -1
        total += int(following != own) if p.distinct else size_of(terms, second_of(terms.scratch[entry]))
        if following != own and following // p.group != own // p.group:
            degree, total, empty = degree + min(excess(total, p.low, p.high), p.cap), 0, empty - 1
    return degree + max(0, empty) * p.if_empty
