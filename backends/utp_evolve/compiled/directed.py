"""Norberciak's operators: peckish initialisation, penalties by timeslot and type of conflict, and directed mutation."""

from utp_evolve.compiled import workspace as w
from utp_evolve.compiled.workspace import HARD_TYPES, TYPES, Workspace
from utp_search.engine import toolkit as t
from utp_search.engine.toolkit import estimates, proposals
from utp_search.jit.language import compiled, inlined

_PRICE = 1e10
_MOST_DOUBLINGS = 40.0
_SHIFT, _SWAP, _EVICT, _BUNDLE = (
    kind + 2 * proposals.KINDS
    for kind in (proposals.KEMPE, proposals.SWAP_IN_ROOM, proposals.SWAP_ANY_ROOM, proposals.BUNDLE)
)


@compiled
def peck(state: t.SearchState, space: Workspace, greed: int) -> None:
    """Give each chain of `genes` the best of so many places at random, in a state in which all are absent.

    Half of the optional sessions are left out.
    """
    for number in range(len(space.chains)):
        chain, total, least, best, room = space.genes[number], state.total, -1, t.ABSENT, 0
        choice = state.choice[2 * chain]
        for _ in range(0 if state.optional[chain] and t.below(state, 2) else greed):
            cell, option = t.any_of(state, state.starts[chain]), t.below(state, t.count_open(state, choice))
            t.restart(state)
            t.choose(state, choice, option)
            t.shift_chain(state, chain, cell)
            t.commit(state)
            found = t.faults(state, chain)
            t.rewind(state, 0, total)
            if least < 0 or found < least:
                least, best, room = found, cell, option
            if not least:
                break
        t.restart(state)
        t.choose(state, choice, room)
        if greed > 1:
            t.place(state, chain, best)
        else:
            t.shift_chain(state, chain, best)
            t.commit(state)


@inlined
def _add_share(space: Workspace, at: int, hard: int, soft: int, cost: int) -> None:
    degree = cost + t.HARD // 2 >> t.SOFT_BITS
    space.share[at + hard] += degree
    space.share[at + soft] += max(0, cost - (degree << t.SOFT_BITS))


@compiled
def _find_shares(state: t.SearchState, space: Workspace, session: int) -> None:
    """Work out, by type, about what it would save to take the session away."""
    at = session * TYPES
    for kind in range(TYPES):
        space.share[at + kind] = 0
    if state.cell[session] != t.ABSENT:
        _add_share(space, at, w.OTHERS, w.WISHES, estimates.own_cost(state, session))
        _add_share(space, at, w.DISTANCES, w.FAR_APART, estimates.distance_cost(state, session))
        _add_share(space, at, w.OTHERS, w.CHOICES, estimates.resource_cost(state, session))
        space.share[at + w.DAYS] = estimates.day_cost(state, session, True)
        if state.total >= t.HARD:
            space.share[at + w.CLASHES] = estimates.clash_cost(state, session) // t.HARD
            space.share[at + w.BOOKINGS] = estimates.booking_cost(state, session) // t.HARD
    state.work += 2


@compiled
def assess(state: t.SearchState, space: Workspace) -> None:
    """Work out `penalty`. Several sessions share one conflict, so their shares are scaled to add up to the cost."""
    hard, soft, penalty, weight = 0, 0, 0.0, space.weight
    for kind in range(TYPES):
        space.found[kind] = 0
    for session in range(state.sessions):
        _find_shares(state, space, session)
        for kind in range(TYPES):
            share = space.share[session * TYPES + kind]
            space.by_slot[max(0, state.cell[session]) * TYPES + kind] += share
            space.found[kind] += share
            hard, soft = (hard + share, soft) if kind < HARD_TYPES else (hard, soft + share)
    degree, cost = (state.total >> t.SOFT_BITS) / t.FAULT, state.total & t.HARD - 1
    for cell in state.cell:  # so as to pass only the timeslots that are in use, each once
        broken, at = 0.0, max(0, cell) * TYPES
        for kind in range(TYPES):
            if space.by_slot[at + kind]:
                count = space.by_slot[at + kind] * (degree / hard if kind < HARD_TYPES else cost / soft)
                if space.way != w.EACH:
                    count = 2.0 ** min(count, _MOST_DOUBLINGS) - 1 if space.way == w.DOUBLING else 1.0
                broken += count * weight[kind] / 256
                space.by_slot[at + kind] = 0
        penalty += min(broken * _PRICE, 1.0) if space.way == w.BINARY else broken
    # What is lacking, such as a day's least load, is no session's fault.
    space.penalty = (
        penalty + ((0 if hard else degree * weight[w.OTHERS]) + (0 if soft else cost * weight[w.DAYS])) / 256
    )


@compiled
def _worst(state: t.SearchState, space: Workspace, among: int) -> int:
    """Find, of so many sessions at random, the one with the largest weighted share, or now and then one left out."""
    worst, most = 0, -1
    for _ in range(among):
        session, total = t.below(state, state.sessions), 0
        if state.cell[session] == t.ABSENT and t.below(state, 2):
            return session
        _find_shares(state, space, session)
        for kind in range(TYPES):
            total += space.share[session * TYPES + kind] * space.weight[kind]
        if total > most:
            worst, most = session, total
    return worst


@compiled
def mutate(state: t.SearchState, space: Workspace, among: int) -> None:
    """Take the best of `greed` other timeslots, trades of places and resources for a session in conflict.

    Its first conflict in the order of elimination says which of the three are tried. The best may be for the worse,
    but by no more than `tolerance`, unless the session has a fault: then it may have one more.
    """
    session = _worst(state, space, among if state.total < t.HARD else state.sessions // 8 + 1)
    chain, at, total, conflict, least = state.anchor[session], session * TYPES, state.total, w.DAYS, space.tolerance
    _find_shares(state, space, session)
    for place in range(TYPES - 1, -1, -1):
        conflict = space.order[place] if space.share[at + space.order[place]] else conflict
        least = 1.5 * _PRICE if place < HARD_TYPES and space.share[at + place] else least
    state.fault_price, state.slack, best, seed, allowed = _PRICE, _PRICE, -1, 0, 0.0
    for _ in range(space.greed):
        dice = t.below(state, 10 if conflict in (w.BOOKINGS, w.CHOICES, w.OTHERS) else 6)
        move = proposals.OPTION + (dice & 1) if dice >= 6 else _SHIFT if dice < 2 else _SWAP if dice < 4 else _EVICT
        move = _BUNDLE if dice == 0 and len(state.bundles_of[chain]) else move
        move = proposals.PRESENCE if dice == 1 and state.optional[chain] else move
        state.allowance, before = least, state.seed
        t.restart(state)
        state.work += 1
        if proposals.propose(state, chain, move):
            t.commit(state)
            if t.energy(state, state.total - total) < least:
                least, best, seed, allowed = t.energy(state, state.total - total), move, before, state.allowance
        t.rewind(state, 0, total)
    if best >= 0:  # the same dice make the same move again
        seed, state.seed, state.allowance = state.seed, seed, allowed
        proposals.propose(state, chain, best)
        t.commit(state)
        state.seed = seed
