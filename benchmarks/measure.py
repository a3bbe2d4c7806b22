"""Times whole processes, one at a time, and has the referee judge what they write."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Timer
from typing import NamedTuple

_KILL_AFTER = 150  # seconds


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def python(*words: object) -> Run:
    with TemporaryFile("w+") as output:
        began = time.monotonic()
        process = subprocess.Popen([sys.executable, *map(str, words)], stdout=output, stderr=subprocess.DEVNULL)
        killer = Timer(_KILL_AFTER, process.kill)
        killer.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        killer.cancel()
        output.seek(0)
        return Run(output.read(), seconds, usage.ru_maxrss / 1024)


def solve(tools: Path, model: Path, *flags: object) -> Run:
    """Its output is the status, with the referee's count of faults if there is a timetable."""
    with TemporaryDirectory() as folder:
        solved = Path(folder, "solved.xml")
        run = python("-m", "utp", "solve", model, "--json", "-o", solved, *flags)
        verdict = json.loads(run.output)["status"]
        if solved.exists():
            verdict += f", {python('-B', tools / 'referee.py', model, solved).output.split()[0]} faults"
        return run._replace(output=verdict)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
