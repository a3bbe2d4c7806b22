"""Chooses what gives way to each overload of a large model.

An overload has many constraints, of which no one need end it, so a hitting set would take it apart one at a time. Where
rooms are short, their classes' seats and rooms are given up freely instead. Those are counted session by session, so
the search that follows wins most of them back.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Set

from utp.kernel.primitives import Origin
from utp.solving.budget import Budget
from utp.solving.conflicts.oracle import Oracle
from utp.solving.conflicts.overloads import misfits, worst_first
from utp.solving.conflicts.subproblems import Subproblem
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.relaxing.penalties import LAST_RESORT

_MOST_TRIED = 1000  # sessions
_TRYING_SHARE = 0.05


class Relief:
    """Ends the overloads that show in `left`. Others may show once its choice is set aside."""

    def __init__(self, left: Subproblem, price: Mapping[Origin, int], budget: Budget) -> None:
        self._left, self._price, self._budget = left, price, budget
        self._dropped: set[Origin] = set()

    def chosen(self) -> Iterator[set[Origin]]:
        """Yield the constraints to set aside, overload by overload."""
        left = self._left
        for proof in worst_first(misfits(UnaryDomains(left.problem, self._budget.check))):
            own = left.only(left.sessions[session] for session in proof.sessions).without(self._dropped)
            own = own.without(set(own.origins) - {p.penalty.origin for p in own.primitives if proof.reads(p)})
            if not self._ends(own, set()):
                found = self._relief(own, {r for r in proof.resources if r < len(own.base.capacity)})
                self._dropped |= found
                yield found

    def _ends(self, own: Subproblem, gone: Set[Origin]) -> bool:
        self._budget.spend(len(own.sessions) / 20)
        return not any(misfits(UnaryDomains(own.without(gone).problem, self._budget.check)))

    def _relief(self, own: Subproblem, rooms: set[int]) -> set[Origin]:
        """Tries a few rules, then seats, then grids, then going without rooms, and at last a few double bookings."""
        hours = Counter[Origin]()
        for p in (p for p in own.primitives if p.penalty.origin in self._price):
            hours[p.penalty.origin] += sum(own.base.length[term.session] for term in p.terms)
        able = [origin for origin, _ in hours.most_common()]
        rules = [origin for origin in able if self._price[origin] < LAST_RESORT and origin.name != "capacity"]
        grids, apart = [x for x in able if x.name == "grid"], [x for x in able if x.double_booking]
        if rules and self._ends(own, set(rules)):
            return self._fewest(own, rules, set())
        # A person's double booking is a single violation, so no more than one grid gives way to spare it.
        seats = self._near(rooms, "capacity")
        for given in dict.fromkeys(map(frozenset, (seats, [*seats, *(grids if rooms else grids[:1])]))):
            if given and self._ends(own, given.union(rules)):
                found = self._fewest(own, rules, given)
                if self._is_placeable(apart, found):
                    return found
        if rooms and self._ends(own, (roomless := seats | self._near(rooms, "rooms")).union(rules)):
            return self._fewest(own, rules, roomless)
        return self._fewest(own, apart, set())

    def _fewest(self, own: Subproblem, origins: list[Origin], given: Set[Origin]) -> set[Origin]:
        """Adds to `given` as few of the origins as end the overload, by bisection. The earlier ones are preferred."""
        chosen = set(given)
        while origins and not self._ends(own, chosen):
            last = bisect_left(range(1, len(origins)), True, key=lambda n: self._ends(own, {*chosen, *origins[:n]}))
            chosen.add(origins[last])
            origins = origins[:last]
        return chosen

    def _near(self, rooms: set[int], name: str) -> set[Origin]:
        """The core constraints of one name, of every class that may use one of these rooms."""
        left = self._left
        near = left.origins_on(s for s in left.sessions if not rooms.isdisjoint(left.base.need[2 * s].allowed))
        return {origin for origin in near if (origin.rule, origin.name) == (0, name) and origin in self._price}

    def _is_placeable(self, apart: list[Origin], gone: set[Origin]) -> bool:
        """Whether construction then places all the sessions of these people or rooms, which no count can tell."""
        sessions = {s for p in self._left.primitives if p.penalty.origin in apart for s in p.sessions()}
        if len(sessions) > _MOST_TRIED:
            return False
        own = self._left.only(sessions).without(self._dropped | gone)
        return bool(Oracle(self._budget.share(_TRYING_SHARE), searching=False).feasible(own))
