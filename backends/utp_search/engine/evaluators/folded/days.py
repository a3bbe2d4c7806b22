"""Evaluates each `PatternDays`, by measuring it again when one of its classes moves."""

from typing import Protocol

from utp_search.engine.evaluators.folded.relations import Relations
from utp_search.engine.state import ABSENT, State, charged, contains, first_of, pair, put, second_of
from utp_search.jit.language import bit_count, compiled, inlined
from utp_search.jit.structures import Ints, Lists, Longs, Mutable

WEEKDAYS, LOAD, RUNS, LONG_RUNS = range(4)


class Days(Protocol):
    """Limits on the days of some classes."""

    of: Lists  # by session
    held: Ints  # by pattern: its days, in `bit_sets`
    weekdays: Ints  # and its weekdays, as bits
    classes: Lists  # by limit, as are all but the last
    kinds: Lists  # one day of each kind, each followed by the number of such days
    measure: Ints
    limit: Ints
    pause: Ints
    factor: Ints
    divisor: Ints
    weight: Longs
    cap: Longs
    fault: Ints
    cost: Mutable
    meetings: Mutable  # of the day being measured, as pairs of a start and an end


@inlined
def _gather(state: State, own: Days, patterns: Relations, limit: int, day: int) -> int:
    """List a day's meetings in order, and count them."""
    count = 0
    for session in own.classes[limit]:
        cell = state.cell[session]
        if cell != ABSENT and contains(state, own.held[cell], day):
            meeting, place = pair(patterns.start[cell], patterns.end[cell]), count
            while place and own.meetings[place - 1] > meeting:
                own.meetings[place] = own.meetings[place - 1]
                place -= 1
            own.meetings[place] = meeting
            count += 1
    return count


@inlined
def _of_day(own: Days, limit: int, count: int) -> int:
    load = runs = long_runs = first = end = 0
    counted = False
    for place in range(count):
        start, own_end = first_of(own.meetings[place]), second_of(own.meetings[place])
        if not place or start > end + own.pause[limit]:
            runs, first, counted = runs + 1, start, False
        load, end = load + own_end - start, max(end, own_end)
        if start > first and end - first > own.limit[limit] and not counted:
            long_runs, counted = long_runs + 1, True
    if own.measure[limit] == LONG_RUNS:
        return long_runs
    return max(0, (load if own.measure[limit] == LOAD else runs) - own.limit[limit])


@compiled
def update(state: State, own: Days, patterns: Relations, session: int) -> int:
    """Measure the limits on a class again, and give the change of cost."""
    change = 0
    for limit in own.of[session]:
        kinds, total = own.kinds[limit], 0
        if own.measure[limit] == WEEKDAYS:
            for each in own.classes[limit]:
                total |= own.weekdays[state.cell[each]] if state.cell[each] != ABSENT else 0
            total = max(0, bit_count(total) - own.limit[limit])
        for kind in range(0, len(kinds), 2):
            total += kinds[kind + 1] * _of_day(own, limit, _gather(state, own, patterns, limit, kinds[kind]))
        cost = own.weight[limit] * min(total * own.factor[limit] // own.divisor[limit], own.cap[limit])
        change += charged(state, own.fault[limit], cost - own.cost[limit])
        put(state, own.cost, limit, cost)
        state.work += 1 + len(kinds) * len(own.classes[limit]) // 16
    return change
