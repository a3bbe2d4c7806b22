"""The one function that Python calls. Numba keeps it, compiled, beside the package or in the user's cache."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import config, njit
from numba.core.event import Listener, install_listener

from utp_search.compiled.ledger import load
from utp_search.compiled.loop import anneal
from utp_search.compiled.native import world_at

LOAD = -1


class _Announcer(Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, event: Any) -> None:
        self._announce()

    def on_end(self, event: Any) -> None:
        pass


def digest(*folders: Path) -> int:
    """Of this code and of theirs. Numba notices changes only in an entry's own file, and in what it closes over."""
    paths = (path for folder in (Path(__file__).parent, *folders) for path in sorted(folder.glob("*.py")))
    return int.from_bytes(sha256(b"".join(map(Path.read_bytes, paths))).digest()[:7]) + bool(config.BOUNDSCHECK)


def kept(enter: Callable[..., Any], signature: str, announce: Callable[[], None]) -> Callable[..., Any]:
    """Compiled. `announce` is called if it is not in the cache."""
    try:
        function = njit(cache=True, nogil=True)(enter)
    except RuntimeError:  # no folder can be written to
        function = njit(nogil=True)(enter)
    with install_listener("numba:compile", _Announcer(announce)):
        try:
            function.compile(signature)
        except OSError:  # the disk is full; it is compiled all the same
            if not function.signatures:
                raise
    ready: Callable[..., Any] = function
    return ready


def assemble(announce: Callable[[], None]) -> Callable[[int, int], None]:
    """The function takes the address of a world, and the work to anneal until, or LOAD."""
    version = digest()

    def enter(address: int, until: int) -> None:
        if until == LOAD:
            load(world_at(address))
        elif version:
            anneal(world_at(address), until)

    return kept(enter, "void(int64, int64)", announce)
