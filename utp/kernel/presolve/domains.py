"""Rules on one session at a time."""

from collections.abc import Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, Term
from utp.kernel.presolve.draft import Draft


def absorb_restrictions(draft: Draft) -> None:
    """Leaves no hard `CostTable` on a term that is always present: those are in domains and needs.

    So are those on an optional session, unless they leave it nothing: it is then for the table to keep it out.
    """

    def absorb(p: k.Primitive) -> Iterator[k.Primitive]:
        if not isinstance(p, k.CostTable) or not p.hard or p.stake.when:
            yield p
        elif left := tuple(term for term in p.terms if not _absorbed(draft, p, term)):
            yield replace(p, sets=(left,))

    draft.rewrite(absorb)


def _absorbed(draft: Draft, p: k.CostTable, term: Term) -> bool:
    session, guard, size = term
    draft.pulse()
    if guard not in ((), (HELD,)):
        return False
    if isinstance(p.table, k.Starts):
        if guard and not draft.domain[session] & p.table.cells:
            return False
        draft.restrict(session, p.table.cells, p.stake.origin)
        return True
    choices = draft.choice[2 * session : 2 * session + 2]
    needs = [p.table.narrowed(draft.problem, draft.need[choice], kind, size) for kind, choice in enumerate(choices)]
    if guard and not all(map(draft.problem.tightened, needs)):
        return False
    for choice, need in zip(choices, needs):
        draft.set_need(choice, need, p.stake.origin)
    return True


def join_guarded_starts(draft: Draft) -> None:
    """Leaves one hard `Starts` for each chain and resource of a choice. A resource with no start left is taken away."""
    problem, optional = draft.problem, draft.problem.optional
    joined: dict[tuple[int, int, int], tuple[k.Primitive, Term, int]] = {}

    def collect(p: k.Primitive) -> Iterator[k.Primitive]:
        plain = p.hard and not p.stake.when and all(len(t.guard) == 1 and t.session not in optional for t in p.terms)
        if not (plain and isinstance(p, k.CostTable) and isinstance(p.table, k.Starts)):
            yield p
            return
        for term in p.terms:
            key = draft.anchor[term.session], problem.choice_of(term.session, term.guard[0]), term.guard[0]
            first, own, cells = joined.get(key) or (p, term, draft.domain[key[0]])
            joined[key] = first, own, cells & p.table.cells >> draft.shift[term.session]

    draft.rewrite(collect)
    for (anchor, choice, resource), (p, term, cells) in joined.items():
        if not cells:
            need = draft.need[choice]
            draft.set_need(
                choice, need._replace(allowed=tuple(r for r in need.allowed if r != resource)), p.stake.origin
            )
        elif cells != draft.domain[anchor]:
            draft.primitives.append(k.CostTable(p.stake, ((term,),), k.Starts(cells << draft.shift[term.session])))


def settle_preferences(draft: Draft) -> None:
    """Leaves no term of a `Starts` that cannot offend; those that must are in the problem's floor."""
    floor = list(draft.problem.floor)

    def settle(p: k.Primitive) -> Iterator[k.Primitive]:
        if not (isinstance(p, k.CostTable) and isinstance(p.table, k.Starts)):
            yield p
            return
        open_terms = []
        for term in p.terms:
            starts = draft.starts(term.session)
            if p.stake.weight and not (starts & p.table.cells or term.guard or p.stake.when):
                floor[p.stake.level] += p.stake.weight * term.size
            elif starts & ~p.table.cells and term.size:
                open_terms.append(term)
        if open_terms:
            yield replace(p, sets=(tuple(open_terms),))

    draft.rewrite(settle)
    draft.problem = replace(draft.problem, floor=tuple(floor))
