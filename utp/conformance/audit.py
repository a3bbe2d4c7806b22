"""Checks each outcome of a back end as it comes. Later steps work out costs anew, which would hide a wrong one."""

from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem, cost, degree
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget

_MOST_UNPROVED = 100  # calls. Blocks would go on asking an exact back end for as long as any effort is left.


class Audited(Backend):
    """Stands in for a back end on one tiny model, and raises AssertionError at an outcome that is wrong."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._unproved = backend, 0
        vars(self).update(exact=backend.exact, block=backend.block, whole=backend.whole)
        vars(self).update(takes=backend.takes, takes_optional_sessions=backend.takes_optional_sessions)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        outcome = self._backend.solve(problem, budget, hint)
        if outcome.solved and (fault := _fault(problem, outcome)):
            raise AssertionError(fault)
        self._unproved += outcome.status in ("unknown", "feasible")
        if self._unproved > _MOST_UNPROVED:
            raise AssertionError(f"it is said to be exact, but keeps answering {outcome.status}")
        return outcome


def _fault(problem: Problem, outcome: Outcome) -> str | None:
    assignment = outcome.assignment
    if any(session not in assignment for session in problem.sessions):
        return "its timetable lacks a session"
    if not problem.allows(assignment):
        return "its timetable has a start, rooms or teachers that the problem does not allow"
    for primitive in problem.primitives:
        if primitive.hard and degree(primitive, problem, assignment):
            return f"its timetable breaks a {type(primitive).__name__} of {primitive.penalty.origin.text}"
    if (true := cost(problem, assignment)) != tuple(outcome.cost):
        return f"it gives the cost {list(outcome.cost)} for a timetable that costs {list(true)}"
    if tuple(outcome.bound) > true:
        return f"it gives the bound {list(outcome.bound)} with a timetable that costs {list(true)}"
    return None
