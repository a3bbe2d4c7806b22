"""Evaluates a `PairCost` whose pairs are known beforehand, as one link between two sessions for each."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import Protocol

from utp.plugin import Term
from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, bounds, unguarded
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, charged, excess, put, surcharged
from utp_search.jit.language import inlined
from utp_search.jit.structures import Ints, Lists, Longs, Mutable, lists

_MOST_PAIRS, _MOST_TERMS = 100_000, 100
_SAME_DAY, _EITHER_WAY, _FROM_END = 1, 2, 4  # the bits of a link's form


class Links(Protocol):
    """For each link, a range for the distance from its first session to its second."""

    of: Lists  # by session
    first: Ints
    second: Ints
    unit: Ints  # the slots in one step of the distance
    form: Ints
    low: Longs
    high: Longs
    cap: Longs
    weight: Longs
    fault: Ints
    cost: Mutable


@inlined
def cost_in(state: State, own: Links, link: int, first: int, second: int) -> int:
    """Give what a link would cost with its two sessions in these cells, without its surcharge."""
    if first < 0 or second < 0:
        return 0
    form, unit, leader = own.form[link], own.unit[link], own.first[link]
    if form & _SAME_DAY and state.day[first] != state.day[second]:
        return 0
    if form & _EITHER_WAY and second < first:
        first, second, leader = second, first, own.second[link]
    if unit == 1:
        apart = state.point[second] - state.point[first] - (state.length[leader] if form & _FROM_END else 0)
    elif unit == state.slots:
        apart = state.day[second] - state.day[first]
    else:
        apart = state.point[second] // unit - state.point[first] // unit
    return own.weight[link] * min(excess(apart, own.low[link], own.high[link]), own.cap[link])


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
def cost_of(state: State, own: Links, session: int) -> int:
    """Give what a session's links cost."""
    total = 0
    for link in own.of[session]:
        total += surcharged(state, own.fault[link], own.cost[link])
    return total


@inlined
def update(state: State, own: Links, session: int) -> int:
    """Measure a session's links again, and give the change of cost."""
    change = 0
    for link in own.of[session]:
        cost = cost_in(state, own, link, state.cell[own.first[link]], state.cell[own.second[link]])
        if cost != own.cost[link]:
            change += charged(state, own.fault[link], cost - own.cost[link])
            put(state, own.cost, link, cost)
    return change


class LinksBuilder(Builder):
    """Takes all pairs within or across sets, and neighbours in a list from whose middle no term can be missing."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._of: list[list[int]] = [[] for _ in self.problem.sessions]

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if not isinstance(p, k.PairCost) or p.between or not unguarded(p) or (pairs := self._pairs(p)) is None:
            return [p]
        (weight, cap), distance = self.price(p), p.distance
        (low, high), unit = bounds(distance.low, distance.high), self.timeline.slots_in(distance.view)
        form = _SAME_DAY * p.same_day + _EITHER_WAY * (p.pairing in ("all", "timed"))
        form += _FROM_END * (distance.view == "start" and distance.from_end)
        for (a, _, _), (b, _, _) in pairs:
            link = self.fields.append(first=a, second=b, unit=unit, form=form, low=low, high=high, cost=0)
            self.fields.append(cap=1 if p.counted else cap, weight=weight, fault=self.layout.fault((a, b)))
            for session in {a, b}:
                self._of[session].append(link)
        return []

    def _pairs(self, p: k.PairCost) -> list[tuple[Term, Term]] | None:
        """Where either may come first, the pair is in the order that holds if they start together."""
        if p.pairing == "across" and sum(len(a) * len(b) for a, b in pairwise(p.sets)) <= _MOST_PAIRS:
            return [(a, b) for first, second in pairwise(p.sets) for a in first for b in second]
        if p.pairing == "listed" and not any(term.guard for term in p.terms[1:-1]):
            return list(pairwise(p.terms))
        if len(p.terms) <= {"all": _MOST_TERMS, "timed": 2}.get(p.pairing, -1):
            return list(combinations(sorted(p.terms, key=lambda t: (self.problem.length[t.session], t.session)), 2))
        return None

    def finish(self) -> None:
        self.fields["of"], self.writes = lists(self._of), 2 * sum(map(len, self._of))
