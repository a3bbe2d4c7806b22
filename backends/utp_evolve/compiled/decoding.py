"""From random keys to a timetable. Any keys give a whole one, and the same keys the same one."""

from utp_evolve.compiled.herd import KEY_BITS, Herd
from utp_evolve.compiled.placing import choose, commit, faults, link_faults, move, rewind, seat
from utp_search.compiled.hooks import quote
from utp_search.compiled.ledger import begin, clashes
from utp_search.compiled.linking import compiled
from utp_search.compiled.world import FAULT, HARD, World

_MOST_STARTS = 2000  # that one chain tries
_MOST_RETRIES = 4
_GOLDEN = 0.618034  # its multiples are spread evenly


@compiled
def _choose_well(w: World, chain: int, key: int) -> None:
    """For each of its choices that something counts or prices, the cheapest option, from the key's on."""
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        for holding in range(w.holding_at[w.member[member]], w.holding_at[w.member[member] + 1]):
            choice = w.held[holding]
            count = w.options[choice] - w.required[choice]
            first = w.holder[w.sharer[w.sharer_at[choice]]]
            for step in range(
                count if w.picky[choice] and (first == w.member[member] or w.anchor[first] != chain) else 0
            ):
                total = w.total
                begin(w)
                choose(w, choice, (key + step) % count)
                commit(w)
                if w.total >= total:
                    rewind(w, 0, total)


@compiled
def _foreseen(w: World, chain: int, cell: int, enough: int) -> int:
    """For a chain that is not placed: faults that it would have there, whatever its rooms. Stops at `enough`."""
    found = 0
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        session = w.member[member]
        own = cell + w.shift[session]
        found += link_faults(w, session, own)
        if found < enough:
            found += max(0, quote(w, session, -1, own)) // HARD
        if found < enough:
            found += FAULT * clashes(w, session, own)
    return found


@compiled
def _scan(w: World, chain: int, middle: int) -> None:
    """Outwards from the key's start, to the first at which it breaks nothing, or else to where it breaks least."""
    least, best = faults(w, chain), middle
    if not least:
        return
    move(w, chain, -1)
    commit(w)
    total = w.total
    for step in range(1, 2 * min(w.starts[chain], _MOST_STARTS)):
        start = middle + (step + 1) // 2 * (1 if step & 1 else -1)
        w.work += step & 1
        if 0 <= start < w.starts[chain] and _foreseen(w, chain, w.start[w.start_from[chain] + start], least) < least:
            begin(w)
            move(w, chain, w.start[w.start_from[chain] + start])
            seat(w, chain)
            found = faults(w, chain)
            if not found:
                return
            rewind(w, 0, total)
            if found < least:
                least, best = found, start
    begin(w)
    move(w, chain, w.start[w.start_from[chain] + best])
    seat(w, chain)


@compiled
def _start(w: World, h: Herd, number: int, key: float) -> int:
    """A class's keys are spread as the earliest of so many draws would be, each after the rank before it."""
    chain, low = h.chain[number], 0
    earlier = w.cell[h.chain[number - 1]] if number and h.ranks_left[number - 1] > 1 else -1
    while low < w.starts[chain] - 1 and w.start[w.start_from[chain] + low] <= earlier:
        low += 1
    return low + int((w.starts[chain] - low) * (1 - (1 - key) ** (1 / h.ranks_left[number])))


@compiled
def _place(w: World, h: Herd, number: int, attempt: int) -> int:
    """Gives the faults that it is left with."""
    chain, key = h.chain[number], h.keys[3 * number + 2]
    middle = _start(w, h, number, (h.keys[3 * number + 1] / (1 << KEY_BITS) + attempt * _GOLDEN) % 1)
    w.seed = key  # matching draws lots
    begin(w)
    for side in range(2):
        choice = w.choice[2 * chain + side]
        if w.anchor[choice // 2] == chain and w.options[choice] > w.required[choice]:
            choose(w, choice, (key >> 8 * side) % (w.options[choice] - w.required[choice]))
    move(w, chain, w.start[w.start_from[chain] + middle])
    seat(w, chain)
    _choose_well(w, chain, key)
    _scan(w, chain, middle)
    _choose_well(w, chain, key)
    return faults(w, chain)


@compiled
def decode(w: World, h: Herd) -> None:
    """Into a world in which nothing is placed. `genes` has the chains' numbers, family by family.

    A family that gets a fault is taken away again, and tried with its keys turned on, a few times.
    """
    first = 0
    while first < h.chains:
        stop = first + 1
        while stop < h.chains and h.leader[h.genes[stop]] == h.leader[h.genes[first]]:
            stop += 1
        attempt, turn = 0, first
        while turn < stop:
            if _place(w, h, h.genes[turn], attempt) and turn > first and attempt < _MOST_RETRIES:
                for placed in range(first, turn + 1):
                    begin(w)
                    move(w, h.chain[h.genes[placed]], -1)
                    commit(w)
                attempt, turn = attempt + 1, first
            else:
                turn += 1
        first = stop
