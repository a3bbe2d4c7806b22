"""How much of a calendar, or of a pool of rooms, the sessions of some zones must take."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property, reduce
from itertools import islice
from operator import and_, or_

from utp import bits
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Problem
from utp.kernel.relaxation.tally import Start

_MOST_WINDOWS = 12  # for each day of the horizon, on top of the days themselves
_MOST_WORK = 40_000  # comparisons of a window with a zone, for one calendar


class Loads:
    """Adds up the sizes of the sessions that are under way, over stretches of time in which that is certain."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.timeline = problem, problem.timeline
        self.slots = cache(self._slots)

    def of(self, starts: list[Start], closely: bool) -> Iterator[tuple[Linear, int]]:
        """Yield loads, each with the number of slots that it is spread over. `closely` also tries each zone's own."""
        if not self.problem.timed:
            together = defaultdict(list)
            for start in starts:
                for moment in self.moments[bits.lowest(start.zone)]:
                    together[moment].append(start)
            distinct = dict.fromkeys(map(tuple, together.values()))
            yield from ((sizes(here), 1) for here in distinct if len(here) > 1)
            return
        by_reach, by_core = defaultdict(list), defaultdict(list)
        for start in starts:
            reach, core = self.slots(start.zone, start.length)
            by_reach[reach].append(start._replace(size=start.size * start.length))
            by_core[core].append(start)
        day = self.timeline.horizon.slots
        days = defaultdict[int, int](int)
        for reach in by_reach:
            first, last = bits.lowest(reach) // day, (reach.bit_length() - 1) // day
            days[first if first == last else -1] |= reach
        own = sorted(by_reach, key=int.bit_count)[: _MOST_WINDOWS * len(days)] if closely else []
        whole = [reduce(or_, by_reach)] if -1 in days else []
        most = _MOST_WORK // max(len(by_reach), 1)
        for window in islice(dict.fromkeys([*whole, *days.values(), *own]), most):
            inside = (start for reach, alike in by_reach.items() if not reach & ~window for start in alike)
            yield sizes(inside), window.bit_count()
        for slot in islice(dict.fromkeys(core & -core for core in by_core if core), most):
            yield sizes(start for core, alike in by_core.items() if core & slot for start in alike), 1

    def _slots(self, zone: int, length: int) -> tuple[int, int]:
        """The time points that a session may cover from a zone, and those that it must."""
        timeline, rows = self.timeline, bits.rows(zone, self.timeline.width)
        covers = {
            row: [bits.span(0, length) << timeline.marks[m] for m in bits.members(row)] for row in set(rows) if row
        }
        days = [(day * timeline.horizon.slots, covers[row]) for day, row in enumerate(rows) if row]
        reach = reduce(or_, (reduce(or_, own) << midnight for midnight, own in days))
        return reach, reduce(and_, days[0][1]) << days[0][0] if len(days) == 1 else 0

    @cached_property
    def moments(self) -> list[list[int]]:
        """For each pattern of a folded problem, its moments. Any two patterns that have one in common overlap."""
        patterns = self.problem.options.patterns
        on_day, at_slot = defaultdict[int, int](int), dict.fromkeys((each.start for each in patterns), 0)
        for cell, pattern in enumerate(patterns):
            for day in bits.members(pattern.days):
                on_day[day] |= 1 << cell
            for slot in (slot for slot in at_slot if pattern.start <= slot < pattern.end):
                at_slot[slot] |= 1 << cell
        found, kept = [list[int]() for _ in patterns], list[int]()
        together = {day & slot for day in set(on_day.values()) for slot in at_slot.values()}
        for cells in sorted(filter(None, together), key=lambda cells: (-cells.bit_count(), cells)):
            if all(cells & ~kept[larger] for larger in found[bits.lowest(cells)]):
                for cell in bits.members(cells):
                    found[cell].append(len(kept))
                kept.append(cells)
        return found


def sizes(starts: Iterable[Start]) -> Linear:
    """Add up the sizes of the terms that some variables count."""
    terms: dict[int, int] = defaultdict(int)
    for _, _, size, variable in starts:
        terms[variable] += size
    return Linear({variable: size for variable, size in terms.items() if size})
