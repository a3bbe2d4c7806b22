"""Sessions that no rule tells apart by rank move freely, and are numbered afterwards."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import reduce
from itertools import groupby
from operator import or_

from utp.plugin import AFTER, ROOMS, TEACHERS, Assignment, Problem, bits
from utp.plugin import primitives as k

Series = list[int]


def unranked(problem: Problem) -> tuple[Problem, list[Series]]:
    """A problem in which some series only keep their sessions apart, and those series."""
    series = {number: list(own) for number, own in groupby(problem.sessions, key=problem.series.__getitem__)}
    chained = {problem.series[s] for s in problem.sessions if problem.anchor[s] != s}
    chained |= {problem.series[problem.anchor[s]] for s in problem.sessions if problem.anchor[s] != s}
    sharers = Counter(problem.choice)
    free = {
        number: own
        for number, own in series.items()
        if len(own) > 1 and number not in chained and _alike(problem, own, sharers) and _only_ordered(problem, own)
    }
    orders: dict[int, int] = {}  # by series, the place of its rank order among the primitives
    for place, p in enumerate(problem.primitives):
        number = problem.series[p.terms[0].session]
        if number in free and _is_rank_order(p, free[number]):
            orders[number] = place
        else:
            for number in _told_apart(problem, p, free):
                del free[number]
    free = {number: own for number, own in free.items() if number in orders}
    domain, primitives = list(problem.domain), list(problem.primitives)
    for number, own in free.items():
        order = primitives[orders[number]]
        primitives[orders[number]] = k.NoOverlap(order.penalty, order.sets)
        domain[own[0] : own[-1] + 1] = [_starts(problem, own)] * len(own)
    return replace(problem, domain=domain, primitives=primitives), list(free.values())


def ranked(assignment: Assignment, series: list[Series]) -> Assignment:
    renumbered = dict(assignment)
    for own in series:
        renumbered.update(zip(own, sorted((assignment[s] for s in own), key=lambda decision: decision.cell)))
    return renumbered


def _starts(problem: Problem, own: Series) -> int:
    return reduce(or_, (problem.domain[s] for s in own))


def _alike(problem: Problem, own: Series, sharers: Counter[int]) -> bool:
    """Whether the sessions share each choice, or have equal ones of their own."""
    for kind in (ROOMS, TEACHERS):
        choices = {problem.choice[2 * s + kind] for s in own}
        private = all(sharers[c] == 1 or problem.need[c].decided for c in choices)
        if len(choices) > 1 and not (private and len({problem.need[c] for c in choices}) == 1):
            return False
    return True


def _only_ordered(problem: Problem, own: Series) -> bool:
    """Whether their domains differ by no more than their order implies."""
    timeline, length, starts = problem.timeline, problem.length[own[0]], _starts(problem, own)
    early, late = [starts], [starts]
    for _ in own[1:]:
        if not early[-1] or not late[-1]:
            return False
        early.append(starts & bits.span(*timeline.followers(AFTER, bits.lowest(early[-1]), length)))
        late.append(starts & bits.span(*timeline.leaders(AFTER, late[-1].bit_length() - 1, length)))
    return not any(a & b & ~problem.domain[s] for s, a, b in zip(own, early, reversed(late)))


def _is_rank_order(p: k.Primitive, own: Series) -> bool:
    plain = isinstance(p, k.PairCost) and (p.pairing, p.distance) == ("listed", AFTER) and not (p.same_day or p.between)
    return plain and p.certain and [term.session for term in p.terms] == own


def _told_apart(problem: Problem, p: k.Primitive, free: dict[int, Series]) -> set[int]:
    listed, found = isinstance(p, k.PairCost) and p.pairing == "listed", set[int]()
    for terms in (*p.sets, *p.penalty.when):
        kinds: dict[int, list[tuple[tuple[int, ...], int]]] = defaultdict(list)
        for session, guard, size in terms:
            if problem.series[session] in free:
                kinds[problem.series[session]].append((guard, size))
        found |= {number for number, own in kinds.items() if listed or own.count(own[0]) != len(free[number])}
    return found
