"""Writes hard no-overlaps and capacities as lanes, which speak of whole bundles of sessions and not of each."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from utp.plugin import Problem, Term, bits, indexing
from utp.plugin import primitives as k
from utp_asp.syntax import fact


class Lanes:
    """Writes lanes `by_moments`, as time-asp.lp takes them, or else by pairs of chains, for time-casp.lp."""

    def __init__(self, problem: Problem, by_moments: bool) -> None:
        self._problem, self._by_moments = problem, by_moments
        self._numbers: dict[indexing.Bundle, int] = {}
        self._near: dict[tuple[indexing.Bundle, indexing.Bundle], list[str]] = {}
        self._reaches: dict[tuple[int, int], int] = {}

    def takes(self, p: k.Primitive) -> bool:
        """Say whether a primitive can be a lane."""
        shares = isinstance(p, k.NoOverlap) or (isinstance(p, k.Cumulative) and self._by_moments)
        return shares and p.hard and len(p.sets) == 1

    def facts(self, n: int, p: k.Primitive, bundles: list[tuple[Term, indexing.Bundle]]) -> list[str]:
        """Write the facts of a primitive's lane, or none if nothing can break it."""
        capacity, rivals = p.capacity if isinstance(p, k.Cumulative) else 1, [bundle for _, bundle in bundles]
        sizes = [first.size if isinstance(p, k.Cumulative) else 1 for first, _ in bundles]
        if self._by_moments:
            moments = self._covers.contested(rivals, sizes, capacity)
            own = [fact("moment", n, self._problem.timeline.point(moment)) for moment in moments]
        else:
            own = [
                fact("rival", n, self._number(a), self._number(b))
                for a, b in combinations(rivals, 2)
                if self._meet(a, b)
            ]
        members = (fact("bundle", n, self._number(b), first.session, size) for (first, b), size in zip(bundles, sizes))
        return [fact("lane", n, capacity), *members, *own] if own else []

    def shared(self) -> Iterator[str]:
        """Yield the facts that the lanes so far have in common."""
        yield from (" ".join(facts) for facts in self._near.values() if facts)
        if self._by_moments and self._numbers:
            yield from (
                " ".join(fact("member", n, session) for session in bundle) for bundle, n in self._numbers.items()
            )
            marks = self._problem.timeline.marks
            yield " ".join(fact("checkpoint", marks[mark]) for mark in indexing.checkpoints(self._problem))

    @cached_property
    def _covers(self) -> indexing.Covers:
        return indexing.Covers(self._problem)

    def _number(self, bundle: indexing.Bundle) -> int:
        return self._numbers.setdefault(bundle, len(self._numbers))

    def _meet(self, a: indexing.Bundle, b: indexing.Bundle) -> bool:
        """Says whether two bundles may overlap, and notes the distances between their chains at which they do."""
        if (a, b) not in self._near:
            problem, timeline, distances = self._problem, self._problem.timeline, dict[tuple[int, ...], None]()
            reaches = [(t, self._reach(t)) for t in b]
            for s, own in ((s, self._reach(s)) for s in a):
                for t in (t for t, other in reaches if own & other):
                    ahead = (problem.shift[s] - problem.shift[t]) // timeline.width * timeline.horizon.slots
                    ends = ahead - problem.length[t] + 1, ahead + problem.length[s] - 1
                    distances[problem.anchor[s], problem.anchor[t], *ends] = None
            self._near[a, b] = [fact("near", self._number(a), self._number(b), *each) for each in distances]
        return bool(self._near[a, b])

    def _reach(self, session: int) -> int:
        """The cells that a session may cover, and perhaps a few more."""
        problem, timeline = self._problem, self._problem.timeline
        if (key := (problem.domain[session], problem.length[session])) not in self._reaches:
            reach, done = key[0], 1
            widest = max((timeline.covers(m, key[1]) for m in bits.members(timeline.values("daily", reach))), default=0)
            while done < widest:
                reach, done = reach | reach << min(done, widest - done), 2 * done
            self._reaches[key] = reach
        return self._reaches[key]
