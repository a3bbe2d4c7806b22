"""Calendars as big integers. All the starts that a calendar leaves a whole chain come from a few shifts."""

from collections.abc import Iterator

from utp.plugin import Timeline, bits

# Sessions of one chain, each as (cells after the anchor, length).
Members = tuple[tuple[int, int], ...]


class Shapes:
    """Makes each shape once: most chains look alike."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._shapes: dict[Members, Shape] = {}
        self._covers: dict[int, list[tuple[int, int]]] = {}

    def of(self, members: Members) -> "Shape":
        """Give the shape of those sessions."""
        shape = self._shapes.get(members)
        if shape is None:
            shape = self._shapes[members] = Shape(self, members)
        return shape

    def covers(self, length: int) -> list[tuple[int, int]]:
        """List each number of cells that a session may cover, with the cells from which it covers so many."""
        if length not in self._covers:
            timeline, marks = self.timeline, dict[int, int]()
            for mark, slot in enumerate(timeline.marks):
                if slot + length <= timeline.horizon.slots:
                    count = timeline.covers(mark, length)
                    marks[count] = marks.get(count, 0) | 1 << mark
            self._covers[length] = [(count, timeline.with_values("daily", mask)) for count, mask in marks.items()]
        return self._covers[length]


class Shape:
    """The sessions that one chain has in one calendar."""

    __slots__ = ("_by_length", "_prints", "_timeline", "folded", "members")

    def __init__(self, shapes: Shapes, members: Members) -> None:
        self.members, self._timeline = members, shapes.timeline
        self.folded = len({shift for shift, _ in members}) < len(members)  # two of its sessions start together
        lengths = dict.fromkeys(length for _, length in members)
        self._by_length = [(shapes.covers(n), [shift for shift, length in members if length == n]) for n in lengths]
        self._prints: dict[int, int] = {}

    def blocked(self, busy: int) -> int:
        """Give the cells of the anchor from which some session would meet a busy cell."""
        blocked = 0
        for covers, shifts in self._by_length:
            hit = 0
            for count, cells in covers:
                smeared, reach = busy, 1
                while reach < count:
                    step = min(reach, count - reach)
                    smeared |= smeared >> step
                    reach += step
                hit |= smeared & cells
            for shift in shifts:
                blocked |= hit >> shift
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

    __slots__ = ("_heads", "_owner", "busy")

    def __init__(self) -> None:
        self.busy = self._heads = 0
        self._owner: dict[int, int] = {}  # by the cell in which a session starts

    def add(self, owner: int, shape: Shape, cell: int) -> None:
        """Book a chain's sessions."""
        self.busy |= shape.footprint(cell)
        for shift, _ in shape.members:
            self._heads |= 1 << cell + shift
            self._owner[cell + shift] = owner

    def remove(self, shape: Shape, cell: int) -> None:
        """Cancel a booking."""
        self.busy ^= shape.footprint(cell)
        for shift, _ in shape.members:
            self._heads ^= 1 << cell + shift

    def owners(self, footprint: int) -> Iterator[int]:
        """Yield the chains that have any of those cells."""
        hit = self.busy & footprint
        while hit:
            head = (self._heads & (1 << hit.bit_length()) - 1).bit_length() - 1
            yield self._owner[head]
            hit &= (1 << head) - 1
