"""Finds the times of the timetable that an instance is built around. No back end has a part in them."""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_
from random import Random

from utp import bits
from utp.generating.campus import PERIODS, Part, Shape


def plant(parts: Sequence[Part], busy: dict[str, int], shape: Shape, rng: Random) -> bool:
    """Find times for a course's parts, at which their groups are free. If there are none, `busy` is as it was."""
    trial = dict(busy)
    for part in parts:
        teacher = 0
        for together in [part.classes] if part.parallel else [[klass] for klass in part.classes]:
            groups = [group for klass in together for group in klass.groups]
            taken = reduce(or_, map(trial.__getitem__, groups), teacher)
            if not (starts := times_for(part, taken, shape, rng)) and part.weekly:
                part.weekly = False
                starts = times_for(part, taken, shape, rng)
            if not starts:
                return False
            for klass in together:
                klass.starts, klass.busy = starts, periods_of(part, starts)
            trial |= {group: trial[group] | together[0].busy for group in groups}
            if part.one_teacher:
                teacher |= together[0].busy
    busy |= trial
    return True


def periods_of(part: Part, starts: Sequence[int]) -> int:
    """Return the periods that a part's sessions fill from these starts, as bits."""
    return bits.of(start + step for start in starts for step in range(part.span))


def times_for(part: Part, taken: int, shape: Shape, rng: Random) -> list[int]:
    """Draw starts for one class of a part, or none if it does not fit. Later parts lean towards later weeks."""
    free = bits.repeat(bits.span(0, PERIODS + 1 - part.span), PERIODS, shape.periods // PERIODS)
    free &= ~(taken | taken >> (part.span - 1))
    if part.weekly:
        firsts = reduce(and_, (free >> (week * shape.week) for week in range(part.sessions)))
        late = firsts & ~bits.span(0, min(part.depth, shape.weeks - part.sessions) * shape.week)
        return [first + n * shape.week for first in _one_of(late or firsts, rng) for n in range(part.sessions)]
    starts: list[int] = []
    while free and len(starts) < part.sessions:
        starts += _one_of(free, rng)
        free &= ~bits.span(max(0, starts[-1] - part.span + 1), starts[-1] + part.span)
    return sorted(starts) if len(starts) == part.sessions else []


def _one_of(periods: int, rng: Random) -> list[int]:
    return [rng.choice(bits.members(periods))] if periods else []
