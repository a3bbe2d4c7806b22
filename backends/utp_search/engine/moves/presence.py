"""The move that holds an optional session, or leaves it out."""

from utp_search.engine.estimates import NONE, blocker, occupant
from utp_search.engine.evaluation import shift, shift_chain
from utp_search.engine.moves import Neighbourhood
from utp_search.engine.moves.matching import rematch
from utp_search.engine.moves.resources import any_choice, change_option
from utp_search.engine.state import ABSENT, any_of, below, places, resource_at
from utp_search.jit.linking import compiled


@compiled
def toggle(state: Neighbourhood, session: int) -> bool:
    """Leave out a session that is held, or else holds it at any start. One chain in its way goes elsewhere, or out."""
    if state.cell[session] != ABSENT:
        shift(state, session, ABSENT)
        return True
    choice = any_choice(state, session) if below(state, 2) else -1
    if choice >= 0 and not change_option(state, choice):
        return False
    cell = any_of(state, state.starts[session])
    other = blocker(state, session, cell)
    shift(state, session, cell)
    if other == NONE and rematch(state, session):
        for choice in state.choices_of[session]:
            for place in places(state, choice):
                rival = occupant(state, choice, resource_at(state, place), True)
                other = state.anchor[rival // 2] if rival >= 0 else other
    if other >= 0:
        leaving = state.optional[other] and below(state, 2)
        shift_chain(state, other, ABSENT if leaving else any_of(state, state.starts[other]))
        for number in range(state.touches):
            if state.cell[state.touched[number]] != ABSENT:
                rematch(state, state.touched[number])
    return True
