"""Answer-set back ends: clingo alone, and clingo with clingcon's integer variables for time."""

from typing import ClassVar

from utp.plugin import Assignment, Budget, Outcome, Problem
from utp.plugin.compiling import Compiler, Names, Program, Worker, enforce_size
from utp_asp.program import AspProgram

_MOST_RULES = 4_000_000


class AspBackend(Compiler):
    """Solves with clingo, in a worker process. `layer` picks the encoding of time."""

    description = "answer-set programming, with clingo"
    extensions = (".lp",)
    takes_folded = lists_starts = True
    layer: ClassVar[str] = "asp"

    def __init__(self) -> None:
        self._worker = Worker()

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        self._enforce_size(problem)
        return self._worker.run("utp_asp.run:solve", problem, budget, hint, self.layer)

    def compile(self, problem: Problem, names: Names) -> Program:
        self._enforce_size(problem)
        return AspProgram(problem, self.layer, names)

    def _enforce_size(self, problem: Problem) -> None:
        enforce_size(problem, "indexed" if self.layer == "asp" else "paired", _MOST_RULES, "ground rules")

    def close(self) -> None:
        self._worker.close()


class CaspBackend(AspBackend):
    """Solves with clingcon, whose integer variables stand for starts."""

    description = "constraint answer-set programming, with clingcon"
    layer = "casp"
