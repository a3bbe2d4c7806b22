"""Tries all of a session's shifts and swaps in one *sweep*, by a table of what is in its way at each time.

Where a week is nearly full, few random moves make no clash. A sweep finds those few for a small part of the work.
"""

from collections import defaultdict

import numpy as np

from utp.plugin import primitives as k
from utp_search.engine.estimates import day_cost
from utp_search.engine.evaluators import bookings, conflicts
from utp_search.engine.layout import Layout
from utp_search.engine.moves import Neighbourhood, allowance_for, kempe
from utp_search.engine.state import ABSENT, below, contains, draw, first_of, pair, second_of
from utp_search.engine.watching import start_price
from utp_search.jit.language import compiled, inlined, lowest_bit
from utp_search.jit.structures import Fields

NO_ROOM, OWN_ROOM, ANY_ROOM = range(3)  # in which a session that lands on nobody looks for one to swap with
_MOST_BLOCKERS = 2**20


@inlined
def _entry(state: Neighbourhood, session: int, cell: int) -> int:
    return cell * state.sessions + session


@inlined
def _count(state: Neighbourhood, session: int, cell: int, change: int) -> None:
    graph, blockers, counted = state.conflicts, state.screen.blockers, 0
    for entry in conflicts.entries(graph, session):
        others, first = graph.neighbours[entry], _entry(state, 64 * graph.word[entry], cell)
        while others:
            blockers[first + lowest_bit(others)] += change
            others, counted = others & others - 1, counted + 1
    state.work += 1 + counted // 32


@compiled
def follow(state: Neighbourhood, session: int) -> None:
    """Bring the table up to date with a session. That is too dear for a move that may yet be undone."""
    old, new = state.screen.cell[session], state.cell[session]
    if old != new:
        if old != ABSENT:
            _count(state, session, old, -pair(1, session))
        if new != ABSENT:
            _count(state, session, new, pair(1, session))
        state.screen.cell[session] = new


@inlined
def _may_swap(state: Neighbourhood, session: int, other: int, blocking: int) -> bool:
    """Say whether another session could take a session's start, and that would change anything."""
    old = state.cell[session]
    free = first_of(state.screen.blockers[_entry(state, other, old)]) == blocking
    return free & contains(state, state.domain[other], old) & (state.twin[other] != state.twin[session])


@inlined
def _list_moves(state: Neighbourhood, session: int, rooms: int) -> int:
    """List the moves that make no clash, each as a pair of a cell and a partner or itself. Gives how many there are.

    Each is written, and then counted only if it is sound, as a test would be mispredicted half of the time.
    """
    own, empty, single, count = state.screen, 0, 0, 0
    for cell in state.starts[session]:
        blockers = own.blockers[_entry(state, session, cell)]
        own.empty[empty], own.single[single] = cell, pair(cell, second_of(blockers))
        empty += (blockers == 0) & (cell != state.cell[session])
        single += first_of(blockers) == 1
    for number in range(single):
        own.moves[count] = own.single[number]
        count += _may_swap(state, session, second_of(own.single[number]), 1)
    choice = state.choice[2 * session]
    for number in range(empty):
        cell, other = own.empty[number], session
        if rooms != NO_ROOM and own.booked[choice] and state.takes[choice]:
            option = state.first_option[choice] + below(state, state.options[choice])
            room = state.resource[option if rooms == ANY_ROOM else state.taken[state.first_place[choice]]]
            users = bookings.users_of(state, state.bookings, room, cell)
            user = own.user[second_of(users) * (first_of(users) == 1)]
            other = user if (first_of(users) == 1) & (user >= 0) else session
        own.moves[count] = pair(cell, other)
        count += (other == session) | _may_swap(state, session, other, 0)
    state.work += 1 + len(state.starts[session]) // 8
    return count


@compiled
def sweep(state: Neighbourhood, session: int, rooms: int) -> bool:
    """Make the first of a session's shifts and swaps whose estimate is within an allowance drawn for it alone."""
    old, count = state.cell[session], _list_moves(state, session, rooms)
    number, priced = below(state, count), state.screen.priced[session]
    # Starts with a price are often left empty, so they would be most of the shifts.
    hope = start_price(state, session, old) + day_cost(state, session, True) if priced else 0
    for tried in range(count):
        number = number + 1 if number + 1 < count else 0
        cell, other = first_of(state.screen.moves[number]), second_of(state.screen.moves[number])
        state.allowance = allowance_for(state, draw(state))
        if priced and other == session and start_price(state, session, cell) > hope + state.allowance:
            continue
        if kempe.try_swap(state, session, other, cell - old):
            state.moves += len(state.starts[session]) * tried // count
            return kempe.carry_out(state, 0)
    state.moves += len(state.starts[session])
    return False


def add_screen(layout: Layout) -> bool:
    """Add the fields of a `Screen`, if it suits the problem."""
    problem, count = layout.problem, len(layout.problem.sessions)
    alone = len(layout.members) == count and not any(isinstance(p, k.Recurrence) for p in problem.primitives)
    brief = problem.timed and layout.checkpoints == problem.timeline.size and set(layout.most_covered.values()) == {1}
    if not (alone and brief) or layout.unbooked or layout.checkpoints * count > _MOST_BLOCKERS:
        return False
    users, exclusive = defaultdict(list), np.array(layout.fields["bookings"]["exclusive"])
    for session in problem.sessions:
        users[problem.choice[2 * session]].append(session)
    tables = (p for p in problem.primitives if isinstance(p, k.CostTable) and isinstance(p.table, k.Starts))
    priced, choices = {session for p in tables for session in p.sessions()}, range(len(problem.need))
    layout.fields["screen"] = Fields(
        on=True,
        blockers=layout.checkpoints * count,
        cell=[ABSENT] * count,
        priced=[session in priced for session in problem.sessions],
        user=[users[choice][0] if len(users[choice]) == 1 else -1 for choice in choices],
        booked=[exclusive[list(layout.options.get(choice, ()))].any() for choice in choices],
        **dict.fromkeys(("empty", "single", "moves"), 1 + problem.timeline.size),
    )
    return True
