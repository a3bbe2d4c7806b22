"""Norberciak's operators: peckish initialisation, penalties by timeslot and type of conflict, and directed mutation."""

from utp_evolve.compiled import herd as k
from utp_evolve.compiled.herd import HARD_TYPES, TYPES, Herd
from utp_evolve.compiled.placing import choose, commit, faults, move, open_rooms, rewind, seat
from utp_search.compiled import loop
from utp_search.compiled.basics import below, energy
from utp_search.compiled.hooks import quote
from utp_search.compiled.ledger import begin, clashes
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.world import FAULT, HARD, SOFT_BITS, World

_PRICE = 1e10
_MOST_DOUBLINGS = 40.0
_SHIFT, _SWAP, _EVICT = loop.PLAIN + 2 * loop.KINDS, loop.OWN_ROOM + 2 * loop.KINDS, loop.ANY_ROOM + 2 * loop.KINDS


@compiled
def peck(w: World, h: Herd, greed: int) -> None:
    """Into a world in which nothing is placed. Each chain of `genes` takes the best of so many places at random."""
    for number in range(h.chains):
        chain, total = h.genes[number], w.total
        least, best, room = -1, 0, 0
        for _ in range(greed):
            cell, option = w.start[w.start_from[chain] + below(w, w.starts[chain])], below(w, open_rooms(w, chain))
            begin(w)
            choose(w, w.choice[2 * chain], option)
            move(w, chain, cell)
            commit(w)
            found = faults(w, chain)
            rewind(w, 0, total)
            if least < 0 or found < least:
                least, best, room = found, cell, option
            if not least:
                break
        choose(w, w.choice[2 * chain], room)
        move(w, chain, best)
        if greed > 1:
            seat(w, chain)
        commit(w)


@inlined
def _book(h: Herd, at: int, hard: int, soft: int, cost: int) -> None:
    degree = cost + HARD // 2 >> SOFT_BITS
    h.blame[at + hard] += max(0, degree)
    h.blame[at + soft] += max(0, cost - (degree << SOFT_BITS))


@compiled
def blame(w: World, h: Herd, session: int) -> None:
    """By type, about what it would save to take the session away."""
    at, cell = session * TYPES, w.cell[session]
    for kind in range(TYPES):
        h.blame[at + kind] = 0
    if w.hook_at[session] < w.hook_at[session + 1]:
        _book(h, at, k.OTHERS, k.WISHES, -quote(w, session, cell, -1))
    if w.total >= HARD and w.foe_from[session] < w.foe_to[session]:
        h.blame[at + k.CLASHES] = FAULT * (clashes(w, session, cell) - 1)
    for entry in range(w.link_at[session], w.link_at[session + 1]):
        _book(h, at, k.DISTANCES, k.FAR_APART, w.link_cost[w.link[entry]])
    for holding in range(w.holding_at[session], w.holding_at[session + 1]):
        choice = w.held[holding]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
            resource = w.resource[w.taken[place]]
            if w.picky[choice]:
                _book(h, at, k.OTHERS, k.CHOICES, -quote(w, w.presence[holding] + w.taken[place], cell, -1))
            if w.total >= HARD and w.exclusive[resource]:
                h.blame[at + k.BOOKINGS] += FAULT * ((w.slot[w.spot[cell] * w.resources + resource] >> 32) - 1)
    days, pages, bit = 0, w.day[cell] * w.diaries, w.bit[cell]
    for entry in range(w.diary_at[session], w.diary_at[session + 1]):
        page = w.page[pages + w.diary[entry]]
        days += max(0, w.table[page] - w.table[page ^ bit])
    h.blame[at + k.DAYS] = days
    w.work += 1 + (w.diary_at[session + 1] - w.diary_at[session]) // 16


