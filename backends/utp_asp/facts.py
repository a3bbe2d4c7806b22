"""Writes a problem as the facts that kernel.lp describes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Any, assert_never

from utp.plugin import ROOMS, TEACHERS, Assignment, Problem, Terms, View, bits, indexing
from utp.plugin import primitives as k
from utp.plugin.compiling import Names
from utp_asp.decomposed import rules_of
from utp_asp.lanes import Lanes
from utp_asp.limits import LARGEST, within_range
from utp_asp.syntax import fact, quoted


class Facts:
    """Writes a problem's facts. Hard sharing of time is stated `by_moments` for time-asp.lp, and else by pairs."""

    def __init__(self, problem: Problem, by_moments: bool) -> None:
        self.problem, self.timeline, self.horizon = problem, problem.timeline, problem.timeline.horizon
        self._lanes = Lanes(problem, by_moments)

    def all(self) -> Iterator[str]:
        """Yield the whole instance: facts for the primitives that kernel.lp knows, and rules for the others."""
        yield fact("horizon", self.horizon.day_count, self.horizon.slots)
        yield from self._sessions()
        if sum(map(_most_paid, self.problem.primitives)) > LARGEST:
            yield "heavy."
        own: dict[type[k.Primitive], Callable[[int, Any], Iterable[str]]] = {
            k.CostTable: self._cost_table,
            k.PairCost: self._pair_cost,
            k.Count: self._count,
            k.NoOverlap: self._sharing_time,
            k.Cumulative: self._sharing_time,
        }
        decomposed = []
        for number, p in enumerate(self.problem.primitives):
            if self._lanes.takes(p):
                yield from self._lane(number, p)
            elif type(p) in own and (facts := list(own[type(p)](number, p))):
                yield " ".join([*self._penalty(number, p), *facts])
            else:
                decomposed.append(p)
        yield from self._lanes.shared()
        yield from rules_of(replace(self.problem, primitives=decomposed)) if decomposed else ()

    def names(self, names: Names) -> Iterator[str]:
        """Yield facts that name the sessions, resources and primitives, for people who read the program."""
        problem = self.problem
        yield from (fact("session_name", s, quoted(names.session(s))) for s in problem.sessions)
        used = {r for s in problem.sessions for kind in (ROOMS, TEACHERS) for r in problem.need_of(s, kind).allowed}
        yield from (fact("resource_name", r, quoted(names.resource(r))) for r in sorted(used))
        yield from (fact("origin", n, quoted(p.penalty.origin.text)) for n, p in enumerate(problem.primitives))

    def hints(self, hint: Assignment) -> Iterator[str]:
        """Yield the facts that steer the search towards an assignment."""
        for session, (cell, resources) in hint.items():
            if cell >= 0:
                yield fact("hint_start", session, self.timeline.point(cell))
            yield from (fact("hint_take", self.problem.choice_of(session, r), r) for r in sorted(resources))

    def _sessions(self) -> Iterator[str]:
        problem, domains, choices = self.problem, dict[int, int](), dict[int, None]()
        for s in problem.sessions:
            shift = problem.shift[s] // self.timeline.width * self.horizon.slots
            row = [fact("session", s, problem.anchor[s], shift, problem.length[s])]
            row.append(fact("series", s, problem.series[s]))
            if s in problem.optional:
                row.append(fact("optional", s))
            if problem.anchor[s] == s:
                row.append(fact("domain", s, domains.setdefault(problem.domain[s], len(domains))))
            for kind, choice in enumerate(problem.choice[2 * s : 2 * s + 2]):
                row.append(fact("choice", s, kind, choice))
                choices[choice] = None
            yield " ".join(row)
        for cells, number in domains.items():
            points = [-1, *map(self.timeline.point, bits.members(cells))]
            yield " ".join(fact("next", number, *step) for step in pairwise(points))
            yield fact("grain", number, (points[-1] - points[min(1, len(points) - 1)]) // len(points) + 1)
        most = max((problem.need[choice].seats for choice in choices), default=0)
        for choice in choices:
            need = problem.need[choice]
            row = [fact("need", choice, need.low, need.high), *(fact("option", choice, r) for r in need.allowed)]
            row += [fact("required", choice, r) for r in sorted(need.required)]
            if need.seats:
                within_range(most * len(need.allowed), "the seats of a class")
                row.append(fact("seats", choice, need.seats))
            yield " ".join(row)
        counted = {room for choice in choices if problem.need[choice].seats for room in problem.need[choice].allowed}
        yield " ".join(fact("capacity", room, min(problem.capacity[room], most)) for room in sorted(counted))

    def _penalty(self, number: int, p: k.Primitive) -> Iterator[str]:
        most, origin = 0 if p.hard else self._most_slack(p), p.penalty.origin
        if p.penalty.weight:
            within_range(p.penalty.weight * max(most, 1, *(term.size for term in p.terms)), origin.text, origin.span)
            yield fact("weight", number, p.penalty.weight, p.penalty.level)
        else:
            yield fact("hard", number)
        within_range(2 * most + sum(term.size for term in p.terms), origin.text, origin.span)
        yield from (fact("bit", number, 1 << power) for power in range(most.bit_length()))
        if len(p.sets) == 1:
            yield fact("lone", number)
        for side, terms in enumerate((*p.penalty.when, *p.sets), -len(p.penalty.when)):
            for place, (session, guard, size) in enumerate(terms):
                yield fact("term", number, side, place, session, size)
                yield from (fact("guard", number, side, session, resource) for resource in guard)

    def _most_slack(self, p: k.Primitive) -> int:
        if not isinstance(p, k.PairCost) or p.counted:
            return 0
        whole = self.horizon.slots if p.same_day else self.horizon.points
        return whole // self._digit(p.distance.view)[0] + max(p.distance.low or 0, 0)

    def _digit(self, view: View) -> tuple[int, int]:
        """U and M, for which the view of a time T is (T / U) \\ M."""
        horizon = self.horizon
        week = horizon.days * horizon.slots
        return {
            "start": (1, horizon.points),
            "daily": (1, horizon.slots),
            "weekly": (1, week),
            "horizon": (horizon.points, 1),
            "day": (horizon.slots, horizon.day_count),
            "weekday": (horizon.slots, horizon.days),
            "week": (week, horizon.weeks),
        }[view]

    def _cost_table(self, n: int, p: k.CostTable) -> Iterator[str]:
        if isinstance(p.table, k.Starts):
            yield from (fact("barred", n, *ends) for ends in self._barred(p.terms, p.table.cells))
        elif isinstance(p.table, k.Uses):
            yield from (fact("wants", n, resource) for resource in sorted(p.table.required))
            yield from (fact("shuns", n, resource) for resource in sorted(p.table.forbidden))

    def _count(self, n: int, p: k.Count) -> Iterator[str]:
        if p.view and (p.all_same or p.all_different):
            yield fact("same" if p.all_same else "different", n, fact("view", *self._digit(p.view))[:-1])
        elif p.all_same and isinstance(p.bins, k.SetBins):
            yield fact("same", n, f"kind({p.bins.kind})")

    def _barred(self, terms: Terms, cells: int) -> Iterator[tuple[int, int]]:
        """As few ranges as will do: what no term's domain has may be in them or not."""
        possible = reduce(or_, (self.problem.domain[term.session] for term in terms))
        for first, stop in bits.runs(self.timeline.everything & ~(cells & possible)):
            if bits.span(first, stop) & possible:
                yield self.timeline.point(first), self.timeline.point(stop - 1)

    def _pair_cost(self, n: int, p: k.PairCost) -> Iterator[str]:
        if p.pairing == "all" or (p.pairing == "across" and p.same_day):
            return
        distance, far = p.distance, 2 * self.horizon.points
        yield fact("distance", n, self._digit(distance.view)[0], int(distance.view == "start" and distance.from_end))
        counted = p.hard or p.counted
        # No distance comes near `far`, so cutting a bound there changes nothing but the size of the numbers.
        far = far // self._digit(distance.view)[0] + 1
        low = min(distance.low, far) if counted and distance.low is not None else distance.low
        yield from [fact("low", n, low)] if low is not None else ()
        yield from [fact("high", n, min(distance.high, far))] if distance.high is not None else ()
        if counted:
            yield fact("counted", n)
        match p.pairing:
            case "listed" | "timed":
                yield fact("steps", n, "spaced" if p.spaced else p.pairing)
                yield from (fact(name, n) for name, on in (("same_day", p.same_day), ("crossing", p.between)) if on)
                yield from (fact("side", n, side, r) for side, own in enumerate(p.between) for r in sorted(own))
            case "nearest" | "farthest":
                yield fact("reach", n, *(("low", "high") if p.pairing == "nearest" else ("high", "low")))
            case "across":
                yield fact("pairs", n)
            case _:
                assert_never(p.pairing)

    def _sharing_time(self, n: int, p: k.NoOverlap | k.Cumulative) -> Iterator[str]:
        yield fact("cumulative", n, p.capacity) if isinstance(p, k.Cumulative) else fact("no_overlap", n)

    def _lane(self, n: int, p: k.Primitive) -> Iterator[str]:
        """One term speaks for each bundle."""
        bundles = indexing.bundles(self.problem, p.terms)
        if facts := self._lanes.facts(n, p, bundles):
            yield " ".join([*self._penalty(n, replace(p, sets=(tuple(first for first, _ in bundles),))), *facts])


def _most_paid(p: k.Primitive) -> int:
    """Estimates the weight of all of a primitive's faults together: one for each pair of its terms."""
    terms = [term for terms in p.sets for term in terms] if p.penalty.weight else []
    return (p.penalty.weight or 0) * len(terms) * sum(term.size for term in terms)
