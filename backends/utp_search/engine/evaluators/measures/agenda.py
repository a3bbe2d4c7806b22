"""Measures `Agenda` slot by slot, which serves for days of any length."""

from typing import NamedTuple, get_args

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators import bounds
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, contains, excess
from utp_search.jit.language import compiled, inlined

BUSY, GAPS, EXTENT, LEAD, RUN, SPELLS = range(len(get_args(k.Measure)))


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    measure: int
    spells: int  # a list that has for each day the list of its spells' ends
    ignored: int  # a bit set of time points
    low: int
    high: int
    judges_idle: int
    counted: int
    least: int
    most: int


def describe(p: k.Agenda, layout: Layout) -> Description:
    """Give what the measure needs."""
    horizon = layout.problem.timeline.horizon
    days = [
        layout.listed(end for run in bits.runs(p.window.on(day)) for end in run) for day in range(horizon.day_count)
    ]
    ignored = sum(bits.spread(slots, horizon.slots, own) for own, slots in p.ignored.pairs)
    numbers = get_args(k.Measure).index(p.measure), layout.listed(days), layout.bit_set(ignored, horizon.points)
    return Description(
        Parameters(*numbers, *bounds(p.low, p.high), p.judges_idle, p.counted, *bounds(p.least, p.most)), True
    )


@inlined
def _off(p: Parameters, amount: int) -> int:
    off = excess(amount, p.low, p.high)
    return min(off, 1) if p.counted else off


@compiled
def _spell(state: State, terms: Present, p: Parameters, item: int, first: int, stop: int) -> int:
    """Give what a spell adds to the sum, or -1 if it is idle. No item before this one reaches into it."""
    reached, begin, amount, pending, run, offs = 0, -1, 0, 0, 0, 0
    for point in range(first, stop):
        while item < terms.count and start_of(state, terms, item) <= point:
            reached, item = max(reached, end_of(state, terms, item)), item + 1
        heeded = p.measure == EXTENT or not contains(state, p.ignored, point)
        if point >= reached:
            offs, run, pending = offs + (_off(p, run) if run else 0), 0, pending + heeded
            continue
        if p.measure == LEAD if begin < 0 else p.measure == GAPS or p.measure == EXTENT:
            amount += pending
        amount += heeded and (p.measure == BUSY or p.measure == EXTENT)
        begin, pending, run = point, 0, run + 1
    state.work += (stop - first) // 4
    if begin < 0:
        return -1
    return offs + (_off(p, run) if run else 0) if p.measure == RUN else _off(p, amount)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    total, item, idle = 0, 0, _off(p, 0) if p.judges_idle else 0
    for day, listed in enumerate(state.lists[p.spells]):
        while item < terms.count and day_of(state, terms, item) < day:
            item += 1
        if idle or (item < terms.count and day_of(state, terms, item) == day):
            ends, used, midnight = state.lists[listed], 0, day * state.slots
            for at in range(0, len(ends), 2):
                off = _spell(state, terms, p, item, midnight + ends[at], midnight + ends[at + 1])
                used += off >= 0
                total += 0 if p.measure == SPELLS else idle if off < 0 else off
            if p.measure == SPELLS and len(ends):
                total += _off(p, used) if used else idle
    return excess(total, p.least, p.most)
