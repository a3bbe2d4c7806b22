"""Moves in time. Each is a Kempe chain: what a chain lands on goes the opposite way, and so on, up to a limit.

With a limit of one it is a shift, and with two a swap. Each move gives False if it is hopeless.
"""

from utp_search.compiled.basics import among, any_of, below, draw, energy, new_stamp
from utp_search.compiled.hooks import quote
from utp_search.compiled.ledger import clashes, foes_in, link_cost, shift
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.matching import reseat
from utp_search.compiled.native import lowest_bit
from utp_search.compiled.world import CLASH, HARD, ONE, World

_FEW_STARTS = 64


@compiled
def burden(w: World, session: int) -> int:
    """About what it would save to take a session away, its diaries aside."""
    cell = w.cell[session]
    total = max(0, -quote(w, session, cell, -1))
    if w.total >= HARD and w.foe_from[session] < w.foe_to[session]:
        total += CLASH * (clashes(w, session, cell) - 1)
    for entry in range(w.link_at[session], w.link_at[session + 1]):
        total += w.link_cost[w.link[entry]]
    for holding in range(w.holding_at[session], w.holding_at[session + 1]):
        choice = w.held[holding]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
            if w.picky[choice]:
                total += max(0, -quote(w, w.presence[holding] + w.taken[place], cell, -1))
            if w.total >= HARD and w.exclusive[w.resource[w.taken[place]]]:
                for spot in range(w.spot[cell], w.stop[w.stop_at[session] + cell]):
                    total += CLASH * max(0, (w.slot[spot * w.resources + w.resource[w.taken[place]]] >> 32) - 1)
    w.work += 2
    return total


