"""Draws patterns for a class whose sessions are optional: which of them it holds, and where each may then start.

A pattern meets the class's forms and the hard bounds on its totals. It is only a guess at the other rules.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from utp.plugin import HELD, LEFT_OUT, Assignment, Problem
from utp.plugin import primitives as k

if TYPE_CHECKING:
    from utp_search.construction.ejection import Construction

Pattern = dict[int, int]  # by session that is held, in rank order, its cells
_STEPS = 6  # for each rank, of the walk towards totals that are in range


class _Total(NamedTuple):
    """A range for the sizes of the sessions that are held."""

    sizes: dict[int, int]
    low: int
    high: float

    def excess(self, held: set[int]) -> float:
        """Give the amount by which the total of some sessions is out of range."""
        total = sum([size for session, size in self.sizes.items() if session in held])
        return max(0, self.low - total, total - self.high)


@dataclass
class Series:
    """The sessions of one class, with what bears on which of them are held."""

    problem: Problem
    sessions: list[int] = field(default_factory=list)
    forms: Sequence[Sequence[k.Primitive]] = ((),)
    totals: list[_Total] = field(default_factory=list)
    same_rank: dict[int, int] = field(default_factory=dict)  # by session with a choice of lengths, the first of those

    @property
    def varied(self) -> bool:
        """Whether it has a choice of forms or of lengths, and not just of how many sessions to hold."""
        return len(self.forms) > 1 or bool(self.same_rank)

    def hinted(self, hint: Assignment) -> Pattern | None:
        """Give the pattern that a hint follows, if it follows one."""
        held = [s for s in self.sessions if s not in self.problem.optional or hint.get(s, LEFT_OUT) != LEFT_OUT]
        for cells, ranks, totals in map(self._under, self.forms) if any(s in hint for s in self.sessions) else ():
            fits = (
                s in rank and (s not in hint or hint[s].cell < 0 or cells[s] >> hint[s].cell & 1)
                for s, rank in zip(held, ranks)
            )
            if len(held) <= len(ranks) and all(fits) and not _excess(totals, held):
                return {session: cells[session] for session in held}
        return None

    def draw(self, random: Random, share: float) -> Pattern | None:
        """Draw a pattern of any form, which holds about that share of the optional ranks. None if it finds none."""
        for cells, ranks, totals in map(self._under, random.sample(self.forms, len(self.forms))):
            least = min(len(ranks), max(total.low // max([1, *total.sizes.values()]) for total in totals))
            end = random.choice([None, 0, -1])  # any length, the shortest or the longest
            held = [
                random.choice(rank) if end is None else rank[end]
                for rank in ranks[: least + round(share * (len(ranks) - least))]
            ]
            off = _excess(totals, held)
            for _ in range(_STEPS * len(ranks) if off else 0):
                place = random.randrange(len(ranks))
                others = [held[:-1], held + [random.choice(rank) for rank in ranks[len(held) :][:1]]]
                others += (
                    [[*held[:place], random.choice(ranks[place]), *held[place + 1 :]]] if place < len(held) else []
                )
                off, _, held = min((_excess(totals, each), random.random(), each) for each in (held, *others))
                if not off:
                    break
            if not off:
                return {session: cells[session] for session in held}
        return None

    def _under(self, form: Sequence[k.Primitive]) -> tuple[dict[int, int], list[list[int]], list[_Total]]:
        """Give, for one form, each session's cells, the sessions that each rank could be, and the totals."""
        cells, by_rank = {s: self.problem.domain[s] for s in self.sessions}, defaultdict[int, list[int]](list)
        for p in form:
            if isinstance(p, k.CostTable) and isinstance(p.table, k.Starts):
                cells |= {t.session: cells[t.session] & p.table.cells for t in p.terms if t.session in cells}
        for session in self.sessions:
            by_rank[self.same_rank.get(session, session)] += [session] if cells[session] else []
        ranks = list(by_rank.values())
        certain = {session: 1 for session in self.sessions if session not in self.problem.optional}
        totals = [*self.totals, *_totals(self.problem, form), _Total(certain, len(certain), len(certain))]
        return cells, ranks[: [*ranks, []].index([])], totals


