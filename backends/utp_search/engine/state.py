"""The lowest layer of the search: the decisions with their values, and a trail that undoes changes to them.

A cost is one integer, with the soft cost in its low bits and the degree of hard faults above them.
"""

from typing import Protocol

from utp_search.jit.language import address_of, advanced, compiled, inlined, poke, scrambled
from utp_search.jit.structures import Fixed, Ints, Lists, Longs, Mutable

SOFT_BITS = 36
HARD = 1 << SOFT_BITS
FAULT = 16  # the hard degree of one clash. A slot out of range can then weigh less
CLASH = FAULT * HARD
FULL_PRESSURE = 1 << 16
GRAIN = 8  # pressure is felt in so many parts of a weight, so weights should be multiples of it
FAR = 1 << 40  # in place of a missing bound
ABSENT = -1  # the cell of a session that is left out, or not yet placed


class State(Protocol):
    """A problem's decisions as arrays, and one timetable for it. A chain is known by its anchor."""

    # Time. A checkpoint is a moment at which overlaps are looked for.
    cells: Fixed
    width: Fixed
    slots: Fixed
    days: Fixed
    weekdays: Fixed
    point: Ints  # by cell, as are the next two
    day: Ints
    first_checkpoint: Ints
    stop_checkpoint: Ints  # by `stop_at[session] + cell`
    stop_at: Ints
    bit_sets: Longs  # sets of cells or of resources, each known by the index of its first word
    lists: Lists  # any others that evaluators need

    # Sessions, and by chain its members, its domain in `bit_sets`, and the starts that moves try.
    sessions: Fixed
    length: Ints
    optional: Ints
    anchor: Ints
    shift: Ints
    members: Lists
    domain: Ints
    starts: Lists
    cell: Mutable

    # Choices of rooms or teachers. An option is an index of `resource`, and a choice's required ones come first.
    resources: Fixed
    rooms: Fixed
    capacity: Longs  # by resource
    resource: Ints
    choice: Ints  # by 2 * session + kind
    first_option: Ints  # by choice, as are the next seven
    options: Ints
    required: Ints
    least: Ints
    most: Ints
    seats: Longs
    first_place: Ints  # in `taken`
    takes: Mutable  # how many options it has taken
    taken: Mutable

    # A fault is one way to break a primitive, hard or soft. Each session has one for its prices, each resource for its
    # bookings, and then come the others. They are followed only if the timetable was loaded as one of these two.
    weighted: Fixed
    pressed: Fixed
    faults: Mutable  # by fault, as are the next four: its cost
    surcharge: Mutable  # how many times more that counts for, in choosing moves
    pressure: Mutable  # the same, but in parts of FULL_PRESSURE, if it is `pressed`
    suspects: Lists  # the sessions that it depends on
    fault_day: Ints  # the day that it is about, or -1
    extra: int  # the change that the move being made has brought in surcharges

    trail: Mutable  # addresses and their old values
    trail_length: int
    stamp: int  # a new one for each set of marks
    move_stamp: int  # that of the move being made
    seen: Mutable  # marks, by resource
    seed: int
    work: int  # counted in place of time, so that runs repeat


@inlined
def draw(state: State) -> int:
    """Give 64 random bits."""
    state.seed = advanced(state.seed)
    return scrambled(state.seed)


@inlined
def below(state: State, count: int) -> int:
    """Give a random number from 0 up to but not including `count`."""
    return (draw(state) & 0x7FFFFFFF) * count >> 31


@inlined
def any_of(state: State, values: Ints) -> int:
    """Give one of the values at random."""
    return values[below(state, len(values))]


@inlined
def put(state: State, array: Mutable, index: int, value: int) -> None:
    """Write a value in a way that `undo` can take back."""
    length = state.trail_length
    state.trail[length], state.trail[length + 1] = address_of(array, index), array[index]
    state.trail_length, array[index] = length + 2, value


@inlined
def pressure_on(state: State, fault: int, change: int) -> int:
    """Give what pressure adds to a fault's change of cost."""
    return change // GRAIN * (state.pressure[fault] // (FULL_PRESSURE // GRAIN)) if state.pressed else 0


