"""Lays out the primitives of a folded problem, and passes each change of a session on to their evaluators."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, reduce
from itertools import accumulate, combinations_with_replacement
from operator import or_
from typing import Protocol, get_args

import numpy as np
from numpy.typing import NDArray

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder
from utp_search.engine.evaluators.folded import classes, days, requests
from utp_search.engine.evaluators.folded.relations import RelationsBuilder
from utp_search.engine.layout import Layout
from utp_search.engine.state import ABSENT, State, pair, resource_at
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Fields, Fixed, lists

_CLOSED = pair(2, 0)  # a room that may not be used is as if two classes were in it
_NO_LIMIT = 2**30
_Numbers = NDArray[np.int64]


class Folded(Protocol):
    """The evaluators of a folded problem."""

    on: Fixed  # whether the problem is one
    classes: classes.Classes
    days: days.Days
    requests: requests.Requests


@inlined
def place_of(state: State, session: int) -> int:
    """Give the room that a class has taken, or the number after the last room's."""
    choice = state.choice[2 * session]
    return resource_at(state, state.first_place[choice]) if state.takes[choice] else state.rooms


@compiled
def follow(state: State, own: Folded, session: int) -> int:
    """Bring the evaluators up to date with a session, and give the change of cost."""
    cell = state.cell[session]
    if own.requests.offering[session] != requests.NO_OFFERING:
        return requests.move(state, own.requests, own.classes, session, cell)
    change = classes.move(state, own.classes, session, cell, place_of(state, session))
    return change + days.update(state, own.days, own.classes.relations, session)


