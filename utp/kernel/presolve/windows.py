"""Settles what the domains already decide of windows, in a `During` or among alternatives."""

from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import union
from utp.kernel.presolve.state import PresolveState


def settle_windows(state: PresolveState) -> bool:
    """Drop the terms that cannot touch their window, and unwrap a `During` whose other terms all must.

    It comes before the order of ranks narrows any domain, so that it treats the sessions of a class alike. It says
    whether there was any `During`, as that may have left more to absorb.
    """

    def settled(p: k.Primitive) -> k.Primitive | None:
        if isinstance(p, k.During):
            return _during(state, p)
        return p.rebuilt(member) if isinstance(p, k.AnyOf) and p.penalty.origin.rule else p

    def member(p: k.Primitive) -> k.Primitive | None:
        if not (isinstance(p, k.CostTable) and isinstance(p.table, k.Starts)):
            return settled(p)
        barred = ~p.table.cells
        terms = tuple([term for term in p.terms if state.starts(term.session) & barred])
        return p if len(terms) == len(p.terms) else replace(p, sets=(terms,)) if terms else None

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