@inlined
def surcharged(state: State, fault: int, change: int) -> int:
    """Add a fault's surcharge to an estimate of its change of cost."""
    return change + (change * state.surcharge[fault] if state.weighted else pressure_on(state, fault, change))


@inlined
def charged(state: State, fault: int, change: int) -> int:
    """Put a change of cost down to a fault, and its surcharge to `extra`. Gives the change itself."""
    if (state.weighted or state.pressed) and change:
        put(state, state.faults, fault, state.faults[fault] + change)
        state.extra += surcharged(state, fault, change) - change
    return change


@compiled
def undo(state: State, length: int) -> None:
    """Take back all that was written since the trail had that length."""
    for index in range(state.trail_length - 2, length - 1, -2):
        poke(state.trail[index], state.trail[index + 1])
    state.trail_length = length


@inlined
def new_stamp(state: State) -> int:
    """Give a number that no mark has yet."""
    state.stamp += 1
    return state.stamp


@inlined
def pair(first: int, second: int) -> int:
    """Pack two numbers into one. Pairs sort by their first number, and can be added."""
    return (first << 32) + second


@inlined
def first_of(packed: int) -> int:
    """Unpack the first number of a `pair`."""
    return packed >> 32


@inlined
def second_of(packed: int) -> int:
    """Unpack the second number of a `pair`."""
    return packed & 0xFFFFFFFF


@inlined
def contains(state: State, bit_set: int, member: int) -> bool:
    """Say whether a cell, or a resource, is in one of `bit_sets`."""
    return state.bit_sets[bit_set + (member >> 6)] >> (member & 63) & 1 != 0


@inlined
def excess(value: int, low: int, high: int) -> int:
    """Give the amount by which a value is out of a range."""
    return max(0, low - value) + max(0, value - high)


@inlined
def covered(state: State, session: int, cell: int) -> range:
    """Give the checkpoints that a session covers if it starts in a cell."""
    return range(state.first_checkpoint[cell], state.stop_checkpoint[state.stop_at[session] + cell])


@inlined
def places(state: State, choice: int) -> range:
    """Give the indices of `taken` at which a choice has its options."""
    return range(state.first_place[choice], state.first_place[choice] + state.takes[choice])


@inlined
def first_open_place(state: State, choice: int) -> int:
    """Give the index of `taken` after those of a choice's required options."""
    return state.first_place[choice] + state.required[choice]


@inlined
def open_options(state: State, choice: int) -> range:
    """Give the options that a choice may take or leave."""
    return range(
        state.first_option[choice] + state.required[choice], state.first_option[choice] + state.options[choice]
    )


@inlined
def resource_at(state: State, place: int) -> int:
    """Give the room or teacher at an index of `taken`."""
    return state.resource[state.taken[place]]


@compiled
def place_of(state: State, choice: int, resource: int) -> int:
    """Find the index of `taken` at which a choice has a resource, or -1."""
    for place in places(state, choice):
        if resource_at(state, place) == resource:
            return place
    return -1


@inlined
def uses(state: State, session: int, resource: int) -> bool:
    """Say whether a session has a room or a teacher."""
    return place_of(state, state.choice[2 * session + (resource >= state.rooms)], resource) >= 0


@inlined
def is_away(state: State, session: int, absences: Ints, cell: int) -> bool:
    """Say whether any room or teacher of a session is absent in a cell. `Layout.absences` makes the list."""
    away = False
    for at in range(0, len(absences), 2):
        away = away or (contains(state, absences[at + 1], cell) and uses(state, session, absences[at]))
    return away


@compiled
def count_used(state: State, session: int, resources: Ints) -> int:
    """Count how many of some rooms and teachers a session uses."""
    found = 0
    for resource in resources:
        found += uses(state, session, resource)
    return found


@compiled
def seats_of(state: State, choice: int) -> int:
    """Add up the capacities of the rooms that a choice has taken."""
    seats = 0
    for place in places(state, choice):
        seats += state.capacity[resource_at(state, place)]
    return seats


@compiled
def store(state: State, snapshots: Mutable, at: int) -> None:
    """Write the timetable to an array as a snapshot, which is `cell`, `takes` and `taken` one after another."""
    for values in (state.cell, state.takes, state.taken):
        for value in values:
            snapshots[at] = value
            at += 1
