"""The top layer: tries moves at one temperature, and accepts them by Metropolis' rule."""

from typing import Protocol

from utp_search.engine.estimates import day_cost, session_cost
from utp_search.engine.evaluation import begin, settle
from utp_search.engine.layout import Layout
from utp_search.engine.moves import allowance_for, energy, sweeps
from utp_search.engine.moves.proposals import KINDS, SWEEP, propose
from utp_search.engine.pressing import press
from utp_search.engine.state import ABSENT, HARD, any_of, below, draw, store, undo
from utp_search.engine.weighting import Weighting, next_round, select_at_fault
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Mutable

MENU = 256  # entries
_SWEEP = 2  # sessions that become candidates at each look for a violated one
_FAULT_FOCUS = 200  # of 256 bursts, those that start from a hard fault while faults are weighted
_UNYIELDING = 20  # rounds for each session, in which weighting must do without the stand-ins of pieces
_MOST_PRICE = 1e9
_MOST_SAVED = 12.0  # in temperatures


class SearchState(Weighting, Protocol):
    """The whole state of a search."""

    best: int
    best_snapshot: Mutable
    unsaved: int  # whether the present timetable is the best, and not yet in that snapshot
    floor: int  # the search ends once it is down to this cost
    temperature: float
    price: float  # of a clash, in temperatures
    least_price: float
    price_rise: float  # its factor after each burst with faults
    price_fall: float  # and after each without
    menu: Mutable  # the moves, each as often as it should be drawn
    record: Mutable  # by entry of the menu: its tries, their work, and what they saved
    burst: int  # moves of one chain in a row, which keeps its data at hand
    focus: int  # of 256 bursts, those that start from a violated session
    candidates: int
    candidate: Mutable  # sessions that may be violated
    is_candidate: Mutable
    swept: int
    accepted: int
    uphill: int  # accepted moves that raised the soft cost


@compiled
def _save(state: SearchState) -> None:
    store(state, state.best_snapshot, 0)
    state.unsaved = 0
    state.work += state.sessions // 8


@compiled
def _violated(state: SearchState, session: int) -> bool:
    """Say whether it has a fault if there are faults, and otherwise whether it has a cost."""
    if state.cell[session] == ABSENT:  # what is lacking is no session's own cost, so these are tried now and then
        return below(state, 2) == 0
    faulty = state.total >= HARD
    return session_cost(state, session, faulty) + day_cost(state, session, False) >= (HARD if faulty else 1)


@inlined
def _add_candidate(state: SearchState, session: int) -> None:
    if not state.is_candidate[session]:
        state.is_candidate[session], state.candidate[state.candidates] = 1, session
        state.candidates += 1


@compiled
def _select_violated(state: SearchState) -> int:
    """Draw a chain that is violated, or else any. Candidates are those that have moved, and a few more each time."""
    for _ in range(_SWEEP):
        state.swept = state.swept + 1 if state.swept + 1 < state.sessions else 0
        _add_candidate(state, state.swept)
    while state.candidates:
        place = below(state, state.candidates)
        session = state.candidate[place]
        if _violated(state, session):
            return state.anchor[session]
        state.candidates -= 1
        state.is_candidate[session], state.candidate[place] = 0, state.candidate[state.candidates]
    return any_of(state, state.movable)


@inlined
def _select(state: SearchState) -> int:
    """Draw the chain that the next burst starts from."""
    state.aim, state.at_stake, chain = -1, 0, -1
    state.yielding = not state.weighted or state.rounds > _UNYIELDING * state.sessions
    if state.weighted:
        state.tries_left -= state.burst
        if state.tries_left <= 0 or (state.total >= HARD and not state.listed_count):
            next_round(state)
    if state.weighted and state.total >= HARD:
        chain = select_at_fault(state) if draw(state) & 255 < _FAULT_FOCUS else -1
    elif draw(state) & 255 < state.focus:
        chain = _select_violated(state)
    return any_of(state, state.movable) if chain < 0 else chain


@compiled
def _accept_or_undo(state: SearchState) -> None:
    change = settle(state)
    if energy(state, change + state.extra) > state.allowance:
        undo(state, 0)
    elif change > 0 and state.unsaved:  # the best timetable is copied only when it is about to be left
        undo(state, 0)
        _save(state)
    else:
        state.total += change
        state.accepted += 1
        state.uphill += 0 < change < HARD // 2
        for number in range(state.touches if state.screen.on and state.sweeping else 0):
            sweeps.follow(state, state.touched[number])
        for number in range(state.touches if state.focus else 0):
            _add_candidate(state, state.touched[number])
        if state.total < state.best:
            state.best, state.unsaved = state.total, 1


@compiled
def anneal(state: SearchState, until: int) -> None:
    """Try moves until `work` is that much, or the cost is down to the floor."""
    for session in range(state.sessions if state.screen.on and state.sweeping else 0):
        sweeps.follow(state, session)
    while state.work < until and state.best > state.floor:
        chain, began = _select(state), state.work
        state.heat = state.temperature / (1 + state.urge)  # beside the soft cost; hard faults feel no urge
        state.fault_price = state.price * state.heat
        for _ in range(state.burst):
            dice, state.trail_length = draw(state), 0
            # The threshold is drawn first, so that most moves are refused by an estimate, before anything is written.
            state.allowance = allowance_for(state, dice)
            entry, work, total, accepted = dice >> 16 & MENU - 1, state.work, state.total, state.accepted
            begin(state)
            if propose(state, chain, state.menu[entry]):
                _accept_or_undo(state)
                change = state.total - total + state.extra if state.accepted > accepted else 0
                if change < 0:
                    saved = -energy(state, change) / state.heat
                    state.record[3 * entry + 2] += 1 + int(min(saved, _MOST_SAVED))
            elif state.trail_length:
                undo(state, 0)
            state.record[3 * entry] += 1
            state.work, state.moves = state.work + 1, state.moves + 1
            state.record[3 * entry + 1] += state.work - work
            if state.screen.on and state.menu[entry] % KINDS == SWEEP:  # it has tried all that there is
                break
        state.work_left -= state.work - began
        if state.pressed and state.work_left < 0:
            press(state)
        if state.total < HARD:
            state.price = max(state.price * state.price_fall, state.least_price)
        else:
            state.price = min(state.price * state.price_rise, _MOST_PRICE)
    if state.unsaved:
        _save(state)


def add_control(layout: Layout) -> None:
    """Add the fields of a `SearchState`."""
    count, fields = len(layout.problem.sessions), layout.fields
    fields.update(best_snapshot=3 * count + fields["taken"], candidate=count, is_candidate=count)
    fields.update(menu=MENU, record=3 * MENU, burst=4, fading=1, price_rise=1, price_fall=1)
