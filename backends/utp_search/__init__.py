"""The search back end: construction on bit sets, with ejection. It proves nothing, and needs no solver."""

from utp.kernel.problem import Assignment, Problem
from utp.solving.backend import Backend, Outcome, judged
from utp.solving.budget import Budget, OutOfBudget
from utp_search.construction import Construction


class SearchBackend(Backend):
    description = "construction with ejection: the fastest way to a first timetable, with no proofs"
    exact = False

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        try:
            return judged(problem, Construction(problem, budget).run(hint))
        except OutOfBudget:
            return Outcome("unknown")
