"""Evaluates the shape of days from their busy slots, which it keeps as the bits of one word for each day.

An *agenda* is a set of sessions, such as a teacher's, and has a *row* for each day. An *item* reads one amount off a
row. It has a cost of its own, or adds to a *total* that has one.

The evaluator keeps its own copy of the sessions' cells. A move can so be priced here, exactly, before it is made.
"""

from typing import Protocol

from utp_search.engine.evaluators.alternatives import LINEAR, SQUARE
from utp_search.engine.evaluators.measures.agenda import BUSY, EXTENT, GAPS, LEAD, RUN, SPELLS
from utp_search.engine.state import ABSENT, FAR, HARD, State, charged, excess, put
from utp_search.jit.language import bit_count, compiled, highest_bit, inlined, lowest_bit
from utp_search.jit.structures import Ints, Lists, Longs, Mutable

# Three further measures: 1 if a spell has no free stretch of `low` slots; where a day has too many busy spells, the
# slots of the lightest, so that the search is led to clear that one; and the sessions beyond the first in each slot.
BREAK, LIGHTEST, OVERLAP = SPELLS + 1, SPELLS + 2, SPELLS + 3
NO_TOTAL = -1


class Agendas(Protocol):
    """Agendas with their rows, items and totals."""

    of: Lists  # by session, as are the next two: the first rows of its agendas
    slots: Longs  # that it fills if it starts in a day's first
    cell: Mutable
    offset: Ints  # by cell, the bit of its first slot
    sessions: Lists  # by row, as are the next seven
    first_item: Ints
    busy: Mutable
    load: Mutable  # the sum of its sessions' lengths, which is more than its busy slots if any overlap
    mark: Mutable
    leaving: Mutable  # the slots that the move frees, or all if the row must be worked out afresh
    coming: Mutable
    growth: Mutable
    stale: Mutable  # the rows that the move has touched
    stale_count: int
    stamp: int
    measure: Ints  # by item, as are the next eight
    spell: Longs
    heeded: Longs
    low: Ints
    high: Ints
    idle: Ints  # what it is off by if its spell is idle
    cap: Ints
    total: Ints
    off: Mutable
    weight: Longs  # by item and then by total, as is the next
    fault: Ints
    items: Lists  # by total, as are the next five
    function: Ints
    counted: Ints
    least: Ints
    most: Ints
    degree: Mutable


@inlined
def _touch(own: Agendas, row: int) -> None:
    if own.mark[row] != own.stamp + 1:
        own.mark[row], own.stale[own.stale_count] = own.stamp + 1, row
        own.stale_count += 1
        own.coming[row] = own.growth[row] = 0
        own.leaving[row] = 0 if bit_count(own.busy[row]) == own.load[row] else -1


@inlined
def move(state: State, own: Agendas, session: int, cell: int) -> None:
    """Send a session to a cell, or to ABSENT, at most once before each `settle`."""
    if len(own.of[session]) and own.cell[session] != cell:
        _move(state, own, session, own.cell[session], cell)


@compiled
def _move(state: State, own: Agendas, session: int, old: int, new: int) -> None:
    put(state, own.cell, session, new)
    for first in own.of[session]:
        if old != ABSENT:
            row = first + state.day[old]
            _touch(own, row)
            own.leaving[row] |= own.slots[session] << own.offset[old]
            own.growth[row] -= state.length[session]
        if new != ABSENT:
            row = first + state.day[new]
            _touch(own, row)
            own.coming[row] |= own.slots[session] << own.offset[new]
            own.growth[row] += state.length[session]


@inlined
def _overruns(busy: int, longest: int, counted: bool) -> int:
    """Count the slots by which runs are too long, or those runs."""
    ends = busy
    for _ in range(min(longest, 62)):
        ends &= ends << 1
    return bit_count(ends & ~(ends << 1) if counted else ends)


@inlined
def _lightest(spells: int, busy: int, most: int) -> int:
    """Give the busy slots of the lightest spell that has any, times the number of such spells beyond the most."""
    over, least = bit_count(spells + busy & ~spells) - most, FAR
    while over > 0 and busy:
        own = busy & ~(spells + (busy & -busy))  # the carry clears the first busy spell from there on
        least, busy = min(least, bit_count(own)), busy & ~own
    return max(0, over) * least


