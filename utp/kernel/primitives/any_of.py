"""Alternatives, and costs that are not in proportion to the degree."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Self, assert_never

from utp.kernel.decisions import Terms
from utp.kernel.primitives.base import Penalty, Placed, Primitive

CostFunction = Literal["linear", "square", "step"]


@dataclass(frozen=True, slots=True)
class AnyOf(Primitive):
    """Holds if all the primitives of some branch do. A branch's degree is their sum, and the least of those counts.

    What that has over the `allowance` goes through the `function`, and is multiplied by the `factor`. So a single
    branch can bound a sum of degrees, or give any constraint a cost that is squared or paid just once.
    The prices of the primitives within mean nothing, and `sets` has all their sets and conditions. Make it with `of`.
    """

    branches: tuple[tuple[Primitive, ...], ...]
    function: CostFunction = "linear"
    allowance: int = 0
    factor: int = 1

    @classmethod
    def of(
        cls,
        penalty: Penalty,
        branches: Iterable[Iterable[Primitive]],
        function: CostFunction = "linear",
        allowance: int = 0,
        factor: int = 1,
    ) -> Self | None:
        """Make one, or return None if some branch is empty, and so always holds."""
        own = tuple(map(tuple, branches))
        sets = {id(terms): terms for branch in own for p in branch for terms in (*p.sets, *p.penalty.when)}
        return cls(penalty, tuple(sets.values()), own, function, allowance, factor) if all(own) else None

    def _measure(self, placed: Placed) -> int:
        least = min(sum(p.degree(placed.domains, placed.assignment) for p in branch) for branch in self.branches)
        over = max(0, least - self.allowance)
        match self.function:
            case "linear":
                return self.factor * over
            case "square":
                return self.factor * over * over
            case "step":
                return self.factor * min(over, 1)
            case _:
                assert_never(self.function)

    def rebuilt(self, change: Callable[[Primitive], Primitive | None]) -> Self | None:
        """Return it with each member changed, or None if it then always holds, as a member that becomes None does."""
        branches = (filter(None, map(change, branch)) for branch in self.branches)
        return self.of(self.penalty, branches, self.function, self.allowance, self.factor)

    def _with_sets(self, change: Callable[[Terms], Terms]) -> Self | None:
        return self.rebuilt(lambda p: p.mapped(change))

    def partial(self) -> "AnyOf | None":
        return self.rebuilt(lambda p: p.partial())

    def members(self) -> list[Primitive]:
        """Return the primitives of all its branches."""
        return [p for branch in self.branches for p in branch]

    @property
    def holds_if_empty(self) -> bool:
        return any(all(p.holds_if_empty for p in branch) for branch in self.branches)

    @property
    def ties_sessions(self) -> bool:
        return any(p.ties_sessions for p in self.members())

    @property
    def reads_resources(self) -> bool:
        return any(p.reads_resources for p in self.members())
