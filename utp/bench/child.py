"""The process of one run. It is given a folder that holds its job, and leaves its answer there."""

import gc
import json
import os
import pickle
import sys
import time
from pathlib import Path
from threading import Event, Thread

from utp import api, formats
from utp.bench.jobs import Answer, Job
from utp.diagnostics import ModelError
from utp.kernel.problem import Assignment, Problem
from utp.solving.backend import Backend, Outcome, find_backend
from utp.solving.budget import Budget, Progress
from utp.solving.pipeline import solve_model

DIRECT = "direct"
_POLL = 0.1


class _Direct(Backend):
    """The paper's CP model: CP-SAT on the whole problem, with variables for every session."""

    exact = False  # so that it is not handed blocks

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        return find_backend("cp").solve(problem, budget, hint)


def _solve(job: Job, folder: Path, stop: Event) -> Answer:
    budget = api.budget_of(job.time_limit, job.seed, job.workers, job.effort, stop)
    budget.deadline -= time.process_time()

    def report(progress: Progress) -> None:
        if progress.compiling:
            (folder / "compiling").touch()

    budget.report, direct = report, job.backend == DIRECT
    (path := folder / f"model{job.suffix}").write_bytes(job.content)
    backend = _Direct() if direct else job.backend
    result = solve_model(api.load(path), backend, budget, job.presolve and not direct, job.relax, job.options)
    answer: Answer = {
        key: getattr(result, key) for key in ("status", "cost", "bound", "hard", "build_seconds", "hardest")
    }
    answer |= {"solve_seconds": result.seconds - result.build_seconds, "engines": ["cp"] if direct else result.engines}
    if result.timetable is not None:
        answer["timetable"] = formats.timetable_text(Path("t.json"), result.model, result.timetable)
    return answer


def main(folder: Path) -> None:
    def outlive_no_one() -> None:
        os.read(0, 1)
        os._exit(1)

    def heed() -> None:
        while not (folder / "stop").exists():
            time.sleep(_POLL)
        stop.set()

    gc.set_threshold(200_000, 50, 100)
    stop = Event()
    for watch in (outlive_no_one, heed):
        Thread(target=watch, daemon=True).start()
    try:
        answer = _solve(pickle.loads((folder / "job").read_bytes()), folder, stop)
    except ModelError as error:
        answer = {"status": "refused", "note": error.diagnostics[0].message}
    except MemoryError:
        answer = {"status": "memory"}
    (folder / "answer").write_text(json.dumps(answer))
    os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
