"""Lewis and Paechter's construction: the chain with the fewest places goes to the place that is least in demand."""

from utp_evolve.compiled.herd import Herd
from utp_evolve.compiled.placing import choose, faults, link_faults, move, open_rooms, rewind, seat
from utp_search.compiled.basics import below, new_stamp
from utp_search.compiled.ledger import clashes
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.native import bit_count, lowest_bit
from utp_search.compiled.world import HARD, World

_MOST_ROOMS = 62


@inlined
def _room(w: World, chain: int, number: int) -> int:
    """A chain with no choice of room is in a row of its own, after the rooms."""
    choice = w.choice[2 * chain]
    return w.resource[w.option_from[choice] + w.required[choice] + number] if open_rooms(w, chain) else w.rooms


@compiled
def free_rooms(w: World, chain: int, cell: int) -> int:
    """For a chain that is not placed: as bits, the options that are free there; none if the time will not do."""
    count = min(open_rooms(w, chain), _MOST_ROOMS)
    free = (1 << max(count, 1)) - 1
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        session = w.member[member]
        own = cell + w.shift[session]
        if clashes(w, session, own) or link_faults(w, session, own):
            return 0
        for number in range(count if w.choice[2 * session] == w.choice[2 * chain] else 0):
            room = _room(w, chain, number)
            for spot in range(w.spot[own], w.stop[w.stop_at[session] + own] if w.exclusive[room] else 0):
                free &= ~((w.slot[spot * w.resources + room] != 0) << number)
    w.work += 1
    return free


@compiled
def _relist(w: World, h: Herd, chain: int, start: int, free: int) -> None:
    cell, before = w.start[w.start_from[chain] + start], h.open[h.open_at[chain] + start]
    h.open[h.open_at[chain] + start] = free
    h.places[chain] += bit_count(free) - bit_count(before)
    changed = free ^ before
    while changed:
        number = lowest_bit(changed)
        changed &= changed - 1
        h.demand[cell * (w.rooms + 1) + _room(w, chain, number)] += 1 if free >> number & 1 else -1


@compiled
def _neediest(w: World, h: Herd) -> int:
    best, ties = -1, 0
    for number in range(h.chains):
        chain = h.chain[number]
        if w.cell[chain] < 0 and (best < 0 or h.places[chain] <= h.places[best]):
            ties = ties + 1 if best >= 0 and h.places[chain] == h.places[best] else 1
            best = chain if below(w, ties) == 0 else best
    return best


@compiled
def _place(w: World, h: Herd, chain: int) -> bool:
    """The lists know only of clashes, distances and rooms, so a place that breaks something else is struck off."""
    while h.places[chain]:
        best, room, least, ties = 0, 0, 0, 0
        for start in range(w.starts[chain]):
            cell, free = w.start[w.start_from[chain] + start], h.open[h.open_at[chain] + start]
            while free:
                number = lowest_bit(free)
                free &= free - 1
                score = h.demand[cell * (w.rooms + 1) + _room(w, chain, number)] + h.crowd[cell]
                if not ties or score <= least:
                    ties, least = ties + 1 if ties and score == least else 1, score
                    if below(w, ties) == 0:
                        best, room = start, number
        w.work += w.starts[chain] // 4
        w.logged, total = 0, w.total
        choose(w, w.choice[2 * chain], room)
        move(w, chain, w.start[w.start_from[chain] + best])
        seat(w, chain)
        if not faults(w, chain):
            return True
        rewind(w, 0, total)
        _relist(w, h, chain, best, h.open[h.open_at[chain] + best] & ~(1 << room))
    return False


@compiled
def _update(w: World, h: Herd, placed: int) -> None:
    stamp = new_stamp(w)
    for member in range(w.member_at[placed], w.member_at[placed + 1]):
        h.stirred[w.day[w.cell[w.member[member]]]] = stamp
        h.crowd[w.cell[w.member[member]]] += 1
        for entry in range(w.link_at[w.member[member]], w.link_at[w.member[member] + 1]):
            w.mover_mark[w.anchor[w.link_first[w.link[entry]]]] = stamp
            w.mover_mark[w.anchor[w.link_second[w.link[entry]]]] = stamp
    for start in range(w.starts[placed]):
        _relist(w, h, placed, start, 0)
    for number in range(h.chains):
        chain = h.chain[number]
        linked = w.mover_mark[chain] == stamp
        for start in range(w.starts[chain] if w.cell[chain] < 0 else 0):
            cell, before = w.start[w.start_from[chain] + start], h.open[h.open_at[chain] + start]
            for member in range(w.member_at[chain], w.member_at[chain + 1] if before else 0):
                if linked or h.stirred[w.day[cell + w.shift[w.member[member]]]] == stamp:
                    _relist(w, h, chain, start, before & free_rooms(w, chain, cell))
                    break
        w.work += w.starts[chain] // 32


@compiled
def construct(w: World, h: Herd) -> bool:
    """Into a world in which nothing is placed. False at a dead end."""
    for cell in range(w.cells):
        h.crowd[cell] = 0
    for number in range(h.chains):
        chain = h.chain[number]
        for start in range(w.starts[chain]):
            _relist(w, h, chain, start, free_rooms(w, chain, w.start[w.start_from[chain] + start]))
    for _ in range(h.chains):
        chain = _neediest(w, h)
        if not _place(w, h, chain):
            return False
        _update(w, h, chain)
    return w.total < HARD
