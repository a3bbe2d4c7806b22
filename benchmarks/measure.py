"""Times whole `utpc` processes, one at a time, and has `utpc check` judge the timetables that they write."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

_POLL = 0.01
_ANSWERED = (0, 1, 3)  # the exit statuses for done, infeasible and out of time


class Process(NamedTuple):
    """How a process ended, what it printed, and the time and peak memory that it took."""

    status: int
    output: str
    errors: str
    seconds: float
    megabytes: float


class Run(NamedTuple):
    """What a command printed with `--json`, what it took, and what `utpc check` said of its timetable, if any."""

    result: dict[str, Any]
    seconds: float
    megabytes: float
    report: dict[str, Any] | None = None

    @property
    def verdict(self) -> str:
        """The status, with the count of violated hard constraints if there is a timetable."""
        faults = "" if self.report is None else f", {self.report['hard']} faults"
        return f"{self.result['status']}{faults}"


def execute(words: list[str]) -> Process:
    """Run `utpc` in a process of its own, and watch its time and memory."""
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        began, peak = time.monotonic(), 0
        with subprocess.Popen([sys.executable, "-m", "utp", *words], stdout=output, stderr=errors) as process:
            while process.poll() is None:
                peak = max(peak, _kilobytes(process.pid))
                time.sleep(_POLL)
        seconds = time.monotonic() - began
        output.seek(0)
        errors.seek(0)
        return Process(process.returncode, output.read(), errors.read(), seconds, peak / 1024)


def _kilobytes(pid: int) -> int:
    """Returns the peak memory so far of a process and its children, added up. It is 0 on any system but Linux."""
    try:
        own = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return (int(own[1]) if own else 0) + sum(_kilobytes(int(child)) for child in children)


def utpc(*words: object) -> Run:
    """Run a command. If it fails, the benchmark ends with the command's own message."""
    process = execute([*map(str, words), "--json"])
    if process.status not in _ANSWERED or not process.output:
        sys.exit(f"{process.errors}`utpc {' '.join(map(str, words))}` ended with status {process.status}")
    return Run(json.loads(process.output), process.seconds, process.megabytes)


def checked(command: str, model: Path, *words: object, extension: str = "xml", reading: Sequence[str] = ()) -> Run:
    """Run `solve` or `repair`, and then have its timetable checked, which is not timed. Comfort is left out.

    `--comfort` among the words keeps it. Both commands get the flags for `reading` the model.
    """
    words += ("--no-comfort",) if command == "solve" and "--comfort" not in words else ()
    with TemporaryDirectory() as folder:
        timetable = Path(folder, f"timetable.{extension}")
        run = utpc(command, model, *reading, *words, "-o", timetable)
        return run._replace(report=utpc("check", model, timetable, *reading).result) if timetable.exists() else run


def heading(*cells: object) -> None:
    """Begin a Markdown table."""
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
