"""Moves that change rooms or teachers."""

from utp_search.engine.estimates import NONE, occupant, option_cost
from utp_search.engine.evaluation import release, take
from utp_search.engine.moves import Neighbourhood, energy
from utp_search.engine.moves.matching import may_take, vacate
from utp_search.engine.state import (
    HARD,
    State,
    any_of,
    below,
    first_open_place,
    open_options,
    place_of,
    places,
    resource_at,
    seats_of,
)
from utp_search.jit.language import compiled, inlined


@compiled
def any_choice(state: Neighbourhood, chain: int) -> int:
    """Draw one of a chain's choices. Gives -1 if that has nothing to decide, or nothing depends on it."""
    choices = state.choices_of[any_of(state, state.members[chain])]
    choice = any_of(state, choices) if len(choices) else -1
    return choice if choice >= 0 and state.options[choice] > state.required[choice] else -1


@inlined
def has_open_place(state: State, choice: int) -> bool:
    """Say whether a choice has taken any option that it could give up."""
    return state.takes[choice] > state.required[choice]


@inlined
def _any_option(state: State, choice: int) -> int:
    return open_options(state, choice).start + below(state, state.options[choice] - state.required[choice])


@inlined
def _any_place(state: State, choice: int) -> int:
    return first_open_place(state, choice) + below(state, state.takes[choice] - state.required[choice])


@compiled
def _option_for(state: State, choice: int, place: int, resource: int) -> int:
    """Find the option with which a choice can have a resource at a place, or -1."""
    for option in open_options(state, choice):
        if state.resource[option] == resource:
            return option if may_take(state, choice, place, option) else -1
    return -1


@compiled
def _replace(state: Neighbourhood, choice: int, old: int, new: int) -> bool:
    """Have a choice give up one resource for another, if it can."""
    place = place_of(state, choice, old)
    option = _option_for(state, choice, place, new) if place >= first_open_place(state, choice) else -1
    if option >= 0:
        take(state, choice, place, option)
    return option >= 0


@compiled
def _claim(state: Neighbourhood, choice: int, place: int, option: int) -> None:
    """Take an option. Whoever is in the way takes what the choice had, or finds something else."""
    resource, before = state.resource[option], resource_at(state, place)
    other = occupant(state, choice, resource, False)
    take(state, choice, place, option)
    if other >= 0 and not (below(state, 2) and _replace(state, other, resource, before)):
        vacate(state, other, resource, NONE)


@compiled
def change_option(state: Neighbourhood, choice: int) -> bool:
    """Have a choice take another resource in place of one, or one more, or one fewer."""
    if state.least[choice] < state.most[choice] and below(state, 2):
        return _resize(state, choice)
    place, option = _any_place(state, choice), _any_option(state, choice)
    if not has_open_place(state, choice) or not may_take(state, choice, place, option):
        return False
    if state.watched[choice] and state.total < HARD:
        change = option_cost(state, choice, option, False) + option_cost(state, choice, state.taken[place], True)
        if energy(state, change) > state.allowance + state.slack:
            return False
    _claim(state, choice, place, option)
    return True


@compiled
def _resize(state: Neighbourhood, choice: int) -> bool:
    if below(state, 2):
        place, option = places(state, choice).stop, _any_option(state, choice)
        if state.takes[choice] == state.most[choice] or not may_take(state, choice, place, option):
            return False
        take(state, choice, place, option)
        return True
    if state.takes[choice] <= max(state.least[choice], state.required[choice]):
        return False
    release(state, choice, _any_place(state, choice))
    return not state.takes[choice] or seats_of(state, choice) >= state.seats[choice]


@compiled
def _hand_over(state: Neighbourhood, choice: int, other: int) -> bool:
    place, end = _any_place(state, choice), places(state, other).stop
    option = _option_for(state, other, end, resource_at(state, place)) if state.takes[other] < state.most[other] else -1
    if option < 0:
        return False
    take(state, other, end, option)
    release(state, choice, place)
    return not state.takes[choice] or seats_of(state, choice) >= state.seats[choice]


@compiled
def trade(state: Neighbourhood, choice: int) -> bool:
    """Swap a resource with a rival, or hand one over if it can do with fewer. Either keeps the resources' counts."""
    other = any_of(state, state.rivals[choice]) if len(state.rivals[choice]) else -1
    if other >= 0 and state.takes[choice] > max(state.least[choice], state.required[choice]) and below(state, 2):
        return _hand_over(state, choice, other)
    if other < 0 or not (has_open_place(state, choice) and has_open_place(state, other)):
        return False
    own, theirs = resource_at(state, _any_place(state, choice)), resource_at(state, _any_place(state, other))
    return _replace(state, choice, own, theirs) and _replace(state, other, theirs, own)


@compiled
def unite(state: Neighbourhood, choice: int) -> bool:
    """Have all of a choice's rivals take one resource: its own, or any."""
    if not len(state.rivals[choice]) or not has_open_place(state, choice):
        return False
    option = state.taken[_any_place(state, choice)] if below(state, 2) else _any_option(state, choice)
    resource, most = state.resource[option], state.allowance + 2 * state.slack
    if state.watched[choice] and energy(state, option_cost(state, choice, option, False)) > most:
        return False
    for other in state.rivals[choice]:
        place, movable = _any_place(state, other), state.trail_length <= state.trail_room
        option = _option_for(state, other, place, resource) if movable and has_open_place(state, other) else -1
        if option >= 0:
            _claim(state, other, place, option)
    return state.touches > 0
