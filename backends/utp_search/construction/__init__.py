"""Builds a first timetable in plain Python, so that an easy model never waits for numba."""

from contextlib import suppress

from utp.plugin import LEFT_OUT, Assignment, Budget, Outcome, OutOfBudget, Problem, degree, holding_only, judged
from utp_search.construction.ejection import Construction

_SPARE_PATIENCE = 0.05  # of the usual, for a try that could only better a timetable in hand


def construct(problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
    """Place every session, or as many as it can without breaking anything.

    Of the optional sessions it tries those of the hint, none and all, and leaves other mixtures to the local search.
    """
    hinted = frozenset(session for session in problem.optional if hint.get(session, LEFT_OUT) != LEFT_OUT)
    outcomes: list[Outcome] = []
    with suppress(OutOfBudget):
        for held in dict.fromkeys([hinted, frozenset(), problem.optional]):
            outcomes.append(_holding(problem, held, budget, hint))
            if outcomes[-1].status == "optimal":
                break
            if outcomes[-1].solved:
                budget = budget.share(patience=budget.patience * _SPARE_PATIENCE)
    first = outcomes[0] if outcomes else Outcome("unknown")
    return min((each for each in outcomes if each.solved), key=lambda each: each.cost, default=first)


def _holding(problem: Problem, held: frozenset[int], budget: Budget, hint: Assignment) -> Outcome:
    construction = Construction(holding_only(problem, held) if problem.optional else problem, budget)
    placed = construction.run(hint)
    whole = placed | dict.fromkeys(problem.optional - held, LEFT_OUT)
    if len(whole) < len(problem.sessions) or (
        problem.optional and any(degree(p, problem, whole) for p in problem.primitives if p.hard)
    ):
        return Outcome("unknown", placed, strain=construction.strain())
    return judged(problem, whole)
