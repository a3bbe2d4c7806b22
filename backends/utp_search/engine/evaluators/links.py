"""Evaluates a `PairCost` whose pairs are known beforehand, as one link between two sessions for each."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Protocol

from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, bounds, unguarded
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, excess, put
from utp_search.jit.linking import inlined
from utp_search.jit.structures import Ints, Lists, Longs, Mutable, lists

_MOST_PAIRS = 100_000


class Links(Protocol):
    """For each link, a range for the distance from its first session's start to its second's."""

    of: Lists  # by session
    first: Ints
    second: Ints
    unit: Ints  # the slots in one step of the distance
    low: Longs
    high: Longs
    cap: Longs
    weight: Longs
    cost: Mutable


@inlined
def cost_in(state: State, own: Links, link: int, first: int, second: int) -> int:
    """Give what a link would cost with its two sessions in these cells."""
    if first < 0 or second < 0:
        return 0
    unit, a, b = own.unit[link], state.point[first], state.point[second]
    off = excess(b - a if unit == 1 else b // unit - a // unit, own.low[link], own.high[link])
    return own.weight[link] * min(off, own.cap[link])


@inlined
def cost_at(state: State, own: Links, session: int, cell: int) -> int:
    """Give what a session's links would cost if it alone went to a cell."""
    total = 0
    for link in own.of[session]:
        a, b = own.first[link], own.second[link]
        total += cost_in(
            state, own, link, cell if a == session else state.cell[a], cell if b == session else state.cell[b]
        )
    return total


@inlined
def cost_of(own: Links, session: int) -> int:
    """Give what a session's links cost."""
    total = 0
    for link in own.of[session]:
        total += own.cost[link]
    return total


@inlined
def update(state: State, own: Links, session: int) -> int:
    """Measure a session's links again, and give the change of cost."""
    change = 0
    for link in own.of[session]:
        cost = cost_in(state, own, link, state.cell[own.first[link]], state.cell[own.second[link]])
        if cost != own.cost[link]:
            change += cost - own.cost[link]
            put(state, own.cost, link, cost)
    return change


class LinksBuilder(Builder):
    """Takes pairs across sets, and neighbours in a list from whose middle no term can be missing."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._of: list[list[int]] = [[] for _ in self.problem.sessions]

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if not isinstance(p, k.PairCost) or p.same_day or p.between or not unguarded(p):
            return [p]
        if p.pairing == "across" and sum(len(a) * len(b) for a, b in pairwise(p.sets)) <= _MOST_PAIRS:
            pairs = [(a, b) for first, second in pairwise(p.sets) for a in first for b in second]
        elif p.pairing == "listed" and not any(term.guard for term in p.terms[1:-1]):
            pairs = list(pairwise(p.terms))
        else:
            return [p]
        (weight, cap), distance = self.price(p), p.distance
        (low, high), unit = bounds(distance.low, distance.high), self.timeline.slots_in(distance.view)
        for (a, _, _), (b, _, _) in pairs:
            lead = self.problem.length[a] if distance.view == "start" and distance.from_end else 0
            link = self.fields.append(first=a, second=b, unit=unit, low=low + lead, high=high + lead)
            self.fields.append(cap=1 if p.counted else cap, weight=weight, cost=0)
            for session in {a, b}:
                self._of[session].append(link)
        return []

    def finish(self) -> None:
        self.fields["of"], self.writes = lists(self._of), sum(map(len, self._of))
