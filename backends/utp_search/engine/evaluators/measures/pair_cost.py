"""Measures `PairCost`."""

from typing import NamedTuple, get_args

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators import bounds
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, session_of, side_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, count_used, excess
from utp_search.jit.language import compiled

_ACROSS, _NEAREST, _FARTHEST, _ALL = map(get_args(k.Pairing).index, ("across", "nearest", "farthest", "all"))


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    pairing: int
    low: int
    high: int
    unit: int  # the slots in one step of the distance
    from_end: int
    counted: int
    same_day: int
    lone_set: int
    here: int = -1  # the lists of `between`, if it has any
    there: int = -1


def describe(p: k.PairCost, layout: Layout) -> Description:
    """Give what the measure needs."""
    distance, between = p.distance, (layout.listed(sorted(rooms)) for rooms in p.between)
    unit, from_end = layout.problem.timeline.slots_in(distance.view), distance.view == "start" and distance.from_end
    numbers = get_args(k.Pairing).index(p.pairing), *bounds(distance.low, distance.high), unit
    parameters = Parameters(*numbers, from_end, p.counted, p.same_day, len(p.sets) == 1, *between)
    return Description(parameters, p.pairing in ("timed", "all"), (ROOMS,) if p.between else ())


@compiled
def _off(state: State, terms: Present, p: Parameters, a: int, b: int) -> int:
    if p.same_day and day_of(state, terms, a) != day_of(state, terms, b):
        return 0
    lead = end_of(state, terms, a) if p.from_end else start_of(state, terms, a) // p.unit
    off = excess(start_of(state, terms, b) // p.unit - lead, p.low, p.high)
    if off and p.here >= 0:
        first, second, here, there = (
            session_of(terms, a),
            session_of(terms, b),
            state.lists[p.here],
            state.lists[p.there],
        )
        forth = count_used(state, first, here) and count_used(state, second, there)
        off = off if forth or (count_used(state, first, there) and count_used(state, second, here)) else 0
    return min(off, 1) if p.counted else off


@compiled
def _extremes(state: State, terms: Present, p: Parameters) -> int:
    sign, degree, before, leader, follower = 1 if p.pairing == _NEAREST else -1, 0, -1, 0, 0
    for item in range(1, terms.count + 1):
        if item == terms.count or side_of(terms, item) != side_of(terms, item - 1):
            if before >= 0 and side_of(terms, before) + 1 == side_of(terms, follower):
                degree += _off(state, terms, p, before, follower)
            elif p.lone_set and terms.count > 1:
                degree += _off(state, terms, p, leader, follower)
            before, leader, follower = leader, item, item
            continue
        if sign * (end_of(state, terms, item) - end_of(state, terms, leader)) > 0:
            leader = item
        if sign * (start_of(state, terms, item) - start_of(state, terms, follower)) < 0:
            follower = item
    return degree


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    if p.pairing == _NEAREST or p.pairing == _FARTHEST:
        return _extremes(state, terms, p)
    degree = 0
    for b in range(1, terms.count):
        for a in range(0 if p.pairing == _ACROSS or p.pairing == _ALL else b - 1, b):
            if p.pairing != _ACROSS or side_of(terms, a) + 1 == side_of(terms, b):
                degree += _off(state, terms, p, a, b)
    state.work += terms.count * terms.count // 8 if p.pairing == _ACROSS else 0
    return degree
