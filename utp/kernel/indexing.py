"""For encodings that look at each moment: which moments matter, and which sessions can be taken together."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache

from utp import bits
from utp.kernel.decisions import Term, Terms
from utp.kernel.problem import Problem
from utp.kernel.timeline import Timeline
from utp.times.windows import Times


def checkpoints(problem: Problem) -> list[int]:
    """Find marks such that sessions which overlap all cover one of them: the last start before each end."""
    timeline = problem.timeline
    kinds = {(problem.domain[s], problem.length[s]) for s in problem.sessions}
    starts = {(mark, length) for cells, length in kinds for mark in bits.members(timeline.values("daily", cells))}
    used = sorted({mark for mark, _ in starts})
    return sorted({used[bisect_left(used, mark + timeline.covers(mark, length)) - 1] for mark, length in starts})


def bundles(problem: Problem, terms: Terms) -> list[tuple[Term, tuple[int, ...]]]:
    """Group the sessions of one series and size that are present together. Each group comes with its first term."""
    found: dict[object, list[Term]] = {}
    for term in terms:
        choices = tuple(problem.choice_of(term.session, resource) for resource in term.guard)
        alone = term.session if term.session in problem.optional else None
        found.setdefault((problem.series[term.session], term.guard, choices, term.size, alone), []).append(term)
    return [(members[0], tuple(term.session for term in members)) for members in found.values()]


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
