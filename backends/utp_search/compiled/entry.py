"""The one function that Python calls. Numba keeps it, compiled, beside the package or in the user's cache."""

from collections.abc import Callable

from utp_search.compiled.cache import kept
from utp_search.compiled.ledger import load
from utp_search.compiled.loop import anneal
from utp_search.compiled.native import world_at

LOAD = -1


def assemble(announce: Callable[[], None]) -> Callable[[int, int], None]:
    """The function takes the address of a world, and the work to anneal until, or LOAD."""

    def enter(address: int, until: int) -> None:
        if until == LOAD:
            load(world_at(address))
        else:
            anneal(world_at(address), until)

    return kept(enter, "void(int64, int64)", announce)
