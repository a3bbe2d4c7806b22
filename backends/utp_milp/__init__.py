"""The mixed-integer back end: a time-indexed model, for HiGHS or any solver that Pyomo knows."""

from utp.plugin import Assignment, Budget, Outcome, Problem
from utp.plugin.compiling import Compiler, Names, Program, Worker, enforce_size

_MOST_ROWS = 1_500_000


class MilpBackend(Compiler):
    """Solves with a MILP solver, in a worker process."""

    description = "mixed-integer programming, with HiGHS; `--solver` picks another, through Pyomo"
    extensions = (".lp", ".mps")
    takes_folded = lists_starts = True
    options = ("solver",)
    block, whole = 12, 24

    def __init__(self, solver: str = "highs") -> None:
        self._solver, self._worker = solver, Worker()

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        enforce_size(problem, "indexed", _MOST_ROWS, "rows and columns")
        return self._worker.run("utp_milp.run:solve", problem, budget, hint, self._solver)

    def compile(self, problem: Problem, names: Names) -> Program:
        enforce_size(problem, "indexed", _MOST_ROWS, "rows and columns")
        from utp_milp.program import MilpProgram

        return MilpProgram(problem, names)

    def close(self) -> None:
        self._worker.close()