class FoldedBuilder(Builder):
    """Takes the primitives that have options, and the times at which a room is closed."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.folded = bool(self.problem.options)
        self.rooms = set(range(len(self.problem.capacity) if self.folded else 0))  # which it must hear of
        self._exclusive = set[int]()
        self._closed = defaultdict[int, int](int)  # by room
        self._pairs: list[tuple[_Numbers, _Numbers, int, int, bool, int]] = []
        self._limits = list[k.PatternDays]()
        self._rules, self._seatings = list[k.Attendance](), list[k.Seating]()

    @cached_property
    def _relations(self) -> RelationsBuilder:
        return RelationsBuilder(self.problem)

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        match p:
            case k.PatternPairs() if guards := {term.guard for term in p.terms} - {()}:
                ((room,),) = guards  # only the use of a room is folded with a guard
                self._exclusive.add(room)
            case k.PatternPairs():
                first, second = np.array([term.session for term in p.terms])[[*np.triu_indices(len(p.terms), 1)]]
                self._add_pairs(first, second, p, self.price(p)[0])
            case k.PatternDays():
                self._limits.append(p)
            case k.Attendance():
                self._rules.append(p)
            case k.Seating():
                self._seatings.append(p)
            case k.CostTable(table=k.Starts(cells)) if self.folded and (closed := self._closing(p)) is not None:
                self._closed[closed] |= ~cells
            case _:
                return [p]
        return []

    def _closing(self, p: k.CostTable) -> int | None:
        """Give the room that a table closes to all who may use it, if that room takes one class at a time."""
        guards = {term.guard for term in p.terms}
        room = min(guards)[0] if p.hard and len(guards) == 1 and len(min(guards)) == 1 else None
        users = self.layout.suspects[len(self.problem.sessions) + room] if room in self._exclusive else None
        return room if users is not None and set(p.sessions()).issuperset(users) else None

    def _add_pairs(self, first: _Numbers, second: _Numbers, p: k.PatternPairs | k.Attendance, weight: int) -> None:
        relations = (self._relations.number(p.relation, backwards) for backwards in (False, True))
        self._pairs.append((first, second, next(relations), next(relations), p.hard, weight))

    def finish(self) -> None:
        if self.folded:
            self.fields.update(on=True, requests=self._requests(), days=self._days_fields())
            self.fields["classes"] = self._classes()

    def _classes(self) -> Fields:
        count, patterns, rooms = (
            len(self.problem.sessions),
            len(self.problem.options.patterns),
            len(self.problem.capacity),
        )
        first_use = np.full(rooms + 1, -1)
        first_use[sorted(self._exclusive)] = patterns * np.arange(len(self._exclusive))
        users = np.zeros(patterns * len(self._exclusive), np.int64)
        for room, cells in self._closed.items():
            users[first_use[room] + np.array(bits.members(cells & bits.span(0, patterns)), np.int64)] = _CLOSED
        overlapping = [self._relations.overlapping(pattern) for pattern in range(patterns if self._exclusive else 0)]
        fields = self._entries()
        fields.update(relations=self._relations.fields, cell=[ABSENT] * count, place=count, cost=count)
        fields.update(overlapping=lists(overlapping), first_use=first_use, users=users)
        most = int(np.diff(fields["first_entry"][::2]).max()) + 2 * max(map(len, overlapping), default=0) + 8
        self.writes += 64 * most  # no move changes more classes
        return fields

    def _entries(self) -> Fields:
        """Each pair is listed from both its ends, and those that are alike are merged."""
        count, kinds = len(self.problem.sessions), max(1, len(self._relations))
        keys, mirrors, weights = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for first, second, forwards, backwards, hard, weight in self._pairs:
            there = ((2 * first + (not hard)) * count + second) * kinds + forwards
            back = ((2 * second + (not hard)) * count + first) * kinds + backwards
            keys += [there, back]
            mirrors += [back, there]
            weights.append(np.full(2 * len(first), weight))
        merged, some, into = np.unique(np.concatenate(keys), return_index=True, return_inverse=True)
        totals = np.zeros(len(merged), np.int64)
        np.add.at(totals, into, np.concatenate(weights))
        return Fields(
            first_entry=np.searchsorted(merged // kinds // count, np.arange(2 * count + 1)),
            other=merged // kinds % count,
            relation=merged % kinds,
            mirror=np.searchsorted(merged, np.concatenate(mirrors)[some]),
            weight=totals,
            surcharge=len(merged),
        )

    def _days_fields(self) -> Fields:
        fields, patterns, weekdays = Fields(), self.problem.options.patterns, self.problem.options.weekdays
        of, kinds = [list[int]() for _ in self.problem.sessions], list[list[int]]()
        for number, p in enumerate(self._limits):
            cells = bits.members(reduce(or_, (self.problem.domain[term.session] for term in p.terms)))
            alike = k.alike_days(patterns[cell] for cell in cells if p.measure != "weekdays")
            kinds.append([each for kind in alike.items() for each in kind])
            weight, cap = self.price(p)
            fields.append(measure=get_args(k.DayMeasure).index(p.measure), limit=p.limit, pause=p.pause, cost=0)
            fields.append(factor=p.factor, divisor=p.divisor, weight=weight, cap=cap)
            fields.append(fault=self.layout.fault(p.sessions()))
            for term in p.terms:
                of[term.session].append(number)
        last = max(each.days.bit_length() for each in patterns)
        fields.update(of=lists(of), classes=lists(p.sessions() for p in self._limits), kinds=lists(kinds))
        fields["held"] = [self.layout.bit_set(each.days, last) for each in patterns]
        fields["weekdays"] = [bits.of(day % weekdays for day in bits.members(each.days)) for each in patterns]
        fields["meetings"] = max((len(p.terms) for p in self._limits), default=0)
        self.writes += 64 * 2 * max(map(len, of))
        return fields

    def _requests(self) -> Fields:
        """A class's session has its number, as the search is given only whole problems."""
        count, options, fields = len(self.problem.sessions), self.problem.options, Fields()
        offering, offered_in = [requests.NO_OFFERING] * count, [requests.NO_OFFERING] * count
        rules, limit = [list[int]() for _ in range(count)], np.full(count, _NO_LIMIT)
        seat_fault, seat_weight = np.zeros(count, np.int64), np.zeros(count, np.int64)
        for p in (*self._seatings, *self._rules):
            for request, _, own in p.terms:
                offering[request] = own
        for p in self._seatings:
            own_classes = list(options.cells_of[p.terms[0].size])
            seat_fault[own_classes], seat_weight[own_classes] = self.layout.fault(p.sessions()), self.price(p)[0]
            limit[own_classes] = [_NO_LIMIT if options.limits[c] is None else options.limits[c] for c in own_classes]
        for number, p in enumerate(self._rules):
            fields.append(relation=self._relations.number(p.relation), weight=self.price(p)[0])
            for term in p.terms:
                rules[term.session].append(number)
        by_offering = [list[int]() for _ in options.enrolments]
        for request in (session for session in range(count) if offering[session] != requests.NO_OFFERING):
            by_offering[offering[request]].append(request)
        for number, own_requests in enumerate(by_offering):
            for klass in options.cells_of[number] if own_requests and options.enrolments[number][1:] else ():
                offered_in[klass] = number
        cohorts = {(p.relation, p.hard, *(term.size for term in p.terms)): p for p in self._rules}.values()
        self._add_possible_pairs(cohorts)
        fields.update(offering=offering, offered_in=offered_in, rules=lists(rules), cell=[ABSENT] * count, seated=count)
        fields.update(limit=limit, seat_fault=seat_fault, seat_weight=seat_weight, requests=lists(by_offering))
        fields["first_enrolment"] = list(accumulate(map(len, options.enrolments), initial=1))
        fields["classes"] = lists([(), *(each for own in options.enrolments for each in own)])
        fields["members"] = lists([term.session for term in p.terms] for p in self._rules)
        most = (sum(max(map(len, options.enrolments[term.size])) for term in p.terms) for p in cohorts)
        self.writes += 32 * max(most, default=0) ** 2 * max(map(len, rules))
        return fields

    def _add_possible_pairs(self, cohorts: Iterable[k.Attendance]) -> None:
        """Give an entry, as yet of no weight, to every two classes that one student could attend."""
        offered = [np.array(list(cells), np.int64) for cells in self.problem.options.cells_of]
        together = defaultdict[k.Attendance, set[tuple[int, int]]](set)
        for p in cohorts:
            kind = replace(p, sets=()).priced(None if p.hard else 1)
            together[kind].update(combinations_with_replacement(sorted(term.size for term in p.terms), 2))
        for p, pairs in together.items():
            first = np.concatenate([np.repeat(offered[a], len(offered[b])) for a, b in pairs])
            second = np.concatenate([np.tile(offered[b], len(offered[a])) for a, b in pairs])
            self._add_pairs(first[first != second], second[first != second], p, 0)
