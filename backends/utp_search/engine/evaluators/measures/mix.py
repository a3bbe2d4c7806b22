"""Measures `Mix`."""

from itertools import accumulate, chain
from typing import NamedTuple, get_args

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, session_of, side_of, sort
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, new_stamp, places, resource_at
from utp_search.jit.language import compiled

_TOTAL, _VARIETY, _GAP = range(3)
_NO_VALUE, _ENDLESS = -1, 2**60


class Parameters(NamedTuple):
    """The primitive's fields as numbers. The three in the middle are places in `lists`."""

    measure: int
    values: int  # by resource
    given: int  # those of one set after another, each set's in order
    first_given: int  # by set, and once more for the end
    low: int
    high: int


def describe(p: k.Mix, layout: Layout) -> Description:
    """Give what the measure needs."""
    values = dict(p.values)
    parameters = Parameters(
        get_args(k.MixMeasure).index(p.measure),
        layout.listed(values.get(resource, _NO_VALUE) for resource in range(layout.resources)),
        layout.listed(chain(*map(sorted, p.given))),
        layout.listed(accumulate(map(len, p.given), initial=0)),
        p.low,
        _ENDLESS if p.high is None else p.high,
    )
    return Description(parameters, False, tuple(set(map(layout.problem.kind_of, values))))


@compiled
def _excess(state: State, terms: Present, p: Parameters, side: int, count: int) -> int:
    """Judge one set, by going through its given values and the `count` in the scratch array in rising order."""
    given, first = state.lists[p.given], state.lists[p.first_given]
    place, end = first[side], first[side + 1]
    taken = total = variety = spread = 0
    last, closest = _NO_VALUE, _ENDLESS
    sort(terms.scratch, count)
    while place < end or taken < count:
        if taken == count or (place < end and given[place] < terms.scratch[taken]):
            value, place = given[place], place + 1
        else:
            value, taken = terms.scratch[taken], taken + 1
        if last != _NO_VALUE:
            spread, closest = spread + value - last, min(closest, value - last)
        total, variety, last = total + value, variety + (value != last), value
    if p.measure == _GAP:
        return max(0, p.low - closest, spread - p.high)
    amount = total if p.measure == _TOTAL else variety
    return max(0, p.low - amount, amount - p.high)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    worst = item = 0
    values = state.lists[p.values]
    while item < terms.count:
        side, count, stamp = side_of(terms, item), 0, new_stamp(state)
        while item < terms.count and side_of(terms, item) == side:
            for kind in range(2):
                for place in places(state, state.choice[2 * session_of(terms, item) + kind]):
                    resource = resource_at(state, place)
                    if values[resource] != _NO_VALUE and state.seen[resource] != stamp:
                        state.seen[resource], terms.scratch[count] = stamp, values[resource]
                        count += 1
            item += 1
        worst = max(worst, _excess(state, terms, p, side, count))
    return worst
