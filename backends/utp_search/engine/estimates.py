"""What moves ask before they are made: about what a session costs where it is, and what is in its way elsewhere.

Nothing here changes the timetable.
"""

from utp_search.engine.evaluation import Evaluation
from utp_search.engine.evaluators import bookings, conflicts, day_tables, links, proximities, sharing
from utp_search.engine.evaluators.folded import classes
from utp_search.engine.state import ABSENT, CLASH, covered, first_of, pair, places, resource_at, second_of, surcharged
from utp_search.engine.watching import quote, subject_of
from utp_search.jit.language import compiled, inlined, lowest_bit

NONE, SEVERAL = -1, -2  # in place of the one chain, or choice, that is in the way


@inlined
def clash_cost(state: Evaluation, session: int) -> int:
    """Give the cost of the sessions that a placed one overlaps and may not."""
    return conflicts.cost_of(state, state.conflicts, session)


@inlined
def booking_cost(state: Evaluation, session: int) -> int:
    """Give the cost of the others who have a placed session's rooms or teachers."""
    own, total = state.folded.classes, 0
    if state.folded.on and own.cell[session] != ABSENT:
        total = classes.room_cost(state, own, session, own.cell[session], own.place[session])
    for choice in state.choices_of[session]:
        for place in places(state, choice):
            resource = resource_at(state, place)
            cost = CLASH * bookings.count_others(state, state.bookings, session, resource)
            cost += sharing.cost_of(state, state.sharing, session, resource) if state.sharing.capacity[resource] else 0
            total += surcharged(state, state.sessions + resource, cost)
    return total


@inlined
def resource_cost(state: Evaluation, session: int) -> int:
    """Estimate what the watchers of a placed session's rooms and teachers would save without it."""
    total = 0
    for choice in state.choices_of[session]:
        for place in places(state, choice) if state.watched[choice] else range(0):
            subject = subject_of(state, session, choice, state.taken[place])
            total += max(0, -quote(state, subject, state.cell[session], ABSENT))
    return total


@inlined
def own_cost(state: Evaluation, session: int) -> int:
    """Estimate what the watchers of a placed session itself would save without it."""
    return max(0, -quote(state, session, state.cell[session], ABSENT))


@inlined
def distance_cost(state: Evaluation, session: int) -> int:
    """Give the cost of a session's distances from given others."""
    total = state.folded.classes.cost[session] if state.folded.on else links.cost_of(state, state.links, session)
    near = len(state.proximities.nodes[session]) and state.cell[session] != ABSENT
    return total + proximities.cost_at(state, state.proximities, session, state.cell[session]) if near else total


@inlined
def day_cost(state: Evaluation, session: int, own_share: bool) -> int:
    """Give the cost of the shape of a placed session's day, or with `own_share` what its leaving would save of that."""
    return day_tables.cost_of(state, state.day_tables, session, own_share)


@compiled
def session_cost(state: Evaluation, session: int, clashing: bool) -> int:
    """Estimate what taking a placed session away would save, its day aside. Overlaps count only with `clashing`."""
    state.work += 2
    total = own_cost(state, session) + distance_cost(state, session) + resource_cost(state, session)
    return total + clash_cost(state, session) + booking_cost(state, session) if clashing else total


@compiled
def option_cost(state: Evaluation, choice: int, option: int, leaving: bool) -> int:
    """Estimate the change of cost if a choice takes an option, or leaves it."""
    total = 0
    for session in state.sharers[choice]:
        old, new = (state.cell[session], ABSENT) if leaving else (ABSENT, state.cell[session])
        total += quote(state, subject_of(state, session, choice, option), old, new)
    state.work += 1
    return total


@compiled
def _crowding(state: Evaluation, choice: int, room: int, holding: bool) -> int:
    """Draw another choice whose leaving would let this one fit in a shared room."""
    found = NONE
    for session in state.sharers[choice]:
        for checkpoint in covered(state, session, state.cell[session]) if state.cell[session] >= 0 else range(0):
            lacking = sharing.shortfall(state, state.sharing, session, room, checkpoint, holding)
            if lacking > 0:
                user = sharing.any_user(state, state.sharing, room, checkpoint, lacking, session)
                if user < 0 or (found != NONE and found != state.choice[2 * user]):
                    return SEVERAL
                found = state.choice[2 * user]
    return SEVERAL if found == choice else found


@inlined
def occupant(state: Evaluation, choice: int, resource: int, holding: bool) -> int:
    """Find the other choice that has a resource when this one needs it. `holding` says that this one has it too."""
    found, own = NONE, pair(1, choice) if holding else 0
    if state.bookings.exclusive[resource]:
        for session in state.sharers[choice]:
            for checkpoint in covered(state, session, state.cell[session]) if state.cell[session] >= 0 else range(0):
                others = bookings.users_of(state, state.bookings, resource, checkpoint) - own
                if others:
                    if first_of(others) > 1 or (found != NONE and found != second_of(others)):
                        return SEVERAL
                    found = second_of(others)
    elif state.sharing.capacity[resource]:
        found = _crowding(state, choice, resource, holding)
    return found


@compiled
def blocker(state: Evaluation, chain: int, cell: int) -> int:
    """Find the other chain that a chain would clash with in a cell, whatever their rooms and teachers."""
    found, graph = NONE, state.conflicts
    for session in state.members[chain]:
        for entry in conflicts.entries(graph, session):
            hits = conflicts.conflicting(graph, entry, covered(state, session, cell + state.shift[session]))
            while hits:
                other, hits = state.anchor[64 * graph.word[entry] + lowest_bit(hits)], hits & hits - 1
                if other != chain and other != found:
                    if found != NONE:
                        return SEVERAL
                    found = other
    state.work += 1
    return found
