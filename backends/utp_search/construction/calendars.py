"""Calendars as big integers. All the starts that a calendar leaves a whole chain come from a few shifts."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial

from utp.plugin import Timeline, bits

# Sessions of one chain, each as (cells after the anchor, length).
Members = tuple[tuple[int, int], ...]
_MOST_UNLISTED = 256


class Shapes:
    """Makes each shape once: most chains look alike."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.of, self.reach = cache(partial(Shape, self)), cache(partial(Reach, timeline))


class Reach:
    """How many cells a session of some length covers, from each of some marks, which are bits."""

    __slots__ = ("_covers",)

    def __init__(self, timeline: Timeline, length: int, marks: int) -> None:
        by_count = defaultdict[int, int](int)
        for mark in bits.members(marks):
            by_count[timeline.covers(mark, length)] |= 1 << mark
        self._covers = [(count, timeline.with_values("daily", own)) for count, own in sorted(by_count.items())]

    def hits(self, busy: int) -> int:
        """Give the cells at those marks from which the session would meet a busy cell."""
        hits, reach = 0, 1
        for count, cells in self._covers:
            while reach < count:
                step = reach if 2 * reach < count else count - reach
                busy |= busy >> step
                reach += step
            hits |= busy & cells
        return hits


class Shape:
    """The sessions that one chain has in one calendar. The chain starts at one of the `marks`, which are bits."""

    __slots__ = ("_by_length", "_prints", "_timeline", "folded", "heads", "members")

    def __init__(self, shapes: Shapes, members: Members, marks: int) -> None:
        self.members, self._timeline = members, shapes.timeline
        self.heads = bits.of(shift for shift, _ in members)
        self.folded = self.heads.bit_count() < len(members)  # two of its sessions start together
        lengths = dict.fromkeys(length for _, length in members)
        self._by_length = [(shapes.reach(n, marks), [shift for shift, own in members if own == n]) for n in lengths]
        self._prints: dict[int, int] = {}

    def blocked(self, busy: int, known: dict[Reach, int]) -> int:
        """Give the cells at its marks from which it would meet a busy one. `known` keeps the hits on those."""
        blocked = 0
        for reach, shifts in self._by_length:
            if (hits := known.get(reach)) is None:
                hits = known[reach] = reach.hits(busy)
            for shift in shifts:
                blocked |= hits >> shift if shift else hits
        return blocked

    def footprint(self, cell: int) -> int:
        """Give the cells that its sessions cover if the anchor is in a cell."""
        mark = cell % self._timeline.width
        base = self._prints.get(mark)
        if base is None:
            base = 0
            for shift, length in self.members:
                base |= bits.span(shift, shift + self._timeline.covers(mark, length))
            self._prints[mark] = base
        return base << cell


class Calendar:
    """The busy cells of some sessions that may not overlap: a room's, a teacher's, a group's."""

    __slots__ = ("_heads", "_owner", "_unlisted", "busy", "hits")

    def __init__(self) -> None:
        self.busy = self._heads = 0
        self.hits: dict[Reach, int] = {}  # as far as they have been worked out since the last change
        self._owner: dict[int, int] = {}  # by the cell in which a session starts
        self._unlisted: list[tuple[int, Shape, int]] = []  # bookings that are not yet in it, as it is seldom read

    def add(self, owner: int, shape: Shape, cell: int) -> None:
        """Book a chain's sessions."""
        self.busy |= shape.footprint(cell)
        self._heads |= shape.heads << cell
        self.hits.clear()
        self._unlisted.append((owner, shape, cell))
        if len(self._unlisted) > _MOST_UNLISTED:
            self._list()

    def _list(self) -> None:
        for owner, shape, cell in self._unlisted:
            for shift, _ in shape.members:
                self._owner[cell + shift] = owner
        self._unlisted.clear()

    def remove(self, shape: Shape, cell: int) -> None:
        """Cancel a booking."""
        self.busy ^= shape.footprint(cell)
        self._heads ^= shape.heads << cell
        self.hits.clear()

    def owners(self, footprint: int) -> Iterator[int]:
        """Yield the chains that have any of those cells."""
        self._list()
        hit = self.busy & footprint
        while hit:
            head = (self._heads & (1 << hit.bit_length()) - 1).bit_length() - 1
            yield self._owner[head]
            hit &= (1 << head) - 1
