"""Hands an exact engine a few related chains at a time, with the rest fixed.

A block that fails, or that cannot be bettered, is widened, at last to the whole problem. So proofs are not lost.
"""

from utp.kernel.decisions import Assignment
from utp.kernel.pieces import without_preferences
from utp.kernel.problem import Problem
from utp.solving.backend import Outcome, judged
from utp.solving.blocks.bounding import bounded, has_time_to_bound
from utp.solving.blocks.building import build
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.improving import Improver
from utp.solving.budget import Budget

__all__ = ["Engine", "Improver", "bounded", "build", "has_time_to_bound", "solve_in_blocks"]

_FIRST_SHARE = 0.3  # before a bound is sought, as only what is costly in a good timetable is worth the work


def solve_in_blocks(engine: Engine, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
    """Build a timetable block by block, lower its cost in the same way, and bound that cost."""
    outcome = build(engine, without_preferences(problem), budget, {}, hint)
    if not outcome.solved:
        return outcome
    improver, best = Improver(engine, problem, budget.seed), judged(problem, outcome.assignment)
    # A small problem is solved whole, which gives a bound of its own.
    if len(set(problem.anchor)) > engine.backend.whole and has_time_to_bound(problem, budget):
        best = bounded(engine, problem, budget, improver.run(budget.share(_FIRST_SHARE), best), [best.assignment])
    return improver.run(budget, best)
