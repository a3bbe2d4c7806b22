"""A back end, or `auto`, as one function that solves a whole problem."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from utp.diagnostics import failure
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem
from utp.solving.auto import Auto
from utp.solving.backend import Backend, Heuristic, Outcome, find_backend, name_for, refusal
from utp.solving.blocks import Engine, solve_in_blocks
from utp.solving.budget import Budget


class Searcher:
    """Solves whole problems with one back end, or with `auto` for None. `engines` names those that have run."""

    def __init__(self, backend: Backend | None, name: str, presolving: bool) -> None:
        self._backend, self.presolving, self.engines = backend, presolving, [name]
        self.heuristic: Heuristic | None = None  # the one that `auto` last had, which may remember its work

    def solve(
        self, problem: Problem, budget: Budget, hint: Assignment, hopeless: Callable[[], bool] = lambda: False
    ) -> Outcome:
        """Solve a problem, in blocks if the back end is exact.

        `hopeless` is a proof that takes a while, so `auto` asks for it only if construction fails.
        """
        if self._backend is None:
            auto = Auto(self.presolving, hopeless)
            self.heuristic, outcome = auto.heuristic, auto.solve(problem, budget, hint)
            self.engines = max(self.engines, auto.engines, key=len)
            return outcome
        if error := refusal(self._backend, self.engines[0], problem):
            raise error
        if hopeless():
            return Outcome("infeasible")
        if self._backend.exact:
            return solve_in_blocks(Engine(self._backend, self.presolving), problem, budget, hint)
        return self._backend.solve(problem, budget, hint)

    def exact(self) -> Backend | None:
        """Return the back end that can prove, if it has one."""
        if self._backend is None:
            self.engines = [name_for("construct"), name_for("prove")]
            return find_backend(name_for("prove"))
        return self._backend if self._backend.exact else None

    @property
    def takes_folded(self) -> bool:
        """Whether it can be given a folded problem."""
        return self._backend is None or self._backend.takes_folded

    @property
    def automatic(self) -> bool:
        """Whether this is `auto`."""
        return self._backend is None


@contextmanager
def searcher_of(backend: str | Backend, presolving: bool, /, **options: str) -> Iterator[Searcher]:
    """Make a searcher for the block.

    A back end that is given by name is made with the options, and closed afterwards.
    """
    for option in options if backend == "auto" or not isinstance(backend, str) else ():
        raise failure(
            "usage", f"this back end takes no `{option}`", hint="name one that does, such as `milp` or `evolve`"
        )
    if not isinstance(backend, str):
        yield Searcher(backend, type(backend).__name__, presolving)
    elif backend == "auto":
        yield Searcher(None, name_for("construct"), presolving)
    else:
        with closing(find_backend(backend, **options)) as made:
            yield Searcher(made, backend, presolving)
