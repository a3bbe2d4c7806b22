"""An exact back end, as blocks use it."""

from contextlib import suppress
from dataclasses import dataclass
from random import Random

from utp.kernel.blocks import Block
from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Problem
from utp.solving.backend import Backend, Outcome
from utp.solving.blocks.narrowing import narrowings
from utp.solving.budget import Budget, OutOfBudget


@dataclass(frozen=True, slots=True)
class Engine:
    """An exact back end, and whether blocks are presolved for it."""

    backend: Backend
    presolving: bool = True

    def solve(self, block: Block, hint: Assignment, budget: Budget, narrow: bool = False) -> Outcome:
        """Solve one block. With `narrow`, it gets few candidates first, and more while those are infeasible.

        The hint is in the whole problem's numbering, and the outcome in the block's.
        """
        budget.spend(1 + len(block.originals) / 20)
        try:
            problem = self._presolved(block.problem, budget)
            for few in narrowings(problem, Random(budget.seed), self.backend.lists_starts) if narrow else ():
                with suppress(Infeasible):
                    if (outcome := self.backend.solve(self._presolved(few, budget), budget, {})).status != "infeasible":
                        return outcome
        except Infeasible:
            return Outcome("infeasible")
        except OutOfBudget:
            return Outcome("unknown")
        return self.backend.solve(problem, budget, block.inward(hint))

    def _presolved(self, problem: Problem, budget: Budget) -> Problem:
        with budget.stating():
            return presolve(problem, budget.check) if self.presolving else problem
