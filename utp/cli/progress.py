"""A line on the terminal that follows the search."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from utp.solving.budget import Progress

_DELAY = 0.4  # seconds; a run that is over sooner needs no display, and does not pay for importing one
_REFRESH = 0.1


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    latest: list[Progress | None] = [None]
    began, finished = time.monotonic(), Event()

    def report(progress: Progress) -> None:
        latest[0] = progress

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
    if progress is None:
        return "compiling"
    if progress.cost:
        return f"cost {', '.join(map(str, progress.cost))}; Ctrl-C keeps this timetable"
    return f"{progress.placed:,} of {progress.sessions:,} sessions placed"
