"""What the search asks of a MILP solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from utp.plugin import Budget, Status
from utp.plugin.compiling import Linear
from utp_milp.target import MilpTarget

Offer = Callable[[dict[int, float]], None]
NODES_PER_EFFORT = 0.1


class Solver(ABC):
    """Solves a target's rows and columns. Rows may be added between runs."""

    def __init__(self, target: MilpTarget) -> None:
        self.target = target
        self.least: int | None = None  # what the last run has proved that its objective cannot go below, if it tells

    @abstractmethod
    def run(self, objective: Linear, hint: dict[int, int], fixed: bool, budget: Budget, offer: Offer) -> Status:
        """Minimise an objective, and pass each solution to `offer`. If `fixed`, the hint's values must be kept."""


def most_nodes(budget: Budget) -> int:
    """Return the nodes of branch and bound that a budget's effort pays for."""
    return int(min(budget.effort * NODES_PER_EFFORT + 1, 2**31 - 1))
