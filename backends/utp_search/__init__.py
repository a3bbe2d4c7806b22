"""The search back end: construction on bit sets, with ejection. It proves nothing, and needs no solver."""

from utp.kernel.degrees import cost
from utp.kernel.problem import Assignment, Problem
from utp.solving.backend import Outcome
from utp.solving.budget import Budget, OutOfBudget
from utp_search.construction import Construction


class SearchBackend:
    description = "construction with ejection: the fastest way to a first timetable, with no proofs"

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        try:
            assignment = Construction(problem, budget).run(hint)
        except OutOfBudget:
            return Outcome("unknown")
        if len(assignment) < len(problem.sessions):
            return Outcome("unknown", assignment)
        found = cost(problem, assignment)
        return Outcome("optimal" if found == problem.floor else "feasible", assignment, found)
