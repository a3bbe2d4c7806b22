"""Chance, writes that can be undone, and small questions about a world."""

from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.native import address_of, advanced, poke, scrambled
from utp_search.compiled.world import FAULT, HARD, SOFT_BITS, Ints, State, World


@inlined
def draw(w: World) -> int:
    w.seed = advanced(w.seed)
    return scrambled(w.seed)


@inlined
def below(w: World, count: int) -> int:
    return (draw(w) & 0x7FFFFFFF) * count >> 31


@inlined
def any_of(w: World, column: Ints, first: int, stop: int) -> int:
    return column[first + below(w, stop - first)]


@inlined
def put(w: World, column: State, index: int, value: int) -> None:
    logged = w.logged
    w.log[logged] = address_of(column, index)
    w.log[logged + 1] = column[index]
    w.logged = logged + 2
    column[index] = value


@compiled
def undo(w: World) -> None:
    place = w.logged
    while place:
        place -= 2
        poke(w.log[place], w.log[place + 1])


@inlined
def new_stamp(w: World) -> int:
    w.stamp += 1
    return w.stamp


@inlined
def among(w: World, cells: int, cell: int) -> int:
    return w.sets[cells + (cell >> 6)] >> (cell & 63) & 1


@inlined
def excess(value: int, low: int, high: int) -> int:
    return max(0, low - value) + max(0, value - high)


@inlined
def energy(w: World, change: int) -> float:
    """A change of cost, with its faults at their price."""
    hard = change + HARD // 2 >> SOFT_BITS
    return change - (hard << SOFT_BITS) + hard * (w.price * w.temperature * (1 / FAULT))


@compiled
def place_of(w: World, choice: int, resource: int) -> int:
    """Where in `taken` a choice has a resource, or -1."""
    for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
        if w.resource[w.taken[place]] == resource:
            return place
    return -1


@inlined
def uses(w: World, session: int, resource: int) -> bool:
    return place_of(w, w.choice[2 * session + (resource >= w.rooms)], resource) >= 0


@compiled
def seats_of(w: World, choice: int) -> int:
    seats = 0
    for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
        seats += w.capacity[w.resource[w.taken[place]]]
    return seats
