"""Lewis and Paechter's operators. Each leaves a valid timetable valid: a step that would not is taken back."""

from utp_evolve.compiled.building import free_rooms
from utp_evolve.compiled.workspace import Workspace
from utp_search.engine import toolkit as t
from utp_search.engine.toolkit import estimates, proposals
from utp_search.jit.language import compiled, lowest_bit

_MOST_SWAPS = 1000
_ANY_COST, _NEVER = 1e11, 1e15
_SWAP = proposals.SWAP_ANY_ROOM + 2 * proposals.KINDS


@compiled
def repair(state: t.SearchState, space: Workspace, chain: int, old: int) -> bool:
    """Find a place for a chain that was in cell `old`: along its own room's row, and then along the others.

    The paper's last slots of the day, which it shuns, are here the starts that a preference of its own prices.
    """
    choice, starts, mark, total = state.choice[2 * chain], state.starts[chain], state.trail_length, state.total
    own, first = t.chosen(state, choice), t.below(state, len(starts))
    for elsewhere in range(2 if t.count_open(state, choice) > 1 else 1):
        for step in range(len(starts)):
            cell = starts[(first + step) % len(starts)]
            free = free_rooms(state, chain, cell) & (~(1 << own) if elsewhere else 1 << own if cell != old else 0)
            if free and (not t.start_price(state, chain, cell) or t.below(state, 0x10000) < space.reluctance * 0x10000):
                t.choose(state, choice, lowest_bit(free))
                t.shift_chain(state, chain, cell)
                t.commit(state)
                if state.total < t.HARD:
                    return True
                t.rewind(state, mark, total)
    return False


@compiled
def insert(state: t.SearchState, space: Workspace, chain: int, row: int) -> None:
    """Give a chain the place that it has in that row. Whoever has the room there is repaired."""
    cell, choice, total = space.pool[row + chain], state.choice[2 * chain], state.total
    first, teachers = state.first_place[choice], state.choice[2 * chain + 1]
    same_room = not state.takes[choice] or state.taken[first] == space.pool[row + 3 * state.sessions + first]
    if cell == state.cell[chain] and same_room and state.options[teachers] == state.required[teachers]:
        return
    blocker = estimates.NONE if cell == t.ABSENT else estimates.blocker(state, chain, cell)
    if blocker == estimates.SEVERAL:
        return
    t.restart(state)
    t.shift_chain(state, chain, cell)
    for session in state.members[chain]:
        t.copy_choice(state, state.choice[2 * session], space.pool, row)
        t.copy_choice(state, state.choice[2 * session + 1], space.pool, row)
    rival = estimates.occupant(state, choice, state.resource[state.taken[first]], True) if state.takes[choice] else -1
    displaced = state.anchor[rival // 2] if rival >= 0 else -1
    if (
        (blocker >= 0 and blocker != displaced)
        or displaced == chain
        or not (_move_away(state, space, displaced) if displaced >= 0 else _is_valid(state))
    ):
        t.rewind(state, 0, total)


@compiled
def _is_valid(state: t.SearchState) -> bool:
    t.commit(state)
    return state.total < t.HARD


@compiled
def _move_away(state: t.SearchState, space: Workspace, chain: int) -> bool:
    old = state.cell[chain]
    t.place(state, chain, t.ABSENT)
    return repair(state, space, chain, old)


@compiled
def transfer(state: t.SearchState, space: Workspace, row: int, inserted: int, vacated: int) -> None:
    """Cross over with a row. The first `genes` come from it; the next are where it has nothing, so go elsewhere."""
    for number in range(inserted):
        insert(state, space, space.genes[number], row)
    for number in range(inserted, inserted + vacated):
        total = state.total
        t.restart(state)
        if not _move_away(state, space, space.genes[number]):
            t.rewind(state, 0, total)


@compiled
def swap(state: t.SearchState) -> None:
    """Have a chain trade places with another, or with a blank. Now and then it changes a resource, or is left out."""
    state.fault_price, state.allowance, state.slack = _NEVER, _ANY_COST, 0.0
    for _ in range(_MOST_SWAPS):
        chain, total = t.any_of(state, state.movable), state.total
        move = _SWAP if t.below(state, 8) else proposals.OPTION + t.below(state, 2)
        t.restart(state)
        state.work += 1
        leaving = state.optional[chain] and t.below(state, 3) == 0
        if proposals.propose(state, chain, proposals.PRESENCE if leaving else move) and _is_valid(state):
            return
        t.rewind(state, 0, total)