@compiled
def _nearby(w: World, chain: int) -> int:
    """In a long term most moves must be short, or by whole days or weeks, or in step with a mate."""
    cell, first, count, kind = w.cell[chain], w.start_from[chain], w.starts[chain], below(w, 16)
    period = w.width * (w.weekdays if kind & 1 else 1)
    if kind < 3:
        return cell + period * (1 + below(w, 1 + below(w, 4))) * (2 * below(w, 2) - 1)
    if kind < 5 and w.bundle_at[chain] < w.bundle_at[chain + 1]:
        bundle = any_of(w, w.bundle, w.bundle_at[chain], w.bundle_at[chain + 1])
        mate = w.cell[any_of(w, w.mate, w.mate_at[bundle], w.mate_at[bundle + 1])]
        return cell + (mate % period - cell % period if below(w, 2) else (mate // period - cell // period) * period)
    low, high = first, first + count - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if w.start[middle] < cell else (low, middle)
    radius = 4 + (count >> below(w, 7))
    return any_of(w, w.start, max(first, low - radius), min(first + count, low + radius + 1))


@inlined
def target(w: World, chain: int) -> int:
    if w.starts[chain] > _FEW_STARTS or w.bundle_at[chain] < w.bundle_at[chain + 1]:
        return _nearby(w, chain)
    return w.start[w.start_from[chain] + below(w, w.starts[chain])]


@inlined
def start_moving(w: World) -> None:
    new_stamp(w)
    w.moving = 0


@inlined
def add_mover(w: World, chain: int, step: int) -> bool:
    cell = w.cell[chain] + step
    if cell < 0 or cell >= w.cells or not among(w, w.domain[chain], cell):
        return False
    w.mover_mark[chain], w.step[chain], w.mover[w.moving] = w.stamp, step, chain
    w.moving += 1
    return True


@compiled
def add_neighbour(w: World, chain: int, own_room: bool) -> bool:
    """Also moves whoever has the chain's room where it is going, or another room that it could take."""
    choice, cell = w.choice[2 * chain], w.cell[chain] + w.step[chain]
    if w.takes[choice]:
        option = w.taken[w.taken_from[choice]] if own_room else w.option_from[choice] + below(w, w.options[choice])
        users = w.slot[w.spot[cell] * w.resources + w.resource[option]] if w.exclusive[w.resource[option]] else 0
        for sharer in range(w.sharer_at[users - ONE], w.sharer_at[users - ONE + 1]) if users >> 32 == 1 else range(0):
            session = w.holder[w.sharer[sharer]]
            if w.day[w.cell[session]] == w.day[cell] and w.mover_mark[w.anchor[session]] != w.stamp:
                return add_mover(w, w.anchor[session], -w.step[chain])
    return True


@inlined
def _close(w: World, limit: int) -> int:
    """Adds what the movers land on. Gives the cost of the clashes that are left, less that of those mended."""
    number, cost, stamp, fault = 0, 0, w.stamp, w.price * w.temperature
    spare = w.allowance + w.slack
    while number < w.moving:
        chain = w.mover[number]
        number += 1
        step = w.step[chain]
        for member in range(w.member_at[chain], w.member_at[chain + 1]):
            session = w.member[member]
            cell = w.cell[session] + step
            first, stop = w.spot[cell], w.stop[w.stop_at[session] + cell]
            if w.total >= HARD:
                mended = burden(w, session) // HARD * HARD
                cost, spare = cost - mended, spare + energy(w, mended)
            for foe in range(w.foe_from[session], w.foe_to[session]):
                hits = foes_in(w, foe, first, stop)
                while hits:
                    other = w.anchor[64 * w.foe_word[foe] + lowest_bit(hits)]
                    hits &= hits - 1
                    if w.mover_mark[other] != stamp and not (w.moving < limit and add_mover(w, other, -step)):
                        cost, spare = cost + CLASH, spare - fault
                        if spare < 0:
                            return -1
            w.work += 1
    return cost


@inlined
def _destination(w: World, session: int) -> int:
    chain = w.anchor[session]
    return w.cell[session] + (w.step[chain] if w.mover_mark[chain] == w.stamp else 0)


@inlined
def _estimate(w: World, session: int, old: int, new: int) -> int:
    """A hopeful guess at what one session adds to the move's change of cost. It writes nothing."""
    change, left, entered = 0, w.day[old] * w.diaries, w.day[new] * w.diaries
    out, into = w.bit[old], w.bit[new]
    entries = range(w.diary_at[session], w.diary_at[session + 1])
    # Where the new cell of a diary is in use, another mover is making the opposite change.
    if left == entered:
        for entry in entries:
            page = w.page[left + w.diary[entry]]
            change += (w.table[page ^ out ^ into] - w.table[page]) * (page & into == 0)
    else:
        for entry in entries:
            a, b = w.page[left + w.diary[entry]], w.page[entered + w.diary[entry]]
            change += (w.table[a ^ out] - w.table[a] + w.table[b ^ into] - w.table[b]) * (b & into == 0)
    if w.hook_at[session] < w.hook_at[session + 1]:
        change += quote(w, session, old, new)
    for entry in range(w.link_at[session], w.link_at[session + 1]):
        link = w.link[entry]
        cost = link_cost(w, link, _destination(w, w.link_first[link]), _destination(w, w.link_second[link]))
        change += cost - w.link_cost[link]
    for holding in range(w.holding_at[session], w.holding_at[session + 1]):
        choice = w.held[holding]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice] * w.picky[choice]):
            change += min(0, quote(w, w.presence[holding] + w.taken[place], old, -1))
    w.work += 2 + len(entries) // 8
    return change


@compiled
def _carry_out(w: World, change: int) -> bool:
    for number in range(w.moving):
        chain = w.mover[number]
        for member in range(w.member_at[chain], w.member_at[chain + 1]):
            session = w.member[member]
            change += _estimate(w, session, w.cell[session], w.cell[session] + w.step[chain])
    spare = w.allowance - energy(w, change)
    if spare < 0:
        return False
    for number in range(w.moving):
        chain = w.mover[number]
        for member in range(w.member_at[chain], w.member_at[chain + 1]):
            shift(w, w.member[member], w.cell[w.member[member]] + w.step[chain])
    w.work += 3 * w.touches
    for number in range(w.touches):
        spare -= reseat(w, w.touched[number]) * w.price * w.temperature
        if spare < 0:
            return False
    return True


@inlined
def exchange(w: World, limit: int) -> bool:
    change = _close(w, limit)
    return change != -1 and _carry_out(w, change)


@compiled
def add_bundle(w: World, chain: int, step: int) -> bool:
    """The chains of one of its bundles: all of them, or those on the side that it is moving to."""
    if w.bundle_at[chain] == w.bundle_at[chain + 1]:
        return True
    bundle, whole = any_of(w, w.bundle, w.bundle_at[chain], w.bundle_at[chain + 1]), draw(w) & 3
    for entry in range(w.mate_at[bundle], w.mate_at[bundle + 1]):
        mate = w.mate[entry]
        if mate != chain and (whole or (w.cell[mate] - w.cell[chain]) * step > 0) and not add_mover(w, mate, step):
            return False
    return True
