"""Rules on one session at a time."""

from collections.abc import Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.presolve.draft import Draft


def absorb_restrictions(draft: Draft) -> None:
    """Leaves no hard `Starts` or `Uses` on a term that is always present: those are in domains and needs."""

    def absorb(p: k.Primitive) -> Iterator[k.Primitive]:
        if not isinstance(p, k.Starts | k.Uses) or not p.hard or p.stake.when:
            yield p
            return
        for session in (term.session for term in p.terms if not term.guard):
            if isinstance(p, k.Starts):
                draft.restrict(session, p.cells, p.stake.origin)
            else:
                _restrict_needs(draft, session, p)
        if guarded := tuple(term for term in p.terms if term.guard):
            yield replace(p, sets=(guarded,))

    draft.rewrite(absorb)


def _restrict_needs(draft: Draft, session: int, uses: k.Uses) -> None:
    for kind in (k.ROOMS, k.TEACHERS):
        choice = draft.choice[2 * session + kind]
        need = draft.need[choice]
        allowed = tuple(r for r in need.allowed if r not in uses.forbidden)
        required = need.required.union(r for r in uses.required if draft.problem.kind_of(r) == kind)
        draft.set_need(choice, need._replace(allowed=allowed, required=required), uses.stake.origin)


def settle_preferences(draft: Draft) -> None:
    """Leaves no term of a `Starts` that cannot offend; those that must are in the problem's floor."""
    floor = list(draft.problem.floor)

    def settle(p: k.Primitive) -> Iterator[k.Primitive]:
        if not isinstance(p, k.Starts):
            yield p
            return
        open_terms = []
        for term in p.terms:
            starts = draft.starts(term.session)
            if p.stake.weight and not (starts & p.cells or term.guard or p.stake.when):
                floor[p.stake.level] += p.stake.weight * term.size
            elif starts & ~p.cells and term.size:
                open_terms.append(term)
        if open_terms:
            yield replace(p, sets=(tuple(open_terms),))

    draft.rewrite(settle)
    draft.problem = replace(draft.problem, floor=tuple(floor))
