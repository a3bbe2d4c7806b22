"""Changes of room and of teacher. Each move gives False if it is hopeless."""

from utp_search.compiled.basics import any_of, below, energy, place_of, seats_of
from utp_search.compiled.ledger import release, take
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.matching import FREE, may_take, occupant, option_of, price_of, rehouse
from utp_search.compiled.world import HARD, World


@compiled
def open_choice(w: World, chain: int) -> int:
    """One of a chain's choices, or -1 if that has nothing to decide or nothing depends on it."""
    session = any_of(w, w.member, w.member_at[chain], w.member_at[chain + 1])
    if w.holding_at[session] == w.holding_at[session + 1]:
        return -1
    choice = any_of(w, w.held, w.holding_at[session], w.holding_at[session + 1])
    return choice if w.options[choice] > w.required[choice] else -1


@inlined
def _any_option(w: World, choice: int) -> int:
    return w.option_from[choice] + w.required[choice] + below(w, w.options[choice] - w.required[choice])


@inlined
def _any_place(w: World, choice: int) -> int:
    """In `taken`, of an option that is not required. Where there is none, the place after the last."""
    return w.taken_from[choice] + w.required[choice] + below(w, w.takes[choice] - w.required[choice])


@compiled
def _hand_over(w: World, choice: int, wanted: int, offered: int) -> bool:
    """Has a choice give up one resource for another, if it can."""
    place, option = place_of(w, choice, wanted), option_of(w, choice, offered)
    if place < w.taken_from[choice] + w.required[choice] or option < 0 or not may_take(w, choice, place, option):
        return False
    take(w, choice, place, option)
    return True


@compiled
def _claim(w: World, choice: int, place: int, option: int) -> None:
    """Whoever is in the way takes what the choice had, or finds something else."""
    resource, before = w.resource[option], w.resource[w.taken[place]]
    other = occupant(w, choice, resource, 0)
    take(w, choice, place, option)
    if other >= 0 and not (below(w, 2) and _hand_over(w, other, resource, before)):
        rehouse(w, other, resource, FREE)


@compiled
def change_option(w: World, choice: int) -> bool:
    if w.least[choice] < w.most[choice] and below(w, 2):
        return _resize(w, choice)
    place, option = _any_place(w, choice), _any_option(w, choice)
    if w.takes[choice] == w.required[choice] or not may_take(w, choice, place, option):
        return False
    if w.picky[choice] and w.total < HARD:
        change = price_of(w, choice, option, False) + price_of(w, choice, w.taken[place], True)
        if energy(w, change) > w.allowance + w.slack:
            return False
    _claim(w, choice, place, option)
    return True


@compiled
def _resize(w: World, choice: int) -> bool:
    if below(w, 2):
        place, option = w.taken_from[choice] + w.takes[choice], _any_option(w, choice)
        if w.takes[choice] == w.most[choice] or not may_take(w, choice, place, option):
            return False
        take(w, choice, place, option)
        return True
    if w.takes[choice] <= max(w.least[choice], w.required[choice]):
        return False
    release(w, choice, _any_place(w, choice))
    return not w.takes[choice] or seats_of(w, choice) >= w.seats[choice]


@compiled
def trade(w: World, choice: int) -> bool:
    """With a rival, which keeps their counts."""
    if not w.rivals[choice] or w.takes[choice] == w.required[choice]:
        return False
    other = w.rival[w.rival_from[choice] + below(w, w.rivals[choice])]
    if w.takes[other] == w.required[other]:
        return False
    own, theirs = w.resource[w.taken[_any_place(w, choice)]], w.resource[w.taken[_any_place(w, other)]]
    return _hand_over(w, choice, own, theirs) and _hand_over(w, other, theirs, own)


@compiled
def unite(w: World, choice: int) -> bool:
    """Its rivals take one resource: its own, or any."""
    if not w.rivals[choice] or w.takes[choice] == w.required[choice]:
        return False
    option = w.taken[_any_place(w, choice)] if below(w, 2) else _any_option(w, choice)
    resource = w.resource[option]
    if w.picky[choice] and energy(w, price_of(w, choice, option, False)) > w.allowance + 2 * w.slack:
        return False
    for entry in range(w.rival_from[choice], w.rival_from[choice] + w.rivals[choice]):
        other = w.rival[entry]
        place, option = _any_place(w, other), option_of(w, other, resource)
        movable = w.logged <= w.log_room and w.takes[other] > w.required[other]
        if movable and option >= 0 and may_take(w, other, place, option):
            _claim(w, other, place, option)
    return w.touches > 0
