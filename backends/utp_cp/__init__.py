"""The CP-SAT back end. It is complete: given time, it proves infeasibility and optimality."""

from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import enforce_size
from utp.kernel.problem import Names, Problem
from utp.solving.backend import Compiler, Outcome, Program
from utp.solving.budget import Budget

_MOST_CONSTRAINTS = 3_000_000


class CpBackend(Compiler):
    description = "constraint programming, with CP-SAT from OR-Tools"
    extensions = (".pbtxt", ".pb")
    block = 64
    serves_auto = ("prove",)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        enforce_size(problem, "native", _MOST_CONSTRAINTS, "constraints")
        from utp_cp.search import CpDescent

        return CpDescent(problem, budget).run(hint)

    def compile(self, problem: Problem, names: Names) -> Program:
        enforce_size(problem, "native", _MOST_CONSTRAINTS, "constraints")
        from utp_cp.program import CpProgram

        return CpProgram(problem, names)
