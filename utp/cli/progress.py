"""A line on the terminal that follows the search."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from utp.diagnostics import plural
from utp.solving.budget import Progress

_DELAY = 0.4  # seconds; a run that is over sooner needs no display, and does not pay for importing one
_REFRESH = 0.1
_COMPILING = "note: compiling the search. This is done once, takes some 5 s, and is not counted in the time limit"


def announce_compiling(progress: Progress) -> None:
    """Say so if the search is being compiled."""
    if progress.compiling:
        print(_COMPILING, file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """Show a status line on a terminal during the block. Yields the function to report progress to."""
    latest: list[Progress | None] = [None]
    began, finished = time.monotonic(), Event()

    def report(progress: Progress) -> None:
        latest[0] = progress
        announce_compiling(progress)

    def draw() -> None:
        if finished.wait(_DELAY):
            return
        from rich.console import Console

        with Console(stderr=True, markup=False, highlight=False).status("") as line:
            while not finished.is_set():
                line.update(f"{time.monotonic() - began:.0f} s  {_describe(latest[0])}")
                finished.wait(_REFRESH)

    drawer = Thread(target=draw)
    if sys.stderr.isatty():
        drawer.start()
    try:
        yield report
    finally:
        finished.set()
        if drawer.ident:
            drawer.join()


def _describe(progress: Progress | None) -> str:
    if progress is None or progress.compiling:
        return "compiling"
    if progress.conflicts:
        return f"{plural(progress.conflicts, 'conflict')} found so far"
    if progress.changes is not None:
        return f"{plural(progress.changes, 'session')} changed; Ctrl-C keeps this timetable"
    if progress.cost:
        trying = "" if progress.trying in (None, progress.cost[-1]) else f" (annealing at {progress.trying})"
        return f"cost {', '.join(map(str, progress.cost))}{trying}; Ctrl-C keeps this timetable"
    if progress.faults:
        return f"every session placed, with {plural(progress.faults, 'fault')} to mend"
    return f"{progress.placed:,} of {progress.sessions:,} sessions placed"
