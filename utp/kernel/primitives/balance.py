"""Loads that should be alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from utp.kernel.decisions import Terms
from utp.kernel.primitives.base import Placed, Primitive


@dataclass(frozen=True, slots=True)
class Balance(Primitive):
    """Measures by how much more than `spread` the largest load exceeds the smallest.

    Each set has a load: the sizes of its terms. That of an empty set is 0, and counts like any other.
    """

    spread: int

    def _measure(self, placed: Placed) -> int:
        loads = [sum(term.size for term in terms) for terms in placed.present]
        return max(0, max(loads) - min(loads) - self.spread)

    def partial(self) -> None:
        return None  # one more session can raise the smallest load

    def _with_sets(self, change: Callable[[Terms], Terms]) -> Self | None:
        sets = tuple(map(change, self.sets))
        return replace(self, sets=sets) if any(sets) else None
