"""What a back end is given, and what it gives back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from utp.kernel.primitives import ROOMS, TEACHERS, Primitive
from utp.kernel.timeline import Timeline


class Need(NamedTuple):
    """The sets of rooms, or of teachers, that a session may take. A set with any room has `seats` seats."""

    allowed: tuple[int, ...] = ()
    required: frozenset[int] = frozenset()
    low: int = 0
    high: int = 0
    seats: int = 0

    @property
    def decided(self) -> bool:
        return len(self.allowed) == len(self.required)


class Decision(NamedTuple):
    cell: int
    resources: frozenset[int] = frozenset()


class Names(NamedTuple):
    """What the user calls sessions and resources, for a program that people will read."""

    session: Callable[[int], str] = str
    resource: Callable[[int], str] = str


# By session; it may be partial.
Assignment = dict[int, Decision]
Cost = tuple[int, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Problem:
    """Sessions to decide, and primitives on them. The sequences are indexed by session unless noted.

    Sessions tied in time form a chain: each starts `shift` cells, a whole number of days, after its `anchor`,
    which is the earliest. Sessions that must take the same rooms, or teachers, share one choice. A choice is
    numbered `2 * session + kind` after one of its sessions. Before presolve every session stands alone.
    """

    timeline: Timeline
    sessions: Sequence[int]
    length: Sequence[int]
    series: Sequence[int]  # sessions with the same series follow one another in the order of their numbers
    anchor: Sequence[int]
    shift: Sequence[int]
    domain: Sequence[int]  # the cells in which each may start
    choice: Sequence[int]  # by 2 * session + kind
    need: Sequence[Need]  # by choice
    capacity: Sequence[int]  # by room; the resources after the rooms are teachers
    primitives: Sequence[Primitive]
    floor: Cost  # by level: the cost that every timetable has, on top of that of the primitives

    def kind_of(self, resource: int) -> int:
        return ROOMS if resource < len(self.capacity) else TEACHERS

    def choice_of(self, session: int, resource: int) -> int:
        """The choice that decides whether a session uses a resource."""
        return self.choice[2 * session + (resource >= len(self.capacity))]

    def need_of(self, session: int, kind: int) -> Need:
        return self.need[self.choice[2 * session + kind]]

    def allows(self, assignment: Assignment) -> bool:
        """Whether each session that it decides is within its domain and its needs."""
        return all(
            cell >= 0
            and self.domain[session] >> cell & 1
            and all(
                self.meets(self.need_of(session, kind), (r for r in taken if self.kind_of(r) == kind))
                for kind in (ROOMS, TEACHERS)
            )
            for session, (cell, taken) in assignment.items()
        )

    def meets(self, need: Need, resources: Iterable[int]) -> bool:
        taken = set(resources)
        seated = not need.seats or not taken or sum(self.capacity[room] for room in taken) >= need.seats
        return seated and need.low <= len(taken) <= need.high and need.required <= taken <= set(need.allowed)
