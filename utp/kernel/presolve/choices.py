"""Rooms and teachers: which choices are one, and which resources are certain or impossible."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, Need, Term, Terms, any_guard, once_for_each
from utp.kernel.presolve.state import Infeasible, PresolveState

_PLAIN = (k.Count, k.PairCost, k.NoOverlap)  # the commonest, which have no terms but those of their sets


def merge_choices(state: PresolveState) -> None:
    """Give one choice to sessions that must take the same set. This leaves no certain `Count` that asks for it."""
    choice = state.choice

    def root(of: int) -> int:  # not `partitions.merged`: every model comes here, and would wait for networkx
        while choice[of] != of:
            choice[of] = choice[choice[of]]
            of = choice[of]
        return of

    def merge(p: k.Count) -> Iterator[k.Primitive]:
        if not (isinstance(p.bins, k.SetBins) and p.all_same and p.certain and p.terms):
            yield p
            return
        first, *others = [2 * term.session + p.bins.kind for term in p.terms]
        first, need = root(first), state.need
        for other in others:
            if (other := other if choice[other] == other else root(other)) != first:
                choice[other] = first
                if need[other] is not need[first] and need[other] != need[first]:
                    state.set_need(first, _both(need[first], need[other]), p.penalty.origin)
                state.narrowed.add(p.bins.kind)

    before = len(state.primitives)
    state.rewrite(merge, k.Count)
    if len(state.primitives) < before:
        choice[:] = [each if choice[each] == each else root(each) for each in choice]


def _both(a: Need, b: Need) -> Need:
    allowed = tuple(sorted(set(a.allowed).intersection(b.allowed)))
    return Need(allowed, a.required | b.required, max(a.low, b.low), min(a.high, b.high), max(a.seats, b.seats))


def propagate_counts(state: PresolveState) -> None:
    """Take a resource from the choices that would overshoot a certain `Count`, and give it where it must go."""

    state.rewrite(lambda p: () if p.certain and p.terms and _propagate(state, p) else (p,), k.Count)


def _propagate(state: PresolveState, count: k.Count) -> bool:
    """Says whether the count now holds whatever is chosen."""
    origin, resource = count.penalty.origin, count.resource
    if resource is None:
        return False
    kind = state.problem.kind_of(resource)
    high = len(count.terms) if count.high is None else count.high
    sizes = Counter([state.choice[2 * term.session + kind] for term in count.terms])
    least = sum(size for choice, size in sizes.items() if resource in state.need[choice].required)
    most = sum(size for choice, size in sizes.items() if resource in state.need[choice].allowed)
    if least > high or most < count.low:
        raise Infeasible(count.terms[0].session, "has no teachers that add up", origin)
    for choice, size in sizes.items():
        need = state.need[choice]
        if resource in need.allowed and resource not in need.required:
            if least + size > high:
                allowed = tuple(r for r in need.allowed if r != resource)
                state.set_need(choice, need._replace(allowed=allowed), origin)
            elif most - size < count.low:
                state.set_need(choice, need._replace(required=need.required | {resource}), origin)
    return count.low <= least and most <= high


def resolve_guards(state: PresolveState) -> bool:
    """Drop guards that are decided, and primitives that cannot be broken. Return False if no choice had changed."""
    narrowed, state.narrowed = state.narrowed, set()
    if not narrowed:
        return False
    problem, choice, need, rooms = state.problem, state.choice, state.need, len(state.problem.capacity)

    @once_for_each
    def settle(terms: Terms) -> Terms:
        guards = set(map(attrgetter("guard"), terms))
        if narrowed.isdisjoint(problem.kind_of(resource) for guard in guards for resource in guard):
            return terms
        kept = []
        for term in terms:
            guard = term.guard
            if not guard or guard[0] == HELD:
                kept.append(term)
            elif len(guard) == 1:  # as nearly all are
                its = need[choice[2 * term.session + ((resource := guard[0]) >= rooms)]]
                if resource in its.required:
                    kept.append(problem.term(term.session, term.size))
                elif resource in its.allowed:
                    kept.append(term)
            else:
                needs = [(r, need[problem.choice_of(term.session, r)]) for r in guard]
                if any(r in its.required for r, its in needs):
                    kept.append(problem.term(term.session, term.size))
                elif left := tuple([r for r, its in needs if r in its.allowed]):
                    kept.append(term._replace(guard=left))
        return terms if (settled := tuple(kept)) == terms else settled

    def resolved(p: k.Primitive) -> Iterator[k.Primitive]:
        if type(p) in _PLAIN and all(p.sets) and not (p.penalty.when or any_guard(*p.sets)):
            yield p
        elif changed := p.mapped(settle):
            # One that is broken whatever happens needs a session to be found by.
            yield changed if any(changed.sets) or changed.sessions() else p

    state.rewrite(resolved)
    return True


def drop_met_conditions(state: PresolveState) -> None:
    """Drop each condition that has all the optional sessions of which a hard `Count` holds one at least."""
    some_held: dict[Term, Terms] = {}  # by the first of them
    for p in state.primitives:
        if isinstance(p, k.Count) and p.hard and p.view and p.low and p.terms and not (p.active or p.penalty.when):
            terms = tuple(term._replace(size=1) for term in p.terms)
            some_held[terms[0]] = terms

    @once_for_each
    def is_open(terms: Terms) -> bool:
        own = {term._replace(size=1) for term in terms}
        return not any(own.issuperset(some_held[term]) for term in own if term in some_held)

    def dropped(p: k.Primitive) -> list[k.Primitive]:
        when = tuple(filter(is_open, p.penalty.when))
        p = p if when == p.penalty.when else replace(p, penalty=replace(p.penalty, when=when))
        return [p.rebuilt(lambda member: dropped(member)[0]) or p] if isinstance(p, k.AnyOf) else [p]

    if some_held:
        state.rewrite(dropped)
