"""Runs a solver in a process of its own, which can be killed when the solver will not stop."""

import io
import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from queue import Empty, Queue
from tempfile import TemporaryDirectory
from threading import Thread
from typing import IO, Any

from utp.diagnostics import InternalError, ModelError, Source, failure
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem
from utp.solving.backend import Outcome
from utp.solving.budget import Budget, Progress

_POLL = 0.02
_MARGIN = 0.9  # of the time, so that a solver that heeds its limit ends before it is killed


class Worker:
    """A process for a solver. It starts when it is first needed, and serves one call after another."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, function: str, problem: Problem, budget: Budget, hint: Assignment, *further: object) -> Outcome:
        """Call a function in the process, and kill that if the budget ends first.

        `function` is `module:name`. After the hint it takes a callback for each better outcome, then `further`.
        """
        best = Outcome("unknown")
        if budget.exhausted:
            return best
        try:
            self._ask(
                (function, problem, hint, further, budget.seconds * _MARGIN, budget.effort, budget.seed, budget.workers)
            )
            while not budget.exhausted:
                with suppress(Empty):
                    match self._replies.get(timeout=_POLL):
                        case "better", best:
                            budget.report(Progress(len(best.assignment), len(best.assignment), best.cost))
                        case "done", Outcome() as outcome, effort, building:
                            budget.spend(effort)
                            budget.count_building(time.monotonic() - building)
                            return outcome
                        case "raised", Exception() as error:
                            raise error
                        case _:
                            raise self._death()
        except BaseException:
            self.close()
            raise
        self.close()
        return best

    def _ask(self, request: object) -> None:
        if self._process is None:
            self._folder = TemporaryDirectory(prefix="utpc-", ignore_cleanup_errors=True)
            variables = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "TMPDIR": self._folder.name}
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | variables,
                start_new_session=True,  # Ctrl-C is for us to handle
            )
            self._replies: Queue[Any] = Queue()
            Thread(target=_listen, args=(self._process.stdout, self._replies), daemon=True).start()
        assert self._process.stdin
        with suppress(BrokenPipeError):  # its death is seen among the replies
            _send(self._process.stdin, request)

    def _death(self) -> Exception:
        assert self._process
        if (code := self._process.wait()) == -9:
            return failure("limit", "the solver was killed, most likely for want of memory")
        return InternalError(f"the solver's process ended with status {code}")

    def close(self) -> None:
        """Kill the process, with any that it has started. The next call starts another."""
        if process := self._process:
            self._process = None
            with suppress(OSError):
                _kill(process.pid)
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()
            self._folder.cleanup()


def _kill(leader: int) -> None:
    """With any program that it has started."""
    if sys.platform == "win32":
        os.kill(leader, signal.SIGTERM)
    else:
        os.killpg(leader, signal.SIGKILL)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """Send a source file by its name alone."""
        return (Source, (value.name,)) if isinstance(value, Source) else NotImplemented  # without the file's text


def _send(pipe: IO[bytes], message: object) -> None:
    _Pickler(whole := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(message)
    pipe.write(whole.getbuffer())
    pipe.flush()


def _listen(pipe: IO[bytes], messages: "Queue[Any]") -> None:
    """None marks the end."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(None)


def serve() -> None:
    """Answer requests, as the worker's process. It ends at once when the other side does, even in mid-search."""
    replies, requests = os.fdopen(os.dup(1), "wb"), Queue[Any]()
    os.dup2(2, 1)  # what a solver prints must not get among the replies

    def watch() -> None:
        _listen(sys.stdin.buffer, requests)
        _kill(os.getpid())

    Thread(target=watch, daemon=True).start()
    while request := requests.get():
        function, problem, hint, further, seconds, effort, seed, workers = request
        whole = Budget(deadline=time.monotonic() + seconds, effort=0, seed=seed, workers=workers)
        budget = replace(whole, effort=effort, parent=whole)
        try:
            module, name = function.split(":")
            solve = getattr(import_module(module), name)
            outcome = solve(problem, budget, hint, lambda best: _send(replies, ("better", best)), *further)
            _send(replies, ("done", outcome, -whole.effort, whole.building))
        except (ModelError, InternalError, MemoryError) as error:
            _send(replies, ("raised", error))
        except Exception as error:
            _send(replies, ("raised", InternalError(f"{type(error).__name__}: {error}")))
