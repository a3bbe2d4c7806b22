"""The moves of a folded problem: a class takes another pattern or room, or a student other classes."""

from utp_search.engine.evaluation import release, shift, take
from utp_search.engine.evaluators.folded import classes, requests
from utp_search.engine.moves import Neighbourhood, energy
from utp_search.engine.state import HARD, any_of, below, contains, draw, first_of, new_stamp, second_of
from utp_search.engine.watching import quote, subject_of
from utp_search.jit.language import compiled, inlined

NO_OPTION = -1
_FREE_ROOMS = 3  # that are compared by their prices
_PATTERNS = 24  # that a displaced class looks at
_REQUESTS = 4  # that are drawn in search of one with a clash


@inlined
def _option(state: Neighbourhood, session: int) -> int:
    choice = state.choice[2 * session]
    return state.taken[state.first_place[choice]] if state.takes[choice] else NO_OPTION


@inlined
def _any_option(state: Neighbourhood, session: int) -> int:
    choice = state.choice[2 * session]
    number = below(state, state.options[choice] + (state.least[choice] == 0))
    return state.first_option[choice] + number if number < state.options[choice] else NO_OPTION


@inlined
def _place(state: Neighbourhood, option: int) -> int:
    return state.rooms if option == NO_OPTION else state.resource[option]


@inlined
def _room_price(state: Neighbourhood, session: int, option: int, cell: int) -> int:
    choice = state.choice[2 * session]
    if option == NO_OPTION or not state.watched[choice]:
        return 0
    return quote(state, subject_of(state, session, choice, option), -1, cell)


@compiled
def _free_option(state: Neighbourhood, session: int, cell: int) -> int:
    """Choose the cheapest of a few rooms that are free with a pattern, the class's own first, or else any room."""
    own, choice, best, least, found = state.folded.classes, state.choice[2 * session], _option(state, session), HARD, 0
    if not classes.in_the_way(own, session, cell, _place(state, best)):
        least, found = _room_price(state, session, best, cell), 1
    count = state.options[choice]
    number = below(state, count)
    for _ in range(count if least else 0):
        number = number + 1 if number + 1 < count else 0
        option = state.first_option[choice] + number
        if not classes.in_the_way(own, session, cell, state.resource[option]):
            price = _room_price(state, session, option, cell)
            best, least, found = (option, price, found + 1) if price < least else (best, least, found + 1)
            if found >= _FREE_ROOMS or not least:
                break
    state.work += 1 + count // 8
    return best if found else _any_option(state, session)


@inlined
def _present_cost(state: Neighbourhood, session: int) -> int:
    """Give what a class pays for its room and its pairs, with surcharges."""
    own = state.folded.classes
    cell, place, cost = own.cell[session], own.place[session], own.cost[session]
    if cost >= HARD:
        cost = cost % HARD + classes.hard_cost(state, own, session, cell, place)
    cost += classes.room_cost(state, own, session, cell, place)
    return cost + _room_price(state, session, _option(state, session), cell)


@compiled
def _estimate(state: Neighbourhood, session: int, cell: int, option: int, present: int, most: float) -> float:
    """Give what a class's move would add, its limits on days aside, or any amount over `most` if that is too much."""
    own, place = state.folded.classes, _place(state, option)
    change = quote(state, session, state.cell[session], cell) + _room_price(state, session, option, cell) - present
    change += classes.room_cost(state, own, session, cell, place)
    if energy(state, change) <= most:
        change += classes.hard_cost(state, own, session, cell, place)
    added = energy(state, change)
    state.work += 2
    return added + classes.soft_cost(state, own, session, cell, place, most - added) if added <= most else added


@compiled
def _send(state: Neighbourhood, session: int, cell: int, option: int) -> int:
    """Move a class. Gives the change in its prices, which the evaluators have yet to hear of."""
    choice, old, before = state.choice[2 * session], state.cell[session], _option(state, session)
    prices = quote(state, session, old, cell) + _room_price(state, session, option, cell)
    prices -= _room_price(state, session, before, old)
    shift(state, session, cell)
    if option != before and option == NO_OPTION:
        release(state, choice, state.first_place[choice])
    elif option != before:
        take(state, choice, state.first_place[choice], option)
    state.booked += classes.move(state, state.folded.classes, session, cell, _place(state, option))
    state.mover_mark[session] = state.stamp
    return prices


