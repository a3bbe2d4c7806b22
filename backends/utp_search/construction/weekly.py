"""Places all the sessions of a weekly class at once, as its first meetings decide where the rest go."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import islice
from operator import or_
from random import Random

from utp.plugin import bits
from utp.plugin import primitives as k
from utp_search.construction.partial_timetable import PartialTimetable
from utp_search.construction.structures import Chain
from utp_search.patterns import weekly_classes

Cells = tuple[int, ...]  # for the first so many of some chains; the rest are left out
_DRAWS = 48


@dataclass(slots=True, eq=False)
class WeeklyClass:
    """A recurrence with the chain of each of its sessions. Those after the first `least` may be left out."""

    recurrence: k.Recurrence
    chains: list[Chain]
    least: int
    _known: dict[tuple[int, ...], Cells | None] = field(default_factory=dict)

    @staticmethod
    def all_in(partial: PartialTimetable, spare: Collection[int]) -> list["WeeklyClass"]:
        """List a problem's weekly classes. The `spare` sessions are held only if their class has a time for them."""
        return [
            WeeklyClass(p, [partial.chain_of[t.session] for t in p.terms], sum(t.session not in spare for t in p.terms))
            for p in weekly_classes(partial.problem)
        ]

    def like(self, partial: PartialTimetable, cells: Sequence[int], resources: Collection[int]) -> Cells | None:
        """Lay the class out at the times of the first of some cells, as it would be with those resources."""
        p, timeline = self.recurrence, partial.timeline
        phases = list(dict.fromkeys(cell % p.period(timeline) for cell in cells))[: p.times]
        return self._laid_out(partial, phases, timeline.value("week", min(cells)), p.passed(resources))

    def draw(self, partial: PartialTimetable, random: Random) -> list[tuple[int, Cells]]:
        """Draw ways to lay the class out, each with the number of its sessions that something is in the way of."""
        p, timeline, shift = self.recurrence, partial.timeline, partial.problem.shift
        opened = list(map(partial.open_cells, self.chains))
        passed = p.passed([random.choice(p.absences)[0]] if p.absences and random.random() < 0.7 else ())
        free, allowed = (
            reduce(or_, (cells << shift[term.session] for cells, term in zip(sets, p.terms)))
            for sets in (opened, [chain.domain for chain in self.chains])
        )
        phases, blocked = (bits.folded(cells, p.period(timeline)) for cells in (allowed, allowed & ~free & ~passed))
        pools = [pool for cells in (phases & ~blocked, phases) if (pool := bits.members(cells))]
        weeks = bits.members(timeline.values("week", self.chains[0].domain << shift[p.terms[0].session]))
        found: dict[Cells, int] = {}
        for turn in range(_DRAWS if weeks else 0):
            drawn = self._on_different_days(pools[turn % 2 % len(pools)], timeline.width, random)
            week = weeks[0] if random.random() < 0.5 else random.choice(weeks)
            if cells := self._laid_out(partial, drawn, week, passed):
                found[cells] = sum(not own >> cell & 1 for own, cell in zip(opened, cells))
        return sorted(((count, cells) for cells, count in found.items()), key=lambda each: each[0])

    def _on_different_days(self, pool: list[int], width: int, random: Random) -> list[int]:
        """Draw the phases, most often each on a day of its own."""
        times, drawn = self.recurrence.times, list[int]()
        for phase in random.choices(pool, k=1 if times == 1 else 4 * times):
            if all(phase // width != other // width for other in drawn) or random.random() < 0.2:
                drawn += [] if phase in drawn else [phase]
        return drawn[:times]

    def _laid_out(self, partial: PartialTimetable, phases: list[int], week: int, passed: int) -> Cells | None:
        if (key := (*phases, week, passed)) not in self._known:
            self._known[key] = self._worked_out(partial, phases, week, passed)
        return self._known[key]

    def _worked_out(self, partial: PartialTimetable, phases: list[int], week: int, passed: int) -> Cells | None:
        p, shift = self.recurrence, partial.problem.shift
        due: Iterator[int] = islice(p.cells(partial.timeline, phases, week, passed), len(self.chains))
        cells = tuple([cell - shift[term.session] for cell, term in zip(due, p.terms)])
        fits = all(cell >= 0 and chain.domain >> cell & 1 for chain, cell in zip(self.chains, cells))
        return cells if fits and len(cells) >= self.least and len(phases) >= min(p.times, len(cells)) else None
