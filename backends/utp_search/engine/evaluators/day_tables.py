"""Evaluates preferences on short days, by looking a day's busy marks up in a table that has the cost of every such set.

A calendar is some sessions that never overlap and each cover one cell, such as a group's. The tables are made from the
kernel's own degrees.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from utp.plugin import Decision, Term, bits, degree
from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, unguarded
from utp_search.engine.evaluators.conflicts import ConflictsBuilder
from utp_search.engine.state import State, charged, pressure_on, put
from utp_search.jit.language import inlined
from utp_search.jit.structures import Fixed, Ints, Lists, Longs, Mutable, lists

_MOST_MARKS = 12
_MOST_DEGREES, _MOST_COSTS = 2**17, 2**21
_Day = tuple[k.Primitive, int]  # a primitive with a term for each mark of a day, and the terms' length


class DayTables(Protocol):
    """For each calendar and day, where its cost stands in the tables."""

    calendars: Fixed
    first_fault: Fixed  # each day of each calendar has one, in the order of `index`
    of: Lists  # by session, its calendars
    bit: Ints  # by cell, that of its mark
    cost: Longs
    index: Mutable  # by `day * calendars + calendar`: an index of `cost`, whose low bits are the busy marks


@inlined
def toggle(state: State, own: DayTables, session: int, cell: int) -> int:
    """Enter a session in a cell or takes it out, and give the change of cost. Two in one cell cancel out."""
    change, day, bit = 0, state.day[cell] * own.calendars, own.bit[cell]
    for calendar in own.of[session]:
        index = own.index[day + calendar]
        step = own.cost[index ^ bit] - own.cost[index]
        change += charged(state, own.first_fault + day + calendar, step) if state.pressed else step
        put(state, own.index, day + calendar, index ^ bit)
    return change


@inlined
def _felt(state: State, own: DayTables, day: int, change: int) -> int:
    return change + pressure_on(state, own.first_fault + day, change)


@inlined
def estimate(state: State, own: DayTables, session: int, old: int, new: int) -> int:
    """Give the change of cost if a session moves. Where the new cell is busy, it is taken to be part of a swap."""
    change, left, entered = 0, state.day[old] * own.calendars, state.day[new] * own.calendars
    out, into, cost = own.bit[old], own.bit[new], own.cost
    # The changes are multiplied by 0 or 1, as a test here is mispredicted so often that it slows the whole search.
    if left == entered:
        for calendar in own.of[session]:
            a = own.index[left + calendar]
            change += _felt(state, own, left + calendar, cost[a ^ out ^ into] - cost[a]) * (a & into == 0)
    else:
        for calendar in own.of[session]:
            a, b = own.index[left + calendar], own.index[entered + calendar]
            leaving = _felt(state, own, left + calendar, cost[a ^ out] - cost[a])
            change += (leaving + _felt(state, own, entered + calendar, cost[b ^ into] - cost[b])) * (b & into == 0)
    return change


@inlined
def cost_of(state: State, own: DayTables, session: int, own_share: bool) -> int:
    """Give what a session's day costs in its calendars, or with `own_share` what taking the session away would save."""
    total, cell = 0, state.cell[session]
    for calendar in own.of[session]:
        index = own.index[state.day[cell] * own.calendars + calendar]
        total += max(0, own.cost[index] - own.cost[index ^ own.bit[cell]]) if own_share else own.cost[index]
    return total


class DayTablesBuilder(Builder):
    """Takes a preference that judges every day alike, on sessions that `conflicts` keeps apart."""

    def __init__(self, conflicts: ConflictsBuilder) -> None:
        super().__init__(conflicts.layout)
        self._conflicts, self._degrees = conflicts, dict[_Day, NDArray[np.int64]]()
        self._weights: dict[frozenset[int], Counter[_Day]] = defaultdict(Counter)  # by calendar

    def _suits(self, p: k.Primitive) -> bool:
        width, length = self.timeline.width, self.problem.length
        pattern = isinstance(p, k.DayPattern) and not isinstance(p.pattern, k.Break)
        return (
            (pattern or isinstance(p, k.Count | k.PairCost))
            and width <= _MOST_MARKS
            and not (p.hard or p.reads_resources or p.frame != "day")
            and unguarded(p)
            and len({(term.size, length[term.session]) for term in p.terms}) == 1
            and all(self.timeline.covers(mark, length[p.terms[0].session]) == 1 for mark in range(width))
            and len(self._degrees) << width < _MOST_DEGREES
            and len(self._weights) << width < _MOST_COSTS
            and self._conflicts.keeps_apart(p.terms)
        )

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if not self._suits(p):
            return [p]
        marks, (session, _, size) = range(self.timeline.width), p.terms[0]
        terms = tuple(Term(mark, (), size) for mark in marks)
        key = replace(p, penalty=k.Penalty(p.penalty.origin), sets=(terms,)), self.problem.length[session]
        if key not in self._degrees:
            day = replace(self.problem, length=[key[1]] * len(marks))
            days = ({mark: Decision(mark) for mark in bits.members(busy)} for busy in range(1 << len(marks)))
            self._degrees[key] = np.array([degree(key[0], day, assignment) for assignment in days])
        self._weights[frozenset(term.session for term in p.terms)][key] += self.price(p)[0]
        return []

    def _table(self, weights: Counter[_Day]) -> NDArray[np.int64]:
        return np.array(sum(self._degrees[key] * weight for key, weight in weights.items()))

    def finish(self) -> None:
        timeline, of, tables = self.timeline, [list[int]() for _ in self.problem.sessions], []
        for calendar, (sessions, weights) in enumerate(self._weights.items()):
            tables.append(self.fields.pooled("cost", frozenset(weights.items()), partial(self._table, weights)))
            for session in sessions:
                of[session].append(calendar)
        self.fields.update(calendars=len(tables), of=lists(of), index=tables * timeline.horizon.day_count)
        self.fields["bit"] = 1 << np.minimum(np.arange(timeline.size) % timeline.width, _MOST_MARKS)
        days = product(range(timeline.horizon.day_count), map(sorted, self._weights))
        self.fields["first_fault"] = min((self.layout.fault(sessions, day) for day, sessions in days), default=0)
        self.writes = 2 * sum(map(len, of))
