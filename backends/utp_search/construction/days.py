"""Follows the hard rules that judge each day on its own, such as a lunch break or a daily minimum.

Each different day is judged once, so a session's coming or going costs a look-up for each of its rules.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import or_
from typing import NamedTuple, TypeGuard, assert_never

from utp.plugin import Assignment, Problem, bits
from utp.plugin import primitives as k

Daily = k.Count | k.Agenda | k.DayPattern
Stretch = tuple[int, int, int]  # a session's first slot, its end, and its size


def is_daily(p: k.Primitive) -> TypeGuard[Daily]:
    """Say whether a primitive's degree is a sum over days, each of which depends only on when its sessions are."""
    match p:
        case _ if p.penalty.when or len(p.sets) != 1:
            return False
        case k.Count():
            return p.view == "day" and not p.distinct
        case k.Agenda():
            return not p.summed
    return isinstance(p, k.DayPattern) and p.days == 1 and p.holds_if_empty


def is_minimum(p: k.Primitive) -> TypeGuard[Daily]:
    """Say whether it is daily, and a day can have too little for it."""
    return is_daily(p) and p.low > 0


def _degree(p: Daily, day: int, stretches: Sequence[Stretch]) -> int:
    """Give one day's share of the degree, or something that is 0 exactly when that is."""
    match p:
        case k.Count():
            amounts = [sum(size for _, _, size in stretches)] if stretches or not p.active else []
        case k.Agenda():
            amounts = list(p.amounts(day, reduce(or_, (bits.span(first, end) for first, end, _ in stretches), 0)))
        case k.DayPattern():
            amounts = list(p.pattern.amounts(day, [(first, end) for first, end, _ in stretches])) if stretches else []
        case _:
            assert_never(p)
    return sum(max(0, p.low - each) + (0 if p.high is None else max(0, each - p.high)) for each in amounts)


def _sort_of_day(p: Daily, day: int) -> object:
    """Give something that is equal for two days if the primitive treats them alike."""
    if isinstance(p, k.Agenda):
        return p.window.on(day), p.ignored.on(day)
    return p.pattern.window.on(day) if isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Break) else None


class Day(dict[Stretch, "Day"]):
    """Some stretches, in order, with their degree. It maps a further one to the day that this makes."""

    __slots__ = ("_judge", "_known", "degree", "stretches")

    def __init__(
        self, judge: Callable[[Sequence[Stretch]], int], stretches: tuple[Stretch, ...], known: dict[object, "Day"]
    ) -> None:
        self._judge, self._known, self.stretches, self.degree = judge, known, stretches, judge(stretches)
        known[stretches] = self

    def _having(self, stretches: tuple[Stretch, ...]) -> "Day":
        return self._known[stretches] if stretches in self._known else Day(self._judge, stretches, self._known)

    def __missing__(self, stretch: Stretch) -> "Day":
        day = self[stretch] = self._having(tuple(sorted((*self.stretches, stretch))))
        return day

    def without(self, stretch: Stretch) -> "Day":
        """Give the day that is left when one of its stretches goes."""
        place = self.stretches.index(stretch)
        return self._having(self.stretches[:place] + self.stretches[place + 1 :])


@dataclass(slots=True, eq=False)
class DayRule:
    """One daily primitive. Each list is by day."""

    days: list[Day]
    sessions: list[dict[int, Stretch]]
    weights: list[int]


class Member(NamedTuple):
    """A session of a chain as a term of a rule."""

    rule: DayRule
    session: int
    guard: tuple[int, ...]
    later: int  # the days after the chain's anchor
    stretches: Sequence[Stretch]  # by mark


class DayRules:
    """Some daily primitives in a partial timetable, with the days that break them and their weighted `total`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._width, self.total = problem, problem.timeline.width, 0
        self.broken: dict[tuple[DayRule, int], None] = {}
        self._empty: dict[k.Primitive, list[Day]] = {}
        self._stretches: dict[tuple[int, int], list[Stretch]] = {}

    def add(self, p: Daily) -> Iterator[Member]:
        """Take in a primitive, and yield its members for their chains to keep."""
        problem, count = self._problem, self._problem.timeline.horizon.day_count
        if (bare := replace(p, sets=())) not in self._empty:
            sorts = {_sort_of_day(p, day): day for day in range(count)}
            empty = {sort: Day(partial(_degree, p, day), (), {}) for sort, day in sorts.items()}
            self._empty[bare] = [empty[_sort_of_day(p, day)] for day in range(count)]
        rule = DayRule(list(self._empty[bare]), [{} for _ in range(count)], [1] * count)
        self.broken |= {(rule, day): None for day, each in enumerate(rule.days) if each.degree}
        self.total += sum(each.degree for each in rule.days)
        for session, guard, size in p.terms:
            if (key := (problem.length[session], size)) not in self._stretches:
                self._stretches[key] = [(slot, slot + key[0], size) for slot in problem.timeline.marks]
            yield Member(rule, session, guard, problem.shift[session] // self._width, self._stretches[key])

    def enter(self, members: Sequence[Member], decisions: Assignment, cell: int) -> None:
        """Note that a chain, with those members, has come to a cell."""
        first, mark = divmod(cell, self._width)
        for rule, session, _, later, stretches in _present(members, decisions):
            rule.sessions[day := first + later][session] = stretches[mark]
            self._change(rule, day, rule.days[day][stretches[mark]])

    def leave(self, members: Sequence[Member], cell: int) -> None:
        """Note that a chain has gone from a cell."""
        for rule, session, _, later, _ in members:
            if stretch := rule.sessions[day := cell // self._width + later].pop(session, None):
                self._change(rule, day, rule.days[day].without(stretch))

    def _change(self, rule: DayRule, day: int, new: Day) -> None:
        old, rule.days[day] = rule.days[day], new
        if new.degree != old.degree:
            self.total += rule.weights[day] * (new.degree - old.degree)
            if new.degree:
                self.broken[rule, day] = None
            else:
                del self.broken[rule, day]

    def reweigh(self, rule: DayRule, day: int) -> None:
        """Make a day count for more."""
        rule.weights[day] += 1
        self.total += rule.days[day].degree

    def changes(self, members: Sequence[Member], like: Assignment, cells: Sequence[int]) -> list[int]:
        """Guess the change in the total if a chain came to each of some cells, with its resources in `like`."""
        own = [(rule.days, rule.weights, later, stretches) for rule, _, _, later, stretches in _present(members, like)]
        return [
            sum(
                [
                    weights[d := first + later] * (days[d][stretches[mark]].degree - days[d].degree)
                    for days, weights, later, stretches in own
                ]
            )
            for first, mark in (divmod(cell, self._width) for cell in cells)
        ]

    def breaches(self, members: Sequence[Member], decisions: Assignment, cell: int) -> list[tuple[DayRule, int, Day]]:
        """List the days that would be broken if a chain came to a cell, each as it would then be."""
        (first, mark), found = divmod(cell, self._width), dict[tuple[DayRule, int], Day]()
        for rule, _, _, later, stretches in _present(members, decisions):
            day = first + later
            found[rule, day] = found.get((rule, day), rule.days[day])[stretches[mark]]
        return [(rule, day, new) for (rule, day), new in found.items() if new.degree]


def _present(members: Sequence[Member], decisions: Assignment) -> list[Member]:
    return [
        each
        for each in members
        if not each.guard
        or (each.session in decisions and not decisions[each.session].resources.isdisjoint(each.guard))
    ]
