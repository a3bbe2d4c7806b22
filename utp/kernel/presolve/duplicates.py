"""Removes primitives that others already say."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial, reduce
from operator import and_
from typing import TypeGuard

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, Terms, union
from utp.kernel.presolve.state import PresolveState

_PROBES = 8


def drop_duplicates(state: PresolveState) -> None:
    """Keep each primitive once, a soft one with the sum of its weights. So students with the same classes are one."""
    state.primitives[:] = [
        p.priced(p.penalty.weight * count, p.penalty.level) if count > 1 and p.penalty.weight else p
        for p, count in Counter(state.primitives).items()
    ]


def join_no_overlaps(state: PresolveState) -> None:
    """Drop each hard `NoOverlap` that is within another, and merge two that must not overlap each other.

    `Gaps` within one are marked as `apart`.
    """
    plain = [p for p in state.primitives if _is_plain(p) and len(p.sets) == 1]
    whole = {p.terms for p in plain} if any(_is_plain(p) and len(p.sets) == 2 for p in state.primitives) else set()
    others = []
    for p in state.primitives:
        if _is_plain(p) and len(p.sets) == 2 and whole.issuperset(p.sets):
            plain.append(replace(p, sets=(union(p.sets),)))
        elif not (_is_plain(p) and len(p.sets) == 1):
            others.append(p)
    kept: list[k.Primitive] = []
    # A few sessions of a set rule out most of those that it could be within.
    probes = {term.session for p in (*plain, *filter(_has_gaps, others)) for term in _probes(p.terms)}
    having = dict.fromkeys(probes, 0)  # those that are kept and have the session, as bits

    @cache
    def guards(place: int) -> dict[int, tuple[int, ...]]:
        return {session: guard for session, guard, _ in kept[place].terms}

    def is_covered(terms: Terms) -> bool:
        candidates = reduce(and_, [having[term.session] for term in _probes(terms)])
        while candidates and not _within(terms, kept[place := bits.lowest(candidates)].terms, partial(guards, place)):
            candidates &= candidates - 1
        return bool(candidates)

    for p in sorted(plain, key=lambda p: -len(p.terms)):
        if len(p.terms) > 1 and not is_covered(p.terms):
            for session in probes.intersection([term.session for term in p.terms]):
                having[session] |= 1 << len(kept)
            kept.append(p)
    for place, p in enumerate(others):
        if _has_gaps(p) and is_covered(p.terms):
            others[place] = replace(p, pattern=k.Gaps(apart=True))
    state.primitives[:] = others + kept


def _is_plain(p: k.Primitive) -> bool:
    return isinstance(p, k.NoOverlap) and p.hard and not p.penalty.when


def _has_gaps(p: k.Primitive) -> TypeGuard[k.DayPattern]:
    return isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Gaps)


def _probes(terms: Terms) -> Terms:
    return terms[:: 1 + len(terms) // _PROBES]


def _within(terms: Terms, others: Terms, guards: Callable[[], dict[int, tuple[int, ...]]]) -> bool:
    """Whether each term, when it is present, is present among the others too. `guards` gives theirs by session."""
    if terms[0].session == others[0].session and not _implies(terms[0].guard, others[0].guard):
        return False  # as with the rooms of one pool, which need no table then
    known = guards()
    return all(session in known and _implies(guard, known[session]) for session, guard, _ in terms)


def _implies(guard: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return other in ((), (HELD,)) or (bool(guard) and set(guard).issubset(other))