@compiled
def _worst_rival(state: Neighbourhood, session: int) -> int:
    """Find the class that has not moved, and that costs a moved one the most. Gives -1 if there is none."""
    own, worst, most = state.folded.classes, -1, 0
    cell, place = own.cell[session], own.place[session]
    others = classes.in_the_way(own, session, cell, place)
    if first_of(others) == 1 and state.mover_mark[second_of(others)] != state.stamp:
        return second_of(others)
    for entry in classes.entries(own, session) if own.cost[session] else range(0):
        other = own.other[entry]
        open_to = own.weight[entry] > most and state.mover_mark[other] != state.stamp
        if open_to and classes.entry_fails(own, entry, cell, place):
            worst, most = other, own.weight[entry]
    state.work += len(classes.entries(own, session)) // 12
    return worst


@compiled
def _displace(state: Neighbourhood, session: int, vacated: int) -> int:
    """Send a class to the best of its own pattern, the one that was vacated, and some others. See `_send`."""
    starts, present = state.starts[session], _present_cost(state, session)
    best, best_option, least, first = state.cell[session], _option(state, session), 0.0, below(state, len(starts))
    for number in range(-2, min(len(starts), _PATTERNS)):
        cell = (
            starts[(first + number) % len(starts)] if number >= 0 else vacated if number == -2 else state.cell[session]
        )
        if contains(state, state.domain[session], cell):
            option = _free_option(state, session, cell)
            added = _estimate(state, session, cell, option, present, least)
            if added < least:
                best, best_option, least = cell, option, added
    return _send(state, session, best, best_option)


@compiled
def move_class(state: Neighbourhood, session: int, same_pattern: bool, limit: int) -> bool:
    """Give a class another pattern, or another room. While that costs too much, up to `limit` others make way."""
    old = state.cell[session]
    cell = old if same_pattern else any_of(state, state.starts[session])
    any_room = cell == old or (limit > 0 and draw(state) & 3 == 0)
    option = _any_option(state, session) if any_room else _free_option(state, session, cell)
    if cell == old and option == _option(state, session):
        return False
    most = state.allowance + energy(state, state.at_stake)
    if not limit and _estimate(state, session, cell, option, _present_cost(state, session), most) > most:
        return False
    if first_of(classes.in_the_way(state.folded.classes, session, cell, _place(state, option))) > 1 and limit:
        return False
    new_stamp(state)
    prices, state.movers, state.mover[0] = _send(state, session, cell, option), 1, session
    while state.movers <= limit and energy(state, state.booked + state.extra + prices) > state.allowance:
        rival = -1
        for number in range(state.movers):
            rival = _worst_rival(state, state.mover[number]) if rival < 0 else rival
        if rival < 0:
            break
        state.mover[state.movers], vacated = rival, state.cell[rival]
        prices, old, state.movers = prices + _displace(state, rival, old), vacated, state.movers + 1
    return energy(state, state.booked + state.extra + prices) <= most


@inlined
def _change(state: Neighbourhood, request: int, cell: int) -> int:
    own, pairs, old = state.folded.requests, state.folded.classes, state.cell[request]
    gained = requests.clashes(state, own, pairs, request, cell, old, 0)
    return gained - requests.clashes(state, own, pairs, request, old, cell, 0)


@compiled
def _any_request(state: Neighbourhood, offering: int) -> int:
    own, request = state.folded.requests, 0
    for _ in range(_REQUESTS):
        request = any_of(state, own.requests[offering])
        if requests.clashes(state, own, state.folded.classes, request, state.cell[request], -1, 0):
            break
    return request


@compiled
def move_student(state: Neighbourhood, session: int) -> bool:
    """Give a request, or one for a class's offering, another enrolment. If that is full, two students swap."""
    own, request = state.folded.requests, session
    if own.offering[session] == requests.NO_OFFERING:
        if own.offered_in[session] == requests.NO_OFFERING:
            return False
        request = _any_request(state, own.offered_in[session])
    old, cell, partner = state.cell[request], any_of(state, state.starts[request]), request
    change = requests.seat_cost(state, own, request, cell, False)
    if change > 0:
        partner, change = any_of(state, own.requests[own.offering[request]]), 0
        cell = state.cell[partner]
    if cell == old:
        return False
    change += _change(state, request, cell) + (_change(state, partner, old) if partner != request else 0)
    if energy(state, change) > state.allowance + energy(state, state.at_stake):
        return False
    shift(state, request, cell)
    if partner != request:
        shift(state, partner, old)
    return True
