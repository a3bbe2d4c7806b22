"""The CP-SAT back end. It is complete: given time, it proves infeasibility and optimality."""

from utp.plugin import Assignment, Budget, Outcome, Problem
from utp.plugin.compiling import Compiler, IntegerProgram, Method, Names, Program, RelaxationSolver, enforce_size

_MOST_CONSTRAINTS = 3_000_000


class CpBackend(Compiler, RelaxationSolver):
    """Solves with CP-SAT, on the standard decomposition with no-overlap and cumulative native."""

    description = "constraint programming, with CP-SAT from OR-Tools"
    extensions = (".pbtxt", ".pb")
    takes_folded = True
    block = 64
    serves_auto = ("prove",)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        enforce_size(problem, "native", _MOST_CONSTRAINTS, "constraints")
        from utp_cp.search import CpSearch

        return CpSearch(problem, budget).run(hint)

    def least(self, program: IntegerProgram, method: Method, known: int, budget: Budget) -> tuple[int, int]:
        from utp_cp.relaxations import least

        return least(program, method, known, budget)

    def compile(self, problem: Problem, names: Names) -> Program:
        enforce_size(problem, "native", _MOST_CONSTRAINTS, "constraints")
        from utp_cp.program import CpProgram

        return CpProgram(problem, names)
