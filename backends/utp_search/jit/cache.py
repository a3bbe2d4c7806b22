"""Compiles an entry point, and keeps it in numba's cache under a checksum.

Numba runs whatever machine code it finds in its cache, so a damaged file could crash the process or give wrong costs.
"""

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import config, njit
from numba.core.event import Listener, install_listener


class _Announcer(Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, event: Any) -> None:
        """Say that numba has begun to compile."""
        self._announce()

    def on_end(self, event: Any) -> None:
        """Do nothing, as the caller knows when it is done."""


class _Files:
    """The index and the data that numba keeps for one function, and our checksum of them."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._pattern, self._record = folder, f"*.{name}-*.nb[ic]", folder / f"{name}.sha256"

    def _checksum(self) -> bytes:
        sums = (f"{sha256(p.read_bytes()).hexdigest()}  {p.name}\n" for p in sorted(self._folder.glob(self._pattern)))
        return "".join(sums).encode()

    def discard_if_damaged(self) -> None:
        """Remove the files unless they are as they were written. Raises OSError if it cannot."""
        with suppress(OSError):
            if self._record.read_bytes() == self._checksum():
                return
        for path in list(self._folder.glob(self._pattern)):
            path.unlink(missing_ok=True)

    def record(self) -> None:
        """Write the checksum of the files as they are."""
        self._record.unlink(missing_ok=True)  # in a shared folder, it may be another user's
        self._record.write_bytes(self._checksum())


def _digest(*folders: Path) -> str:
    """Identify the code and the settings that it is compiled with. Numba notices only an entry's own file."""
    paths = (path for folder in (Path(__file__).parent, *folders) for path in sorted(folder.rglob("*.py")))
    settings = f"{bool(config.BOUNDSCHECK)} {config.OPT!r}".encode()
    return sha256(b"".join([*map(Path.read_bytes, paths), settings])).hexdigest()[:16]


def kept(enter: Callable[..., Any], signature: str, announce: Callable[[], None], *folders: Path) -> Callable[..., Any]:
    """Give the function compiled. `announce` is called if it is not in the cache.

    It may call the code in this folder, and in or below `folders`.
    """
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    enter.__qualname__ = name = f"enter_{_digest(*folders)}"  # numba names its files after this
    files: _Files | None
    try:
        function = njit(cache=True, nogil=True)(enter)
        files = _Files(Path(function.stats.cache_path), name)
        files.discard_if_damaged()
    except (RuntimeError, OSError):  # no folder can be written to, or what is damaged cannot be removed
        function, files = njit(nogil=True)(enter), None
    with install_listener("numba:compile", _Announcer(announce)):
        try:
            function.compile(signature)
            if files and function.stats.cache_misses:
                files.record()
        except OSError:  # the disk is full; it is compiled all the same
            if not function.signatures:
                raise
    ready: Callable[..., Any] = function
    return ready
