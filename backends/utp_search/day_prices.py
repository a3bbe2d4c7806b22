"""Keeps the price of people's days up to date, for breaking ties. Each different day is priced only once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from utp.plugin import Assignment, Problem, TieBreak, Timeline
from utp_search.construction.structures import Chain


class _Day(dict[int, int]):
    """The busy slots of a day. It maps a *stretch*, `length * width + mark`, to the price of its coming or going."""

    __slots__ = ("_busy", "_known", "_next", "_price", "_timeline")

    def __init__(self, timeline: Timeline, price: Callable[[int], int], busy: int, known: dict[int, "_Day"]) -> None:
        self._timeline, self._price, self._busy, self._known, self._next = (
            timeline,
            price,
            busy,
            known,
            dict[int, _Day](),
        )
        known[busy] = self

    def _toggled(self, stretch: int) -> int:
        length, mark = divmod(stretch, self._timeline.width)
        return self._busy ^ ((1 << length) - 1) << self._timeline.marks[mark]

    def __missing__(self, stretch: int) -> int:
        change = self[stretch] = self._price(self._toggled(stretch)) - self._price(self._busy)
        return change

    def after(self, stretch: int) -> "_Day":
        """Give the day as it is once a stretch has come or gone."""
        if (day := self._next.get(stretch)) is None:
            if (day := self._known.get(busy := self._toggled(stretch))) is None:
                day = _Day(self._timeline, self._price, busy, self._known)
            self._next[stretch] = day
        return day


class DayPrices:
    """Each person's days, in a timetable that begins empty."""

    def __init__(self, problem: Problem, wishes: TieBreak) -> None:
        self._problem, self._width = problem, problem.timeline.width
        free = {price: _Day(problem.timeline, price, 0, {}) for price in {person.price for person in wishes.people}}
        self._days = [[free[person.price]] * problem.timeline.horizon.day_count for person in wishes.people]
        self._always: dict[int, list[int]] = defaultdict(list)  # by session, its people
        self._using: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by session, people with their resource
        self.people = cache(self._people)
        for number, person in enumerate(wishes.people):
            for session, guard, _ in person.terms:
                if guard:
                    self._using[session].append((number, guard[0]))
                else:
                    self._always[session].append(number)

    def _people(self, session: int, resources: frozenset[int]) -> list[int]:
        """List those who have a session, if it uses these resources."""
        return self._always[session] + [person for person, own in self._using[session] if own in resources]

    def toggle(self, decisions: Assignment) -> int:
        """Enter some sessions, or take them out, and give the change of price."""
        change, width, length = 0, self._width, self._problem.length
        for session, (cell, resources) in decisions.items():
            day, stretch = cell // width, length[session] * width + cell % width
            for person in self.people(session, resources):
                days = self._days[person]
                change += days[day][stretch]
                days[day] = days[day].after(stretch)
        return change

    def of(self, chain: Chain, like: Assignment, cells: Iterable[int]) -> list[int]:
        """Price a chain's coming to each of some cells, with the rooms and teachers that some decisions give it."""
        problem, width = self._problem, self._width
        members = [
            (self._days[person], problem.shift[session] // width, problem.length[session] * width)
            for session in chain.sessions
            for person in self.people(session, like[session].resources if session in like else frozenset())
        ]
        places = (divmod(cell, width) for cell in cells)
        return [sum([days[day + shift][base + mark] for days, shift, base in members]) for day, mark in places]