@inlined
def _off(own: Agendas, item: int, day: int) -> int:
    """Give how far an item's amount is out of its range."""
    busy, measure, low = day & own.spell[item], own.measure[item], own.low[item]
    if not busy:
        return own.idle[item]
    before = (1 << lowest_bit(busy)) - 1
    if measure == BUSY:
        amount = bit_count(busy & own.heeded[item])
        if amount < low and not own.idle[item] and own.weight[item] >= HARD:  # it may be nearer to being idle
            return min(low - amount, bit_count(busy))
    elif measure == GAPS:
        amount = bit_count((1 << highest_bit(busy)) - 1 & ~before & ~busy & own.heeded[item])
    elif measure == EXTENT:
        amount = highest_bit(busy) - lowest_bit(busy) + 1
    elif measure == LEAD:
        amount = bit_count(before & own.heeded[item])
    elif measure == SPELLS:  # each spell with a busy slot carries a bit out of itself
        amount = bit_count(own.spell[item] + busy & ~own.spell[item])
    elif measure == LIGHTEST:
        return _lightest(own.spell[item], busy, own.high[item])
    elif measure == RUN:
        return _overruns(busy, own.high[item], own.cap[item] == 1)
    else:
        return int(not _overruns(own.spell[item] & ~busy, low - 1, False))
    return min(excess(amount, low, own.high[item]), own.cap[item])


@compiled
def _settle_total(state: State, own: Agendas, total: int) -> int:
    """A hard count that is too high is off by its smallest items, so that the search is led to clear one of those."""
    items, number, amount = own.items[total], len(own.measure) + total, 0
    for item in items:
        amount += min(own.off[item], 1) if own.counted[total] else own.off[item]
    degree = excess(amount, own.least[total], own.most[total])
    if own.counted[total] and amount > own.most[total] and own.weight[number] >= HARD:
        left, degree, cleared = degree, 0, 0
        while left > 0:
            smallest, ties = FAR, 0
            for item in items:
                if cleared < own.off[item] <= smallest:
                    smallest, ties = own.off[item], 1 + (ties if own.off[item] == smallest else 0)
            degree, left, cleared = degree + smallest * min(ties, left), left - ties, smallest
    if own.function[total] != LINEAR:
        degree = degree * degree if own.function[total] == SQUARE else min(degree, 1)
    change = degree - own.degree[total]
    if not change:
        return 0
    put(state, own.degree, total, degree)
    return charged(state, own.fault[number], change * own.weight[number])


@inlined
def _settle_items(state: State, own: Agendas, row: int) -> int:
    change, busy = 0, own.busy[row]
    for item in range(own.first_item[row], own.first_item[row + 1]):
        off = own.load[row] - bit_count(busy) if own.measure[item] == OVERLAP else _off(own, item, busy)
        step = off - own.off[item]
        if step:
            put(state, own.off, item, off)
            if own.total[item] == NO_TOTAL:
                change += charged(state, own.fault[item], step * own.weight[item])
            else:
                change += _settle_total(state, own, own.total[item])
    return change


@compiled
def settle(state: State, own: Agendas) -> int:
    """Bring the rows up to date with the sessions that have moved, and give the change of cost."""
    change = 0
    for number in range(own.stale_count):
        row = own.stale[number]
        busy = own.busy[row] & ~own.leaving[row] | own.coming[row]
        for session in own.sessions[row] if own.leaving[row] == -1 else own.sessions[len(own.busy)]:
            cell = own.cell[session]
            if cell != ABSENT and state.day[cell] == row % state.days:
                busy |= own.slots[session] << own.offset[cell]
        if own.growth[row]:
            put(state, own.load, row, own.load[row] + own.growth[row])
        if busy != own.busy[row] or own.growth[row]:
            put(state, own.busy, row, busy)
            change += _settle_items(state, own, row)
    state.work += 2 * own.stale_count
    own.stale_count, own.stamp = 0, own.stamp + 1
    return change


@compiled
def empty_cost(state: State, own: Agendas) -> int:
    """Price the agendas while every session is absent, which is how they are first found."""
    cost = 0
    for row in range(len(own.busy)):
        state.trail_length = 0
        cost += _settle_items(state, own, row)
    for total in range(len(own.degree)):
        state.trail_length = 0
        cost += _settle_total(state, own, total)
    return cost
