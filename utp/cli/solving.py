"""`solve` and `decode`."""

import signal
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event

from utp import api, formats
from utp.cli.output import DONE, INFEASIBLE, NO_ANSWER, check_outputs, diagnostic_json, print_json, say, show, write_all
from utp.cli.progress import showing_progress
from utp.diagnostics import plural
from utp.formats.plain import timetable_text
from utp.model.horizon import Horizon
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.backend import find_backend
from utp.solving.budget import OutOfBudget
from utp.solving.pipeline import decode_answer, solve_model
from utp.solving.result import Result

_ECHO = 1.0  # seconds; a wrapper such as `timeout` may deliver one Ctrl-C twice
_READING_GRACE = 1.0  # seconds, so that a very short limit still gets a small file's errors


def solve(options: Namespace) -> int:
    stop = Event()
    budget = api.budget_of(options.time_limit, options.seed, options.workers, options.effort, stop)
    budget.deadline -= time.monotonic() - options.started
    chosen = {} if options.solver is None else {"solver": options.solver}
    if options.backend != "auto":
        find_backend(options.backend, **chosen).close()
    try:
        with _alarm(budget.seconds + _READING_GRACE):
            model = _load(options)
    except OutOfBudget:
        return _unread(options)
    with _on_signal(signal.SIGINT, _interrupter(stop)):
        with showing_progress() as report:
            result = solve_model(model, options.backend, replace(budget, report=report), options.presolve, **chosen)
        return _finish(result, options, stop.is_set())


def decode(options: Namespace) -> int:
    return _finish(decode_answer(_load(options), options.answer, options.backend, options.presolve), options, True)


def _load(options: Namespace) -> Model:
    """Also finds out now, not after the search, whether the timetable can be written."""
    model = api.load(options.model)
    check_outputs(options.output, model)
    for path in options.output:
        formats.timetable_text(path, model, Timetable())
    show(model.diagnostics, brief=True)
    return model


def _interrupter(stop: Event) -> Callable[[], None]:
    first: list[float] = []

    def interrupt() -> None:
        first.append(time.monotonic())
        if first[-1] - first[0] > _ECHO:
            raise KeyboardInterrupt
        stop.set()

    return interrupt


@contextmanager
def _on_signal(number: int, act: Callable[[], None]) -> Iterator[None]:
    before = signal.signal(number, lambda *_: act())
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    def ring() -> None:
        raise OutOfBudget

    if seconds > 10**6 or not hasattr(signal, "setitimer"):
        yield
        return
    with _on_signal(signal.SIGALRM, ring):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def _unread(options: Namespace) -> int:
    if options.json:
        engines = [] if options.backend == "auto" else [options.backend]
        nothing = Model(horizon=Horizon(1, 1, 1))
        _print_json(Result("unknown", nothing, engines=engines, build_seconds=_seconds(options)), options)
    else:
        say("unknown: the time limit passed while the model was being read")
    return NO_ANSWER


def _print_json(result: Result, options: Namespace) -> None:
    print_json(
        {
            "status": result.status,
            "engines": result.engines,
            "seconds": _seconds(options),
            "build_seconds": round(result.build_seconds, 2),
            "hard": result.hard,
            "cost": result.cost,
            "bound": result.bound,
            "reason": result.reason,
            "diagnostics": list(map(diagnostic_json, result.model.diagnostics)),
        }
    )


def _seconds(options: Namespace) -> float:
    return round(float(time.monotonic() - options.started), 2)


def _finish(result: Result, options: Namespace, stopped: bool) -> int:
    model, timetable = result.model, result.timetable
    if timetable is not None:
        write_all({path: formats.timetable_text(path, model, timetable) for path in options.output})
    if options.json:
        _print_json(result, options)
    else:
        say(f"{result.status}: {_summary(result, stopped)} ({_seconds(options):.1f} s; {', '.join(result.engines)})")
        if result.reason:
            say(f"  {result.reason}")
        for path in options.output if timetable is not None else ():
            say(f"wrote {path}")
        if timetable and not options.output:
            sys.stdout.write("\n" + timetable_text(model, timetable))
    return {"infeasible": INFEASIBLE, "unknown": NO_ANSWER}.get(result.status, DONE)


def _summary(result: Result, stopped: bool) -> str:
    if result.status == "infeasible":
        return "no timetable meets all the hard constraints"
    if result.timetable is None:
        when = "before the search stopped" if stopped else "within the limit"
        return f"no timetable was found {when}; one may still exist"
    cost = f", cost {result.cost}" if result.cost else ""
    bound = f"; none costs less than {result.bound}" if result.status == "feasible" and any(result.bound) else ""
    return f"{plural(len(result.timetable), 'session')} placed and checked{cost}{bound}"
