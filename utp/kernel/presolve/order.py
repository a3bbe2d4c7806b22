"""Simplifies primitives by what rank order already says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from utp.kernel import primitives as k
from utp.kernel.decisions import Term, Terms
from utp.kernel.presolve.state import PresolveState
from utp.kernel.timeline import AFTER, Distance, View

# By view and whether it is the same: the frame that two sessions cannot share if they do not overlap.
_FRAMES: dict[tuple[View, bool], Literal["day", "week"]] = {
    ("weekly", True): "week",
    ("daily", True): "day",
    ("week", False): "week",
    ("day", False): "day",
    ("weekday", False): "day",
}


def use_rank_order(state: PresolveState) -> None:
    """Replace neighbours in time within one series by listed ones, and drop certain pairs that another implies."""
    series = state.problem.series

    def simplify(p: k.PairCost) -> Iterator[k.Primitive]:
        if p.pairing == "timed" and not p.between:
            if len({series[term.session] for term in p.terms}) == 1:
                yield k.PairCost(p.penalty, (tuple(sorted(p.terms)),), "listed", p.distance, p.counted, p.same_day)
            else:
                yield from _periodic(state, p) or [p]
        elif p.pairing == "across" and len(p.sets) == 2 and p.distance.high is None and len(p.links() or ()) > 1:
            yield replace(p, sets=(_ends(p.sets[0], series, last=True), _ends(p.sets[1], series, last=False)))
        else:
            yield p

    state.rewrite(simplify, k.PairCost)


def split_off_certain(state: PresolveState) -> None:
    """Put the first ranks of a class, which are always held, in primitives of their own where that says the same.

    They can then become a chain, or share a choice, in spite of the optional ranks after them.
    """

    def split(p: k.Primitive) -> Iterator[k.Primitive]:
        in_steps = (isinstance(p, k.PairCost) and p.pairing == "listed") or (isinstance(p, k.Count) and p.all_same)
        certain = next((place for place, term in enumerate(p.terms) if term.guard), 0) if in_steps and p.hard else 0
        if certain < 2:
            yield p
        else:
            yield from (replace(p, sets=(terms,)) for terms in (p.terms[:certain], p.terms[certain - 1 :]))

    state.rewrite(split)


def imply_steps(state: PresolveState) -> None:
    """Add what follows for ordered sessions from their views: at one time of the week, they are weeks apart."""
    series, implied = state.problem.series, list[k.Primitive]()
    across = (p for p in state.primitives if isinstance(p, k.PairCost) and p.pairing == "across")
    between = [pair for p in across if p.distance == AFTER for pair in p.links() or ()]
    followers: dict[int, list[int]] = {}
    for a, b in between:
        followers.setdefault(a, []).append(b)
    for p in state.primitives:
        compares = isinstance(p, k.Count) and p.view and (p.all_same or p.all_different) and (p.view, p.all_same)
        if compares and p.certain and (frame := _FRAMES.get(compares)):
            sessions = sorted(term.session for term in p.terms)
            pairs = [(a, b) for a, b in pairwise(sessions) if series[a] == series[b]]
            members = set(sessions)
            pairs += [(a, b) for a in sessions for b in followers.get(a, ()) if b in members]
            implied += [
                k.PairCost(p.penalty, ((Term(a),), (Term(b),)), "across", Distance(frame, low=1), True)
                for a, b in pairs
            ]
    state.primitives += dict.fromkeys(implied)


def _ends(terms: Terms, series: Sequence[int], last: bool) -> Terms:
    """The last, or the first, term of each series."""
    return tuple(sorted({series[term.session]: term for term in sorted(terms, reverse=not last)}.values()))


def _periodic(state: PresolveState, p: k.PairCost) -> list[k.Primitive]:
    """A week apart in any order is the same time of the week in n different weeks, none n apart; so for days."""
    horizon, distance = state.timeline.horizon, p.distance
    if not p.certain or p.same_day or distance != Distance("start", distance.low, distance.low, from_end=False):
        return []
    periods: dict[int | None, tuple[View, Literal["day", "week"]]] = {
        horizon.slots: ("daily", "day"),
        horizon.slots * horizon.days: ("weekly", "week"),
    }
    if distance.low not in periods:
        return []
    within, frame = periods[distance.low]
    return [
        k.Count(p.penalty, p.sets, k.TimeBins(within), high=1, distinct=True),
        k.Count(p.penalty, p.sets, k.TimeBins(frame), high=1),
        k.PairCost(p.penalty, p.sets, "farthest", Distance(frame, high=len(p.terms) - 1)),
    ]
