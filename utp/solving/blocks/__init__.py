"""Hands an exact engine a few related chains at a time, with the rest fixed.

A block that fails, or that cannot be bettered, is widened, at last to the whole problem. So proofs are not lost.
"""

from utp.kernel.decisions import Assignment
from utp.kernel.pieces import without_preferences
from utp.kernel.problem import Problem, is_timetable
from utp.solving.backend import Outcome, judged
from utp.solving.blocks.bounding import bounded, has_time_to_bound
from utp.solving.blocks.building import build
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.improving import Improver
from utp.solving.budget import Budget

__all__ = ["Engine", "Improver", "bounded", "build", "has_time_to_bound", "solve_in_blocks"]

_FIRST_SHARE = 0.3  # before a bound is sought, as only what is costly in a good timetable is worth the work
_LEAST_EFFORT = 20_000  # with less, that share would cut short the first try of a whole problem


def solve_in_blocks(engine: Engine, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
    """Build a timetable block by block, unless the hint is one. Lower its cost in the same way, and bound that."""
    given = hint.keys() == set(problem.sessions) and is_timetable(problem, hint)
    outcome = Outcome("feasible", hint) if given else build(engine, without_preferences(problem), budget, {}, hint)
    if not outcome.solved:
        return outcome
    improver, best = Improver(engine, problem, budget.seed), judged(problem, outcome.assignment)
    if budget.effort >= _LEAST_EFFORT and has_time_to_bound(problem, budget):
        best = bounded(engine, problem, budget, improver.run(budget.share(_FIRST_SHARE), best), [best.assignment])
    return improver.run(budget, best)
