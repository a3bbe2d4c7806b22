"""Ties sessions that move as one into chains."""

from collections.abc import Iterator
from itertools import pairwise

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.presolve.state import Infeasible, PresolveState
from utp.kernel.timeline import Distance


def tie_chains(state: PresolveState) -> None:
    """Make chains of starts that are certainly a whole number of days apart. This leaves no primitive that says so."""
    parent, offset = list(state.anchor), list(state.shift)
    origins: dict[int, k.Origin] = {}

    def root(session: int) -> int:
        """Also makes `offset[session]` count from that root."""
        if parent[found := parent[session]] == found:
            return found
        trail = []
        while parent[session] != session:
            trail.append(session)
            session = parent[session]
        for step in reversed(trail):
            if parent[step] != session:
                offset[step] += offset[parent[step]]
                parent[step] = session
        return session

    def tie(p: k.Primitive) -> Iterator[k.Primitive]:
        cells = _step(state, p)
        if cells is None:
            yield p
            return
        for a, b in pairwise(term.session for term in p.terms):
            first, second = root(a), root(b)
            gap = offset[a] + cells - offset[b]
            if first != second:
                parent[second], offset[second] = first, gap
                origins[first] = p.penalty.origin
            elif gap:
                raise Infeasible(b, "is tied to two different starts", p.penalty.origin)

    state.rewrite(tie)
    chains: dict[int, list[int]] = {}
    for session in state.problem.sessions:
        chains.setdefault(root(session), []).append(session)
    for first, members in chains.items():
        if first in origins:
            anchor = min(members, key=offset.__getitem__)
            for session in members:
                state.anchor[session], state.shift[session] = anchor, offset[session] - offset[anchor]
                if session != anchor:
                    state.restrict(session, state.domain[session], origins[first])


def step_between_fixed_days(state: PresolveState) -> bool:
    """Give sessions that start at one time of day, each on a day that is now fixed, their distances. False if none."""
    steps: list[k.Primitive] = []

    def step(p: k.Count) -> Iterator[k.Primitive]:
        fixed = {}
        if p.view == "daily" and p.all_same and p.certain:
            for term, cells in ((term, state.starts(term.session)) for term in p.terms):
                if (day := bits.lowest(cells) // state.timeline.width) == (
                    cells.bit_length() - 1
                ) // state.timeline.width:
                    fixed[term] = day * state.timeline.horizon.slots
        for a, b in pairwise(fixed):
            if state.anchor[a.session] != state.anchor[b.session]:
                slots = fixed[b] - fixed[a]
                steps.append(
                    k.PairCost(p.penalty, ((a, b),), "listed", Distance("start", slots, slots, from_end=False))
                )
        if not fixed or len(fixed) < len(p.terms):
            yield p

    state.rewrite(step, k.Count)
    state.primitives += steps
    return bool(steps)


def _step(state: PresolveState, p: k.Primitive) -> int | None:
    """The cells between each term's start and the next one's, if the primitive says that and no more."""
    if isinstance(p, k.Count) and p.all_same and p.view == "start" and p.certain:
        return 0
    if isinstance(p, k.PairCost) and p.pairing == "listed" and not p.distance.from_end and p.links():
        low = p.distance.low
        if p.distance.view == "start" and low is not None and low == p.distance.high:
            days, rest = divmod(low, state.timeline.horizon.slots)
            return None if rest else days * state.timeline.width
    return None
