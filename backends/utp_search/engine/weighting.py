"""Raises the price of each hard fault that will not go away, so that the search gives up something else to mend it.

This is constraint weighting, as in Morris's breakout method. The search goes in *rounds*, each of which begins by
listing the faults and adding to their surcharges. Surcharges fade, or else old ones would rule. They steer which moves
are accepted, and are no part of a timetable's cost.

A round that finds no fault raises the *urge* instead, by which the whole soft cost is multiplied. The search so
keeps to the edge of what is valid. SPB-MaxSAT (IJCAI 2024) weights its objective in much the same way.
"""

from typing import Protocol

from utp_search.engine.estimates import booking_cost
from utp_search.engine.evaluators import conflicts
from utp_search.engine.evaluators.folded import classes
from utp_search.engine.pressing import Pressing
from utp_search.engine.state import ABSENT, HARD, any_of, below, draw, surcharged
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Mutable

_MOST_SURCHARGE, _MOST_HARD = 2000, HARD << 21  # so that no sum of them overflows
_TRIES, _LEAST_TRIES = 15, 120  # moves in a round: for each hard fault, and in all
_FADE = 40  # of 256, the part of a surcharge that fades
_DRAWS = 12


class Weighting(Pressing, Protocol):
    """A state with a list of its hard faults."""

    listed: Mutable  # those that the round began with, and that it has not yet seen go
    listed_count: int
    rounds: int
    tries_left: int  # in this round
    fading: int  # the rounds after which each surcharge loses a part of itself
    urge: float  # how many times more the soft cost counts for
    urge_rise: float


@inlined
def _is_hard(state: Weighting, fault: int) -> bool:
    """Say whether a fault is now a hard one. A session's is if it has a clash."""
    if state.faults[fault] >= HARD:
        return True
    if state.folded.on:
        return fault < state.sessions and state.folded.classes.cost[fault] >= HARD
    placed = fault < state.sessions and state.cell[fault] != ABSENT
    return placed and conflicts.count_conflicting(state, state.conflicts, fault, state.cell[fault]) > 1


@compiled
def _fade(state: Weighting, surcharges: Mutable) -> None:
    for place, surcharge in enumerate(surcharges):
        if surcharge:
            surcharges[place] -= surcharge * _FADE + (draw(state) & 255) >> 8


@compiled
def _list_faults(state: Weighting) -> None:
    for fault in range(len(state.faults)):
        if _is_hard(state, fault):
            state.listed[state.listed_count] = fault
            state.listed_count += 1
            cost = surcharged(state, fault, state.faults[fault])
            if state.surcharge[fault] < _MOST_SURCHARGE and HARD <= cost < _MOST_HARD:
                state.surcharge[fault] += 1
            if fault < state.sessions and state.folded.on:
                classes.surcharge_entries(state.folded.classes, fault)
            elif fault < state.sessions and state.cell[fault] != ABSENT:
                conflicts.surcharge_clashes(state, state.conflicts, fault)
    state.work += state.sessions + len(state.faults) // 16


@compiled
def next_round(state: Weighting) -> None:
    """List the hard faults and raise their surcharges, or raise the urge if there are none."""
    state.rounds, state.listed_count = state.rounds + 1, 0
    if state.total >= HARD:
        _list_faults(state)
    else:
        state.urge += state.urge_rise
    if state.rounds % state.fading == 0:
        _fade(state, state.surcharge)
        _fade(state, state.conflicts.surcharge)
        _fade(state, state.folded.classes.surcharge)
        classes.even_out(state.folded.classes)
        state.urge -= state.urge * _FADE / 256
    state.tries_left = max(_LEAST_TRIES, _TRIES * state.listed_count, state.sessions // 16)


@compiled
def select_at_fault(state: Weighting) -> int:
    """Draw a chain that has a part in one of the listed faults, or -1 if those have all gone. It may set `aim`."""
    while state.listed_count:
        place = below(state, state.listed_count)
        fault = state.listed[place]
        if _is_hard(state, fault):
            state.at_stake = surcharged(state, fault, state.faults[fault])
            return state.anchor[_suspect(state, fault)]
        state.listed_count -= 1
        state.listed[place] = state.listed[state.listed_count]
    return -1


@compiled
def _suspect(state: Weighting, fault: int) -> int:
    """A day's fault is mended by a session that leaves the day or moves in it, or by one that comes to it."""
    suspects, day = state.suspects[fault], state.fault_day[fault]
    if not len(suspects):
        return any_of(state, state.movable)
    session, booking = any_of(state, suspects), state.sessions <= fault < state.sessions + state.resources
    if day >= 0 and below(state, 2):
        state.aim = day
    elif day >= 0 or booking:
        for _ in range(4 * len(suspects) if booking else _DRAWS):
            cell = state.cell[session]
            if cell != ABSENT and (booking_cost(state, session) > 0 if booking else state.day[cell] == day):
                break
            session = any_of(state, suspects)
    return session
