"""Evaluates hard `NoOverlap` as a conflict graph: each session has the set of those that it may not overlap."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Protocol

import numpy as np

from utp.plugin import Terms, bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, guard_of, unguarded
from utp_search.engine.layout import Layout, words
from utp_search.engine.state import CLASH, HARD, State, covered, pair, put
from utp_search.jit.language import advanced, bit_count, compiled, inlined, lowest_bit, scrambled
from utp_search.jit.structures import Fixed, Ints, Lists, Longs, Mutable, lists

_BY_CALENDAR, _BY_TIME, _BY_PAIR, _MOST_SURCHARGE = 4, 10, 8, 2**15  # in hard degrees
_MOST_ENTRIES = 2**24


class Conflicts(Protocol):
    """Sets of sessions as bits. A session is among its own neighbours, of which only nonzero words are kept."""

    words: Fixed
    first_entry: Ints  # by session, as are the next three
    stop_entry: Ints
    first_priced: Ints  # the entries of those that it may overlap at a price, which only moves look at
    stop_priced: Ints
    word: Ints  # by entry, as is the next
    neighbours: Longs
    running: Mutable  # by `checkpoint * words + word`
    calendars: Lists  # by session, the primitives that it is in, which are numbered from the fullest
    surcharge: Mutable  # in hard degrees; its length is a power of 2


@inlined
def entries(own: Conflicts, session: int) -> range:
    """Give the entries that hold a session's neighbours."""
    return range(own.first_entry[session], own.stop_entry[session])


@inlined
def priced_entries(own: Conflicts, session: int) -> range:
    """Give the entries that hold the sessions which a preference would keep apart from one."""
    return range(own.first_priced[session], own.stop_priced[session])


@inlined
def conflicting(own: Conflicts, entry: int, checkpoints: range) -> int:
    """Give the neighbours of one entry that are on at any of the checkpoints. Bit 0 is session `64 * word`."""
    running = 0
    for checkpoint in checkpoints:
        running |= own.running[checkpoint * own.words + own.word[entry]]
    return running & own.neighbours[entry]


@compiled
def count_conflicting(state: State, own: Conflicts, session: int, cell: int) -> int:
    """Count the neighbours that a session would overlap from a cell. If it is there, it is one of them."""
    checkpoints, count = covered(state, session, cell), 0
    for entry in entries(own, session):
        count += bit_count(conflicting(own, entry, checkpoints))
    return count


@compiled
def _surcharges(own: Conflicts, session: int, other: int, checkpoints: range, rise: int) -> int:
    """Add up the surcharges of a clash, having raised them by so many steps.

    It has one for the fullest calendar that it is in, as clashes there may wander from session to session without ever
    going. It has one for that calendar at that time, and one for the two sessions. All share a table, by hashes.
    """
    first, second, a, b, when = own.calendars[session], own.calendars[other], 0, 0, checkpoints.start
    while first[a] != second[b]:
        a, b = (a + 1, b) if first[a] < second[b] else (a, b + 1)
    while not own.running[when * own.words + (other >> 6)] >> (other & 63) & 1:
        when += 1
    table, last = own.surcharge, len(own.surcharge) - 1
    by_pair = scrambled(advanced(pair(min(session, other), max(session, other)))) & last
    by_time = scrambled(advanced(pair(-1 - first[a], when))) & last
    if rise:
        table[first[a] & last] += rise * _BY_CALENDAR
        table[by_time] += rise * _BY_TIME
        table[by_pair] += rise * _BY_PAIR
    return min(table[first[a] & last] + table[by_time] + table[by_pair], _MOST_SURCHARGE)


@inlined
def clash(state: State, own: Conflicts, session: int, other: int, checkpoints: range) -> int:
    """Give the cost, with its surcharges, if a session at some checkpoints overlaps another where that is."""
    return CLASH + HARD * _surcharges(own, session, other, checkpoints, 0) if state.weighted else CLASH


@compiled
def _all_surcharges(state: State, own: Conflicts, session: int, cell: int, rise: int) -> int:
    """Add up the surcharges of a session's clashes in a cell. Those with later sessions first rise by so many steps."""
    checkpoints, total = covered(state, session, cell), 0
    for entry in entries(own, session):
        hits = conflicting(own, entry, checkpoints)
        while hits:
            other, hits = 64 * own.word[entry] + lowest_bit(hits), hits & hits - 1
            if other != session:
                total += _surcharges(own, session, other, checkpoints, rise if other > session else 0)
    return total * HARD


@inlined
def surcharge_clashes(state: State, own: Conflicts, session: int) -> None:
    """Raise the surcharges of a placed session's clashes with later ones."""
    _all_surcharges(state, own, session, state.cell[session], 1)


@inlined
def cost_of(state: State, own: Conflicts, session: int) -> int:
    """Give the cost of a placed session's clashes, with their surcharges."""
    others = count_conflicting(state, own, session, state.cell[session]) - 1
    if others <= 0:
        return 0
    return CLASH * others + (_all_surcharges(state, own, session, state.cell[session], 0) if state.weighted else 0)


@inlined
def _toggle(state: State, own: Conflicts, session: int, cell: int) -> None:
    for checkpoint in covered(state, session, cell):
        index = checkpoint * own.words + (session >> 6)
        put(state, own.running, index, own.running[index] ^ 1 << (session & 63))


