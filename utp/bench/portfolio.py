"""`solve --scheduler`: one run for each of a cluster's threads, and the best timetable of them all."""

import time
from contextlib import closing
from dataclasses import replace
from itertools import cycle
from math import inf
from pathlib import Path

from utp import api
from utp.bench.jobs import Answer, Job, checked, packed
from utp.bench.pools import Cluster
from utp.diagnostics import Diagnostic, InternalError, failure
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.budget import Budget, Progress
from utp.solving.explain import without_a_solver
from utp.solving.result import Result

_BACKENDS = ("auto", "search", "cp", "auto", "search", "auto", "casp", "milp")
_MARGIN = 2.0  # seconds, in which the answers come back and are checked


def solve_on(address: str, model: Model, path: Path, template: Job, budget: Budget) -> Result:
    """Solve a model on every thread of a cluster, and return the best result.

    `template` has the options. With `auto`, back ends vary as well as seeds.
    """
    with closing(Cluster(address)) as cluster:
        if not (threads := cluster.threads()):
            raise failure(
                "cluster", f"the scheduler at `{address}` has no worker", hint=f"start one: dask worker {address}"
            )
        (suffix, content), seconds = packed(model, path), budget.seconds
        limit = None if seconds == inf else max(seconds - _MARGIN, seconds / 2)
        backends = cycle(_BACKENDS if template.backend == "auto" and not template.relax else [template.backend])
        template = replace(template, suffix=suffix, content=content, time_limit=limit, measured=False)
        jobs = [
            replace(template, backend=backend, seed=template.seed + number)
            for number, backend in zip(range(threads), backends)
        ]
        answers, ending, paused = dict[int, tuple[Answer, Timetable | None]](), inf, 0.0
        for found in cluster.answers(jobs):
            if found:
                answers[found[0]] = checked(model, found[1])
                if limit and answers[found[0]][0]["status"] in ("optimal", "infeasible"):
                    break
            if (compiling := cluster.compiling()) > paused:  # the clock stands still, as it does without a cluster
                if not paused:
                    budget.report(Progress(0, model.index.session_count, compiling=True))
                budget.extend(compiling - paused)
                paused = compiling
            if ending == inf and (budget.stop.is_set() or not budget.seconds):
                cluster.stop()
                ending = time.monotonic() + _MARGIN
            if time.monotonic() > ending:
                break
    for severity, code, message, hint in (
        each for answer, _ in answers.values() for each in answer.get("diagnostics", ())
    ):
        budget.note(Diagnostic(severity, code, message, hint=hint))
    model = model.but(diagnostics=(*model.diagnostics, *budget.notes)) if budget.notes else model
    return _best(model, [answers[number] for number in sorted(answers)], budget)


def _best(model: Model, answers: list[tuple[Answer, Timetable | None]], budget: Budget) -> Result:
    engines = list(dict.fromkeys(name for answer, _ in answers for name in answer.get("engines", ())))
    statuses = [answer["status"] for answer, _ in answers]
    if solved := [(answer, timetable) for answer, timetable in answers if timetable is not None]:
        answer, timetable = min(solved, key=lambda each: (each[0]["hard"], each[0]["cost"]))
        bound, report = max(each["bound"] for each, _ in solved), answer["report"]
        return Result(
            "optimal" if bound == report.cost and not report.hard else answer["status"],
            api.with_groups(model, timetable).but(diagnostics=(*report.diagnostics, *budget.notes)),
            timetable,
            report.cost,
            report.hard,
            engines,
            build_seconds=answer["build_seconds"],
            bound=bound,
            violations=report.violations,
        )
    if "infeasible" in statuses:
        conflicts = without_a_solver(model, budget)
        return Result(
            "infeasible", model, engines=engines, conflicts=conflicts, reason=next((c.message for c in conflicts), None)
        )
    if answers and set(statuses) == {"refused"}:
        raise failure("limit", answers[0][0]["note"])
    if answers and set(statuses) <= {"crashed", "wrong"}:
        raise InternalError(f"every run failed: {answers[0][0]['note']}")
    return Result(
        "unknown", model, engines=engines, hardest=next((a["hardest"] for a, _ in answers if "hardest" in a), [])
    )
