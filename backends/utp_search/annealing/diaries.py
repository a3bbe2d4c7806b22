"""Short days: the cost of every set of marks is worked out beforehand, by the kernel's own degrees."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from utp.plugin import Decision, Problem, Term, bits, degree
from utp.plugin import primitives as k
from utp_search.annealing.tables import Tables

_MOST_MARKS = 12
_MOST_ENTRIES = 2**17  # of degrees to work out
_MOST_COSTS = 2**21


class Diaries:
    """A diary is a set of sessions that never overlap, each of which covers one cell."""

    def __init__(self, problem: Problem, tables: Tables) -> None:
        self.problem, self.tables, self.width = problem, tables, problem.timeline.width
        self._degrees: dict[tuple[k.Primitive, int], NDArray[np.int64]] = {}
        # By sessions: the weight of each primitive, put on one term for each mark, with the terms' length.
        self._diaries: dict[frozenset[int], dict[tuple[k.Primitive, int], int]] = {}

    def suits(self, p: k.Primitive) -> bool:
        """If its terms never overlap."""
        timeline, length = self.problem.timeline, self.problem.length[p.terms[0].session]
        uniform = not p.reads_resources and (
            isinstance(p, k.Count | k.PairCost) or (isinstance(p, k.DayPattern) and not isinstance(p.pattern, k.Break))
        )
        return (
            self.width <= _MOST_MARKS
            and uniform
            and p.frame == "day"
            and not p.penalty.when
            and all((t.guard, t.size, self.problem.length[t.session]) == ((), p.terms[0].size, length) for t in p.terms)
            and all(timeline.covers(mark, length) == 1 for mark in range(self.width))
            and len(self._degrees) << self.width < _MOST_ENTRIES
            and len(self._diaries) << self.width < _MOST_COSTS
        )

    def take(self, p: k.Primitive, weight: int) -> None:
        terms = tuple(Term(mark, (), p.terms[0].size) for mark in range(self.width))
        key = replace(p, penalty=k.Penalty(p.penalty.origin), sets=(terms,)), self.problem.length[p.terms[0].session]
        if key not in self._degrees:
            day = replace(self.problem, length=[key[1]] * self.width)
            days = ({mark: Decision(mark) for mark in bits.members(marks)} for marks in range(1 << self.width))
            self._degrees[key] = np.array([degree(key[0], day, assignment) for assignment in days])
        weights = self._diaries.setdefault(frozenset(term.session for term in p.terms), defaultdict(int))
        weights[key] += weight

    def finish(self) -> None:
        tables, pages = self.tables, []
        of: list[list[int]] = [[] for _ in self.problem.sessions]
        for number, (sessions, weights) in enumerate(self._diaries.items()):
            profile = frozenset(weights.items())
            place = tables.known("table", profile)
            if place is None:
                costs = np.sum([self._degrees[key] * weight for key, weight in weights.items()], axis=0)
                place = tables.pooled("table", profile, costs)
            pages.append(place)
            for session in sessions:
                of[session].append(number)
        tables.grouped("diary", of)
        tables.numbers["diaries"] = len(pages)
        tables.columns["page"] = np.tile(np.array(pages, np.int64), self.problem.timeline.horizon.day_count)
