"""Measures `DayPattern`."""

from typing import NamedTuple, assert_never

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators import bounds
from utp_search.engine.evaluators.measures import Description, Present, day_of, end_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, excess
from utp_search.jit.language import compiled, inlined

_EXTENT, _IDLE, _GAPS, _RUNS, _BREAK = range(5)


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    low: int
    high: int
    days: int
    pattern: int
    slots: int = 0  # the pattern's allowance, pause or length
    windows: int = 0  # a list that has for each day the list of its window's ends, without pieces that are too short
    hopeless: int = 0  # the days on which no piece is long enough


def describe(p: k.DayPattern, layout: Layout) -> Description:
    """Give what the measure needs."""
    common = *bounds(p.low, p.high), p.days
    match p.pattern:
        case k.Extent():
            return Description(Parameters(*common, _EXTENT), True)
        case k.Idle(allowance):
            return Description(Parameters(*common, _IDLE, allowance), True)
        case k.Gaps():
            return Description(Parameters(*common, _GAPS), True)
        case k.Runs(pause):
            return Description(Parameters(*common, _RUNS, pause), True)
        case k.Break(window, length) as pattern:
            windows = [layout.listed(())] * layout.problem.timeline.horizon.day_count
            for days, slots in window.pairs:
                ends = layout.listed(end for run in bits.runs(slots) if run[1] - run[0] >= length for end in run)
                for day in bits.members(days):
                    windows[day] = ends
            hopeless = pattern.hopeless_days.bit_count()
            return Description(Parameters(*common, _BREAK, length, layout.listed(windows), hopeless), True)
        case _:
            assert_never(p.pattern)


@compiled
def _lacks_break(state: State, terms: Present, p: Parameters, first: int, stop: int) -> bool:
    day = day_of(state, terms, first)
    ends = state.lists[state.lists[p.windows][day]]
    for piece in range(0, len(ends), 2):
        free, until = day * state.slots + ends[piece], day * state.slots + ends[piece + 1]
        for item in range(first, stop):
            if min(start_of(state, terms, item), until) - free >= p.slots:
                return False
            free = max(free, end_of(state, terms, item))
        if until - free >= p.slots:
            return False
    return len(ends) > 0


@inlined
def _amount(state: State, terms: Present, p: Parameters, first: int, stop: int) -> int:
    """Measure the items of one day. For runs, which are each judged on their own, it gives the day's degree."""
    if p.pattern == _BREAK:
        return int(_lacks_break(state, terms, p, first, stop))
    amount, run, reached = 0, first, start_of(state, terms, first)
    for item in range(first, stop):
        start, end = start_of(state, terms, item), end_of(state, terms, item)
        if p.pattern == _GAPS:
            amount += max(0, start - reached)
        elif p.pattern == _EXTENT:
            amount += max(0, end - reached)
        elif p.pattern == _IDLE:
            amount += max(0, end - reached) - (end - start) - (p.slots if item > first else 0)
        elif start - reached > p.slots:
            amount, run = amount + excess(item - run, p.low, p.high), item
        reached = max(reached, end)
    return amount + excess(stop - run, p.low, p.high) if p.pattern == _RUNS else max(0, amount)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree, amount, first = p.hopeless, 0, 0
    for stop in range(1, terms.count + 1):
        day, following = day_of(state, terms, first), day_of(state, terms, stop) if stop < terms.count else -1
        if following != day:
            amount, first = amount + _amount(state, terms, p, first, stop), stop
            if p.days == 1 or following // p.days != day // p.days:
                degree, amount = degree + (amount if p.pattern == _RUNS else excess(amount, p.low, p.high)), 0
    return degree
