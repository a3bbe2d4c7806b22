"""Moves that change which optional sessions are held."""

from utp_search.engine.estimates import NONE, blocker, occupant
from utp_search.engine.evaluation import shift, shift_chain, take
from utp_search.engine.moves import Neighbourhood
from utp_search.engine.moves.matching import may_take, rematch
from utp_search.engine.moves.resources import any_choice, change_option
from utp_search.engine.state import ABSENT, any_of, below, contains, first_open_place, places, resource_at
from utp_search.jit.language import compiled


@compiled
def rematch_all(state: Neighbourhood) -> None:
    """Free the rooms and teachers of the sessions that the move has touched of clashes, where that can be done."""
    for number in range(state.touches):
        if state.cell[state.touched[number]] != ABSENT:
            rematch(state, state.touched[number])


@compiled
def toggle(state: Neighbourhood, session: int) -> bool:
    """Leave out a session that is held, or else hold it at any start. One chain in its way goes elsewhere, or out."""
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
        rematch_all(state)
    return True


@compiled
def copy_resources(state: Neighbourhood, session: int, source: int) -> None:
    """Give a session the rooms and teachers of another, where it has the same options."""
    for kind in range(2):
        own, other = state.choice[2 * session + kind], state.choice[2 * source + kind]
        open_places = min(state.takes[own], state.takes[other]) - state.required[own]
        for number in range(open_places if state.first_option[own] == state.first_option[other] else 0):
            place, option = (
                first_open_place(state, own) + number,
                state.taken[state.first_place[other] + state.required[own] + number],
            )
            if may_take(state, own, place, option):
                take(state, own, place, option)


@compiled
def change_length(state: Neighbourhood, session: int) -> bool:
    """Hold a session in place of the one of its rank that has another length. Without such a one, toggle it."""
    for other in state.series[session]:
        if other != session and state.rank[other] == state.rank[session] and state.cell[other] != ABSENT:
            cell = state.cell[other]
            shift(state, other, ABSENT)
            shift(
                state,
                session,
                cell if contains(state, state.domain[session], cell) else any_of(state, state.starts[session]),
            )
            copy_resources(state, session, other)
            rematch_all(state)
            return True
    return state.optional[session] != 0 and toggle(state, session)


@compiled
def change_pattern(state: Neighbourhood, session: int) -> bool:
    """Give a session's class one of its patterns, with the rooms and teachers that it has.

    Each rank keeps its start if it can, or else takes one time of day on the next day that it may.
    """
    pattern, old, count, source = any_of(state, state.patterns_of[session]), state.mover, 0, session
    for each in state.series[session]:
        if state.cell[each] != ABSENT:
            old[count], count, source = state.cell[each], count + 1, each
            shift(state, each, ABSENT)
    state.work += 4 * len(state.series[session]) + state.days // 2
    keeping, day, mark = below(state, 2), state.day[old[0]] if count and below(state, 2) else 0, -1
    for rank, each in enumerate(state.pattern_sessions[pattern]):
        cells = state.pattern_cells[pattern][rank]
        if mark < 0:
            marks = state.pattern_marks[pattern]
            mark = old[0] % state.width if count and keeping and len(marks) > 1 else any_of(state, marks)
        while day < state.days and not contains(state, cells, day * state.width + mark):
            day += 1
        kept = keeping and rank < count and contains(state, cells, old[rank])
        if not kept and day == state.days:
            return False
        shift(state, each, old[rank] if kept else day * state.width + mark)
        day = state.day[state.cell[each]] + 1
        copy_resources(state, each, source)
    rematch_all(state)
    return True


@compiled
def imitate(state: Neighbourhood, session: int) -> bool:
    """Give a session's class all the starts of a peer, which now and then takes the class's in return.

    Where rules shape each class's whole week, as in a roster, single moves could get there only by way of faults.
    """
    if not len(state.peers[session]):
        return False
    own, peer = state.series[session], state.series[any_of(state, state.peers[session])]
    trading = below(state, 4) == 0
    for rank, each in enumerate(own):
        mine, theirs = state.cell[each], state.cell[peer[rank]]
        if mine != theirs:
            shift(state, each, theirs)
            if trading:
                shift(state, peer[rank], mine)
    return state.touches > 0
