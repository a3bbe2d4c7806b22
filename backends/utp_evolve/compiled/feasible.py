"""Lewis and Paechter's operators. Each leaves a valid timetable valid: a step that would not is taken back."""

from utp_evolve.compiled.building import free_rooms
from utp_evolve.compiled.herd import Herd
from utp_evolve.compiled.placing import choose, commit, copy_choice, move, open_rooms, rewind
from utp_search.compiled import loop
from utp_search.compiled.basics import among, below, draw
from utp_search.compiled.ledger import begin, foes_in
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.matching import occupant
from utp_search.compiled.native import lowest_bit
from utp_search.compiled.world import HARD, WISH, World

_MOST_SWAPS = 1000
_ANY_COST, _NEVER = 1e11, 1e15


@inlined
def _disliked(w: World, chain: int, cell: int) -> bool:
    """The paper's last slots of the day: starts that a preference of the chain's own prices."""
    for hook in range(w.hook_at[chain], w.hook_at[chain + 1]):
        if w.hook_kind[hook] == WISH and not among(w, w.hook_item[hook], cell):
            return True
    return False


@compiled
def repair(w: World, h: Herd, chain: int, old: int) -> bool:
    """Finds a place for a chain that was in cell `old`: along its own room's row, and then along the others."""
    choice, count, first = w.choice[2 * chain], open_rooms(w, chain), below(w, w.starts[chain])
    own = (
        w.taken[w.taken_from[choice] + w.required[choice]] - w.option_from[choice] - w.required[choice] if count else 0
    )
    mark, total = w.logged, w.total
    for elsewhere in range(2 if count > 1 else 1):
        for step in range(w.starts[chain]):
            cell = w.start[w.start_from[chain] + (first + step) % w.starts[chain]]
            free = free_rooms(w, chain, cell) & (~(1 << own) if elsewhere else 1 << own if cell != old else 0)
            if free and (not _disliked(w, chain, cell) or (draw(w) & 0xFFFF) < h.reluctance * 0x10000):
                choose(w, choice, lowest_bit(free))
                move(w, chain, cell)
                commit(w)
                if w.total < HARD:
                    return True
                rewind(w, mark, total)
    return False


@compiled
def _blockers(w: World, chain: int, cell: int) -> int:
    """The one other chain that it would clash with there; -1 if there is none, and -2 if there are more."""
    found = -1
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        session = w.member[member]
        own = cell + w.shift[session]
        for foe in range(w.foe_from[session], w.foe_to[session]):
            hits = foes_in(w, foe, w.spot[own], w.stop[w.stop_at[session] + own])
            while hits:
                other = w.anchor[64 * w.foe_word[foe] + lowest_bit(hits)]
                hits &= hits - 1
                if other != chain and other != found:
                    if found >= 0:
                        return -2
                    found = other
    w.work += 1
    return found


@compiled
def insert(w: World, h: Herd, chain: int, row: int) -> None:
    """Gives a chain the place that it has in that row. Whoever has the room there is repaired."""
    cell, choice, total = h.pool[row + chain], w.choice[2 * chain], w.total
    first = w.taken_from[choice]
    same_room = not w.takes[choice] or w.taken[first] == h.pool[row + 3 * w.sessions + first]
    same_teacher = w.options[w.choice[2 * chain + 1]] == w.required[w.choice[2 * chain + 1]]
    blocker = -2 if cell == w.cell[chain] and same_room and same_teacher else _blockers(w, chain, cell)
    if blocker == -2:
        return
    begin(w)
    move(w, chain, cell)
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        copy_choice(w, h, w.choice[2 * w.member[member]], row)
        copy_choice(w, h, w.choice[2 * w.member[member] + 1], row)
    rival = occupant(w, choice, w.resource[w.taken[first]], 1) if w.takes[choice] else -1
    displaced = w.anchor[rival // 2] if rival >= 0 else -1
    if (blocker >= 0 and blocker != displaced) or displaced == chain:
        rewind(w, 0, total)
        return
    old = w.cell[displaced] if displaced >= 0 else -1
    if displaced >= 0:
        move(w, displaced, -1)
    commit(w)
    if not (repair(w, h, displaced, old) if displaced >= 0 else w.total < HARD):
        rewind(w, 0, total)


@compiled
def transfer(w: World, h: Herd, row: int, inserted: int, vacated: int) -> None:
    """The first of `genes` come from that row. The next are where it has nothing, so they go elsewhere."""
    for number in range(inserted):
        insert(w, h, h.genes[number], row)
    for number in range(inserted, inserted + vacated):
        chain, total = h.genes[number], w.total
        old = w.cell[chain]
        begin(w)
        move(w, chain, -1)
        commit(w)
        if not repair(w, h, chain, old):
            rewind(w, 0, total)


@compiled
def swap(w: World) -> None:
    """A chain trades places with another, or with a blank. Now and then, only its room or teacher changes."""
    w.temperature, w.price, w.allowance, w.slack = 1.0, _NEVER, _ANY_COST, 0.0
    for _ in range(_MOST_SWAPS):
        total, card = w.total, loop.ANY_ROOM + 2 * loop.KINDS if below(w, 8) else loop.OPTION + below(w, 2)
        begin(w)
        w.work += 1
        if loop.propose(w, w.movable[below(w, w.movables)], card):
            commit(w)
            if w.total < HARD:
                return
        rewind(w, 0, total)
