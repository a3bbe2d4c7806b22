"""What the hard rules imply about sessions that are on at once."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import and_

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, ROOMS, TEACHERS, Term, Terms
from utp.kernel.problem import Problem

_MOST_POOLS = 20  # of rooms, and of teachers


def is_plain(term: Term) -> bool:
    """Say whether a term is present whichever rooms and teachers its session has."""
    return not term.guard or term.guard[0] == HELD


def is_one_set(p: k.Primitive) -> bool:
    """Say whether a primitive has a single set, with no session in it twice."""
    return len(p.sets) == 1 and len({term.session for term in p.terms}) == len(p.terms)


class Calendars:
    """The sets of terms that some hard rule keeps from overlapping, as `rules`. None is within another."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rules = problem, list[k.NoOverlap]()
        self._having: dict[tuple[int, tuple[int, ...]], int] = defaultdict(int)  # by session and guard, rules as bits
        for p in sorted(filter(_keeps_apart, problem.primitives), key=lambda p: -len(p.terms)):
            if not self.apart(p.terms):
                for term in p.terms:
                    self._having[term.session, () if is_plain(term) else term.guard] |= 1 << len(self.rules)
                self.rules.append(k.NoOverlap(p.penalty, p.sets))

    def apart(self, terms: Terms) -> bool:
        """Say whether it is certain that no two of the terms overlap."""
        having = self._having
        return len(terms) < 2 or bool(reduce(and_, [having[s, ()] | having[s, guard] for s, guard, _ in terms]))

    def pools(self) -> Iterator[k.Cumulative]:
        """State that sessions which need some of a set of rooms, or of teachers, never need more than it has."""
        problem, booked = self.problem, self._booked()
        for kind in (ROOMS, TEACHERS):
            demand: dict[frozenset[int], list[Term]] = defaultdict(list)
            for session in problem.sessions:
                need = problem.need_of(session, kind)
                if need.low and all(session in booked.get(resource, ()) for resource in need.allowed):
                    demand[frozenset(need.allowed)].append(problem.term(session, need.low))
            found = []
            for pool in dict.fromkeys([*demand, frozenset().union(*demand)]):
                terms = tuple(term for allowed, own in demand.items() if allowed <= pool for term in own)
                if sum(term.size for term in terms) > len(pool) and not self.apart(terms):
                    found.append(k.Cumulative(self.rules[0].penalty, (terms,), len(pool)))
            yield from sorted(found, key=lambda p: -len(p.terms) / p.capacity)[:_MOST_POOLS]

    def _booked(self) -> dict[int, set[int]]:
        """For each resource, some sessions of which no two can use it at once."""
        booked: dict[int, set[int]] = {}
        for p in self.rules:
            users = defaultdict(set)
            for term in p.terms:
                required = (r for kind in (ROOMS, TEACHERS) for r in self.problem.need_of(term.session, kind).required)
                for resource in required if is_plain(term) else term.guard:
                    users[resource].add(term.session)
            booked |= {resource: own for resource, own in users.items() if len(own) > len(booked.get(resource, ()))}
        return booked


def _keeps_apart(p: k.Primitive) -> bool:
    if not p.hard or p.penalty.when or not is_one_set(p):
        return False
    if isinstance(p, k.PatternPairs):
        return isinstance(p.relation, k.Apart) and p.relation.gap >= 0
    if isinstance(p, k.PairCost) and p.pairing in ("listed", "timed", "all") and not (p.same_day or p.between):
        low = p.distance.low
        return low is not None and (low >= 0 and p.distance.from_end if p.distance.view == "start" else low > 0)
    return isinstance(p, k.NoOverlap)
