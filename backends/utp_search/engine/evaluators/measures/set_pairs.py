"""Measures `SetPairs`. The items of a set come in a row, which is given by its first and by the one after its last."""

from typing import NamedTuple, assert_never, get_args
from weakref import WeakKeyDictionary

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, session_of, side_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, first_of, pair, places, resource_at, second_of
from utp_search.jit.language import compiled, inlined

_EQUAL, _NESTED, _DISJOINT, _APART, _NEAR, _OVERLAPPING, _ORDERED = range(7)
_TIME, _WEEKDAY, _ROOM = map(get_args(k.Footprint).index, ("time", "weekday", "room"))
_NONE, _SOME, _ALL = range(3)
_NO_TRAVEL = -1
_LISTED = WeakKeyDictionary[Layout, dict[k.Travel, int]]()  # so that travel is laid out once, however many heed it


class Parameters(NamedTuple):
    """The relation as numbers."""

    relation: int
    footprint: int
    slots: int  # the gap or the span
    travel: int  # a list with a list for each room, in which each other room is followed by the time to it


def describe(p: k.SetPairs, layout: Layout) -> Description:
    """Give what the measure needs."""
    match p.relation:
        case k.Compared(how, by):
            relation = {"equal": _EQUAL, "nested": _NESTED, "disjoint": _DISJOINT}[how]
            parameters = Parameters(relation, get_args(k.Footprint).index(by), 0, _NO_TRAVEL)
        case k.Apart(gap, travel):
            parameters = Parameters(_APART, 0, gap, _listed(travel, layout) if travel else _NO_TRAVEL)
        case k.Near(span):
            parameters = Parameters(_NEAR, 0, span, _NO_TRAVEL)
        case k.Overlapping():
            parameters = Parameters(_OVERLAPPING, 0, 0, _NO_TRAVEL)
        case k.Ordered():
            parameters = Parameters(_ORDERED, 0, 0, _NO_TRAVEL)
        case _:
            assert_never(p.relation)
    return Description(parameters, False, (ROOMS,) if p.reads_resources else ())


def _listed(travel: k.Travel, layout: Layout) -> int:
    known = _LISTED.setdefault(layout, {})
    if travel not in known:
        rows: list[list[int]] = [[] for _ in layout.problem.capacity]
        for (room, other), slots in travel.slots.items():
            rows[room] += other, slots
        known[travel] = layout.listed([layout.listed(row) for row in rows])
    return known[travel]


@compiled
def _next_set(terms: Present, item: int) -> int:
    stop = item
    while stop < terms.count and side_of(terms, stop) == side_of(terms, item):
        stop += 1
    return stop


@compiled
def _add_range(terms: Present, first: int, stop: int, low: int, high: int) -> int:
    """Add a range of values to those in the scratch from `first` to `stop`, unless it is there. Give the new stop."""
    for place in range(first, stop):
        if terms.scratch[place] == pair(low, high):
            return stop
    terms.scratch[stop] = pair(low, high)
    return stop + 1


@compiled
def _footprint(state: State, terms: Present, by: int, item: int, first: int) -> int:
    """Write the footprint of an item's set to the scratch from `first` on, as ranges. Give where it stops."""
    stop = first
    for each in range(item, _next_set(terms, item)):
        day, session = day_of(state, terms, each), session_of(terms, each)
        if by == _ROOM:
            roomless = True
            for place in places(state, state.choice[2 * session]):
                room, roomless = resource_at(state, place), False
                stop = _add_range(terms, first, stop, room, room + 1)
            if roomless:
                stop = _add_range(terms, first, stop, state.rooms, state.rooms + 1)
            continue
        value = day % state.weekdays if by == _WEEKDAY else day // state.weekdays
        if by <= _TIME:  # or "start", which comes before it
            value = start_of(state, terms, each) - day * state.slots
        stop = _add_range(terms, first, stop, value, value + (state.length[session] if by == _TIME else 1))
    return stop


@compiled
def _shared(terms: Present, first: int, stop: int, other: int, other_stop: int) -> int:
    """Say whether none, some or all of the values in some ranges of the scratch are in some others."""
    some, every = False, True
    for place in range(first, stop):
        for value in range(first_of(terms.scratch[place]), second_of(terms.scratch[place])):
            found = False
            for each in range(other, other_stop):
                found = found or first_of(terms.scratch[each]) <= value < second_of(terms.scratch[each])
            some, every = some or found, every and found
    return _ALL if every else _SOME if some else _NONE


@compiled
def _travel(state: State, travel: int, first: int, second: int) -> int:
    """Give the longest way between the rooms of two sessions."""
    longest = 0
    for here in places(state, state.choice[2 * first]):
        row = state.lists[state.lists[travel][resource_at(state, here)]]
        for there in places(state, state.choice[2 * second]):
            for place in range(0, len(row), 2):
                if row[place] == resource_at(state, there):
                    longest = max(longest, row[place + 1])
    return longest


@compiled
def _any_on_one_day(state: State, terms: Present, p: Parameters, first: int, second: int) -> bool:
    """Say whether an item of one set and one of another share a day and are too near, or for `_NEAR` too far."""
    stop = _next_set(terms, second)
    for a in range(first, _next_set(terms, first)):
        for b in range(second, stop):
            if day_of(state, terms, a) != day_of(state, terms, b):
                continue
            start, other_start = start_of(state, terms, a), start_of(state, terms, b)
            end, other_end = end_of(state, terms, a), end_of(state, terms, b)
            whole, between = max(end, other_end) - min(start, other_start), max(start - other_end, other_start - end)
            way = 0 if p.travel == _NO_TRAVEL else _travel(state, p.travel, session_of(terms, a), session_of(terms, b))
            if whole > p.slots if p.relation == _NEAR else between < p.slots + way:
                return True
    return False


@compiled
def _first_meeting(state: State, terms: Present, item: int) -> int:
    """Give the start and the end of the first in time of an item's set, as a pair."""
    first = pair(start_of(state, terms, item), end_of(state, terms, item))
    for each in range(item + 1, _next_set(terms, item)):
        first = min(first, pair(start_of(state, terms, each), end_of(state, terms, each)))
    return first


@inlined
def _holds(state: State, terms: Present, p: Parameters, first: int, second: int) -> bool:
    if p.relation == _ORDERED:
        return second_of(_first_meeting(state, terms, first)) <= first_of(_first_meeting(state, terms, second))
    if p.relation > _DISJOINT:
        return _any_on_one_day(state, terms, p, first, second) == (p.relation == _OVERLAPPING)
    middle = _footprint(state, terms, p.footprint, first, 0)
    stop = _footprint(state, terms, p.footprint, second, middle)
    own, other = _shared(terms, 0, middle, middle, stop), _shared(terms, middle, stop, 0, middle)
    if p.relation == _DISJOINT:
        return own == _NONE
    return (min(own, other) if p.relation == _EQUAL else max(own, other)) == _ALL


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, first = 0, 0
    while first < terms.count:
        second = _next_set(terms, first)
        state.work += (second - first) * (terms.count - second) // 4
        while second < terms.count:
            degree += not _holds(state, terms, p, first, second)
            second = _next_set(terms, second)
        first = _next_set(terms, first)
    return degree
