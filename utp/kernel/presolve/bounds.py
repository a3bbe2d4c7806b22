"""Narrows domains along orderings and equal views."""

from collections.abc import Iterator

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.links import Link, holding, links
from utp.kernel.presolve.state import Infeasible, PresolveState

# A cycle of orderings narrows domains by a little in every sweep; a solver refutes it faster.
_SWEEPS = 30
_MOST_BITS = 2**31  # each narrowed domain is an integer of its own


def propagate_bounds(state: PresolveState) -> None:
    """Narrow starts by certain distances.

    This leaves none wholly within chains, and each domain in step with its anchor's.
    """
    between: list[tuple[Link, k.Origin]] = []

    def collect(p: k.Primitive) -> Iterator[k.Primitive]:
        found, before = links(p), len(between)
        for link in found or ():
            if state.anchor[link[0]] != state.anchor[link[1]]:
                between.append((link, p.penalty.origin))
            elif (cells := holding(state.problem, link)) != state.timeline.everything:
                if not cells:
                    raise Infeasible(link[1], "is tied to a start that is out of order", p.penalty.origin)
                state.restrict(state.anchor[link[0]], cells, p.penalty.origin)
        if found is None or len(between) > before:
            yield p

    state.rewrite(collect)
    equal = [p for p in state.primitives if isinstance(p, k.Count) and p.view and p.all_same and p.certain]
    changed = set(state.anchor)
    for _ in range(_SWEEPS if len(between) * state.timeline.size < _MOST_BITS else 0):
        changed = _sweep(state, between, equal, changed)
        if not changed:
            break
    for session in state.problem.sessions:
        if state.anchor[session] != session:
            state.domain[session] = state.starts(session)


def _sweep(
    state: PresolveState, between: list[tuple[Link, k.Origin]], equal: list[k.Count], stale: set[int]
) -> set[int]:
    """Applies what has a chain in `stale` or one that changes on the way. Gives the chains that changed."""
    anchor, changed = state.anchor, set[int]()
    for backwards in (False, True):
        for (a, b, distance), origin in reversed(between) if backwards else between:
            source, target = (b, a) if backwards else (a, b)
            if anchor[source] in stale or anchor[source] in changed:
                state.check_budget()
                reach = state.timeline.leaders if backwards else state.timeline.followers
                starts, length = state.starts(source), state.problem.length[a]
                first = reach(distance, bits.lowest(starts), length)[0]
                stop = reach(distance, starts.bit_length() - 1, length)[1]
                if state.restrict(target, bits.span(first, stop), origin):
                    changed.add(anchor[target])
    for p in equal:
        sessions = [term.session for term in p.terms]
        if p.view and any(anchor[s] in stale or anchor[s] in changed for s in sessions):
            common = -1
            for starts in {state.starts(s) for s in sessions}:
                common &= state.timeline.values(p.view, starts)
            cells = state.timeline.with_values(p.view, common)
            changed.update([anchor[s] for s in sessions if state.restrict(s, cells, p.penalty.origin)])
    return changed