def _excess(totals: Iterable[_Total], held: list[int]) -> float:
    members = set(held)
    return sum([total.excess(members) for total in totals])


def _totals(problem: Problem, primitives: Iterable[k.Primitive]) -> Iterator[_Total]:
    """Yield what each bound on the sums by time means for the optional sessions of the whole term."""
    for p in primitives:
        if not isinstance(p, k.Count) or not p.view or p.distinct or p.penalty.when:
            continue
        if all(term.guard in ((), (HELD,)) for term in p.terms):
            bins, fixed = p.bins.number(problem), sum(term.size for term in p.terms if not term.guard)
            low, high = 0 if p.active else bins * p.low, float("inf") if p.high is None else bins * p.high
            yield _Total({term.session: term.size for term in p.terms if term.guard}, low - fixed, high - fixed)


def is_form(p: k.Primitive) -> bool:
    """Say whether a primitive is the core constraint that a class takes one of its forms."""
    return isinstance(p, k.AnyOf) and p.hard and p.penalty.origin.name == "form" and not p.allowance


def weekly_classes(problem: Problem) -> list[k.Recurrence]:
    """List the hard recurrences that can be laid out session by session. No two of them share a chain."""
    found, taken = [], set[int]()
    for p in problem.primitives:
        if isinstance(p, k.Recurrence) and p.hard and p.is_class(problem):
            anchors = {problem.anchor[term.session] for term in p.terms}
            if len(anchors) == len(p.terms) and taken.isdisjoint(anchors):
                found.append(p)
                taken |= anchors
    return found


class Classes:
    """The classes of one problem whose sessions are decided together. Each kind is worked out once, if it is wanted."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.built: Construction | None = None  # the last that placed every session, for breaking ties to go on with

    @cached_property
    def weekly(self) -> list[k.Recurrence]:
        """The weekly classes."""
        return weekly_classes(self.problem)

    @cached_property
    def spare(self) -> frozenset[int]:
        """The optional sessions that need no pattern, as a weekly class holds them if it has the weeks."""
        classes = self.weekly if self.problem.optional else ()
        return frozenset(term.session for p in classes if p.throughout for term in p.terms if term.guard)

    @cached_property
    def series(self) -> list[Series]:
        """The classes that have several forms, or optional sessions that are not spare."""
        return _series_of(self.problem, self.spare)


def _series_of(problem: Problem, spare: frozenset[int]) -> list[Series]:
    hard = [p for p in problem.primitives if p.hard and p.sets and p.terms]
    forms = {problem.series[p.terms[0].session]: p.branches for p in hard if isinstance(p, k.AnyOf) and is_form(p)}
    numbers = (*forms, *(problem.series[session] for session in sorted(problem.optional - spare)))
    found = {number: Series(problem) for number in numbers}
    for session in problem.sessions if found else ():
        if session not in spare and (own := found.get(problem.series[session])):
            own.sessions.append(session)
            own.forms = forms.get(problem.series[session], own.forms)
    for p in hard if found else ():
        for total in _totals(problem, [p]):
            if len(about := {problem.series[session] for session in total.sizes}) == 1 and spare.isdisjoint(
                total.sizes
            ):
                (own := found[about.pop()]).totals.append(total)
                own.same_rank |= (
                    dict.fromkeys(total.sizes, min(total.sizes)) if p.penalty.origin.name == "length" else {}
                )
        if isinstance(p, k.CostTable) and isinstance(p.table, k.Starts) and not p.penalty.when:
            for term in (t for t in p.terms if t.guard == (HELD,) and not problem.domain[t.session] & p.table.cells):
                if term.session not in spare:
                    found[problem.series[term.session]].totals.append(_Total({term.session: 1}, 0, 0))
    return list(found.values())
