"""Evaluates a hard `Cumulative` on the uses of one room, by keeping its load at each checkpoint."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, guard_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import CLASH, FAULT, HARD, State, below, charged, covered, put
from utp_search.jit.language import compiled, inlined, lowest_bit
from utp_search.jit.structures import Fixed, Longs, Mutable

_MOST_ENTRIES = 2**23
_STEEPNESS = 4 * FAULT  # the hard degree that an excess of the whole capacity adds


class Sharing(Protocol):
    """How full each shared room is, and with whom."""

    capacity: Longs  # by resource: 0 unless it is shared
    demand: Longs  # by `session * rooms + room`
    load: Mutable  # by `checkpoint * rooms + room`, which is called a spot
    words: Fixed
    users: Mutable  # by `spot * words + word`: sessions, as bits


@inlined
def _overload(own: Sharing, room: int, load: int) -> int:
    """A room that is fuller costs more, which leads the search to empty it."""
    over = load - own.capacity[room]
    return CLASH + HARD * (over * _STEEPNESS // own.capacity[room]) if over > 0 else 0


@compiled
def update(state: State, own: Sharing, session: int, room: int, entering: bool) -> int:
    """Seat a session in a shared room where it is, or take it out, and give the change of cost."""
    change, cell, demand = 0, state.cell[session], own.demand[session * state.rooms + room]
    for checkpoint in covered(state, session, cell) if cell >= 0 else range(0):
        spot = checkpoint * state.rooms + room
        word, before = spot * own.words + (session >> 6), own.load[spot]
        put(state, own.load, spot, before + demand if entering else before - demand)
        put(state, own.users, word, own.users[word] ^ 1 << (session & 63))
        change += _overload(own, room, own.load[spot]) - _overload(own, room, before)
    return charged(state, state.sessions + room, change)


@inlined
def cost_of(state: State, own: Sharing, session: int, room: int) -> int:
    """Give the cost of the overloads of a shared room that a placed session has."""
    total = 0
    for checkpoint in covered(state, session, state.cell[session]):
        total += _overload(own, room, own.load[checkpoint * state.rooms + room])
    return total


@inlined
def shortfall(state: State, own: Sharing, session: int, room: int, checkpoint: int, seated: bool) -> int:
    """Give how much of a shared room others must give up at a checkpoint, for a session to fit."""
    demand = 0 if seated else own.demand[session * state.rooms + room]
    return own.load[checkpoint * state.rooms + room] + demand - own.capacity[room]


@compiled
def any_user(state: State, own: Sharing, room: int, checkpoint: int, least: int, but: int) -> int:
    """Draw a session but one that takes up at least so much of a shared room at a checkpoint, or -1."""
    found, count, first = -1, 0, (checkpoint * state.rooms + room) * own.words
    for word in range(own.words):
        users = own.users[first + word]
        while users:
            user, users = 64 * word + lowest_bit(users), users & users - 1
            if user != but and own.demand[user * state.rooms + room] >= least:
                count += 1
                found = found if below(state, count) else user
    state.work += 1
    return found


class SharingBuilder(Builder):
    """Takes one primitive for each room, whose terms are present just when they use it."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.rooms: dict[int, k.Cumulative] = {}
        count, rooms = len(self.problem.sessions), len(self.problem.capacity)
        self._words, self._spots = count // 64 + 1, layout.checkpoints * rooms
        size = max(count * rooms, self._spots * self._words)
        self._affordable = size <= _MOST_ENTRIES and layout.covers_few

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if (
            not (isinstance(p, k.Cumulative) and p.hard and p.capacity and p.terms and self._affordable)
            or p.penalty.when
        ):
            return [p]
        rooms = set(range(len(self.problem.capacity))).difference(self.rooms)
        for term in p.terms:
            guard = guard_of(term)
            rooms.intersection_update(guard or self.problem.need_of(term.session, ROOMS).required)
            if not rooms or len(guard) > 1:
                return [p]
        self.rooms[min(rooms)] = p
        return []

    def finish(self) -> None:
        capacity = self.fields["capacity"] = [0] * self.layout.resources
        if self.rooms:
            demand = np.zeros((len(self.problem.sessions), len(self.problem.capacity)), np.int64)
            for room, p in self.rooms.items():
                capacity[room] = p.capacity
                np.add.at(demand[:, room], [term.session for term in p.terms], [term.size for term in p.terms])
            self.fields.update(demand=demand.ravel(), load=self._spots, words=self._words)
            self.fields["users"] = self._spots * self._words
            self.writes = 8 * len(demand) * max(self.layout.most_covered.values()) * max(self.layout.most)
