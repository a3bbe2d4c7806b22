"""Loads the compiled code, in a thread, so that the wait can be given up. The first time, it must be compiled."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import cache
from importlib import import_module
from threading import Event, Thread
from typing import Any, TypeVar

from utp.plugin import Budget, Diagnostic, ModelError, Progress

T = TypeVar("T")
Run = Callable[..., Any]
_SEARCH = "utp_search.engine.entry"
_POLL = 0.02


class CannotCompile(ModelError):
    """LLVM is missing, or fails on this machine."""


def machine_code(budget: Budget, progress: Progress, module: str = _SEARCH) -> Run:
    """Give a module's function `enter` as machine code. Raises OutOfBudget or CannotCompile."""
    await_code(budget, progress, None, module)
    loaded, _ = _loading(module)
    if error := loaded.exception():
        cause = next((line.strip() for line in str(error).splitlines() if line.strip()), "")
        cause = cause if type(error) is RuntimeError else f"{type(error).__name__}: {cause}"
        message, hint = f"the search cannot be compiled ({cause})", "install utpc again, or use `--backend cp`"
        raise CannotCompile([Diagnostic("error", "compiler", message, hint=hint)]) from error
    return loaded.result()


def await_code(
    budget: Budget, progress: Progress, meanwhile: Callable[[Budget], bool] | None, module: str = _SEARCH
) -> None:
    """Wait until the code is loaded, and stop the clock while it is compiled. Raises OutOfBudget.

    During that, `meanwhile` runs on a budget that ends with the wait. It can end the wait itself, by giving True.
    """
    budget.check()
    (loaded, compiling), announced = _loading(module), False
    spare, other = Budget(seed=budget.seed, report=budget.report, notes=budget.notes), None
    try:
        while not (loaded.done() or (other and other.done() and other.result())):
            began = time.monotonic()
            wait([loaded], _POLL)
            if compiling.is_set():
                budget.extend(time.monotonic() - began)
                if not announced:
                    budget.report(replace(progress, compiling=(announced := True)))
                    other = meanwhile and in_background(lambda: meanwhile(spare))
            budget.check()
    finally:
        spare.stop.set()
        if other:
            other.result()
    budget.report(progress)


def in_background(function: Callable[[], T]) -> "Future[T]":
    """Call a function in a thread that does not keep the process from ending."""
    future = Future[T]()

    def call() -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)

    Thread(target=call, name="compiling", daemon=True).start()
    return future


@cache
def _loading(module: str) -> tuple["Future[Run]", Event]:
    compiling = Event()

    def load() -> Run:
        from utp_search.jit.cache import kept

        return kept(import_module(module).enter, compiling.set)

    return in_background(load), compiling
