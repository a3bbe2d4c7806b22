"""Hard `NoOverlap` as a graph of sessions, and as a count for each resource."""

from collections import Counter, defaultdict
from functools import reduce
from operator import or_

import numpy as np

from utp.plugin import Problem, Terms, bits
from utp.plugin import primitives as k
from utp_search.annealing.tables import Tables, words

_MOST_ENTRIES = 2**24
_MOST_SPOTS = 24  # that one session covers; beyond that, a day's sessions are fewer


class Clashes:
    def __init__(self, problem: Problem, tables: Tables, spots: int, widest: int) -> None:
        self.problem, self.tables, self.spots = problem, tables, spots
        self.words = len(problem.sessions) // 64 + 1
        self._usable = widest <= _MOST_SPOTS and spots * max(self.words, tables.numbers["resources"]) <= _MOST_ENTRIES
        self.exclusive: set[int] = set()
        self._sets: list[int] = []
        self._sets_of: dict[int, list[int]] = defaultdict(list)  # by session, those of which it must avoid all
        needs = Counter(problem.need[choice].allowed for choice in problem.choice)
        self._users: Counter[int] = Counter()
        for allowed, count in needs.items():
            self._users.update(dict.fromkeys(allowed, count))
        self._foes: dict[tuple[int, ...], int] = {}

    def take(self, p: k.Primitive) -> bool:
        """Says whether nothing is left of the primitive for others to track."""
        if not (self._usable and isinstance(p, k.NoOverlap) and p.hard and not p.penalty.when):
            return False
        if not p.certain and len(p.sets) > 1:
            return False
        sets = [[term.session for term in terms if not term.guard] for terms in p.sets]
        numbers = range(len(self._sets), len(self._sets) + len(sets))
        self._sets += map(bits.of, sets)
        for own, sessions in zip(numbers, sets):
            for session in sessions:
                self._sets_of[session] += [number for number in numbers if number != own or len(sets) == 1]
        return p.certain or self._is_calendar(p.terms)

    def _is_calendar(self, terms: Terms) -> bool:
        """Whether the terms are all the uses of one resource."""
        guard = next(term.guard for term in terms if term.guard)
        resource, kind = guard[0], self.problem.kind_of(guard[0])
        found = len(guard) == 1 and len(terms) == self._users[resource]
        for session, own, _ in terms if found else ():
            need = self.problem.need_of(session, kind)
            found &= own == guard and resource in need.allowed if own else resource in need.required
        if found:
            self.exclusive.add(resource)
        return found

    def foes(self, session: int) -> int:
        key = tuple(self._sets_of.get(session, ()))
        if key not in self._foes:
            self._foes[key] = reduce(or_, (self._sets[number] for number in key), 0)
        return self._foes[key] | 1 << session if key else 0

    def apart(self, terms: Terms) -> bool:
        """Whether the graph keeps all of these from overlapping."""
        sessions = bits.of(term.session for term in terms)
        return len(terms) == 1 or not any(sessions & ~self.foes(term.session) for term in terms)

    def finish(self) -> None:
        tables, first, stop = self.tables, [], []
        stretches: dict[int, tuple[int, int]] = {}
        for session in self.problem.sessions:
            if (foes := self.foes(session)) not in stretches:
                own = words(foes, len(self.problem.sessions))
                places = np.flatnonzero(own)
                tables.pooled("foe_bits", len(stretches), own[places])
                stretches[foes] = tables.pooled("foe_word", len(stretches), places), len(places)
            first.append(stretches[foes][0])
            stop.append(sum(stretches[foes]))
        resources = tables.numbers["resources"]
        tables.numbers["words"] = self.words
        tables.columns |= {"foe_from": first, "foe_to": stop}
        tables.columns["exclusive"] = [resource in self.exclusive for resource in range(resources)]
        tables.blank["running"] = self.spots * self.words * bool(self._sets)
        tables.blank["slot"] = self.spots * resources * bool(self.exclusive)
