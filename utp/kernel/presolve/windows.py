"""Settles what the domains already decide of windows, in a `During` or among alternatives."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from utp.kernel import primitives as k
from utp.kernel.decisions import Term, Terms, once_for_each, union
from utp.kernel.presolve.state import PresolveState

_FEW = 32  # terms


def settle_windows(state: PresolveState, during: bool = True) -> bool:
    """Drop the terms that cannot touch their window, and unwrap a `During` whose other terms all must.

    It is first done before the order of ranks narrows any domain, so that it treats the sessions of a class alike. It
    says whether there was any `During`, as that may have left more to absorb. Without `during`, it leaves those be.
    """

    @once_for_each
    def by_starts(terms: Terms) -> dict[int, list[Term]]:
        found = defaultdict(list)
        for term in terms:
            found[state.starts(term.session)].append(term)
        return found

    def settled(p: k.Primitive) -> k.Primitive | None:
        if isinstance(p, k.During):
            return _during(state, p) if during else p
        return p.rebuilt(member) if isinstance(p, k.AnyOf) and p.penalty.origin.rule else p

    def member(p: k.Primitive) -> k.Primitive | None:
        if not (isinstance(p, k.CostTable) and isinstance(p.table, k.Starts)):
            return settled(p)
        barred = ~p.table.cells
        groups = [own for starts, own in by_starts(p.terms).items() if starts & barred]
        left = sum(map(len, groups))
        if left == len(p.terms) or (left > _FEW and 4 * left > len(p.terms)):
            return p  # unless most of its terms go, it is quicker to go on sharing a large set with other primitives
        return replace(p, sets=(tuple(sorted(chain(*groups))),)) if left else None

    kinds = set(map(type, state.primitives))
    if k.AnyOf in kinds or k.During in kinds:
        state.rewrite(lambda p: filter(None, [settled(p)]))
    return k.During in kinds


def _during(state: PresolveState, p: k.During) -> k.Primitive | None:
    sets, sure = [], True
    for each in p.ways(state.problem):
        possible = [(term, cells) for ways in each for term, cells in ways if state.starts(term.session) & cells]
        sure = sure and not any(state.starts(term.session) & ~cells for term, cells in possible)
        sets.append(union([tuple(term for term, _ in possible)]))
    if not any(sets) and not p.holds_if_empty:  # it is broken whatever happens, and needs a session to be found by
        return p
    return replace(p.inner if sure else p, sets=tuple(sets)).mapped(lambda terms: terms)
