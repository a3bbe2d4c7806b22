"""The process of one run. It is given a folder that holds its job, and leaves its answer there."""

import gc
import json
import os
import pickle
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

from utp import api, formats
from utp.bench.jobs import Answer, Job
from utp.diagnostics import ModelError
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem
from utp.solving.backend import Backend, Outcome, find_backend
from utp.solving.budget import Budget
from utp.solving.pipeline import solve_model

DIRECT = "direct"
_POLL = 0.1


class _Direct(Backend):
    """The paper's CP model: CP-SAT on the whole problem, with variables for every session."""

    exact = False  # so that it is not handed blocks

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        return find_backend("cp").solve(problem, budget, hint)


def _watch(folder: Path, budget: Budget) -> None:
    """Passes a request to stop on to the search, and tells the parent for how long it has been compiling."""
    told = 0.0
    while not (folder / "stop").exists():
        if budget.paused > told:
            with suppress(OSError):  # on Windows, while the parent reads it
                (folder / "draft").write_text(str(told := budget.paused))
                (folder / "draft").replace(folder / "compiling")
        time.sleep(_POLL)
    budget.stop.set()


def _solve(job: Job, folder: Path) -> Answer:
    budget = api.budget_of(job.time_limit, job.seed, job.workers, job.effort, Event())
    budget.deadline -= time.process_time()
    Thread(target=_watch, args=(folder, budget), daemon=True).start()
    direct = job.backend == DIRECT
    (path := folder / f"model{job.suffix}").write_bytes(job.content)
    backend = _Direct() if direct else job.backend
    result = solve_model(api.load(path), backend, budget, job.presolve and not direct, job.relax, job.options)
    answer: Answer = {
        key: getattr(result, key) for key in ("status", "cost", "bound", "hard", "build_seconds", "hardest")
    }
    answer |= {"solve_seconds": result.seconds - result.build_seconds, "engines": ["cp"] if direct else result.engines}
    if budget.notes:
        answer["note"] = budget.notes[0].message
        answer["diagnostics"] = [(each.severity, each.code, each.message, each.hint) for each in budget.notes]
    if result.timetable is not None:
        answer["timetable"] = formats.timetable_text(Path("t.json"), result.model, result.timetable)
    return answer


def main(folder: Path) -> None:
    """Solve the job in a folder, write the answer there, and exit. The process also ends if its parent does."""

    def outlive_no_one() -> None:
        os.read(0, 1)
        os._exit(1)

    gc.set_threshold(200_000, 50, 100)
    Thread(target=outlive_no_one, daemon=True).start()
    try:
        answer = _solve(pickle.loads((folder / "job").read_bytes()), folder)
    except ModelError as error:
        answer = {"status": "refused", "note": error.diagnostics[0].message}
    except MemoryError:
        answer = {"status": "memory"}
    (folder / "answer").write_text(json.dumps(answer))
    os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
