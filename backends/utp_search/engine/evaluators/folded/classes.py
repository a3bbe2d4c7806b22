"""Evaluates the pairs of classes that a relation binds, and the use of rooms.

Each class has an *entry* for every other class and relation, the hard ones first. Its weight is that of all the rules
on the pair, and of all the students who now attend both.
"""

from typing import Protocol

from utp_search.engine.evaluators.folded.relations import Relations, fails, overlap
from utp_search.engine.state import ABSENT, CLASH, HARD, State, charged, first_of, pair, put, surcharged
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Lists, Mutable

_RISE, _MOST_SURCHARGE = 16, 2**15  # in hard degrees


class Classes(Protocol):
    """Where each class is, and what it pays there."""

    relations: Relations
    cell: Mutable  # by session, as are the next two
    place: Mutable
    cost: Mutable  # of its entries that fail
    first_entry: Ints  # by `2 * session` for the hard ones, and by one more for the soft ones
    other: Ints  # by entry, as are the next four
    relation: Ints
    mirror: Ints  # the other's entry for the same pair
    weight: Mutable
    surcharge: Mutable  # in hard degrees
    overlapping: Lists  # by pattern
    first_use: Ints  # by place: where it is in `users`, or -1 if any number may be there
    users: Mutable  # by pattern: a pair of how many classes would be in the way, and the sum of their sessions


@inlined
def entry_fails(own: Classes, entry: int, cell: int, place: int) -> bool:
    """Say whether an entry would fail if its class had this pattern and place."""
    other = own.other[entry]
    if cell == ABSENT or own.cell[other] == ABSENT:
        return False
    return fails(own.relations, own.relation[entry], cell, place, own.cell[other], own.place[other])


@inlined
def entries(own: Classes, session: int) -> range:
    """Give all of a class's entries."""
    return range(own.first_entry[2 * session], own.first_entry[2 * session + 2])


@compiled
def hard_cost(state: State, own: Classes, session: int, cell: int, place: int) -> int:
    """Give what a class's hard entries would cost with a pattern and a place, with their surcharges."""
    total, hard = 0, range(own.first_entry[2 * session], own.first_entry[2 * session + 1])
    for entry in hard:
        if entry_fails(own, entry, cell, place) and own.weight[entry]:
            total += own.weight[entry] + (HARD * own.surcharge[entry] if state.weighted else 0)
    state.work += 1 + len(hard) // 8
    return total


@compiled
def soft_cost(state: State, own: Classes, session: int, cell: int, place: int, most: float) -> int:
    """Give what a class's soft entries would cost with a pattern and a place, or any amount over `most` if it is."""
    total, first = 0, own.first_entry[2 * session + 1]
    entry, stop = first, own.first_entry[2 * session + 2]
    while entry < stop and total <= most:
        if own.weight[entry] and entry_fails(own, entry, cell, place):
            total += own.weight[entry]
        entry += 1
    state.work += (entry - first) // 12
    return total


@inlined
def in_the_way(own: Classes, session: int, cell: int, place: int) -> int:
    """Give a pair: how many others keep a class from a place with a pattern and, if that is one, its session."""
    if own.first_use[place] < 0:
        return 0
    there = own.place[session] == place and own.cell[session] != ABSENT
    itself = pair(1, session) if there and overlap(own.relations, cell, own.cell[session]) else 0
    return own.users[own.first_use[place] + cell] - itself


@inlined
def room_cost(state: State, own: Classes, session: int, cell: int, place: int) -> int:
    """Give the cost of those who would be in a class's way, with its surcharge."""
    others = first_of(in_the_way(own, session, cell, place))
    return surcharged(state, state.sessions + place, CLASH * others) if others else 0


@inlined
def _book(state: State, own: Classes, session: int, sign: int) -> int:
    cell, place = own.cell[session], own.place[session]
    first = own.first_use[place]
    if cell == ABSENT or first < 0:
        return 0
    others = first_of(own.users[first + cell]) - (sign < 0)
    for each in own.overlapping[cell]:
        put(state, own.users, first + each, own.users[first + each] + sign * pair(1, session))
    state.work += len(own.overlapping[cell]) // 8
    return charged(state, state.sessions + place, sign * CLASH * others)


@compiled
def move(state: State, own: Classes, session: int, cell: int, place: int) -> int:
    """Give a class a pattern and a place, and give the change of cost."""
    old_cell, old_place, change = own.cell[session], own.place[session], 0
    if old_cell == cell and old_place == place:
        return 0
    for entry in entries(own, session):
        if own.weight[entry]:
            step = entry_fails(own, entry, cell, place) - entry_fails(own, entry, old_cell, old_place)
            if step:
                other = own.other[entry]
                put(state, own.cost, other, own.cost[other] + step * own.weight[entry])
                change += step * own.weight[entry]
                state.extra += step * HARD * own.surcharge[entry] if state.weighted else 0
    state.work += 4 + len(entries(own, session)) // 6
    put(state, own.cost, session, own.cost[session] + change)
    change += _book(state, own, session, -1)
    put(state, own.cell, session, cell)
    put(state, own.place, session, place)
    return change + _book(state, own, session, 1)


@compiled
def reweigh(state: State, own: Classes, session: int, other: int, relation: int, step: int) -> int:
    """Change the weight of a pair of classes, which is a hard one if the step is. Gives the change of cost."""
    part = 2 * session + (abs(step) < HARD)
    entry, last = own.first_entry[part], own.first_entry[part + 1] - 1
    while entry < last:
        middle = (entry + last) >> 1
        if pair(own.other[middle], own.relation[middle]) < pair(other, relation):
            entry = middle + 1
        else:
            last = middle
    before = own.weight[entry]
    put(state, own.weight, entry, before + step)
    put(state, own.weight, own.mirror[entry], before + step)
    state.work += 2
    if not entry_fails(own, entry, own.cell[session], own.place[session]):
        return 0
    put(state, own.cost, session, own.cost[session] + step)
    put(state, own.cost, other, own.cost[other] + step)
    if state.weighted:
        state.extra += HARD * own.surcharge[entry] * (int(before == 0) - int(before + step == 0))
    return step


@compiled
def surcharge_entries(own: Classes, session: int) -> None:
    """Raise the surcharges of a class's hard entries that fail with later classes."""
    for entry in range(own.first_entry[2 * session], own.first_entry[2 * session + 1]):
        later = own.other[entry] > session and own.weight[entry] != 0
        if later and entry_fails(own, entry, own.cell[session], own.place[session]):
            own.surcharge[entry] = min(own.surcharge[entry] + _RISE, _MOST_SURCHARGE)
            own.surcharge[own.mirror[entry]] = own.surcharge[entry]


@compiled
def even_out(own: Classes) -> None:
    """Give both entries of each pair one surcharge again, once those have faded at random."""
    for entry, surcharge in enumerate(own.surcharge):
        own.surcharge[own.mirror[entry]] = surcharge
