"""A degree for pairs of sessions, by how far apart they are."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, permutations
from typing import Literal, assert_never

from utp.kernel.primitives.base import Frame, Placed, Primitive
from utp.kernel.timeline import Distance

# listed:    each term and the next that is present, in the order of its one set
# timed:     each term and the next in time: by start, then by length, then by number
# all:       each term and each that is later in that order
# across:    each term of a set and each of the next set
# nearest:   a set's term that ends last, and the next set's that starts first
# farthest:  a set's term that ends first, and the next set's that starts last
# For the last two, a lone set with two terms or more is its own next set.
Pairing = Literal["listed", "timed", "across", "nearest", "farthest", "all"]


@dataclass(frozen=True, slots=True)
class PairCost(Primitive):
    """Adds up how far pairs of terms are off a `distance`, or with `counted` how many are off it.

    Pairs can be narrowed to those on the `same_day`, and to those of which one uses a resource in each set of
    `between`.
    """

    pairing: Pairing
    distance: Distance
    counted: bool = False
    same_day: bool = False
    between: tuple[frozenset[int], ...] = ()

    def _measure(self, placed: Placed) -> int:
        timeline, cell, total = placed.timeline, placed.cell, 0
        for a, b in self._pairs(placed):
            if self.same_day and cell[a] // timeline.width != cell[b] // timeline.width:
                continue
            first, second = placed.assignment[a].resources, placed.assignment[b].resources
            if not self.between or any(first & here and second & there for here, there in permutations(self.between)):
                off = self.distance.excess(timeline.measure(self.distance, cell[a], placed.domains.length[a], cell[b]))
                total += min(off, 1) if self.counted else off
        return total

    def _pairs(self, placed: Placed) -> Iterable[tuple[int, int]]:
        match self.pairing:
            case "listed":
                return pairwise(placed.sets[0])
            case "timed":
                return pairwise(placed.in_time_order())
            case "all":
                return combinations(placed.in_time_order(), 2)
            case "across":
                return ((a, b) for first, second in pairwise(placed.sets) for a in first for b in second)
            case "nearest" | "farthest":
                sets = placed.sets * 2 if len(placed.sets) == 1 and len(placed.terms) > 1 else placed.sets
                leader, follower = (max, min) if self.pairing == "nearest" else (min, max)
                neighbours = ((first, second) for first, second in pairwise(sets) if first and second)
                return ((leader(a, key=placed.end), follower(b, key=placed.start)) for a, b in neighbours)
            case _:
                assert_never(self.pairing)

    def partial(self) -> "PairCost | None":
        low = self.distance.low
        match self.pairing:
            case "listed" | "timed" if low is None or low < 0 or self.between:
                return None  # leaving a term out joins two steps, which lengthens them only if neither goes backwards
            case "listed" | "timed" | "nearest":
                return replace(self, distance=replace(self.distance, high=None))
            case "farthest":
                return replace(self, distance=replace(self.distance, low=None))
            case "across" | "all":
                return self
            case _:
                assert_never(self.pairing)

    @property
    def spaced(self) -> bool:
        """Whether it only keeps terms apart. A least distance between neighbours in time is then one between all."""
        low, high = self.distance.low, self.distance.high
        only_apart = high is None and low is not None and low >= 0
        return self.hard and self.pairing == "timed" and not self.between and only_apart

    def links(self) -> list[tuple[int, int]] | None:
        """Return the pairs of sessions, if it is no more than a certain distance between each of some given pairs."""
        if self.same_day or self.between or self.pairing not in ("listed", "across") or not self.certain:
            return None
        if self.pairing == "listed":
            return list(pairwise([term.session for term in self.terms]))
        return [(a.session, b.session) for first, second in pairwise(self.sets) for a in first for b in second]

    @property
    def frame(self) -> Frame | None:
        return "day" if self.pairing in ("timed", "all") and self.same_day else None

    @property
    def ties_sessions(self) -> bool:
        return True

    @property
    def reads_resources(self) -> bool:
        return bool(self.between)
