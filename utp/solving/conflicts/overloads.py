"""More to do than there is time for, by a plain count or by how the sessions can be packed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from utp import bits
from utp.solving.conflicts.packing import most_that_fit
from utp.solving.conflicts.proof import Kind, Proof
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.conflicts.workloads import Job, batched, workloads

_MOST_WINDOWS = 64  # that are tried, beside their union
_TIGHT = 0.5  # the part of their time that jobs must fill for their packing to be worth a look
_FEW_JOBS = 12  # a solver refutes so few, and names just those at fault


def overloads(left: UnaryDomains) -> Iterator[Proof]:
    """Find sets of sessions that need more time than their people or rooms have."""
    measure = _TimeMeasure(left)
    for jobs in workloads(left):
        yield from filter(None, [measure.overload(batched(jobs))[0]])


def misfits(left: UnaryDomains) -> Iterator[Proof]:
    """Find the overloads, and also sets of sessions that have the time but cannot be packed into it."""
    measure, refuted = _TimeMeasure(left), list[set[int]]()
    for jobs in workloads(left):
        proof, fullness = measure.overload(batches := batched(jobs))
        if not proof and fullness > _TIGHT and sum(job.uses for job in jobs) > _FEW_JOBS:
            pool = {resource for batch in batches for resource, _ in batch[0].lanes}
            if not any(each <= pool for each in refuted):
                proof = most_that_fit(left.problem.timeline, batches)
        if proof:
            refuted += [set(proof.resources)] if proof.resources else []
            yield proof


def worst_first(proofs: Iterable[Proof]) -> list[Proof]:
    """Put the overloads of rooms and teachers last, the fullest first, as setting one aside may end the others."""
    return sorted(proofs, key=lambda x: (1, x.available / x.needed) if x.overload and x.resources else (0, 0))


class _Load(NamedTuple):
    """What a batch of jobs can cover in each lane and in all, and the slots and the cells that it takes."""

    jobs: list[Job]
    covers: list[tuple[int, tuple[int, int, int]]]
    window: int
    hours: int
    steps: int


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

    def overload(self, batches: list[list[Job]]) -> tuple[Proof | None, float]:
        """Look for a lack of time within each batch's window, the narrowest first, and then among all.

        With the proof comes the largest part of a window that its jobs fill.
        """
        loads, fullness = list(map(self._load, batches)), 0.0
        windows = sorted({load.window for load in loads}, key=lambda window: (window.bit_count(), window))
        for window in (*windows[:_MOST_WINDOWS], -1):
            self._check_budget()
            inside = [load for load in loads if load.window & window == load.window]
            slots, cells = Counter[int](), Counter[int]()
            for resource, (own_slots, own_cells, _) in (lane for load in inside for lane in load.covers):
                slots[resource] |= own_slots
                cells[resource] |= own_cells
            counts: list[tuple[Kind, int, Counter[int]]] = [
                ("hours", sum(load.hours for load in inside), slots),
                ("sessions", sum(load.steps for load in inside), cells),
            ]
            for kind, needed, masks in counts if inside else ():
                available = sum(mask.bit_count() for mask in masks.values())
                fullness = max(fullness, needed / max(available, 1))
                if needed > available:
                    sessions = sorted({s for load in inside for job in load.jobs for s in job.sessions})
                    return Proof(kind, sessions, tuple(sorted(slots.keys() - {-1})), needed, available), fullness
        return None, fullness

    def _load(self, batch: list[Job]) -> _Load:
        (_, _, length, lanes), uses = batch[0], sum(job.uses for job in batch)
        covers = [(resource, self._cover(starts, length)) for resource, starts in lanes]
        window = reduce(or_, (cover[1] for _, cover in covers))
        return _Load(batch, covers, window, uses * length, uses * min(cover[2] for _, cover in covers))
