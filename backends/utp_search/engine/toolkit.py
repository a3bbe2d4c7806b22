"""What compiled operators outside the engine work with: changes to whole chains, committed at once and undone together.

An operator calls `restart`, makes changes, and calls `commit` to bring `total` up to date. `rewind` takes them back.
"""

from utp_search.engine import estimates
from utp_search.engine.evaluation import begin, release, settle, shift, shift_chain, take
from utp_search.engine.evaluators import bookings, conflicts, links
from utp_search.engine.metropolis import SearchState
from utp_search.engine.moves import energy, proposals
from utp_search.engine.moves.matching import may_take, rematch
from utp_search.engine.moves.resources import has_open_place
from utp_search.engine.state import (
    ABSENT,
    FAULT,
    HARD,
    SOFT_BITS,
    any_of,
    below,
    contains,
    covered,
    draw,
    first_open_place,
    new_stamp,
    open_options,
    places,
    store,
    undo,
)
from utp_search.engine.watching import quote, start_price
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Mutable

__all__ = ["ABSENT", "FAULT", "HARD", "SOFT_BITS", "SearchState", "any_of", "below", "contains", "draw", "energy"]
__all__ += ["estimates", "new_stamp", "proposals", "shift_chain", "start_price", "store"]


@inlined
def restart(state: SearchState) -> None:
    """Begin a change, and forget how to undo the earlier ones."""
    state.trail_length = 0
    begin(state)


@compiled
def commit(state: SearchState) -> None:
    """Add the change so far to the total."""
    state.total += settle(state)
    begin(state)


@compiled
def rewind(state: SearchState, trail_length: int, total: int) -> None:
    """Go back to when the trail had that length, and the total was that much."""
    undo(state, trail_length)
    state.total = total
    begin(state)


@compiled
def copy_choice(state: SearchState, choice: int, snapshots: Mutable, at: int) -> None:
    """Give a choice the options that it has in a snapshot."""
    first, count = state.first_place[choice], snapshots[at + state.sessions + choice]
    for place in range(first, first + count):
        option = snapshots[at + 3 * state.sessions + place]
        if place >= places(state, choice).stop or state.taken[place] != option:
            take(state, choice, place, option)
    while state.takes[choice] > count:
        release(state, choice, places(state, choice).stop - 1)


@compiled
def become(state: SearchState, snapshots: Mutable, at: int, placed: bool) -> None:
    """Change what differs from a snapshot. Without `placed` it takes only the choices, and every session is absent."""
    restart(state)
    for session in range(state.sessions):
        cell = snapshots[at + session] if placed else ABSENT
        if state.cell[session] != cell:
            shift(state, session, cell)
        state.trail_length = 0
    for choice in range(2 * state.sessions):
        if state.most[choice] > state.required[choice]:
            copy_choice(state, choice, snapshots, at)
            state.trail_length = 0
    commit(state)
    state.trail_length = 0
    state.work += state.sessions // 2


@inlined
def count_open(state: SearchState, choice: int) -> int:
    """Count the options that `choose` can pick among."""
    return state.options[choice] - state.required[choice] if has_open_place(state, choice) else 0


@inlined
def open_resource(state: SearchState, choice: int, number: int) -> int:
    """Give the resource of one of those options."""
    return state.resource[open_options(state, choice).start + number]


@inlined
def chosen(state: SearchState, choice: int) -> int:
    """Give the number of the option that `choose` would replace, or 0 if there is none."""
    return (
        state.taken[first_open_place(state, choice)] - open_options(state, choice).start
        if count_open(state, choice)
        else 0
    )


@compiled
def choose(state: SearchState, choice: int, number: int) -> None:
    """Take one of a choice's open options in place of the first that it has, if it may."""
    place, option = first_open_place(state, choice), open_options(state, choice).start + number
    if has_open_place(state, choice) and may_take(state, choice, place, option):
        take(state, choice, place, option)


@compiled
def resize(state: SearchState, choice: int, key: int) -> None:
    """Have a choice take a number of resources that the key picks from those that it may, as far as its seats allow."""
    least = max(state.least[choice], state.required[choice])
    count = least + key % (state.most[choice] - least + 1)
    for option in open_options(state, choice) if state.takes[choice] < count else range(0):
        if state.takes[choice] < count and may_take(state, choice, places(state, choice).stop, option):
            take(state, choice, places(state, choice).stop, option)
    while state.takes[choice] > count and not state.seats[choice]:
        release(state, choice, places(state, choice).stop - 1)


@compiled
def place(state: SearchState, chain: int, cell: int) -> None:
    """Send a chain to a cell, finds it free rooms and teachers where its own are in use, and commit."""
    shift_chain(state, chain, cell)
    for session in state.members[chain]:
        if cell != ABSENT:
            rematch(state, session)
    commit(state)


@compiled
def faults(state: SearchState, chain: int) -> int:
    """Give the degree of a placed chain's own faults. The total would also count what a partial timetable lacks."""
    found = 0
    for session in state.members[chain]:
        found += estimates.session_cost(state, session, True) // HARD
    return found


@compiled
def faults_at(state: SearchState, chain: int, cell: int, enough: int, watchers: bool) -> int:
    """Foresee an absent chain's faults in a cell, up to `enough`: distances, clashes and, if asked, its watchers'."""
    found = 0
    for session in state.members[chain]:
        own = cell + state.shift[session]
        found += links.cost_at(state, state.links, session, own) // HARD
        found += max(0, quote(state, session, ABSENT, own)) // HARD if watchers and found < enough else 0
        found += FAULT * conflicts.count_conflicting(state, state.conflicts, session, own) if found < enough else 0
    return found


@inlined
def is_booked(state: SearchState, resource: int, session: int, cell: int) -> bool:
    """Say whether anyone has a resource at some time that a session would need it from a cell."""
    users = 0
    for checkpoint in covered(state, session, cell) if state.bookings.exclusive[resource] else range(0):
        users |= bookings.users_of(state, state.bookings, resource, checkpoint)
    return users != 0


@inlined
def mark_linked(state: SearchState, session: int, marks: Mutable, stamp: int) -> None:
    """Mark each chain that must keep a distance from a session."""
    for link in state.links.of[session]:
        marks[state.anchor[state.links.first[link]]] = marks[state.anchor[state.links.second[link]]] = stamp
