"""What a count has shown."""

from typing import Literal, NamedTuple

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD

Kind = Literal[
    "start", "seats", "rooms", "teachers", "surplus", "shortfall", "limit", "hours", "sessions", "packing", "cycle"
]


class Proof(NamedTuple):
    """A count that shows some sessions to have no timetable. Some kinds compare `needed` with `available`."""

    kind: Kind
    sessions: list[int]
    resources: tuple[int, ...] = ()
    needed: int = 0
    available: int = 0

    @property
    def overload(self) -> bool:
        """Whether it shows a lack of time."""
        return self.kind in ("hours", "sessions", "packing")

    def reads(self, p: k.Primitive) -> bool:
        """Say whether a primitive may have had a part in it."""
        if self.kind == "cycle":
            return isinstance(p, k.PairCost)
        if isinstance(p, k.NoOverlap) and self.overload:
            guard = p.terms[0].guard
            return len(guard) == 1 and guard[0] in self.resources if self.resources else guard in ((), (HELD,))
        if isinstance(p, k.Count) and self.kind == "limit":
            return p.resource is not None or p.view is not None
        if isinstance(p, k.Count):
            return p.resource in self.resources or p.penalty.origin.name == "length"
        return isinstance(p, k.CostTable)
