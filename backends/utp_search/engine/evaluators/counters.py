"""Evaluates a `Count` or a `Balance` by keeping the total of each bin, of which a session that moves changes two."""

from collections.abc import Iterable
from functools import reduce
from itertools import repeat
from operator import or_
from typing import Protocol, assert_never

import numpy as np

from utp.plugin import primitives as k
from utp_search.engine.evaluators import (
    ANYWHERE,
    COUNTER,
    Builder,
    Opened,
    Watch,
    bounds,
    guard_of,
    one_watch_each,
    opened,
    unguarded,
)
from utp_search.engine.layout import Layout
from utp_search.engine.state import FAR, HARD, State, charged, excess, put, surcharged
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Longs, Mutable

_MOST_BINS = 512  # or a few for each term
_MOST_SCANNED = 128  # bins
_MOVE_AS_ONE = 64  # terms


class Counters(Protocol):
    """For each counter, how cells fall in its bins and how its totals are judged."""

    tables: Ints  # by cell, one table after another
    bin_table: Ints  # where the table of its bins begins
    group_table: Ints  # and that of its groups
    first_group: Ints  # in `total`, if it counts the bins in use in each group, and else -1
    first_load: Ints  # in `total`, if its totals are judged together
    loads: Ints  # how many those are, or else 0
    spilling: Ints  # whether at most `high` of them may be in use; or else they are balanced, with that spread
    active: Ints  # for a balance, whether it is hard
    low: Longs
    high: Longs
    cap: Longs
    weight: Longs
    fault: Ints
    empty_cost: Longs  # while every session is absent
    total: Mutable  # by bin or group


@compiled
def _imbalance(own: Counters, counter: int, index: int, step: int) -> int:
    """Give the degree of a balance if one of its totals were to change by a step."""
    least, most, spread, first = FAR, 0, own.high[counter], own.first_load[counter]
    for each in range(first, first + own.loads[counter]):
        load = own.total[each] + (step if each == index else 0)
        least, most = min(least, load), max(most, load)
    degree = max(0, most - least - spread)
    if degree and own.active[counter]:  # every load that offends is a fault, or else a tie would hide each gain
        degree = 0
        for each in range(first, first + own.loads[counter]):
            load = own.total[each] + (step if each == index else 0)
            degree += max(0, load - least - spread) + max(0, most - load - spread)
    return min(degree, own.cap[counter])


@compiled
def _spill(own: Counters, counter: int, index: int, step: int) -> int:
    """Add up the lightest totals that must go, if one were to change by a step. That leads the search to clear them."""
    loads, over = range(own.first_load[counter], own.first_load[counter] + own.loads[counter]), -own.high[counter]
    for each in loads:
        over += own.total[each] + (step if each == index else 0) > 0
    degree = cleared = 0
    while over > 0:
        least, ties = FAR, 0
        for each in loads:
            load = own.total[each] + (step if each == index else 0)
            if cleared < load <= least:
                least, ties = load, 1 + (ties if load == least else 0)
        degree, over, cleared = degree + least * min(ties, over), over - ties, least
    return min(degree, own.cap[counter])


@inlined
def _together(own: Counters, counter: int, index: int, step: int) -> int:
    return _spill(own, counter, index, step) if own.spilling[counter] else _imbalance(own, counter, index, step)


@inlined
def _off(own: Counters, counter: int, total: int) -> int:
    degree = min(excess(total, own.low[counter], own.high[counter]), own.cap[counter])
    if own.active[counter] and (not total or own.weight[counter] >= HARD):  # it may be nearer to being empty
        return min(degree, total)
    return degree


@inlined
def _add(state: State, own: Counters, counter: int, index: int, step: int, commit: bool) -> int:
    if own.loads[counter]:
        change = _together(own, counter, index, step) - _together(own, counter, index, 0)
        if commit:
            put(state, own.total, index, own.total[index] + step)
        state.work += own.loads[counter] // 8
        return change
    before = own.total[index]
    if commit:
        put(state, own.total, index, before + step)
    return _off(own, counter, before + step) - _off(own, counter, before)


@inlined
def _group_changed(state: State, own: Counters, counter: int, index: int, cell: int, step: int, commit: bool) -> int:
    """Count a session in or out of a bin. Gives the bin's group if it was or becomes empty, and else -1."""
    if cell < 0:
        return -1
    before = own.total[index]
    if commit:
        put(state, own.total, index, before + step)
    return -1 if before and before + step else own.first_group[counter] + own.tables[own.group_table[counter] + cell]