@inlined
def update(state: State, own: Conflicts, session: int, old: int, new: int) -> int:
    """Move a session from one cell to another, and give the change of cost."""
    left, entered, has_neighbours = 0, 0, own.first_entry[session] < own.stop_entry[session]
    if has_neighbours and old >= 0:
        _toggle(state, own, session, old)
        left = count_conflicting(state, own, session, old)
        state.extra -= _all_surcharges(state, own, session, old, 0) if left and state.weighted else 0
    if has_neighbours and new >= 0:
        entered = count_conflicting(state, own, session, new)
        state.extra += _all_surcharges(state, own, session, new, 0) if entered and state.weighted else 0
        _toggle(state, own, session, new)
    return CLASH * (entered - left)


def fits_checkpoints(p: k.Primitive, layout: Layout) -> bool:
    """Say whether a primitive is a hard `NoOverlap`, in a problem that can afford an array by checkpoint."""
    return isinstance(p, k.NoOverlap) and p.hard and not p.penalty.when and _affords_checkpoints(layout)


def prices_clashes(p: k.Primitive) -> bool:
    """Say whether a primitive is a preference that charges for each session beyond the first in a slot."""
    single = isinstance(p, k.Occupancy) and (p.low, p.high, p.margins) == (0, 1, ((0, 0),))
    return single and not p.hard and unguarded(p) and all(term.size == 1 for term in p.terms)


def _affords_checkpoints(layout: Layout) -> bool:
    size = layout.checkpoints * max(len(layout.problem.sessions) // 64 + 1, layout.resources)
    return size <= _MOST_ENTRIES and layout.covers_few


class ConflictsBuilder(Builder):
    """Takes the terms that have no guard. A primitive that also has others is left whole."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._sets: list[int] = []
        self._avoided: dict[int, list[int]] = defaultdict(list)  # by session, the sets of which it may overlap none
        self._priced: dict[int, int] = defaultdict(int)  # by session, those that it may overlap at a price
        self._calendars: list[list[int]] = []
        self._unions: dict[tuple[int, ...], int] = {}

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        for each in p.members() if isinstance(p, k.AnyOf) and not (p.hard or p.branches[1:]) else [p]:
            if prices_clashes(each) and _affords_checkpoints(self.layout):
                own = bits.of(term.session for term in each.terms)
                for term in each.terms:
                    self._priced[term.session] |= own
        if not fits_checkpoints(p, self.layout) or (len(p.sets) > 1 and not unguarded(p)):
            return [p]
        sets = [[term.session for term in terms if not guard_of(term)] for terms in p.sets]
        numbers = range(len(self._sets), len(self._sets) + len(sets))
        self._sets += map(bits.of, sets)
        self._calendars.append(sorted({session for sessions in sets for session in sessions}))
        for own, sessions in zip(numbers, sets):
            for session in sessions:
                self._avoided[session] += [number for number in numbers if number != own or len(sets) == 1]
        return [] if unguarded(p) else [p]

    def _neighbours(self, session: int) -> int:
        key = tuple(self._avoided.get(session, ()))
        if key not in self._unions:
            self._unions[key] = reduce(or_, (self._sets[number] for number in key), 0)
        return self._unions[key] | 1 << session if key or session in self._priced else 0

    def keeps_apart(self, terms: Terms) -> bool:
        """Say whether the graph keeps all of these from overlapping each other."""
        sessions = bits.of(term.session for term in terms)
        return len(terms) == 1 or not any(sessions & ~self._neighbours(term.session) for term in terms)

    def _fullness(self, sessions: list[int]) -> float:
        """Give about what share of the time that is open to some sessions they fill."""
        problem, cells, load = self.problem, 0, 0
        for (domain, length), count in Counter((problem.domain[s], problem.length[s]) for s in sessions).items():
            covers = self.timeline.covers(0, length)
            cells, load = cells | domain | domain << covers - 1, load + covers * count
        return load / max(1, cells.bit_count())

    def _add_calendars(self) -> None:
        calendars: list[list[int]] = [[] for _ in self.problem.sessions]
        for number, sessions in enumerate(sorted(self._calendars, key=self._fullness, reverse=True)):
            for session in sessions:
                calendars[session].append(number)
        self.fields.update(calendars=lists(calendars), surcharge=1 << min(20, (128 * len(calendars)).bit_length()))

    def finish(self) -> None:
        self._add_calendars()
        fields, count, known = self.fields, len(self.problem.sessions), dict[int, tuple[int, int]]()

        def entries_of(neighbours: int) -> tuple[int, int]:
            if neighbours not in known:
                used = np.flatnonzero(own := words(neighbours, count))
                fields.pooled("neighbours", len(known), own[used].copy)
                first = fields.pooled("word", len(known), used.copy)
                known[neighbours] = first, first + len(used)
            return known[neighbours]

        for session in self.problem.sessions:
            hard = self._neighbours(session)
            fields.append(**dict(zip(("first_entry", "stop_entry"), entries_of(hard))))
            fields.append(
                **dict(zip(("first_priced", "stop_priced"), entries_of(self._priced.get(session, 0) & ~hard)))
            )
        running = self.layout.checkpoints * (count // 64 + 1) if self._sets or self._priced else 0
        fields.update(words=count // 64 + 1, running=running)
