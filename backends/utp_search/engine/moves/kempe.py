"""Moves in time. Each is a Kempe chain: what a chain lands on goes the opposite way, and so on, up to a limit.

With a limit of one that is a shift, and with two a swap. In a *kick*, what it lands on goes to a third time.
"""

from utp_search.engine.estimates import NONE, blocker, resource_cost, session_cost
from utp_search.engine.evaluation import shift_chain
from utp_search.engine.evaluators import agendas, bookings, conflicts, day_tables, links, proximities, sharing
from utp_search.engine.moves import NO_CLASS, Neighbourhood, energy
from utp_search.engine.moves.matching import rematch
from utp_search.engine.moves.weekly import lay_out
from utp_search.engine.state import (
    ABSENT,
    HARD,
    any_of,
    below,
    contains,
    covered,
    draw,
    first_of,
    new_stamp,
    second_of,
    surcharged,
)
from utp_search.engine.watching import quote
from utp_search.jit.language import compiled, inlined, lowest_bit

_FEW_STARTS = 64
_AIMED_DRAWS = 4
_REFUGE_DRAWS = 12


@compiled
def _nearby(state: Neighbourhood, chain: int) -> int:
    """In a long term most moves must be short, or by whole days or weeks, or in step with another of a bundle."""
    cell, starts, kind = state.cell[chain], state.starts[chain], below(state, 16)
    period = state.width * (state.weekdays if kind & 1 else 1)
    if kind < 3:
        return cell + period * (1 + below(state, 1 + below(state, 4))) * (2 * below(state, 2) - 1)
    if kind < 5 and len(state.bundles_of[chain]):
        other = state.cell[any_of(state, state.bundles[any_of(state, state.bundles_of[chain])])]
        return cell + (
            other % period - cell % period if below(state, 2) else (other // period - cell // period) * period
        )
    low, high = 0, len(starts) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if starts[middle] < cell else (low, middle)
    radius = 4 + (len(starts) >> below(state, 7))
    first = max(0, low - radius)
    return starts[first + below(state, min(len(starts), low + radius + 1) - first)]


@inlined
def _may_start(state: Neighbourhood, chain: int, cell: int) -> bool:
    return 0 <= cell < state.cells and contains(state, state.domain[chain], cell)


@inlined
def _enlist(state: Neighbourhood, chain: int, step: int) -> None:
    state.mover_mark[chain], state.step[chain], state.mover[state.movers] = state.stamp, step, chain
    state.movers += 1


@compiled
def _add_class(state: Neighbourhood, chain: int, step: int) -> bool:
    """Move a weekly class whole. Only the first mover may also take its class to other weeks."""
    number, old, week = state.weekly.of[chain], state.cell[chain], state.width * state.weekdays
    weeks = (old + step) // week - old // week if not state.movers and below(state, 2) else 0
    if not lay_out(state, number, old, step, weeks):
        return False
    sessions, cells = state.weekly.sessions[number], state.weekly.cells
    for rank, session in enumerate(sessions):
        if cells[rank] != ABSENT and not _may_start(state, state.anchor[session], cells[rank] - state.shift[session]):
            return False
    for rank, session in enumerate(sessions):
        anchor = state.anchor[session]
        _enlist(state, anchor, cells[rank] - state.shift[session] - state.cell[anchor])
    state.followers += len(sessions) - 1
    return True


@inlined
def _add_mover(state: Neighbourhood, chain: int, step: int) -> bool:
    if state.weekly.of[chain] != NO_CLASS:
        return _add_class(state, chain, step)
    if not _may_start(state, chain, state.cell[chain] + step):
        return False
    _enlist(state, chain, step)
    return True


@inlined
def start_move(state: Neighbourhood, chain: int) -> bool:
    """Draw another start for a placed chain, which becomes the first mover."""
    few = len(state.starts[chain]) <= _FEW_STARTS and not len(state.bundles_of[chain])
    cell = any_of(state, state.starts[chain]) if few else _nearby(state, chain)
    for _ in range(_AIMED_DRAWS if state.aim >= 0 else 0):
        cell = state.aim * state.width + below(state, state.width)
        if contains(state, state.domain[chain], cell):
            break
    state.escorting = not len(state.escorts[chain]) or below(state, 4) > 0 or not _may_part(state, chain)
    if not state.escorting and below(state, 2):
        cell = state.cell[any_of(state, state.escorts[chain])]
    step = cell - state.cell[chain]
    new_stamp(state)
    state.movers = state.followers = 0
    return step != 0 and _add_mover(state, chain, step)


@compiled
def add_occupant(state: Neighbourhood, chain: int, own_room: bool) -> bool:
    """Also move whoever has the chain's room where it is going, or another room that it could take."""
    choice, cell = state.choice[2 * chain], state.cell[chain] + state.step[chain]
    if not state.takes[choice] or cell == ABSENT:
        return True
    first, any_option = state.first_place[choice], state.first_option[choice] + below(state, state.options[choice])
    room = state.resource[state.taken[first] if own_room else any_option]
    if state.bookings.exclusive[room]:
        users = bookings.users_of(state, state.bookings, room, state.first_checkpoint[cell])
        if first_of(users) == 1:
            for session in state.sharers[second_of(users)]:
                if state.day[state.cell[session]] == state.day[cell] and not _moves(state, state.anchor[session]):
                    return _add_mover(state, state.anchor[session], -state.step[chain])
    elif state.sharing.capacity[room]:
        user = sharing.any_user(state, state.sharing, room, state.first_checkpoint[cell], 0, chain)
        if user >= 0 and not _moves(state, state.anchor[user]):
            return _add_mover(state, state.anchor[user], -state.step[chain])
    return True


@compiled
def add_ejected(state: Neighbourhood, chain: int, limit: int) -> bool:
    """Also move the one chain that it lands on to a third time, where that may eject one more, and so on."""
    other = blocker(state, chain, state.cell[chain] + state.step[chain])
    while other >= 0 and state.movers < limit and not _moves(state, other):
        cell, following = ABSENT, NONE
        for _ in range(_REFUGE_DRAWS):
            drawn = any_of(state, state.starts[other])
            hit = blocker(state, other, drawn) if drawn != state.cell[other] else other
            if hit == NONE or (hit >= 0 and hit != other and _moves(state, hit)):
                cell, following = drawn, NONE
                break
            if hit >= 0 and hit != other and state.movers + 1 < limit:
                cell, following = drawn, hit
        if cell == ABSENT or not _add_mover(state, other, cell - state.cell[other]):
            return False
        other = following
    return state.movers > 1


@compiled
def add_bundle(state: Neighbourhood, chain: int) -> bool:
    """Also move the placed chains of one of its bundles: all of them, or those on the side that it is moving to."""
    if len(state.bundles_of[chain]):
        step, whole = state.step[chain], draw(state) & 3
        for other in state.bundles[any_of(state, state.bundles_of[chain])]:
            along = not _moves(state, other) and state.cell[other] >= 0
            if (
                along
                and (whole or (state.cell[other] - state.cell[chain]) * step > 0)
                and not _add_mover(state, other, step)
            ):
                return False
    return True


@inlined
def _moves(state: Neighbourhood, chain: int) -> bool:
    return state.mover_mark[chain] == state.stamp


@inlined
def _overlap(state: Neighbourhood, session: int, other: int) -> bool:
    distance = state.cell[other] - state.cell[session]
    return state.cell[other] != ABSENT and -state.length[other] < distance < state.length[session]


@compiled
def _may_part(state: Neighbourhood, session: int) -> bool:
    """Say whether a session may leave its escorts: if that is only a preference, or some are not with it anyway."""
    together = 0
    for other in state.escorts[session]:
        together += _overlap(state, session, other)
    return together < state.escorts_needed[session]


@compiled
def _has_twin(state: Neighbourhood, session: int) -> bool:
    """Say whether a session overlaps a mover of its own linked set. If both went along, they could never part."""
    for number in range(state.movers):
        mover = state.mover[number]
        if state.linked_set[mover] == state.linked_set[session] and _overlap(state, session, mover):
            return True
    return False


@compiled
def _add_escorts(state: Neighbourhood, session: int, step: int) -> bool:
    """Also move the sessions that are linked to one, and are on while it is."""
    for other in state.escorts[session]:
        if _overlap(state, session, other) and not (_moves(state, state.anchor[other]) or _has_twin(state, other)):
            if not _add_mover(state, state.anchor[other], step):
                return False
            state.followers += 1
    state.work += len(state.escorts[session]) // 8
    return True


@compiled
def _add_priced(state: Neighbourhood, session: int, checkpoints: range, back: int, limit: int) -> None:
    """Send back what a session lands on, though it might overlap that at a price."""
    graph = state.conflicts
    for entry in conflicts.priced_entries(graph, session):
        hits = conflicts.conflicting(graph, entry, checkpoints)
        while hits and state.movers - state.followers < limit:
            other, hits = state.anchor[64 * graph.word[entry] + lowest_bit(hits)], hits & hits - 1
            if not _moves(state, other):
                _add_mover(state, other, back)


@inlined
def _close(state: Neighbourhood, limit: int) -> int:
    """Add what the movers land on. Gives the cost of the clashes that are left less that of those mended, or -1."""
    number, cost, graph, spare = 0, 0, state.conflicts, state.allowance + state.slack
    spare += energy(state, state.at_stake)
    while number < state.movers:
        chain, number = state.mover[number], number + 1
        step = state.step[chain]
        for session in state.members[chain]:
            if state.cell[session] + step == ABSENT:
                continue
            if len(state.escorts[session]) and state.escorting and not _add_escorts(state, session, step):
                return -1
            checkpoints = covered(state, session, state.cell[session] + step)
            # What a session slides into goes to its other side, and not to where the session still is.
            back = -step if abs(step) >= len(checkpoints) else len(checkpoints) * (1 if step < 0 else -1)
            if state.total >= HARD and state.cell[session] != ABSENT:
                mended = session_cost(state, session, True) // HARD * HARD
                cost, spare = cost - mended, spare + energy(state, mended)
            for entry in conflicts.entries(graph, session):
                hits = conflicts.conflicting(graph, entry, checkpoints)
                while hits:
                    hit, hits = 64 * graph.word[entry] + lowest_bit(hits), hits & hits - 1
                    other, growing = state.anchor[hit], state.movers - state.followers < limit
                    if not _moves(state, other) and not (growing and _add_mover(state, other, back)):
                        clash = conflicts.clash(state, graph, session, hit, checkpoints)
                        cost, spare = cost + clash, spare - energy(state, clash)
                        if spare < 0:
                            return -1
            if len(conflicts.priced_entries(graph, session)):
                _add_priced(state, session, checkpoints, back, limit)
            state.work += 1
    return cost


@inlined
def _destination(state: Neighbourhood, session: int) -> int:
    return state.cell[session] + (state.step[state.anchor[session]] if _moves(state, state.anchor[session]) else 0)


@inlined
def _estimate(state: Neighbourhood, session: int, old: int, new: int, with_others: bool) -> int:
    """Guess hopefully what one session adds to the move's change of cost."""
    if old == ABSENT or new == ABSENT:
        return 0
    change, own = day_tables.estimate(state, state.day_tables, session, old, new), state.links
    change += proximities.estimate(state, state.proximities, session, old, new, with_others)
    if state.first_watch[session] < state.first_watch[session + 1]:
        quoted = quote(state, session, old, new)
        change += quoted if quoted < HARD // 2 or not with_others else 0  # another mover may make up for a fault
    for link in own.of[session]:
        first, second = _destination(state, own.first[link]), _destination(state, own.second[link])
        step = links.cost_in(state, own, link, first, second) - own.cost[link]
        if step and not (
            own.second[link] == session != own.first[link] and _moves(state, state.anchor[own.first[link]])
        ):
            change += surcharged(state, own.fault[link], step)
    state.work += 2 + len(state.day_tables.of[session]) // 8
    return change - resource_cost(state, session)


@inlined
def try_swap(state: Neighbourhood, session: int, other: int, step: int) -> bool:
    """Have a session move, and any other go the opposite way. Says whether the estimate is within the allowance."""
    new_stamp(state)
    state.movers = state.followers = 0
    _enlist(state, session, step)
    old, swapping = state.cell[session], other != session
    if swapping:
        _enlist(state, other, -step)
    change = _estimate(state, session, old, old + step, swapping)
    change += _estimate(state, other, old + step, old, True) if swapping else 0
    return energy(state, change) <= state.allowance


@compiled
def carry_out(state: Neighbourhood, change: int) -> bool:
    """Send the movers on their way and find them rooms, unless that and a known change come to over the allowance."""
    for number in range(state.movers):
        step = state.step[state.mover[number]]
        for session in state.members[state.mover[number]]:
            change += _estimate(state, session, state.cell[session], state.cell[session] + step, state.movers > 1)
            agendas.move(state, state.agendas, session, state.cell[session] + step)
    if state.agendas.stale_count:
        settled = agendas.settle(state, state.agendas)
        state.booked += settled
        change += settled + state.extra
    spare = state.allowance - energy(state, change)
    if spare < 0:
        return False
    for number in range(state.movers):
        chain = state.mover[number]
        shift_chain(state, chain, state.cell[chain] + state.step[chain])
    state.work += 3 * state.touches
    for number in range(state.touches):
        if state.cell[state.touched[number]] != ABSENT:
            spare -= rematch(state, state.touched[number]) * state.fault_price
        if spare < 0:
            return False
    return True


@inlined
def exchange(state: Neighbourhood, limit: int) -> bool:
    """Make the move, with no more than `limit` movers, unless an estimate of its cost is over the allowance."""
    change = _close(state, limit)
    return change != -1 and carry_out(state, change)
