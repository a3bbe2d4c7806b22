"""Narrows domains along orderings and equal views."""

from collections.abc import Iterator

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.links import Link, holding, links
from utp.kernel.presolve.draft import Draft, Infeasible

# A cycle of orderings narrows domains by a little in every sweep; a solver refutes it faster.
_SWEEPS = 30
_MOST_BITS = 2**31  # each narrowed domain is an integer of its own


def propagate_bounds(draft: Draft) -> None:
    """Leaves no certain distance that lies wholly within chains, and every domain in step with its anchor's."""
    between: list[tuple[Link, k.Origin]] = []

    def collect(p: k.Primitive) -> Iterator[k.Primitive]:
        found, before = links(p), len(between)
        for link in found or ():
            if draft.anchor[link[0]] != draft.anchor[link[1]]:
                between.append((link, p.stake.origin))
            elif (cells := holding(draft.problem, link)) != draft.timeline.everything:
                if not cells:
                    raise Infeasible(link[1], "is tied to a start that is out of order", p.stake.origin)
                draft.restrict(draft.anchor[link[0]], cells, p.stake.origin)
        if found is None or len(between) > before:
            yield p

    draft.rewrite(collect)
    equal = [p for p in draft.primitives if isinstance(p, k.Count) and p.view and p.all_same and p.certain]
    changed = set(draft.anchor)
    for _ in range(_SWEEPS if len(between) * draft.timeline.size < _MOST_BITS else 0):
        changed = _sweep(draft, between, equal, changed)
        if not changed:
            break
    for session in draft.problem.sessions:
        if draft.anchor[session] != session:
            draft.domain[session] = draft.starts(session)


def _sweep(draft: Draft, between: list[tuple[Link, k.Origin]], equal: list[k.Count], stale: set[int]) -> set[int]:
    """Applies what has a chain in `stale` or one that changes on the way. Gives the chains that changed."""
    anchor, changed = draft.anchor, set[int]()
    for backwards in (False, True):
        for (a, b, distance), origin in reversed(between) if backwards else between:
            source, target = (b, a) if backwards else (a, b)
            if anchor[source] in stale or anchor[source] in changed:
                draft.pulse()
                reach = draft.timeline.leaders if backwards else draft.timeline.followers
                starts, length = draft.starts(source), draft.problem.length[a]
                first = reach(distance, bits.lowest(starts), length)[0]
                stop = reach(distance, starts.bit_length() - 1, length)[1]
                if draft.restrict(target, bits.span(first, stop), origin):
                    changed.add(anchor[target])
    for p in equal:
        sessions = [term.session for term in p.terms]
        if p.view and any(anchor[s] in stale or anchor[s] in changed for s in sessions):
            common = -1
            for starts in {draft.starts(s) for s in sessions}:
                common &= draft.timeline.values(p.view, starts)
            cells = draft.timeline.with_values(p.view, common)
            changed.update([anchor[s] for s in sessions if draft.restrict(s, cells, p.stake.origin)])
    return changed
