"""What a back end is, and how one is found: by the entry-point group `utp.backends`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol, runtime_checkable

from utp.diagnostics import did_you_mean, failure, listing
from utp.kernel.problem import Assignment, Cost, Names, Problem
from utp.solving.budget import Budget

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Outcome:
    """With "unknown", the assignment is as far as the search got. `cost` may be too high unless it is optimal."""

    status: Status
    assignment: Assignment = field(default_factory=dict)
    cost: Cost = ()

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")


class Backend(Protocol):
    """Made with no arguments. Importing it must be quick: a solver is imported where it is first needed."""

    description: str

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        """Decides `problem.sessions`. The hint may be partial or faulty, and a cell of -1 in it says nothing."""
        ...


class Program(Protocol):
    """A problem in a solver's own terms."""

    @property
    def live(self) -> Any:
        """The solver library's object for it."""

    def dump(self, extension: str) -> bytes: ...

    def decode(self, answer: Path) -> Outcome: ...


@runtime_checkable
class Compiler(Backend, Protocol):
    extensions: tuple[str, ...]  # the first is text, fit for standard output

    def compile(self, problem: Problem, names: Names) -> Program: ...


def backend_names() -> list[str]:
    from importlib.metadata import entry_points

    return sorted(entry_points(group="utp.backends").names)


def find_backend(name: str) -> Backend:
    from importlib.metadata import entry_points

    for entry in entry_points(group="utp.backends", name=name):
        backend: Backend = entry.load()()
        return backend
    known = ["auto", *backend_names()]
    hint = did_you_mean(name, known) or f"there are {listing((f'`{each}`' for each in known), most=len(known))}"
    raise failure("usage", f"no back end is named `{name}`", hint=hint)


def find_compiler(name: str) -> Compiler:
    if name != "auto" and isinstance(backend := find_backend(name), Compiler):
        return backend
    able = (f"`{each}`" for each in backend_names() if isinstance(find_backend(each), Compiler))
    raise failure("usage", f"the back end `{name}` has no program to write", hint=f"use {listing(able, joint='or')}")
