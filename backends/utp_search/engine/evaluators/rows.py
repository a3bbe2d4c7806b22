"""Evaluates any primitive by measuring it again whenever one of its terms changes.

A scope is some primitives on the same terms. It has a row for each day if they judge each day on its own, so that a
move measures only the days that it touches, and otherwise one row in all.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, chain, repeat
from typing import NamedTuple, Protocol

from utp.plugin import Terms
from utp.plugin import primitives as k
from utp_search.engine.evaluators import (
    ANYWHERE,
    BRANCH,
    ROW,
    TERM,
    Builder,
    Watch,
    alternatives,
    guard_of,
    one_watch_each,
    opened,
)
from utp_search.engine.evaluators.alternatives import NO_BRANCH, Alternatives
from utp_search.engine.evaluators.measures import Present, session_of, side_of, sort
from utp_search.engine.evaluators.measures.dispatch import describe, measure
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, charged, contains, count_used, pair, put, surcharged
from utp_search.jit.language import address_of, compiled, inlined
from utp_search.jit.structures import Fields, Ints, Lists, Longs, Mutable, lists

_END = -1  # of a day's list of terms


class Rows(Protocol):
    """Scopes, with their primitives, terms and rows."""

    present: Present
    alternatives: Alternatives
    first_primitive: Ints  # by scope, as are the next eight
    first_term: Ints
    first_row: Ints
    daily: Ints
    reach: Ints  # how many days later the next busy day may be, for a row to be measured together with it
    timed: Ints  # whether its terms are measured in time order
    conditions: Ints  # how many sets of its terms are those; they come first, on sides below 0
    branch: Ints  # of `alternatives`, to which its cost goes
    fault: Ints
    kind: Ints  # by primitive, as are the next three
    parameters_at: Ints
    weight: Longs
    cap: Longs
    parameters: Longs
    guards: Lists  # by term, as are the next two
    cells: Ints  # the bit set in which it must start, or ANYWHERE
    next_term: Mutable  # of the same day
    scope: Ints  # by row, as are the next three
    cost: Mutable
    first_of_day: Mutable
    mark: Mutable
    stale: Mutable  # the rows that the move has touched
    stale_count: int


@inlined
def row_of(state: State, own: Rows, scope: int, cell: int) -> int:
    """Find the row of a scope that a cell falls in."""
    return own.first_row[scope] + (state.day[cell] if own.daily[scope] else 0)


@inlined
def _first_reading(own: Rows, row: int) -> int:
    """Find the first of the rows whose cost may depend on the terms of this one."""
    return max(row - own.reach[own.scope[row]], own.first_row[own.scope[row]])


@inlined
def most_saved(state: State, own: Rows, row: int) -> int:
    """Give the most that a change to a row can save."""
    branch, total = own.branch[own.scope[row]], 0
    if branch != NO_BRANCH:
        total = alternatives.most_saved(own.alternatives, branch)
    for each in range(_first_reading(own, row), row + 1) if branch == NO_BRANCH else range(0):
        total += own.cost[each]
    return surcharged(state, own.fault[own.scope[row]], total)


@compiled
def touch(state: State, own: Rows, row: int, term: int, entering: bool) -> None:
    """Mark a row as stale. A term, unless it is -1, enters or leaves the list of that day."""
    for each in range(_first_reading(own, row), row + 1):
        if own.mark[each] != state.move_stamp:
            own.mark[each], own.stale[own.stale_count] = state.move_stamp, each
            own.stale_count += 1
    if term < 0:
        return
    earlier = own.first_of_day[row]
    if entering:
        put(state, own.next_term, term, earlier)
        put(state, own.first_of_day, row, term)
    elif earlier == term:
        put(state, own.first_of_day, row, own.next_term[term])
    else:
        while own.next_term[earlier] != term:
            earlier = own.next_term[earlier]
        put(state, own.next_term, earlier, own.next_term[term])


@compiled
def _gather(state: State, own: Rows, scope: int) -> bool:
    """Collect all of a scope's terms that are present. Says whether each of its conditions has one."""
    present, met, last = own.present, 0, 0
    for term in range(own.first_term[scope], own.first_term[scope + 1]):
        session, side, guard = present.session[term], present.side[term], own.guards[term]
        if state.cell[session] < 0 or (len(guard) and not count_used(state, session, guard)):
            continue
        if own.cells[term] != ANYWHERE:
            newest = present.count - 1
            counted = newest >= 0 and session_of(present, newest) == session and side_of(present, newest) == side
            if counted or not contains(state, own.cells[term], state.cell[session]):
                continue
        if side >= 0:
            present.items[present.count] = pair(state.cell[session], term)
            present.count += 1
        elif side != last:
            met, last = met + 1, side
    state.work += (own.first_term[scope + 1] - own.first_term[scope]) // 2
    return met == own.conditions[scope]


@inlined
def _gather_day(state: State, own: Rows, row: int) -> bool:
    """Collect the terms in a day's list. Says whether it has any."""
    present, term = own.present, own.first_of_day[row]
    while term != _END:
        present.items[present.count] = pair(state.cell[present.session[term]], term)
        present.count, term = present.count + 1, own.next_term[term]
    return own.first_of_day[row] != _END


