"""A primitive whose terms count only while they touch a window."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from utp.kernel.decisions import Domains, Term, Terms
from utp.kernel.primitives.base import Frame, Penalty, Placed, Primitive
from utp.times.windows import Times


class Source(NamedTuple):
    """Some terms, and the window that each must touch in order to bring its session in."""

    terms: Terms
    window: Times


@dataclass(frozen=True, slots=True)
class During(Primitive):
    """Gives the degree of another primitive, in whose sets a session counts only if some source brings it in.

    Each set has its own `sources`: one, unless queries with different windows or guards were merged. The conditions of
    the penalty heed no window. It never holds an `AnyOf`, which holds it instead. Make it with `of`.
    """

    shape: Primitive  # the other primitive, less its sets and its price
    sources: tuple[tuple[Source, ...], ...]

    @classmethod
    def of(cls, inner: Primitive, sources: tuple[tuple[Source, ...], ...]) -> Self:
        """Make one with the price, the conditions and the sets of the inner primitive."""
        return cls(inner.penalty, inner.sets, replace(inner, penalty=Penalty(inner.penalty.origin), sets=()), sources)

    @property
    def inner(self) -> Primitive:
        """The other primitive, with this one's price, conditions and sets."""
        return replace(self.shape, penalty=self.penalty, sets=self.sets)

    def ways(self, domains: Domains) -> list[list[list[tuple[Term, int]]]]:
        """List for each term of each set the ways in which it counts: a term to be present, and cells to start in."""
        found = []
        for terms, sources in zip(self.sets, self.sources, strict=True):
            own = defaultdict(list)
            for members, window in sources:
                for term in members:
                    own[term.session].append(
                        (term.guard, domains.timeline.touching(window, domains.length[term.session]))
                    )
            found.append([[(Term(s, guard, size), cells) for guard, cells in own[s]] for s, _, size in terms])
        return found

    def _measure(self, placed: Placed) -> int:
        cell, touching, length = placed.cell, placed.timeline.touching, placed.domains.length
        sets = []
        for terms, sources in zip(self.sets, self.sources, strict=True):
            counted = {
                term.session
                for members, window in sources
                for term in members
                if term.session in cell
                and touching(window, length[term.session]) >> cell[term.session] & 1
                and term.is_present(placed.assignment[term.session])
            }
            sets.append(tuple([term for term in terms if term.session in counted]))
        return replace(self.shape, sets=tuple(sets)).degree(placed.domains, placed.assignment)

    def _with_sets(self, change: Callable[[Terms], Terms]) -> Self | None:
        if (inner := replace(self.shape, sets=self.sets).mapped(change)) is None:
            return None
        own = [{term.session for term in terms} for terms in self.sets]  # a set may have lost some since it was made
        sources = tuple(
            tuple(Source(change(tuple([t for t in terms if t.session in kept])), window) for terms, window in each)
            for kept, each in zip(own, self.sources, strict=True)
        )
        return replace(self, sets=inner.sets, sources=sources)

    def partial(self) -> "During | None":
        implied = self.inner.partial()
        return None if implied is None else self.of(implied, self.sources)

    @property
    def holds_if_empty(self) -> bool:
        return self.inner.holds_if_empty

    @property
    def frame(self) -> Frame | None:
        inner = self.inner
        return inner.frame if inner.partial() == inner else None  # else a day that is half placed cannot be judged

    @property
    def certain(self) -> bool:
        return False

    @property
    def ties_sessions(self) -> bool:
        return self.inner.ties_sessions

    @property
    def reads_resources(self) -> bool:
        return self.inner.reads_resources
