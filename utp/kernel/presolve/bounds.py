"""Narrows domains along orderings and equal views."""

from collections.abc import Callable, Iterator

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.links import holding
from utp.kernel.presolve.state import Infeasible, PresolveState

# A cycle of orderings narrows domains by a little in every sweep; a solver refutes it faster.
_SWEEPS = 30
_MOST_BITS = 2**31  # each narrowed domain is an integer of its own
# A session, another that it bounds, the range of cells that each start of the first leaves that one, and why.
_Step = tuple[int, int, Callable[[int], tuple[int, int]], k.Origin]


def propagate_bounds(state: PresolveState) -> None:
    """Narrow starts by certain distances.

    This leaves none wholly within chains, and each domain in step with its anchor's.
    """
    anchor, timeline = state.anchor, state.timeline
    forwards, backwards = list[_Step](), list[_Step]()

    def collect(p: k.PairCost) -> Iterator[k.Primitive]:
        pairs, before, origin, known = p.links(), len(forwards), p.penalty.origin, -1
        for a, b in pairs or ():
            if anchor[a] != anchor[b]:
                if known != state.problem.length[a]:
                    known = state.problem.length[a]
                    followers, leaders = (
                        timeline.reach(p.distance, known, False),
                        timeline.reach(p.distance, known, True),
                    )
                forwards.append((a, b, followers, origin))
                backwards.append((b, a, leaders, origin))
            elif (cells := holding(state.problem, (a, b, p.distance))) != timeline.everything:
                if not cells:
                    raise Infeasible(b, "is tied to a start that is out of order", origin)
                state.restrict(anchor[a], cells, origin)
        if pairs is None or len(forwards) > before:
            yield p

    state.rewrite(collect, k.PairCost)
    equal = [p for p in state.primitives if isinstance(p, k.Count) and p.view and p.all_same and p.certain]
    changed, steps = set(anchor), forwards + backwards[::-1]
    for _ in range(_SWEEPS if len(forwards) * timeline.size < _MOST_BITS else 0):
        changed = _sweep(state, steps, equal, changed)
        if not changed:
            break
    for session in state.problem.sessions:
        if state.anchor[session] != session:
            state.domain[session] = state.starts(session)


def _sweep(state: PresolveState, steps: list[_Step], equal: list[k.Count], stale: set[int]) -> set[int]:
    """Applies what has a chain in `stale` or one that changes on the way. Gives the chains that changed."""
    anchor, shift, domain, changed = state.anchor, state.shift, state.domain, set[int]()
    for count, (source, target, reach, origin) in enumerate(steps):
        if not count % 256:
            state.check_budget()
        if (chain := anchor[source]) in stale or chain in changed:
            starts = domain[chain]
            first = reach((starts & -starts).bit_length() - 1 + shift[source])[0]
            stop = reach(starts.bit_length() - 1 + shift[source])[1]
            cells = domain[anchor[target]]
            if stop < cells.bit_length() + shift[target] or (
                first > shift[target] and cells & (1 << first - shift[target]) - 1
            ):
                state.restrict(target, bits.span(first, stop), origin)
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
