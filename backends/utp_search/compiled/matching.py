"""Finds free rooms and teachers for sessions that have moved, along augmenting paths."""

from utp_search.compiled.basics import among, below, energy, new_stamp, place_of, seats_of
from utp_search.compiled.hooks import quote
from utp_search.compiled.ledger import take
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.world import HARD, ONE, WISH, World

FREE, CROWDED = -1, -2
LONGEST_QUEUE = 64


@inlined
def occupant(w: World, choice: int, resource: int, own: int) -> int:
    """The one other choice that has a resource when this one needs it. `own` is 1 if this one has it too."""
    found = FREE
    if w.exclusive[resource]:
        for sharer in range(w.sharer_at[choice], w.sharer_at[choice + 1]):
            session = w.holder[w.sharer[sharer]]
            cell = w.cell[session]
            if cell >= 0:
                for spot in range(w.spot[cell], w.stop[w.stop_at[session] + cell]):
                    others = w.slot[spot * w.resources + resource] - own * (ONE + choice)
                    if others >= 2 * ONE or (others and found >= 0 and others != ONE + found):
                        return CROWDED
                    if others:
                        found = others - ONE
    return found


@compiled
def price_of(w: World, choice: int, option: int, leaving: bool) -> int:
    """About what taking an option changes, or what leaving it does."""
    total = 0
    for sharer in range(w.sharer_at[choice], w.sharer_at[choice + 1]):
        holding = w.sharer[sharer]
        cell = w.cell[w.holder[holding]]
        total += quote(w, w.presence[holding] + option, cell if leaving else -1, -1 if leaving else cell)
    w.work += 1
    return total


@compiled
def may_take(w: World, choice: int, place: int, option: int) -> bool:
    """Whether its need is still met with that option at a place of `taken`."""
    resource = w.resource[option]
    if place_of(w, choice, resource) >= 0:
        return False
    if not w.seats[choice]:
        return True
    given_up = w.capacity[w.resource[w.taken[place]]] if place < w.taken_from[choice] + w.takes[choice] else 0
    return seats_of(w, choice) - given_up + w.capacity[resource] >= w.seats[choice]


@compiled
def option_of(w: World, choice: int, resource: int) -> int:
    """-1 if it has no say about that resource."""
    for option in range(w.option_from[choice] + w.required[choice], w.option_from[choice] + w.options[choice]):
        if w.resource[option] == resource:
            return option
    return -1


@inlined
def _enqueue(w: World, length: int, choice: int, resource: int, parent: int, wanted: int) -> int:
    """A choice that would have to give up a resource, so that its parent in the queue can take the option `wanted`."""
    place = place_of(w, choice, resource)
    if place < w.taken_from[choice] + w.required[choice] or length == 4 * LONGEST_QUEUE:
        return length
    for entry in range(0, length, 4):
        if w.queue[entry] == choice:
            return length
    w.queue[length], w.queue[length + 1], w.queue[length + 2], w.queue[length + 3] = choice, place, parent, wanted
    return length + 4


@compiled
def rehouse(w: World, choice: int, resource: int, rival: int) -> bool:
    """Moves a choice off a resource, or else its `rival` there, and whoever is then in the way."""
    if w.logged > w.log_room:
        return False
    stamp = w.seen[resource] = new_stamp(w)
    length = _enqueue(w, 0, choice, resource, -1, -1)
    if rival >= 0:
        length = _enqueue(w, length, rival, resource, -1, -1)
    entry = 0
    while entry < length:
        choice, place, best, least = w.queue[entry], w.queue[entry + 1], -1, 0.0
        first, stop = w.option_from[choice] + w.required[choice], w.option_from[choice] + w.options[choice]
        option, plain = first + below(w, stop - first), w.most[choice] == 1 and not w.seats[choice]
        for _ in range(stop - first):
            option = option + 1 if option + 1 < stop else first
            if w.seen[w.resource[option]] == stamp or not (plain or may_take(w, choice, place, option)):
                continue
            other = occupant(w, choice, w.resource[option], 0)
            if other == FREE and not w.picky[choice]:
                best = option
                break
            if other == FREE:
                price = price_of(w, choice, option, False)
                if price < HARD // 2 and (best < 0 or energy(w, price) < least):
                    best, least = option, energy(w, price)
            elif other >= 0 and best < 0:
                w.seen[w.resource[option]] = stamp
                length = _enqueue(w, length, other, w.resource[option], entry, option)
        w.work += 1 + (stop - first) // 2
        if best >= 0:
            while entry >= 0:
                take(w, w.queue[entry], w.queue[entry + 1], best)
                entry, best = w.queue[entry + 2], w.queue[entry + 3]
            return True
        entry += 4
    return False


@inlined
def _barred(w: World, presence: int, cell: int) -> bool:
    for hook in range(w.hook_at[presence], w.hook_at[presence + 1]):
        if w.hook_kind[hook] == WISH and w.hook_size[hook] >= HARD and not among(w, w.hook_item[hook], cell):
            return True
    return False


@compiled
def reseat(w: World, session: int) -> int:
    """Frees a session's rooms and teachers of clashes where it can. Gives how many it could not."""
    left = 0
    for holding in range(w.holding_at[session], w.holding_at[session + 1]):
        choice = w.held[holding]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
            resource = w.resource[w.taken[place]]
            rival = occupant(w, choice, resource, 1)
            if rival != FREE:
                left += not rehouse(w, choice, resource, rival)
            elif w.wary[choice] and _barred(w, w.presence[holding] + w.taken[place], w.cell[session]):
                rehouse(w, choice, resource, FREE)
    return left