@inlined
def update(state: State, own: Counters, counter: int, first: int, size: int, old: int, new: int, commit: bool) -> int:
    """Give the change of cost if a term moves from one cell to another, and with `commit` counts it there."""
    left = first + own.tables[own.bin_table[counter] + old] if old >= 0 else -1
    entered = first + own.tables[own.bin_table[counter] + new] if new >= 0 else -1
    if left != entered and own.first_group[counter] >= 0:
        left = _group_changed(state, own, counter, left, old, -1, commit)
        entered, size = _group_changed(state, own, counter, entered, new, 1, commit), 1
    if left == entered:
        return 0
    change = _add(state, own, counter, left, -size, commit) if left >= 0 else 0
    change += _add(state, own, counter, entered, size, commit) if entered >= 0 else 0
    change *= own.weight[counter]
    return charged(state, own.fault[counter], change) if commit else surcharged(state, own.fault[counter], change)


class CountersBuilder(Builder):
    """Takes a `Count`, `Balance` or `Variety` with no condition, if one watch can follow each term into each bin."""

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if slots := limited_slots(p, self.layout):
            return self._take_slots(p, slots)
        if (
            isinstance(p, k.Occupancy)
            and (p.holds_if_empty or self.timeline.size == self.timeline.horizon.points)  # each slot has its bin
            and p.margins == ((0, 0),)
            and _one_slot_each(p, self.layout)
        ):
            count = k.Count(p.penalty, p.sets, k.TimeBins("start"), p.low, p.high, active=p.active)
            return [p] if self.take(count) else []
        if isinstance(p, k.Variety) and not p.penalty.when and one_watch_each(opened(p, self.layout)):
            return self._take_variety(p)
        if p.penalty.when or not isinstance(p.shape if isinstance(p, k.During) else p, k.Count | k.Balance):
            return [p]
        own = opened(p, self.layout)
        if not one_watch_each(own) or not all(term.size for terms in p.sets for term in terms):
            return [p]
        if isinstance(own.inner, k.Balance):
            return self._take_balance(own.inner, own)
        assert isinstance(own.inner, k.Count)
        return [p] if (own.cells and not own.inner.view) or self._take_count(own.inner, own) else []

    def _watch(self, own: Opened, counter: int, first: int) -> None:
        """Has each term tell the counter where it is. The bins of each further set come one later."""
        terms = ((place, term) for place, terms in enumerate(own.sets, first) for term in terms)
        for (place, term), cells in zip(terms, own.cells or repeat(ANYWHERE)):
            (resource,) = guard_of(term) or (None,)
            self.watches.append(Watch(term.session, resource, COUNTER, counter, place, term.size, cells))

    def _take_count(self, p: k.Count, own: Opened) -> Iterable[k.Primitive]:
        match p.bins:
            case k.TimeBins(view):
                step, bins = self.timeline.digit(view)
                if bins > max(_MOST_BINS, 8 * len(p.terms)):
                    return [p]
                groups = self._table(step * p.group, bins // p.group) if p.group else None
                counter, first = self._add(p, bins, self._table(step, bins), groups)
                self._watch(own, counter, first)
                return []
            case k.ResourceBins(resources):
                return self._take_by_resource(p, sorted(resources))
            case k.SetBins(kind):
                needs = {self.problem.need_of(term.session, kind) for term in p.terms}
                single = not p.low and all(need.low == need.high == 1 for need in needs)
                return self._take_by_resource(p, sorted({r for n in needs for r in n.allowed})) if single else [p]
            case _:
                assert_never(p.bins)

    def _take_slots(self, p: k.Primitive, slots: int) -> Iterable[k.Primitive]:
        assert isinstance(p, k.Agenda)
        bins = np.cumsum([slots >> cell & 1 for cell in range(self.timeline.size)]) - 1
        terms = tuple(term for term in p.terms if self.problem.domain[term.session] & slots)
        count = k.Count(p.penalty, (terms,), k.TimeBins("start"), high=p.most, distinct=True)
        counter, first = self._add(count, slots.bit_count(), self.fields.pooled("tables", slots, bins.copy))
        cells = self.layout.bit_set(slots, self.timeline.size)
        self.watches += (Watch(term.session, None, COUNTER, counter, first, 1, cells) for term in terms)
        return []

    def _take_variety(self, p: k.Variety) -> Iterable[k.Primitive]:
        """Each sort has a bin for each cell, and the bins of one cell are a group."""
        cells, sorts = self.timeline.size, {sort: n for n, sort in enumerate({term.size for term in p.terms})}
        if cells > max(_MOST_BINS, 8 * len(p.terms)):
            return [p]
        count = k.Count(p.penalty, p.sets, k.TimeBins("start"), high=1, distinct=True, group=len(sorts))
        counter, first = self._add(count, cells * len(sorts), table := self._table(1, cells), table)
        for sort, place in sorts.items():
            terms = tuple(term._replace(size=1) for term in p.terms if term.size == sort)
            self._watch(Opened(count, (terms,), ()), counter, first + cells * place)
        return []

    def _take_balance(self, p: k.Balance, own: Opened) -> Iterable[k.Primitive]:
        (weight, cap), first, table = self.price(p), self.fields.get("total", 0), self._table(1, 1)
        self.fields["total"] = first + len(p.sets)
        self.fields.append(bin_table=table, group_table=table, first_group=-1, active=p.hard, weight=weight)
        self.fields.append(fault=self.layout.fault(p.sessions()), empty_cost=0)
        counter = self.fields.append(first_load=first, loads=len(p.sets), spilling=False, low=0, high=p.spread, cap=cap)
        self._watch(own, counter, first)
        return []

    def _take_by_resource(self, p: k.Count, resources: list[int]) -> Iterable[k.Primitive]:
        if not unguarded(p) or p.group:
            return [p]
        counter, first = self._add(p, len(resources), self._table(1, 1))
        bins = list(enumerate(resources, first))
        self.watches += (Watch(t.session, r, COUNTER, counter, own, t.size) for t in p.terms for own, r in bins)
        return []

    def _table(self, step: int, count: int) -> int:
        return self.fields.pooled("tables", (step, count), lambda: np.arange(self.timeline.size) // step % count)

    def _add(self, p: k.Count, bins: int, table: int, group_table: int | None = None) -> tuple[int, int]:
        """Add a counter with the tables of its bins and of any groups. Gives its number and its first bin."""
        (weight, cap), first, groups = self.price(p), self.fields.get("total", 0), bins // p.group if p.group else 1
        cap = 1 if p.counted and not p.hard else cap  # a fault that is only counted would not lead the search anywhere
        self.fields["total"] = first + bins + groups
        empty_cost = 0 if p.active else (groups if p.distinct else bins) * min(p.low, cap) * weight
        self.fields.append(fault=self.layout.fault(p.sessions()), empty_cost=empty_cost)
        self.fields.append(bin_table=table, group_table=self._table(1, 1) if group_table is None else group_table)
        spilling = _spills(p) and bins <= _MOST_SCANNED
        self.fields.append(first_group=first + bins if p.distinct and not spilling else -1, active=p.active)
        self.fields.append(first_load=first, loads=bins if spilling else 0, spilling=spilling, cap=cap, weight=weight)
        return self.fields.append(low=p.low, high=bounds(p.low, p.high)[1]), first


def _one_slot_each(p: k.Primitive, layout: Layout) -> bool:
    return all(layout.problem.length[term.session] == 1 for term in p.terms)


def limited_slots(p: k.Primitive, layout: Layout) -> int:
    """Give the cells of which a hard `Agenda` lets only so many be busy, if each can be a bin. Otherwise give 0."""
    if not (isinstance(p, k.Agenda) and p.hard and p.measure == "busy" and unguarded(p) and _one_slot_each(p, layout)):
        return 0
    cells = layout.problem.timeline.starting(p.window - p.ignored)
    cells &= reduce(or_, (layout.problem.domain[term.session] for term in p.terms), 0)
    only_a_limit = (p.low, p.high, p.counted, p.least) == (0, 0, False, 0) and p.most is not None
    return (
        cells
        if only_a_limit and cells.bit_count() <= _MOST_SCANNED and layout.problem.timeline.size <= _MOST_BINS
        else 0
    )


def _spills(p: k.Count) -> bool:
    """Say whether it is a hard limit on the bins in use, which single moves must meet by clearing a bin bit by bit."""
    limit = p.hard and p.distinct and not (p.low or p.group)
    return limit and not (p.all_same and len(p.terms) <= _MOVE_AS_ONE)
