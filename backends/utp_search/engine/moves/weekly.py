"""Lays a weekly class out afresh, with one of its meetings at another time, so that a move can take it whole."""

from utp_search.engine.moves import Neighbourhood
from utp_search.engine.state import ABSENT, any_of, contains, is_away
from utp_search.jit.language import compiled, inlined


@inlined
def _is_due(state: Neighbourhood, number: int, session: int, cell: int) -> bool:
    """Whether the class must meet in a cell, if it has the rooms and teachers of that session."""
    own = state.weekly
    return not (contains(state, own.closed[number], cell) or is_away(state, session, own.absences[number], cell))


@inlined
def _add_phase(state: Neighbourhood, count: int, phase: int) -> int:
    """Add a phase to the sorted list of `count`, unless that has it. Gives the new count."""
    phases, place = state.weekly.phases, 0
    while place < count and phases[place] < phase:
        place += 1
    if place < count and phases[place] == phase:
        return count
    for later in range(count, place, -1):
        phases[later] = phases[later - 1]
    phases[place] = phase
    return count + 1


@compiled
def _fill(state: Neighbourhood, number: int, session: int, phases: int, first: int) -> int:
    """Write the cells that are due from one on, as far as the class has sessions. Gives how many that is."""
    own, count = state.weekly, 0
    for base in range(first - first % own.period[number], state.cells, own.period[number]):
        for place in range(phases):
            cell = base + own.phases[place]
            if count < len(own.sessions[number]) and first <= cell < state.cells:
                own.cells[count] = cell
                count += _is_due(state, number, session, cell)
    return count


@compiled
def lay_out(state: Neighbourhood, number: int, old: int, step: int, weeks: int) -> bool:
    """Write to `weekly.cells` where a class goes if its meeting in cell `old` moves by a step. False if it cannot.

    The class begins so many weeks later, or as much earlier than that as it must.
    """
    own, week, first = state.weekly, state.width * state.weekdays, state.cells
    sessions, period = own.sessions[number], own.period[number]
    phases = _add_phase(state, 0, (old + step) % period)
    for session in sessions:
        if state.cell[session] != ABSENT:
            first = min(first, state.cell[session])
            if phases < own.times[number] and (state.cell[session] - old) % period:
                phases = _add_phase(state, phases, state.cell[session] % period)
    for _ in range(own.times[number] - phases):
        phases = _add_phase(state, phases, any_of(state, state.starts[any_of(state, sessions)]) % period)
    first, like = 0 if own.throughout[number] else max(0, first // week + weeks) * week, any_of(state, sessions)
    count = _fill(state, number, like, phases, first)
    while count < len(sessions) and first > 0:
        first -= week
        count = _fill(state, number, like, phases, first)
    state.work += len(sessions)
    for rank in range(count, len(sessions)):
        own.cells[rank] = ABSENT
    return count == len(sessions) or state.optional[sessions[count]] != 0
