"""What rank order already says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from utp.kernel import primitives as k
from utp.kernel.links import links
from utp.kernel.presolve.draft import Draft
from utp.kernel.timeline import AFTER, Distance, View

# By view and whether it is the same: the frame that two sessions cannot share if they do not overlap.
_FRAMES: dict[tuple[View, bool], Literal["day", "week"]] = {
    ("weekly", True): "week",
    ("daily", True): "day",
    ("week", False): "week",
    ("day", False): "day",
    ("weekday", False): "day",
}


def use_rank_order(draft: Draft) -> None:
    """Leaves no `Steps` by time within one series, and no pair in a certain `Pairs` that another implies."""
    series = draft.problem.series

    def simplify(p: k.Primitive) -> Iterator[k.Primitive]:
        if isinstance(p, k.Steps) and p.by_time and not p.between:
            if len({series[term.session] for term in p.terms}) == 1:
                yield replace(p, sets=(tuple(sorted(p.terms)),), by_time=False)
            else:
                yield from _periodic(draft, p) or [p]
        elif isinstance(p, k.Pairs) and p.certain and p.distance.high is None and len(p.sets) == 2:
            yield replace(p, sets=(_ends(p.sets[0], series, last=True), _ends(p.sets[1], series, last=False)))
        else:
            yield p

    draft.rewrite(simplify)


def imply_steps(draft: Draft) -> None:
    """Adds what follows for ordered sessions from their views: at one time of the week, they are weeks apart."""
    series, implied = draft.problem.series, list[k.Primitive]()
    between = [(a, b) for p in draft.primitives if isinstance(p, k.Pairs) for a, b, d in links(p) or () if d == AFTER]
    followers: dict[int, list[int]] = {}
    for a, b in between:
        followers.setdefault(a, []).append(b)
    for p in draft.primitives:
        if isinstance(p, k.Views) and p.certain and (frame := _FRAMES.get((p.view, p.same))):
            sessions = sorted(term.session for term in p.terms)
            pairs = [(a, b) for a, b in pairwise(sessions) if series[a] == series[b]]
            members = set(sessions)
            pairs += [(a, b) for a in sessions for b in followers.get(a, ()) if b in members]
            implied += [k.Pairs(p.stake, ((k.Term(a),), (k.Term(b),)), Distance(frame, low=1)) for a, b in pairs]
    draft.primitives += dict.fromkeys(implied)


def _ends(terms: k.Terms, series: Sequence[int], last: bool) -> k.Terms:
    """The last, or the first, term of each series."""
    return tuple(sorted({series[term.session]: term for term in sorted(terms, reverse=not last)}.values()))


def _periodic(draft: Draft, p: k.Steps) -> list[k.Primitive]:
    """A week apart in any order is the same time of the week in n different weeks, none n apart; so for days."""
    horizon, distance = draft.timeline.horizon, p.distance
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
        k.Views(p.stake, p.sets, within, same=True),
        k.Views(p.stake, p.sets, frame, same=False),
        k.Reach(p.stake, p.sets, Distance(frame, high=len(p.terms) - 1), outer=True),
    ]
