"""A population, and what the operators need beside the world. A timetable is a row of `pool`: cells, takes, taken."""

from typing import Protocol

from utp_search.compiled.native import structure
from utp_search.compiled.world import Ints, State

# The types of conflict. The first four are hard.
CLASHES, BOOKINGS, DISTANCES, OTHERS, FAR_APART, WISHES, CHOICES, DAYS = range(8)
TYPES, HARD_TYPES = 8, 4
ONCE, EACH, DOUBLING, BINARY = range(4)  # ways to penalise a timeslot
KEY_BITS = 30


class Herd(Protocol):
    width: int  # of a row
    pool: State
    chains: int
    chain: Ints  # the anchors

    genes: State  # chains to insert, and then chains to move away
    reluctance: float  # the chance that repair accepts a start that the chain would rather not have

    # The lists of places, for construction.
    open_at: Ints  # by anchor
    open: State  # by start of a chain: the options of its rooms that are free, as bits
    places: State  # by anchor
    demand: State  # by `cell * (rooms + 1) + room`
    crowd: State  # by cell
    stirred: State  # by day

    blame: State  # by `session * TYPES + type`
    tally: State  # by `cell * TYPES + type`
    found: State  # by type
    weight: Ints  # by type, in 1/256
    order: Ints  # the types, as they are eliminated
    way: int
    greed: int
    tolerance: float
    penalty: float

    keys: State  # for each chain: its turn, its start and its options
    leader: State  # for each chain: the first of its family
    ranks_left: State  # for each chain: it and the later chains of its class, if they must come in order


herd_at = structure(Herd)