@compiled
def assess(w: World, h: Herd) -> None:
    """Sets `penalty`. Several sessions are blamed for one conflict, so the blames are scaled to add up to the cost."""
    for kind in range(TYPES):
        h.found[kind] = 0
    for session in range(w.sessions):
        blame(w, h, session)
        for kind in range(TYPES):
            h.tally[w.cell[session] * TYPES + kind] += h.blame[session * TYPES + kind]
            h.found[kind] += h.blame[session * TYPES + kind]
    hard, soft, penalty = 0, 0, 0.0
    for kind in range(TYPES):
        hard, soft = hard + h.found[kind] * (kind < HARD_TYPES), soft + h.found[kind] * (kind >= HARD_TYPES)
    degree, cost = (w.total >> SOFT_BITS) / FAULT, w.total & HARD - 1
    for session in range(w.sessions):  # so as to pass only the timeslots that are in use, each once
        broken = 0.0
        for kind in range(TYPES):
            if h.tally[w.cell[session] * TYPES + kind]:
                count = h.tally[w.cell[session] * TYPES + kind] * (degree / hard if kind < HARD_TYPES else cost / soft)
                count = (
                    count if h.way == k.EACH else 2.0 ** min(count, _MOST_DOUBLINGS) - 1 if h.way == k.DOUBLING else 1.0
                )
                broken += count * h.weight[kind] / 256
                h.tally[w.cell[session] * TYPES + kind] = 0
        penalty += min(broken * _PRICE, 1.0) if h.way == k.BINARY else broken
    # What is lacking, such as a day's least load, is no session's fault.
    h.penalty = penalty + degree * (not hard) * h.weight[k.OTHERS] / 256 + cost * (not soft) * h.weight[k.DAYS] / 256


@inlined
def _weighed(h: Herd, session: int) -> int:
    total = 0
    for kind in range(TYPES):
        total += h.blame[session * TYPES + kind] * h.weight[kind]
    return total


@compiled
def _worst(w: World, h: Herd, among: int) -> int:
    """Of so many sessions at random, the one with the most blame."""
    worst, most = 0, -1
    for _ in range(among):
        session = below(w, w.sessions)
        blame(w, h, session)
        if _weighed(h, session) > most:
            worst, most = session, _weighed(h, session)
    return worst


@compiled
def mutate(w: World, h: Herd, among: int) -> None:
    """Of `greed` other timeslots, trades of places and resources for a session in conflict, takes the best.

    Its first conflict in the order of elimination says which of the three are tried. The best may be for the worse,
    but by no more than `tolerance`, unless the session has a fault: then it may have one more.
    """
    session, conflict, least = _worst(w, h, among if w.total < HARD else w.sessions // 8 + 1), k.DAYS, h.tolerance
    blame(w, h, session)
    for place in range(TYPES - 1, -1, -1):
        conflict = h.order[place] if h.blame[session * TYPES + h.order[place]] else conflict
        least = 1.5 * _PRICE if place < HARD_TYPES and h.blame[session * TYPES + place] else least
    by_resource = 4 if conflict in (k.BOOKINGS, k.CHOICES, k.OTHERS) else 0
    w.temperature, w.price, w.slack = 1.0, _PRICE, _PRICE
    chain, total, best, seed, allowed = w.anchor[session], w.total, -1, 0, 0.0
    for _ in range(h.greed):
        dice = below(w, 6 + by_resource)
        card = loop.OPTION + (dice & 1) if dice >= 6 else _SHIFT if dice < 2 else _SWAP if dice < 4 else _EVICT
        if dice == 0 and w.bundle_at[chain] < w.bundle_at[chain + 1]:
            card = loop.BUNDLE + 2 * loop.KINDS
        w.allowance, state = least, w.seed
        begin(w)
        w.work += 1
        if loop.propose(w, chain, card):
            commit(w)
            if energy(w, w.total - total) < least:
                least, best, seed, allowed = energy(w, w.total - total), card, state, w.allowance
        rewind(w, 0, total)
    if best >= 0:  # the same dice make the same move again
        seed, w.seed, w.allowance = w.seed, seed, allowed
        begin(w)
        loop.propose(w, chain, best)
        commit(w)
        w.seed = seed
