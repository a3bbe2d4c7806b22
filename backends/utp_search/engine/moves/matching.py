"""Finds free rooms and teachers for sessions that have moved, along augmenting paths."""

from utp_search.engine.estimates import NONE, occupant, option_cost
from utp_search.engine.evaluation import take
from utp_search.engine.moves import LONGEST_PATH, Neighbourhood, energy
from utp_search.engine.state import (
    HARD,
    State,
    below,
    first_open_place,
    new_stamp,
    open_options,
    place_of,
    places,
    resource_at,
    seats_of,
)
from utp_search.engine.watching import start_price, subject_of
from utp_search.jit.language import compiled, inlined


@compiled
def may_take(state: State, choice: int, place: int, option: int) -> bool:
    """Say whether a choice's need is still met with an option at a place of `taken`."""
    resource = state.resource[option]
    if place_of(state, choice, resource) >= 0:
        return False
    if not state.seats[choice]:
        return True
    given_up = state.capacity[resource_at(state, place)] if place < places(state, choice).stop else 0
    return seats_of(state, choice) - given_up + state.capacity[resource] >= state.seats[choice]


@inlined
def _enqueue(state: Neighbourhood, length: int, choice: int, resource: int, parent: int, wanted: int) -> int:
    """Queue a choice that would have to give up a resource, so that its parent can take the option `wanted`."""
    place, path = place_of(state, choice, resource), state.path
    if place < first_open_place(state, choice) or length == 4 * LONGEST_PATH:
        return length
    for entry in range(0, length, 4):
        if path[entry] == choice:
            return length
    path[length], path[length + 1], path[length + 2], path[length + 3] = choice, place, parent, wanted
    return length + 4


@compiled
def vacate(state: Neighbourhood, choice: int, resource: int, rival: int) -> bool:
    """Move a choice off a resource, or else its `rival` there, and whoever is then in the way. False if it cannot."""
    if state.trail_length > state.trail_room:
        return False
    stamp = state.seen[resource] = new_stamp(state)
    entry, path, length = 0, state.path, _enqueue(state, 0, choice, resource, -1, -1)
    if rival >= 0:
        length = _enqueue(state, length, rival, resource, -1, -1)
    while entry < length:
        choice, place, best, least = path[entry], path[entry + 1], -1, 0.0
        first, stop = open_options(state, choice).start, open_options(state, choice).stop
        option, any_will_do = first + below(state, stop - first), state.most[choice] == 1 and not state.seats[choice]
        for _ in range(stop - first):
            option = option + 1 if option + 1 < stop else first
            resource = state.resource[option]
            if state.seen[resource] == stamp or not (any_will_do or may_take(state, choice, place, option)):
                continue
            other = occupant(state, choice, resource, False)
            if other == NONE and not state.watched[choice]:
                best = option
                break
            if other == NONE:
                price = option_cost(state, choice, option, False)
                if price < HARD // 2 and (best < 0 or energy(state, price) < least):
                    best, least = option, energy(state, price)
            elif other >= 0 and best < 0:
                state.seen[resource] = stamp
                length = _enqueue(state, length, other, resource, entry, option)
        state.work += 1 + (stop - first) // 2
        if best >= 0:
            while entry >= 0:
                take(state, path[entry], path[entry + 1], best)
                entry, best = path[entry + 2], path[entry + 3]
            return True
        entry += 4
    return False


@compiled
def _economise(state: Neighbourhood, choice: int, place: int) -> None:
    """Have a choice take the cheapest of the options that are free, if its own has a price."""
    options, best = open_options(state, choice), state.taken[place]
    option, least = options.start + below(state, len(options)), option_cost(state, choice, best, False)
    for _ in options:
        if least <= 0:
            break
        option = option + 1 if option + 1 < options.stop else options.start
        price = option_cost(state, choice, option, False)
        free = price < least and occupant(state, choice, state.resource[option], False) == NONE
        if free and may_take(state, choice, place, option):
            best, least = option, price
    if best != state.taken[place]:
        take(state, choice, place, best)


@compiled
def rematch(state: Neighbourhood, session: int) -> int:
    """Free a placed session's rooms and teachers of clashes where it can. Gives how many it could not."""
    left = 0
    for choice in state.choices_of[session]:
        for place in places(state, choice):
            resource, subject = resource_at(state, place), subject_of(state, session, choice, state.taken[place])
            rival = occupant(state, choice, resource, True)
            if rival != NONE:
                left += not vacate(state, choice, resource, rival)
            elif state.bars_starts[choice] and start_price(state, subject, state.cell[session]) >= HARD:
                vacate(state, choice, resource, NONE)
            elif (
                state.sharing.capacity[resource] and state.watched[choice] and place >= first_open_place(state, choice)
            ):
                _economise(state, choice, place)
    return left
