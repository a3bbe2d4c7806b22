"""Times whole processes, one at a time, and has the referee judge what they write."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

_POLL = 0.01
_KILL_AFTER = 150  # seconds


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float
    building: float = 0.0


def python(*words: object) -> Run:
    with TemporaryFile("w+") as output:
        began = time.monotonic()
        process = subprocess.Popen([sys.executable, *map(str, words)], stdout=output, stderr=subprocess.DEVNULL)
        peak = 0
        while process.poll() is None:
            peak = max(peak, _kilobytes(process.pid))
            time.sleep(_POLL)
            if time.monotonic() - began > _KILL_AFTER:
                process.kill()
        seconds = time.monotonic() - began
        output.seek(0)
        return Run(output.read(), seconds, peak / 1024)


def _kilobytes(pid: int) -> int:
    """The peak memory so far of a process and of those that it has started, added up. This needs Linux."""
    try:
        own = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return (int(own[1]) if own else 0) + sum(_kilobytes(int(child)) for child in children)


def solve(tools: Path, model: Path, *flags: object) -> Run:
    """Its output is the status, with the referee's count of faults if there is a timetable."""
    with TemporaryDirectory() as folder:
        solved = Path(folder, "solved.xml")
        run = python("-m", "utp", "solve", model, "--json", "-o", solved, *flags)
        result = json.loads(run.output)
        verdict = result["status"]
        if solved.exists():
            verdict += f", {python('-B', tools / 'referee.py', model, solved).output.split()[0]} faults"
        return run._replace(output=verdict, building=result["build_seconds"])


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
