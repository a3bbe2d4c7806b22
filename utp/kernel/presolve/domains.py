"""Simplifies the rules that speak of one session at a time."""

from collections.abc import Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, Term
from utp.kernel.presolve.state import PresolveState


def absorb_restrictions(state: PresolveState) -> None:
    """Move each hard `CostTable` on a term that is always present into domains and needs.

    So are those on an optional session, unless they leave it nothing: it is then for the table to keep it out.
    """

    def absorb(p: k.CostTable) -> Iterator[k.Primitive]:
        if not p.hard or p.penalty.when:
            yield p
        elif left := tuple([t for t in p.terms if t.guard not in ((), (HELD,)) or not _absorbed(state, p, t)]):
            yield p if len(left) == len(p.terms) else replace(p, sets=(left,))

    state.rewrite(absorb, k.CostTable)


def _absorbed(state: PresolveState, p: k.CostTable, term: Term) -> bool:
    session, guard, size = term
    if not session % 16:
        state.check_budget()
    if isinstance(p.table, k.Starts):
        if guard and not state.domain[session] & p.table.cells:
            return False
        state.restrict(session, p.table.cells, p.penalty.origin)
        return True
    choices = state.choice[2 * session : 2 * session + 2]
    needs = [p.table.narrowed(state.problem, state.need[choice], kind, size) for kind, choice in enumerate(choices)]
    if guard and not all(map(state.problem.tightened, needs)):
        return False
    for choice, need in zip(choices, needs):
        state.set_need(choice, need, p.penalty.origin)
    return True


def join_guarded_starts(state: PresolveState) -> None:
    """Merge hard `Starts` into one for each chain and resource of a choice.

    A resource with no start left is removed.
    """
    problem, optional = state.problem, state.problem.optional
    joined: dict[tuple[int, int, int], tuple[k.Primitive, Term, int]] = {}

    def collect(p: k.CostTable) -> Iterator[k.Primitive]:
        plain = p.hard and not p.penalty.when and all(len(t.guard) == 1 and t.session not in optional for t in p.terms)
        if not (plain and isinstance(p.table, k.Starts)):
            yield p
            return
        for term in p.terms:
            key = state.anchor[term.session], problem.choice_of(term.session, term.guard[0]), term.guard[0]
            first, own, cells = joined.get(key) or (p, term, state.domain[key[0]])
            joined[key] = first, own, cells & p.table.cells >> state.shift[term.session]

    state.rewrite(collect, k.CostTable)
    for (anchor, choice, resource), (p, term, cells) in joined.items():
        if not cells:
            need = state.need[choice]
            state.set_need(
                choice, need._replace(allowed=tuple(r for r in need.allowed if r != resource)), p.penalty.origin
            )
        elif cells != state.domain[anchor]:
            state.primitives.append(k.CostTable(p.penalty, ((term,),), k.Starts(cells << state.shift[term.session])))


def settle_preferences(state: PresolveState) -> None:
    """Drop each term of a `Starts` that cannot offend, and add those that must to the problem's floor."""
    floor = list(state.problem.floor)

    def settle(p: k.CostTable) -> Iterator[k.Primitive]:
        if not isinstance(p.table, k.Starts):
            yield p
            return
        open_terms = []
        for term in p.terms:
            starts = state.starts(term.session)
            if p.penalty.weight and not (starts & p.table.cells or term.guard or p.penalty.when):
                floor[p.penalty.level] += p.penalty.weight * term.size
            elif starts & ~p.table.cells and term.size:
                open_terms.append(term)
        if open_terms:
            yield replace(p, sets=(tuple(open_terms),))

    state.rewrite(settle, k.CostTable)
    state.problem = replace(state.problem, floor=tuple(floor))
