"""More to do than there is time for: in a set of sessions that cannot overlap, or in a pool of rooms or teachers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, ROOMS, TEACHERS
from utp.partitions import merged
from utp.solving.conflicts.proof import Proof
from utp.solving.conflicts.unary_domains import UnaryDomains

_MOST_WINDOWS = 64  # that are tried, beside their union


class _Job(NamedTuple):
    """So many uses, each in one of the `lanes`: a resource, or -1, with the cells that it may start in."""

    sessions: Sequence[int]
    uses: int
    length: int
    lanes: tuple[tuple[int, int], ...]


def overloads(left: UnaryDomains) -> Iterator[Proof]:
    """Find sets of sessions that need more time than their people or rooms have."""
    problem, measure = left.problem, _TimeMeasure(left)
    apart = [p for p in problem.primitives if isinstance(p, k.NoOverlap) and p.hard and not p.penalty.when]
    booked: dict[int, set[int]] = defaultdict(set)  # by resource, the sessions that take turns on it
    found: list[Proof | None] = []
    for terms in dict.fromkeys(p.terms for p in apart if len(p.sets) == 1):
        terms = tuple(term for term in terms if term.session not in problem.optional or term.session in left.variants)
        if not terms:
            continue
        guard = terms[0].guard
        if all(term.guard in ((), (HELD,)) for term in terms):
            held = left.must_hold(dict.fromkeys(term.session for term in terms))
            found.append(measure.overload(_job(left, variants, 1, (-1,)) for variants in held))
        elif len(guard) == 1 and all(term.guard == guard for term in terms) and len(terms) > len(booked[guard[0]]):
            booked[guard[0]] = {term.session for term in terms}
    found += map(measure.overload, _pools(left, booked))
    yield from filter(None, found)


def _job(left: UnaryDomains, variants: list[int], uses: int, pool: Sequence[int]) -> _Job:
    """Whichever variant is held takes at least the time that the shortest would from its start."""
    lanes = tuple((r, reduce(or_, [left.cells_with(s, r) for s in variants])) for r in pool)
    every = left.variants.get(variants[0], variants)
    return _Job(every, uses, min([left.problem.length[s] for s in variants]), lanes)


def _pools(left: UnaryDomains, booked: dict[int, set[int]]) -> Iterator[list[_Job]]:
    """The jobs of each resource, of each set that a session draws on, and of those that overlap."""
    problem = left.problem
    pooled: dict[frozenset[int], list[_Job]] = defaultdict(list)
    for variants in left.must_hold(problem.sessions):
        left.check_budget()
        for kind in (ROOMS, TEACHERS):
            need, *others = {left.usable(session, kind) for session in variants}
            if others:
                continue
            optional = tuple(r for r in need.allowed if r not in need.required)
            for pool, uses in (*(((r,), 1) for r in need.required), (optional, need.low - len(need.required))):
                if uses > 0 and pool and all(booked[r].issuperset(variants) for r in pool):
                    pooled[frozenset(pool)].append(_job(left, variants, uses, pool))
    yield from _teachers(left, booked, pooled)
    by_member = defaultdict(list)
    for each in pooled:
        by_member[min(each)].append(each)
    for whole in dict.fromkeys([*pooled, *map(frozenset, merged(pooled))]):
        yield [job for member in sorted(whole) for each in by_member[member] if each <= whole for job in pooled[each]]


def _teachers(
    left: UnaryDomains, booked: dict[int, set[int]], pooled: dict[frozenset[int], list[_Job]]
) -> Iterator[list[_Job]]:
    """For each one who has services: those, and the other sessions that are certain to be theirs."""
    jobs: dict[int, list[_Job]] = defaultdict(list)
    served: dict[int, set[int]] = defaultdict(set)
    for p in left.problem.primitives:
        if isinstance(p, k.Count) and p.resource is not None and p.certain and p.low:
            teacher, sessions = p.resource, [term.session for term in p.terms]
            if booked[teacher].issuperset(sessions) and served[teacher].isdisjoint(sessions):
                served[teacher].update(sessions)
                if len(lengths := {left.problem.length[s] for s in sessions}) == 1:
                    cells = reduce(or_, (left.cells_with(s, teacher) for s in sessions))
                    jobs[teacher].append(_Job(sessions, p.low, lengths.pop(), ((teacher, cells),)))
    for teacher, own in jobs.items():
        yield own + [job for job in pooled.get(frozenset([teacher]), ()) if job.sessions[0] not in served[teacher]]


class _TimeMeasure:
    """Measures time both in slots and in cells, as the breaks between cells can hide a lack of either."""

    def __init__(self, left: UnaryDomains) -> None:
        self.timeline, self._check_budget = left.problem.timeline, left.check_budget
        self._cover = cache(self._covered)

    def _covered(self, cells: int, length: int) -> tuple[int, int, int]:
        """The slots and the cells that a session can cover from those starts, and the fewest cells that it does."""
        timeline, days = self.timeline, defaultdict(list)
        self._check_budget()
        for day, marks in enumerate(bits.rows(cells, timeline.width)):
            days[marks].append(day)
        slots, covered, fewest = 0, 0, timeline.width
        for marks, own in days.items():
            reaches = [(mark, timeline.covers(mark, length)) for mark in bits.members(marks)]
            fewest = min([fewest, *(reach for _, reach in reaches)])
            daily = reduce(or_, (bits.span(0, length) << timeline.marks[mark] for mark, _ in reaches), 0)
            slots |= bits.spread(daily, timeline.horizon.slots, bits.of(own))
            daily = reduce(or_, (bits.span(mark, mark + reach) for mark, reach in reaches), 0)
            covered |= bits.spread(daily, timeline.width, bits.of(own))
        return slots, covered, fewest

    def overload(self, jobs: Iterable[_Job]) -> Proof | None:
        """Look for a lack of time among the jobs within each one's window, the narrowest first, and then among all."""
        alike: dict[tuple[int, tuple[tuple[int, int], ...]], list[_Job]] = defaultdict(list)
        for job in jobs:
            self._check_budget()
            if any(cells for _, cells in job.lanes):  # any other is a dead end
                alike[job.length, job.lanes].append(job)
        reach = {key: reduce(or_, (self._cover(cells, key[0])[1] for _, cells in key[1])) for key in alike}
        windows = sorted(set(reach.values()), key=lambda window: (window.bit_count(), window))
        for window in (*windows[:_MOST_WINDOWS], -1):
            if proof := self._compare([alike[key] for key in alike if not reach[key] & ~window]):
                return proof
        return None

    def _compare(self, batches: list[list[_Job]]) -> Proof | None:
        slots, cells, hours, steps = Counter[int](), Counter[int](), 0, 0
        for batch in batches:
            self._check_budget()
            (_, _, length, lanes), uses = batch[0], sum(job.uses for job in batch)
            for resource, starts in lanes:
                slots[resource] |= self._cover(starts, length)[0]
                cells[resource] |= self._cover(starts, length)[1]
            hours += uses * length
            steps += uses * min(self._cover(starts, length)[2] for _, starts in lanes)
        time, places = (sum(mask.bit_count() for mask in each.values()) for each in (slots, cells))
        if hours <= time and steps <= places:
            return None
        sessions = sorted({session for batch in batches for job in batch for session in job.sessions})
        resources = tuple(sorted(slots.keys() - {-1}))
        if hours > time:
            return Proof("hours", sessions, resources, hours, time)
        return Proof("sessions", sessions, resources, steps, places)
