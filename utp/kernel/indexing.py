"""For encodings that look at each moment: which moments matter, and which sessions can be taken together."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from utp import bits
from utp.kernel.decisions import Term, Terms
from utp.kernel.problem import Problem
from utp.kernel.timeline import Timeline
from utp.times.windows import Times

Bundle = tuple[int, ...]  # sessions that never overlap each other, and are present together
Cover = frozenset[tuple[int, int]]  # the starts that put a bundle across some moment, each an anchor and its cell


def checkpoints(problem: Problem) -> list[int]:
    """Find marks such that sessions which overlap all cover one of them: the last start before each end."""
    timeline = problem.timeline
    kinds = {(problem.domain[s], problem.length[s]) for s in problem.sessions}
    starts = {(mark, length) for cells, length in kinds for mark in bits.members(timeline.values("daily", cells))}
    used = sorted({mark for mark, _ in starts})
    return sorted({used[bisect_left(used, mark + timeline.covers(mark, length)) - 1] for mark, length in starts})


def bundles(problem: Problem, terms: Terms) -> list[tuple[Term, Bundle]]:
    """Group the sessions of one series and size that are present together. Each group comes with its first term."""
    found: dict[object, list[Term]] = {}
    for term in terms:
        choices = tuple(problem.choice_of(term.session, resource) for resource in term.guard)
        alone = term.session if term.session in problem.optional else None
        found.setdefault((problem.series[term.session], term.guard, choices, term.size, alone), []).append(term)
    return [(members[0], tuple(term.session for term in members)) for members in found.values()]


class Covers:
    """Finds the moments at which bundles compete for time. A moment is the cell of a checkpoint."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._checkpoints = problem, checkpoints(problem)
        self._covers: dict[Bundle, dict[int, Cover]] = {}
        self._steps: dict[tuple[int, int], list[int]] = {}  # by mark and length, to each checkpoint that is covered

    def of(self, bundle: Bundle) -> dict[int, Cover]:
        """Return a bundle's cover at each moment at which it may be under way."""
        if bundle not in self._covers:
            problem, timeline, starts = self._problem, self._problem.timeline, defaultdict(list)
            for session in bundle:
                anchor, shift, length = problem.anchor[session], problem.shift[session], problem.length[session]
                for cell in bits.members(problem.domain[anchor]):
                    if (key := (mark := cell % timeline.width, length)) not in self._steps:
                        stop = mark + timeline.covers(*key)
                        self._steps[key] = [each - mark for each in self._checkpoints if mark <= each < stop]
                    for step in self._steps[key]:
                        starts[cell + shift + step].append((anchor, cell))
            self._covers[bundle] = {moment: frozenset(own) for moment, own in starts.items()}
        return self._covers[bundle]

    def contested(self, rivals: Sequence[Bundle], sizes: Sequence[int], capacity: int) -> dict[int, dict[int, Cover]]:
        """Return the moments at which bundles may go over a capacity, each with their covers by place in `rivals`.

        A moment is left out if another says as much: weekly classes meet in the same way week after week.
        """
        if sum(sizes) <= capacity:
            return {}
        rows: dict[int, dict[int, Cover]] = defaultdict(dict)
        for place, bundle in enumerate(rivals):
            for moment, cover in self.of(bundle).items():
                rows[moment][place] = cover
        moments = sorted(moment for moment, row in rows.items() if sum(map(sizes.__getitem__, row)) > capacity)
        week, kept, seen = self._problem.timeline.digit("week")[0], {}, set[object]()
        for before, moment, after in zip([-1, *moments], moments, [*moments[1:], -1]):
            if (key := tuple((row := rows[moment]).items())) not in seen:
                seen.add(key)
                if not any(_is_less(row, rows.get(other)) for other in (before, after, moment - week, moment + week)):
                    kept[moment] = row
        return kept


def _is_less(row: dict[int, Cover], other: dict[int, Cover] | None) -> bool:
    return other is not None and row.keys() <= other.keys() and all(row[n] <= other[n] for n in row) and row != other


def edges(problem: Problem, sessions: Iterable[int]) -> list[int]:
    """Return the slots of a day at which any of the sessions can start or end."""
    timeline = problem.timeline
    kinds = {(problem.domain[session], problem.length[session]) for session in sessions}
    starts = ((timeline.marks[m], n) for cells, n in kinds for m in bits.members(timeline.values("daily", cells)))
    return sorted({edge for start, length in starts for edge in (start, start + length)})


@lru_cache(64)
def stretches(timeline: Timeline, slots: int, size: int, lengths: tuple[int, ...]) -> dict[int, dict[int, int]]:
    """Find the stretches of a window worth keeping free. By first slot and length, return the marks that touch one."""
    ends = {mark + length for mark in timeline.marks for length in lengths}
    found: dict[int, dict[int, int]] = {}
    for first, stop in bits.runs(slots):
        # A free stretch can slide back until it meets the window's start or a session's end.
        for start in sorted(start for start in {first, *ends} if first <= start <= stop - size):
            stretch = Times.product(1, bits.span(start, start + size))
            found[start] = {length: timeline.touching(stretch, length) for length in lengths}
    kept: dict[int, dict[int, int]] = {}
    for start in sorted(found, key=lambda start: sum(map(int.bit_count, found[start].values()))):
        if not any(all(old[length] & ~found[start][length] == 0 for length in lengths) for old in kept.values()):
            kept[start] = found[start]
    return kept
