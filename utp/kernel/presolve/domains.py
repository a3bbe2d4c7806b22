"""Rules on one session at a time."""

from collections.abc import Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.presolve.draft import Draft


def absorb_restrictions(draft: Draft) -> None:
    """Leaves no hard `Unary` on a term that is always present: those are in domains and needs."""

    def absorb(p: k.Primitive) -> Iterator[k.Primitive]:
        if not isinstance(p, k.Unary) or not p.hard or p.stake.when:
            yield p
            return
        for session, _, size in (term for term in p.terms if not term.guard):
            draft.pulse()
            if isinstance(p, k.Starts):
                draft.restrict(session, p.cells, p.stake.origin)
            elif isinstance(p, k.Uses):
                _restrict_needs(draft, session, p)
            else:
                need = draft.problem.need_of(session, k.ROOMS)
                seats = max(need.seats, size) if need.allowed else 0
                draft.set_need(draft.choice[2 * session], need._replace(seats=seats), p.stake.origin)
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


def join_guarded_starts(draft: Draft) -> None:
    """Leaves one hard `Starts` for each chain and resource of a choice. A resource with no start left is taken away."""
    problem = draft.problem
    joined: dict[tuple[int, int, int], tuple[k.Starts, k.Term, int]] = {}

    def collect(p: k.Primitive) -> Iterator[k.Primitive]:
        if not (isinstance(p, k.Starts) and p.hard and not p.stake.when and all(len(t.guard) == 1 for t in p.terms)):
            yield p
            return
        for term in p.terms:
            key = draft.anchor[term.session], problem.choice_of(term.session, term.guard[0]), term.guard[0]
            first, own, cells = joined.get(key) or (p, term, draft.domain[key[0]])
            joined[key] = first, own, cells & p.cells >> draft.shift[term.session]

    draft.rewrite(collect)
    for (anchor, choice, resource), (p, term, cells) in joined.items():
        if not cells:
            need = draft.need[choice]
            draft.set_need(
                choice, need._replace(allowed=tuple(r for r in need.allowed if r != resource)), p.stake.origin
            )
        elif cells != draft.domain[anchor]:
            draft.primitives.append(k.Starts(p.stake, ((term,),), cells << draft.shift[term.session]))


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
