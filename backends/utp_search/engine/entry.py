"""The one compiled function that Python calls. Numba keeps it beside the package, or in the user's cache."""

from collections.abc import Callable
from pathlib import Path

from utp_search.engine.evaluation import load
from utp_search.engine.metropolis import SearchState, anneal
from utp_search.jit.cache import kept
from utp_search.jit.native import locator

LOAD = -1
state_at = locator(SearchState)


def assemble(announce: Callable[[], None]) -> Callable[[int, int], None]:
    """Compile a function that takes the address of a state, and the work to anneal until, or LOAD."""

    def enter(address: int, until: int) -> None:
        state = state_at(address)
        if until == LOAD:
            load(state, state.best_snapshot)
        else:
            anneal(state, until)

    return kept(enter, "void(int64, int64)", announce, Path(__file__).parent)