@compiled
def update(state: State, own: Rows, row: int) -> int:
    """Measure a row again, and give the change of cost."""
    scope, present, cost = own.scope[row], own.present, 0
    present.count = 0
    if _gather_day(state, own, row):
        for later in range(row + 1, min(row + 1 + own.reach[scope], own.first_row[scope] + state.days)):
            if _gather_day(state, own, later):
                break
    if present.count or (not own.daily[scope] and _gather(state, own, scope)):
        if own.timed[scope]:
            sort(present.items, present.count)
        for p in range(own.first_primitive[scope], own.first_primitive[scope + 1]):
            degree = measure(state, present, own.kind[p], address_of(own.parameters, own.parameters_at[p]))
            cost += own.weight[p] * min(degree, own.cap[p])
    state.work += 4 + present.count
    change = cost - own.cost[row]
    if not change:
        return 0
    put(state, own.cost, row, cost)
    return charged(state, own.fault[scope], alternatives.update(state, own.alternatives, own.branch[scope], change))


class _Scope(NamedTuple):
    sets: tuple[Terms, ...]
    cells: tuple[int, ...]  # as `Opened` has them
    when: tuple[Terms, ...]
    daily: bool
    reach: int
    timed: bool
    kinds: tuple[int, ...]  # of resource that its primitives look at
    branch: int


class RowsBuilder(Builder):
    """Takes every primitive."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._scopes: dict[_Scope, list[dict[str, int]]] = defaultdict(list)
        self._faults: dict[_Scope, int] = {}
        self._guards: list[tuple[int, ...]] = []
        self.fields.update(present=Fields(), alternatives=Fields(), scope=[], cells=[])

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        fault = self.layout.fault(p.sessions())
        for member, weight, cap, branch in alternatives.members_of(self.fields["alternatives"], p, *self.price(p)):
            own = opened(member, self.layout)
            inner, direct = own.inner, one_watch_each(own) and not member.penalty.when
            table = member.table if isinstance(member, k.CostTable) else None
            if direct and isinstance(table, k.Starts) and branch != NO_BRANCH:
                self._watch_starts(member.terms, table.cells, branch, fault)
                continue
            kind, (parameters, timed, kinds, reach) = describe(inner, self.layout)
            daily = direct and (inner.frame == "day" or reach is not None) and inner.holds_if_empty
            at = self.fields.pooled("parameters", parameters, lambda: parameters)  # noqa: B023
            reach = (reach or 0) if daily else 0
            scope = _Scope(own.sets, own.cells, member.penalty.when, daily, reach, timed, kinds, branch)
            self._faults.setdefault(scope, fault)
            self._scopes[scope].append({"kind": kind, "parameters_at": at, "weight": weight, "cap": cap})
        return []

    def _watch_starts(self, terms: Terms, allowed: int, branch: int, fault: int) -> None:
        """A table of starts needs no row: each term adds to the branch while it starts elsewhere."""
        barred = self.layout.bit_set(~allowed, self.timeline.size)
        guards = ((term, guard_of(term) or (None,)) for term in terms)
        self.watches += (
            Watch(term.session, guard[0], BRANCH, branch, fault, term.size, barred) for term, guard in guards
        )

    def finish(self) -> None:
        fields, rows = self.fields, self.fields["scope"]
        for number, (scope, primitives) in enumerate(self._scopes.items()):
            self.layout.check_budget()
            fields.append(first_term=len(self._guards), first_row=len(rows), conditions=len(scope.when))
            fields.append(daily=scope.daily, reach=scope.reach, timed=scope.timed, branch=scope.branch)
            fields.append(fault=self._faults[scope])
            rows += [number] * (self.timeline.horizon.day_count if scope.daily else 1)
            for primitive in primitives:
                fields.append(**primitive)
            self._add_terms(number, scope)
        fields.append(first_term=(terms := len(self._guards)))
        fields.update(first_primitive=list(accumulate(map(len, self._scopes.values()), initial=0)), next_term=terms)
        fields.update(guards=lists(self._guards), first_of_day=[_END] * len(rows))
        fields.update(dict.fromkeys(("cost", "mark", "stale"), len(rows)))
        fields["present"].update(
            items=terms, scratch=max(terms * 2 * max([1, *self.layout.most]), self.layout.resources)
        )
        updates = len(rows) + 2 * sum(watch.kind == BRANCH for watch in self.watches)
        self.writes = updates * (2 + 2 * _depth(fields["alternatives"]))

    def _add_terms(self, number: int, scope: _Scope) -> None:
        length, need_of = self.problem.length, self.problem.need_of
        sides = ((side, t) for side, own in enumerate((*scope.when, *scope.sets), -len(scope.when)) for t in own)
        starts = chain([ANYWHERE] * sum(map(len, scope.when)), scope.cells, repeat(ANYWHERE))
        terms = [(side, term, cells) for (side, term), cells in zip(sides, starts)]
        if scope.timed:  # so that sorting by cell and term gives time order
            terms.sort(key=lambda each: (min(each[0], 0), length[each[1].session], each[1].session))
        for side, term, cells in terms:
            session, guard = term.session, guard_of(term)
            place = self.fields["present"].append(session=session, size=term.size, side=side)
            self._guards.append(guard)
            self.fields["cells"].append(cells)
            kind = TERM if scope.daily else ROW
            self.watches += (Watch(session, r, kind, number, place, 0, cells) for r in guard or (None,))
            self.watches += (
                Watch(session, r, ROW, number) for kind in scope.kinds for r in need_of(session, kind).allowed
            )


def _depth(nodes: Fields) -> int:
    """Give how deep alternatives lie within each other. A node comes after the one that it lies in."""
    depths: list[int] = []
    for parent in nodes.get("parent", ()):
        depths.append(1 if parent == NO_BRANCH else 1 + depths[nodes["node"][parent]])
    return max(depths, default=0)
