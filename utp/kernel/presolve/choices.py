"""Rooms and teachers: which choices are one, and which resources are certain or impossible."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.presolve.draft import Draft, Infeasible
from utp.kernel.problem import Need


def merge_choices(draft: Draft) -> None:
    """Leaves no certain `Resources` with `same`: its sessions share one choice."""
    choice = draft.choice

    def root(of: int) -> int:
        while choice[of] != of:
            choice[of] = choice[choice[of]]
            of = choice[of]
        return of

    def merge(p: k.Primitive) -> Iterator[k.Primitive]:
        if not (isinstance(p, k.Resources) and p.same and p.certain):
            yield p
            return
        first = root(2 * p.terms[0].session + p.kind)
        for term in p.terms[1:]:
            other = root(2 * term.session + p.kind)
            if other != first:
                choice[other] = first
                if draft.need[other] != draft.need[first]:
                    draft.set_need(first, _both(draft.need[first], draft.need[other]), p.stake.origin)
                draft.narrowed.add(first)

    before = len(draft.primitives)
    draft.rewrite(merge)
    if len(draft.primitives) < before:
        choice[:] = [root(each) for each in range(len(choice))]


def _both(a: Need, b: Need) -> Need:
    allowed = tuple(sorted(set(a.allowed).intersection(b.allowed)))
    return Need(allowed, a.required | b.required, max(a.low, b.low), min(a.high, b.high), max(a.seats, b.seats))


def propagate_counts(draft: Draft) -> None:
    """Takes a resource from the choices that would overshoot a certain `Count`, and gives it where it must go."""

    def propagate(p: k.Primitive) -> Iterator[k.Primitive]:
        if not (isinstance(p, k.Count) and p.certain) or not _propagate(draft, p):
            yield p

    draft.rewrite(propagate)


def _propagate(draft: Draft, count: k.Count) -> bool:
    """Says whether the count now holds whatever is chosen."""
    resource, origin = count.resource, count.stake.origin
    high = len(count.terms) if count.high is None else count.high
    sizes = Counter(draft.problem.choice_of(term.session, resource) for term in count.terms)
    least = sum(size for choice, size in sizes.items() if resource in draft.need[choice].required)
    most = sum(size for choice, size in sizes.items() if resource in draft.need[choice].allowed)
    if least > high or most < count.low:
        raise Infeasible(count.terms[0].session, "has no teachers that add up", origin)
    for choice, size in sizes.items():
        need = draft.need[choice]
        if resource in need.allowed and resource not in need.required:
            if least + size > high:
                allowed = tuple(r for r in need.allowed if r != resource)
                draft.set_need(choice, need._replace(allowed=allowed), origin)
            elif most - size < count.low:
                draft.set_need(choice, need._replace(required=need.required | {resource}), origin)
    return count.low <= least and most <= high


def resolve_guards(draft: Draft) -> bool:
    """Leaves only guards that can go either way, and no primitive with an empty set. False if it was idle."""
    narrowed, draft.narrowed = draft.narrowed, set()
    if not narrowed:
        return False
    problem = draft.problem
    touched = {s for s in problem.sessions if draft.choice[2 * s] in narrowed or draft.choice[2 * s + 1] in narrowed}
    choice, need, rooms = draft.choice, draft.need, len(problem.capacity)

    def settle(terms: k.Terms) -> k.Terms:
        kept = []
        for term in terms:
            session, guard, size = term
            if not guard or session not in touched:
                kept.append(term)
                continue
            left = []
            for resource in guard:
                its = need[choice[2 * session + (resource >= rooms)]]
                if resource in its.required:
                    kept.append(k.Term(session, (), size))
                    break
                if resource in its.allowed:
                    left.append(resource)
            else:
                if left:
                    kept.append(term if len(left) == len(guard) else k.Term(session, tuple(left), size))
        return tuple(kept)

    def resolve(p: k.Primitive) -> Iterator[k.Primitive]:
        sets, when = tuple(map(settle, p.sets)), tuple(map(settle, p.stake.when))
        if all(sets) and all(when):
            when = tuple(terms for terms in when if all(term.guard for term in terms))
            unchanged = sets == p.sets and when == p.stake.when
            yield p if unchanged else replace(p, sets=sets, stake=replace(p.stake, when=when))

    draft.rewrite(resolve)
    return True
