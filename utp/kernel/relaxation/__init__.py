"""Relaxations: integer programs whose least objectives add up to no more than any timetable's cost.

One has the preferences on rooms and teachers, and the other those on times alone. Each has what the hard rules imply
of its own decisions. Whatever has no rows, or would make a program too large, is left out, which only weakens it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple, TypeVar

from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Problem
from utp.kernel.relaxation.calendars import Calendars, is_plain
from utp.kernel.relaxation.degrees import Degree
from utp.kernel.relaxation.loads import Loads
from utp.kernel.relaxation.tally import Tally
from utp.kernel.relaxation.weakening import weakened

__all__ = ["Relaxation", "Relaxer"]

T = TypeVar("T")
_FEW_MARKS = 32  # in a day; with more, spells cut it into too many zones
_LONG_HORIZON = 20_000  # time points; zones are sets of them, and take longer the more there are


class Relaxation(NamedTuple):
    """A tally whose objective is at most the cost of some preferences, which are given by their numbers."""

    tally: Tally
    preferences: list[int]
    whole: bool  # nothing was left out for its size


class Relaxer:
    """Makes the relaxations of one problem."""

    def __init__(self, problem: Problem, check_budget: Callable[[], None] = lambda: None) -> None:
        self.problem, self._check_budget = problem, check_budget
        self._calendars, self._loads = Calendars(problem), Loads(problem)

    def split(self, numbers: Iterable[int]) -> list[dict[int, k.Primitive]]:
        """Weaken some preferences, and part those on resources from those on times. Some may be in neither."""
        weak = {n: p for n in numbers if (p := weakened(self.problem.primitives[n], self._calendars))}
        return [{n: p for n, p in weak.items() if _needs_resources(p) == sort} for sort in (True, False)]

    def relax(
        self, soft: dict[int, k.Primitive], cost_of: Callable[[int], int], met: Collection[int], size: int
    ) -> Relaxation | None:
        """Relax one part from `split`, for the timetables that break none of the preferences in `met`.

        `cost_of` gives what each costs in a good timetable. The program keeps what is nearest to those costs, up to
        about `size` factors. There is none if it could keep none of them.
        """
        blame, by_resource = defaultdict[int, float](float), any(map(_needs_resources, soft.values()))
        for number, p in soft.items():
            self._check_budget()
            for session in (sessions := p.sessions()) if cost_of(number) else ():
                blame[session] += cost_of(number) / len(sessions)
        if not blame:
            return None

        def remoteness(p: k.Primitive) -> float:
            return -sum(blame.get(term.session, 0) for term in p.terms) / (len(p.terms) + 1)

        wanted = sorted(soft, key=lambda number: (not cost_of(number), remoteness(soft[number])))
        rules = sorted(self._hard(met, by_resource), key=remoteness)
        size //= 1 + self.problem.timeline.horizon.points // _LONG_HORIZON
        kept = _fitting(wanted, lambda number: self._size(soft[number]), 2 * size // 3)
        hard = _fitting(rules, self._size, size - sum(self._size(soft[number]) for number in kept))
        if not any(map(cost_of, kept)):
            return None
        relaxation = self._stated({number: soft[number] for number in kept}, hard, by_resource, size)
        return relaxation._replace(whole=relaxation.whole and len(kept) + len(hard) == len(wanted) + len(rules))

    def _stated(
        self, soft: dict[int, k.Primitive], hard: list[k.Primitive], by_resource: bool, size: int
    ) -> Relaxation:
        tally = Tally(self._calendars, [*soft.values(), *hard], by_resource)
        program, costs = tally.program, {}
        for number, p in soft.items():
            self._check_budget()
            if program.size < size:
                costs[number] = Degree(tally, self._loads, hard=False).of(p) * (p.penalty.weight or 0)
        for p in hard:
            self._check_budget()
            if program.size < 1.5 * size:
                Degree(tally, self._loads, hard=True).of(p)
        program.objective = Linear.total(costs.values())
        return Relaxation(tally, list(costs), len(costs) == len(soft) and program.size < 1.5 * size)

    def _hard(self, met: Collection[int], by_resource: bool) -> list[k.Primitive]:
        problem, calendars = self.problem, self._calendars
        rules = [p.priced(None) if n in met else p for n, p in enumerate(problem.primitives) if p.hard or n in met]
        found: list[k.Primitive] = [*calendars.rules, *([] if by_resource else calendars.pools())]
        for p in rules:
            self._check_budget()
            weak = weakened(p, calendars)
            if weak and not (isinstance(weak, k.NoOverlap) and calendars.apart(weak.terms)):
                found.append(weak)
        if by_resource:
            return [p for p in found if _needs_resources(p) or (problem.optional and _counts_held(p))]
        return [part for p in found if (part := _on_times(p))]

    def _size(self, p: k.Primitive) -> int:
        """Estimates the factors that a primitive adds, by the zones that it needs."""
        problem, shape = self.problem, p.inner if isinstance(p, k.During) else p
        if isinstance(p, k.AnyOf):
            return sum(map(self._size, p.members()))
        sharing = isinstance(shape, k.NoOverlap | k.Cumulative)
        by_cell = (
            isinstance(shape, k.Occupancy)
            or (sharing and not (p.hard and problem.timed))
            or (isinstance(shape, k.Count) and shape.view in ("start", "daily", "weekly"))
            or (isinstance(shape, k.Agenda) and problem.timeline.width > _FEW_MARKS)
        )
        if by_cell:
            return sum(problem.domain[term.session].bit_count() for term in p.terms) * (1 if problem.timed else 2)
        timeless = isinstance(shape, k.CostTable | k.Balance | k.Proximity) or _counts_held(shape) or p.reads_resources
        by_day = not (timeless or (sharing and _needs_resources(p)))
        return sum(map(len, p.sets)) * (problem.timeline.horizon.day_count if by_day else 1)


def _fitting(items: Iterable[T], size_of: Callable[[T], int], room: int) -> list[T]:
    """Takes each in turn if there is still room for it."""
    kept = []
    for item in items:
        if (size := size_of(item)) <= room:
            kept.append(item)
            room -= size
    return kept


def _needs_resources(p: k.Primitive) -> bool:
    return p.reads_resources or not all(is_plain(term) for terms in p.sets for term in terms)


def _counts_held(p: k.Primitive) -> bool:
    return isinstance(p, k.Count) and p.view == "horizon"


def _on_times(p: k.Primitive) -> k.Primitive | None:
    """What a hard primitive says of the terms that are present whatever their resources."""
    if not _needs_resources(p):
        return p
    implied = None if p.reads_resources else p.partial()
    return implied and implied.mapped(lambda terms: tuple(filter(is_plain, terms)))
