"""Turns random keys into a timetable. Any keys give a whole one, and the same keys the same one."""

from utp_evolve.compiled.workspace import KEY_BITS, Workspace
from utp_search.engine import toolkit as t
from utp_search.jit.language import compiled

_MOST_STARTS = 2000  # that one chain tries
_MOST_RETRIES = 4
_GOLDEN = 0.618034  # its multiples are spread evenly
# The top bits of an optional session's last key, from 0 to 7: below the first it is left out, and at the second it is
# held even with a fault.
_HELD_FROM, _FORCED = 2, 7


@compiled
def _choose_well(state: t.SearchState, chain: int, key: int) -> None:
    """Take the cheapest option, from the key's on, for each of its choices that something counts or prices."""
    for session in state.members[chain]:
        for choice in state.choices_of[session]:
            count, first = t.count_open(state, choice), state.sharers[choice][0]
            for step in range(
                count if state.watched[choice] and (first == session or state.anchor[first] != chain) else 0
            ):
                total = state.total
                t.restart(state)
                t.choose(state, choice, (key + step) % count)
                t.commit(state)
                if state.total >= total:
                    t.rewind(state, 0, total)


@compiled
def _move(state: t.SearchState, chain: int, cell: int) -> None:
    t.restart(state)
    t.place(state, chain, cell)


@compiled
def _scan(state: t.SearchState, chain: int, middle: int) -> None:
    """Go outwards from the key's start, to the first at which it breaks nothing, or else to where it breaks least."""
    least, best, starts = t.faults(state, chain), middle, state.starts[chain]
    if not least:
        return
    _move(state, chain, t.ABSENT)
    total = state.total
    for step in range(1, 2 * min(len(starts), _MOST_STARTS)):
        start = middle + (step + 1) // 2 * (1 if step & 1 else -1)
        state.work += step & 1
        if 0 <= start < len(starts) and t.faults_at(state, chain, starts[start], least, True) < least:
            _move(state, chain, starts[start])
            found = t.faults(state, chain)
            if not found:
                return
            t.rewind(state, 0, total)
            if found < least:
                least, best = found, start
    _move(state, chain, starts[best])


@compiled
def _start(state: t.SearchState, space: Workspace, number: int, key: float) -> int:
    """A class's keys are spread as the earliest of so many draws would be, each after the rank before it."""
    starts, low = state.starts[space.chains[number]], 0
    earlier = state.cell[space.chains[number - 1]] if number and space.ranks_left[number - 1] > 1 else -1
    while low < len(starts) - 1 and starts[low] <= earlier:
        low += 1
    return low + int((len(starts) - low) * (1 - (1 - key) ** (1 / space.ranks_left[number])))


@compiled
def _place(state: t.SearchState, space: Workspace, number: int, attempt: int) -> bool:
    """Say whether the chain is left with no fault."""
    chain, key = space.chains[number], space.keys[3 * number + 2]
    presence = key >> KEY_BITS - 3 if state.optional[chain] else _FORCED
    if presence < _HELD_FROM:
        return True
    middle = _start(state, space, number, (space.keys[3 * number + 1] / (1 << KEY_BITS) + attempt * _GOLDEN) % 1)
    state.seed = key  # matching draws lots
    t.restart(state)
    for kind in range(2):
        choice = state.choice[2 * chain + kind]
        if state.anchor[choice // 2] == chain:
            t.resize(state, choice, key >> 16 + 4 * kind)
            t.choose(state, choice, (key >> 8 * kind) % max(1, t.count_open(state, choice)))
    t.place(state, chain, state.starts[chain][middle])
    _choose_well(state, chain, key)
    _scan(state, chain, middle)
    _choose_well(state, chain, key)
    faulty = t.faults(state, chain) > 0
    if faulty and presence < _FORCED:
        _move(state, chain, t.ABSENT)
    return not faulty or presence < _FORCED


@compiled
def decode(state: t.SearchState, space: Workspace) -> None:
    """Place the chains, in a state in which all are absent. `genes` has their numbers, family by family.

    A family that gets a fault is taken away again, and tried with its keys turned on, a few times.
    """
    first, genes = 0, space.genes
    while first < len(space.chains):
        stop, attempt, turn = first + 1, 0, first
        while stop < len(space.chains) and space.leader[genes[stop]] == space.leader[genes[first]]:
            stop += 1
        while turn < stop:
            if not _place(state, space, genes[turn], attempt) and turn > first and attempt < _MOST_RETRIES:
                for placed in range(first, turn + 1):
                    _move(state, space.chains[genes[placed]], t.ABSENT)
                attempt, turn = attempt + 1, first
            else:
                turn += 1
        first = stop
