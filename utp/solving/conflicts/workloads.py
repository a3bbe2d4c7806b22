"""The work that competes for time: in a set of sessions that cannot overlap, or in a pool of rooms or teachers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, ROOMS, TEACHERS
from utp.partitions import merged
from utp.solving.conflicts.unary_domains import UnaryDomains

Lanes = tuple[tuple[int, int], ...]  # each is a resource, or -1, with the cells that a session may start in there


class Job(NamedTuple):
    """So many uses of some sessions, each in one of the `lanes`."""

    sessions: Sequence[int]
    uses: int
    length: int
    lanes: Lanes


def workloads(left: UnaryDomains) -> Iterator[list[Job]]:
    """Yield each list of jobs of which no two may overlap in one lane, those with the fewest lanes first."""
    problem = left.problem
    apart = [p for p in problem.primitives if isinstance(p, k.NoOverlap) and p.hard and not p.penalty.when]
    booked: dict[int, set[int]] = defaultdict(set)  # by resource, the sessions that take turns on it
    alone: dict[int, Job] = {}  # by first variant
    for terms in dict.fromkeys(p.terms for p in apart if len(p.sets) == 1):
        left.check_budget()
        if problem.optional:
            terms = tuple(t for t in terms if t.session not in problem.optional or t.session in left.variants)
        guards = {term.guard for term in terms}
        if guards and guards <= {(), (HELD,)}:
            held = list(left.must_hold(dict.fromkeys(term.session for term in terms)))
            alone |= {variants[0]: _job(left, variants, 1, (-1,)) for variants in held if variants[0] not in alone}
            yield [alone[variants[0]] for variants in held]
        elif len(guards) == 1 and len(guard := guards.pop()) == 1 and len(terms) > len(booked[guard[0]]):
            booked[guard[0]] = {term.session for term in terms}
    if booked:
        yield from _pools(left, booked)


def batched(jobs: Iterable[Job]) -> list[list[Job]]:
    """Group the jobs that have the same length and lanes."""
    same: dict[object, list[Job]] = defaultdict(list)  # by identity first, as long integers are slow to hash
    for job in jobs:
        same[job.length, *[(resource, id(cells)) for resource, cells in job.lanes]].append(job)
    alike: dict[tuple[int, Lanes], list[Job]] = defaultdict(list)
    for batch in same.values():
        if any(cells for _, cells in batch[0].lanes):  # any other is a dead end
            alike[batch[0].length, batch[0].lanes] += batch
    return list(alike.values())


def _job(left: UnaryDomains, variants: list[int], uses: int, pool: Sequence[int]) -> Job:
    """Whichever variant is held takes at least the time that the shortest would from its start."""
    first, length = variants[0], left.problem.length
    if len(variants) == 1:
        lanes = tuple([(r, left.cells_with(first, r)) for r in pool])
    else:
        lanes = tuple((r, reduce(or_, [left.cells_with(s, r) for s in variants])) for r in pool)
    return Job(left.variants.get(first, variants), uses, min([length[s] for s in variants]), lanes)


def _pools(left: UnaryDomains, booked: dict[int, set[int]]) -> Iterator[list[Job]]:
    """The jobs of each resource, of each set that a session draws on, and of those that overlap."""
    problem = left.problem
    pooled: dict[frozenset[int], list[Job]] = defaultdict(list)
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
    for whole in sorted(dict.fromkeys([*pooled, *map(frozenset, merged(pooled))]), key=len):
        yield [job for member in sorted(whole) for each in by_member[member] if each <= whole for job in pooled[each]]


def _teachers(
    left: UnaryDomains, booked: dict[int, set[int]], pooled: dict[frozenset[int], list[Job]]
) -> Iterator[list[Job]]:
    """For each one who has services: those, and the other sessions that are certain to be theirs."""
    jobs: dict[int, list[Job]] = defaultdict(list)
    served: dict[int, set[int]] = defaultdict(set)
    for p in left.problem.primitives:
        if isinstance(p, k.Count) and p.resource is not None and p.certain and p.low:
            teacher, sessions = p.resource, [term.session for term in p.terms]
            if booked[teacher].issuperset(sessions) and served[teacher].isdisjoint(sessions):
                served[teacher].update(sessions)
                if len(lengths := {left.problem.length[s] for s in sessions}) == 1:
                    cells = reduce(or_, (left.cells_with(s, teacher) for s in sessions))
                    jobs[teacher].append(Job(sessions, p.low, lengths.pop(), ((teacher, cells),)))
    for teacher, own in jobs.items():
        yield own + [job for job in pooled.get(frozenset([teacher]), ()) if job.sessions[0] not in served[teacher]]
