"""The CP-SAT back end. It is complete: given time, it proves infeasibility and optimality."""

from utp.kernel.problem import Assignment, Names, Problem
from utp.solving.backend import Outcome, Program
from utp.solving.budget import Budget


class CpBackend:
    description = "CP-SAT, from OR-Tools: proves that a timetable is optimal, or that there is none"
    extensions = (".pbtxt", ".pb")

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        from utp_cp.search import Search

        return Search(problem, budget).run(hint)

    def compile(self, problem: Problem, names: Names) -> Program:
        from utp_cp.program import CpProgram

        return CpProgram(problem, names)
