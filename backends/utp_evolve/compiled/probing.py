"""Asks the engine which sessions are to blame for a cost, and what moves would change it by."""

from utp_evolve.compiled.workspace import Workspace
from utp_search.engine import toolkit as t
from utp_search.engine.toolkit import estimates
from utp_search.jit.language import compiled


@compiled
def most_blamed(state: t.SearchState, space: Workspace) -> int:
    """Draw one of the sessions whose faults cost the most. The timetable must have been loaded as `weighted`."""
    for fault, cost in enumerate(state.faults):
        if cost and len(state.suspects[fault]) < state.sessions:  # what all are to blame for singles none out
            for session in state.suspects[fault]:
                space.share[session] += cost
    worst, most, ties = 0, -1, 0
    for session in range(state.sessions):
        blame, space.share[session] = space.share[session], 0
        if state.total >= t.HARD and state.cell[session] != t.ABSENT:
            blame += estimates.clash_cost(state, session)
        if blame >= most:
            most, ties = blame, 1 + (ties if blame == most else 0)
            worst = worst if t.below(state, ties) else session
    state.work += state.sessions // 2
    return worst


@compiled
def probe(state: t.SearchState, space: Workspace, count: int) -> None:
    """Try each of the first `trials`, and write over its cell the change of cost. The timetable stays as it is."""
    total = state.total
    for trial in range(count):
        t.restart(state)
        t.shift_chain(state, space.trials[2 * trial], space.trials[2 * trial + 1])
        t.commit(state)
        space.trials[2 * trial + 1] = state.total - total
        t.rewind(state, 0, total)
