"""Puts *pressure* on each preference that stays broken, so that the search gives up some other one to meet it.

A timetable that is too cold to change by heat then keeps changing just where it has a cost. This is the weighting of
soft clauses in dynamic local search, but gentler: the pressure on a preference that is never met levels off at a few
times its weight. Like a surcharge, it steers which moves are accepted, and is no part of a timetable's cost.
"""

from typing import Protocol

from utp_search.engine.moves import Neighbourhood
from utp_search.engine.state import HARD
from utp_search.jit.language import compiled


class Pressing(Neighbourhood, Protocol):
    """A state with the numbers by which pressure changes. It does so in rounds."""

    pressure_rise: int
    pressure_fall: int  # of 4,096, the part that goes in each round
    round_work: int
    work_left: int  # in this round


@compiled
def press(state: Pressing) -> None:
    """Begin a round: all pressure falls a little, and it rises on what is broken."""
    for fault, cost in enumerate(state.faults):
        kept = state.pressure[fault] * (4096 - state.pressure_fall) >> 12
        state.pressure[fault] = kept + (state.pressure_rise if 0 < cost < HARD else 0)
    state.work_left = state.round_work
    state.work += len(state.faults) // 16
