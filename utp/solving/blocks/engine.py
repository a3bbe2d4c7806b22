"""An exact back end, as blocks use it."""

from dataclasses import dataclass

from utp.kernel.blocks import Block
from utp.kernel.decisions import Assignment
from utp.kernel.pieces import spread_out
from utp.kernel.presolve import Infeasible, presolve
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget, OutOfBudget


@dataclass(frozen=True, slots=True)
class Engine:
    """An exact back end, and whether blocks are presolved for it."""

    backend: Backend
    presolving: bool = True

    def solve(self, block: Block, hint: Assignment, budget: Budget, spread: bool = False) -> Outcome:
        """Solve one block, first narrowed by `spread_out` if `spread`.

        The hint is in the whole problem's numbering, and the outcome in the block's.
        """
        budget.spend(1 + len(block.originals) / 20)
        try:
            with budget.stating():
                problem = spread_out(block.problem) if spread else block.problem
                problem = presolve(problem, budget.check) if self.presolving else problem
        except Infeasible:
            return Outcome("infeasible")
        except OutOfBudget:
            return Outcome("unknown")
        return self.backend.solve(problem, budget, block.inward(hint))
