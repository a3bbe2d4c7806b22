"""The one compiled function that Python calls."""

from utp_search.engine.evaluation import load
from utp_search.engine.metropolis import SearchState, anneal

LOAD = -1


def enter(state: SearchState, until: int) -> None:
    """Anneal until so much work is done, or with LOAD take up the timetable that is in `best_snapshot`."""
    if until == LOAD:
        load(state, state.best_snapshot)
    else:
        anneal(state, until)
