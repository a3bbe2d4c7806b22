"""One run, in a process of its own, under limits of time and memory. A job carries all that it needs."""

import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from utp import api
from utp.diagnostics import ModelError
from utp.files import read_bytes
from utp.model.model import Model
from utp.model.timetable import Timetable

_POLL, _LOOK = 0.04, 0.25  # seconds between looks at the process, and for others that it has started
_GRACE, _COMPILING = 10, 300  # seconds over the time limit
_SELF_CONTAINED = (".xml", ".tim", ".ctt", ".exam")
Answer = dict[str, Any]


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """One run: a model's file, a back end and the limits. It can be sent to another machine."""

    suffix: str
    content: bytes = field(repr=False)
    backend: str = "auto"
    options: dict[str, str] = field(default_factory=dict)
    seed: int = 0
    time_limit: float | None = None
    effort: int | None = None
    workers: int | None = None
    megabytes: int | None = None
    presolve: bool = True
    relax: bool = False
    # Its time and memory are wanted, so it is run again if it had to compile. This is no part of a run's key.
    measured: bool = field(default=True, repr=False)


def packed(model: Model, path: Path | None) -> tuple[str, bytes]:
    """Return a model as the suffix and content of a file that needs no other file."""
    if path and path.suffix.lower() in _SELF_CONTAINED:
        return path.suffix.lower(), read_bytes(path)
    return ".utp", api.dumps(model).encode()


def run(
    job: Job, stopped: Callable[[], bool] = lambda: False, compiling: Callable[[float], None] = lambda seconds: None
) -> Answer:
    """Run a job. The answer's `status` is a result's, or "timeout", "memory", "refused" or "crashed".

    While the search is compiled, `compiling` is now and then given the seconds that it has taken so far.
    """
    answer, compiled = _run_once(job, stopped, compiling)
    return _run_once(job, stopped, compiling)[0] if compiled and job.measured and not stopped() else answer


def _run_once(job: Job, stopped: Callable[[], bool], compiling: Callable[[float], None]) -> tuple[Answer, bool]:
    import psutil

    with TemporaryDirectory(prefix="utpc-", ignore_cleanup_errors=True) as name:
        folder, began, peak, verdict = Path(name), time.monotonic(), 0, None
        (folder / "job").write_bytes(pickle.dumps(job))
        variables = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "TMPDIR": name}
        with (folder / "errors").open("wb") as errors:
            command = [sys.executable, "-P", "-m", "utp.bench.child", name]
            process = psutil.Popen(
                command, stdin=subprocess.PIPE, stdout=errors, stderr=errors, env=variables, start_new_session=True
            )
        family, looked, asked, paused = list[psutil.Process]([process]), began, False, 0.0
        try:
            while process.poll() is None and not verdict:
                if (now := time.monotonic()) > looked + _LOOK:
                    with suppress(psutil.Error):
                        family, looked = [process, *process.children(recursive=True)], now
                    with suppress(OSError):
                        if (seconds := float((folder / "compiling").read_text())) > paused:
                            compiling(paused := seconds)
                peak = max(peak, sum(map(_resident, family)))
                limit = (job.time_limit or float("inf")) + _GRACE + min(paused, _COMPILING)
                verdict = (
                    "memory"
                    if job.megabytes and peak > job.megabytes << 20
                    else "timeout"
                    if now - began > limit
                    else None
                )
                if not asked and (asked := stopped()):
                    (folder / "stop").touch()
                time.sleep(_POLL)
        finally:
            for each in family:
                with suppress(psutil.Error):
                    each.kill()
            process.communicate()
        answer = {"status": verdict} if verdict else _answer(folder, process.returncode)
        return answer | {"seconds": time.monotonic() - began, "megabytes": round(peak / 2**20)}, (
            folder / "compiling"
        ).exists()


def _resident(process: Any) -> int:
    import psutil

    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _answer(folder: Path, code: int) -> Answer:
    try:
        answer: Answer = json.loads((folder / "answer").read_bytes())
        return answer
    except (OSError, ValueError):
        last = (folder / "errors").read_text(errors="replace").strip().rpartition("\n")[2][:300]
        return {"status": "crashed", "note": last or f"its process ended with status {code}"}


def checked(model: Model, answer: Answer) -> tuple[Answer, Timetable | None]:
    """Score an answer's timetable, and add the `report`. If it is not what its run says, the status becomes "wrong"."""
    if (text := answer.get("timetable")) is None:
        return answer, None
    try:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "timetable.json")).write_text(text, encoding="utf-8")
            timetable = api.load_timetable(model, path)
        report = api.check(model, timetable)
    except ModelError as error:
        return answer | {"status": "wrong", "note": error.diagnostics[0].message}, None
    if report.cost != answer["cost"] or bool(report.hard) != (answer["status"] == "relaxed"):
        return answer | {"status": "wrong", "note": f"it has {report.hard} violations and costs {report.cost}"}, None
    return answer | {"report": report}, timetable
