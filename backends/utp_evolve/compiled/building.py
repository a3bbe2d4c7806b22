"""Lewis and Paechter's construction: the chain with the fewest places goes to the place that is least in demand."""

from utp_evolve.compiled.workspace import Workspace
from utp_search.engine import toolkit as t
from utp_search.jit.language import bit_count, compiled, inlined, lowest_bit

_MOST_ROOMS = 62


@inlined
def _demand_at(state: t.SearchState, chain: int, cell: int, number: int) -> int:
    """A chain with no choice of room is in a row of its own, after the rooms."""
    choice = state.choice[2 * chain]
    room = t.open_resource(state, choice, number) if t.count_open(state, choice) else state.rooms
    return cell * (state.rooms + 1) + room


@compiled
def free_rooms(state: t.SearchState, chain: int, cell: int) -> int:
    """Give, as bits, the room options that are free for an absent chain in a cell: none if the time will not do."""
    if t.faults_at(state, chain, cell, 1, False):
        return 0
    choice = state.choice[2 * chain]
    count = min(t.count_open(state, choice), _MOST_ROOMS)
    free = (1 << max(count, 1)) - 1
    for session in state.members[chain]:
        for number in range(count if state.choice[2 * session] == choice else 0):
            if t.is_booked(state, t.open_resource(state, choice, number), session, cell + state.shift[session]):
                free &= ~(1 << number)
    state.work += 1
    return free


@compiled
def _relist(state: t.SearchState, space: Workspace, chain: int, start: int, free: int) -> None:
    before = space.open[space.open_at[chain] + start]
    space.open[space.open_at[chain] + start], changed = free, free ^ before
    space.places[chain] += bit_count(free) - bit_count(before)
    while changed:
        number, changed = lowest_bit(changed), changed & changed - 1
        space.demand[_demand_at(state, chain, state.starts[chain][start], number)] += 1 if free >> number & 1 else -1


@inlined
def _waits(state: t.SearchState, chain: int) -> bool:
    return state.cell[chain] == t.ABSENT and not state.optional[chain]


@compiled
def _most_constrained(state: t.SearchState, space: Workspace) -> int:
    best, ties = -1, 0
    for chain in space.chains:
        if _waits(state, chain) and (best < 0 or space.places[chain] <= space.places[best]):
            ties = ties + 1 if best >= 0 and space.places[chain] == space.places[best] else 1
            best = chain if t.below(state, ties) == 0 else best
    return best


@compiled
def _place(state: t.SearchState, space: Workspace, chain: int) -> bool:
    """The lists know only of clashes, distances and rooms, so a place that breaks something else is struck off."""
    starts = state.starts[chain]
    while space.places[chain]:
        best, room, least, ties, total = 0, 0, 0, 0, state.total
        for start, cell in enumerate(starts):
            free = space.open[space.open_at[chain] + start]
            while free:
                number, free = lowest_bit(free), free & free - 1
                score = space.demand[_demand_at(state, chain, cell, number)] + space.crowd[cell]
                if not ties or score <= least:
                    ties, least = ties + 1 if ties and score == least else 1, score
                    if t.below(state, ties) == 0:
                        best, room = start, number
        state.work += len(starts) // 4
        t.restart(state)
        t.choose(state, state.choice[2 * chain], room)
        t.place(state, chain, starts[best])
        if not t.faults(state, chain):
            return True
        t.rewind(state, 0, total)
        _relist(state, space, chain, best, space.open[space.open_at[chain] + best] & ~(1 << room))
    return False


@compiled
def _update(state: t.SearchState, space: Workspace, placed: int) -> None:
    stamp = t.new_stamp(state)
    for session in state.members[placed]:
        space.day_mark[state.day[state.cell[session]]] = stamp
        space.crowd[state.cell[session]] += 1
        t.mark_linked(state, session, space.chain_mark, stamp)
    for start in range(len(state.starts[placed])):
        _relist(state, space, placed, start, 0)
    for chain in space.chains:
        for start in range(len(state.starts[chain]) if _waits(state, chain) else 0):
            cell, before, changed = state.starts[chain][start], space.open[space.open_at[chain] + start], False
            if before:
                for session in state.members[chain]:
                    changed |= space.day_mark[state.day[cell + state.shift[session]]] == stamp
                if changed or space.chain_mark[chain] == stamp:
                    _relist(state, space, chain, start, before & free_rooms(state, chain, cell))
        state.work += len(state.starts[chain]) // 32


@compiled
def construct(state: t.SearchState, space: Workspace) -> bool:
    """Place every session that must be held, in a state in which all are absent. False at a dead end."""
    for cell in range(state.cells):
        space.crowd[cell] = 0
    for chain in space.chains:
        for start in range(len(state.starts[chain]) if _waits(state, chain) else 0):
            _relist(state, space, chain, start, free_rooms(state, chain, state.starts[chain][start]))
    chain = _most_constrained(state, space)
    while chain >= 0:
        if not _place(state, space, chain):
            return False
        _update(state, space, chain)
        chain = _most_constrained(state, space)
    return state.total < t.HARD
