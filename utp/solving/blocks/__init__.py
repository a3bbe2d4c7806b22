"""Hands an exact engine a few related chains at a time, with the rest fixed.

A block that fails, or that cannot be bettered, is widened, at last to the whole problem. So proofs are not lost.
"""

from utp.kernel.pieces import without_preferences
from utp.kernel.problem import Assignment, Problem
from utp.solving.backend import Outcome
from utp.solving.blocks.building import build
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.improving import improve
from utp.solving.budget import Budget

__all__ = ["Engine", "build", "improve", "solve_in_blocks"]


def solve_in_blocks(engine: Engine, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
    outcome = build(engine, without_preferences(problem), budget, {}, hint)
    if not outcome.solved:
        return outcome
    return improve(engine, problem, budget, outcome.assignment)
