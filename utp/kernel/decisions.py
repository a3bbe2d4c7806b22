"""The decisions that make a timetable, their domains, and the literals that speak of them.

Each session has a start, a set of rooms and a set of teachers, and an optional one may be left out altogether. Rooms
and teachers are numbered together, as resources.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple, TypeVar

from utp.kernel.options import Options
from utp.kernel.timeline import Timeline

T = TypeVar("T")
ROOMS, TEACHERS = 0, 1
HELD = -1  # in a guard, a resource that every session uses unless it is left out


class Decision(NamedTuple):
    """The values of one session's decisions: the cell in which it starts, and its rooms and teachers."""

    cell: int
    resources: frozenset[int] = frozenset()


LEFT_OUT = Decision(-2)  # of an optional session that is not held
Assignment = dict[int, Decision]  # by session; it may be partial


class Term(NamedTuple):
    """A session as a member of a primitive, with the literal under which it counts.

    It is *present* if the session uses any resource of `guard`, or always where that is empty. The guard of an optional
    session is never empty: `(HELD,)` is its weakest.
    """

    session: int
    guard: tuple[int, ...] = ()
    size: int = 1

    def is_present(self, decision: Decision | None) -> bool:
        """Say whether the term counts under that decision. One whose session is undecided does not."""
        if decision is None or not self.guard:
            return decision is not None
        return decision != LEFT_OUT if self.guard[0] == HELD else not decision.resources.isdisjoint(self.guard)


Terms = tuple[Term, ...]


def any_guard(*sets: Terms) -> bool:
    """Say whether any term of some sets has a guard."""
    for terms in sets:
        for term in terms:
            if term.guard:
                return True
    return False


def guarded(sessions: Iterable[int], guard: tuple[int, ...]) -> Terms:
    """Make a term with one guard for each of many sessions, in a third of the time that calling `Term` takes."""
    return tuple(map(tuple.__new__, repeat(Term), zip(sessions, repeat(guard), repeat(1))))


def once_for_each(change: Callable[[Terms], T]) -> Callable[[Terms], T]:
    """Have a function remember its result for each set, so that primitives which share one share what it becomes."""
    known: dict[int, tuple[Terms, T]] = {}  # by identity, which is quicker than comparing; it keeps the set alive

    def remembering(terms: Terms) -> T:
        if id(terms) not in known:
            known[id(terms)] = terms, change(terms)
        return known[id(terms)][1]

    return remembering


def union(sets: Iterable[Terms]) -> Terms:
    """Merge sets into one that has each session once, where it first occurs, present when any of its terms is."""
    merged: dict[int, Term] = {}
    for term in (term for terms in sets for term in terms):
        if (old := merged.setdefault(term.session, term)).guard not in ((), term.guard):
            guard = tuple(dict.fromkeys(old.guard + term.guard)) if term.guard else ()
            merged[term.session] = old._replace(guard=(HELD,) if HELD in guard else guard)
    return tuple(merged.values())


class Need(NamedTuple):
    """The sets of rooms, or of teachers, that a session may take. A set with any room has `seats` seats."""

    allowed: tuple[int, ...] = ()
    required: frozenset[int] = frozenset()
    low: int = 0
    high: int = 0
    seats: int = 0

    @staticmethod
    def exactly(resources: frozenset[int]) -> "Need":
        """Return the need that only this set meets."""
        return Need(tuple(sorted(resources)), resources, len(resources), len(resources))

    @property
    def decided(self) -> bool:
        """Whether it leaves no choice."""
        return len(self.allowed) == len(self.required)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Domains:
    """The sessions to decide, and the values open to each. The sequences are indexed by session unless noted.

    Sessions tied in time form a chain: each starts `shift` cells, a whole number of days, after its `anchor`,
    which is the earliest. Sessions that must take the same rooms, or teachers, share one choice. A choice is
    numbered `2 * session + kind` after one of its sessions. Before presolve every session stands alone, and an
    optional one always does. An optional one also has a start and sets to take, even if it can never be held.
    """

    timeline: Timeline
    sessions: Sequence[int]
    length: Sequence[int]
    series: Sequence[int]  # those of one series that are held follow one another in the order of their numbers
    anchor: Sequence[int]
    shift: Sequence[int]
    domain: Sequence[int]  # the cells in which each may start
    choice: Sequence[int]  # by 2 * session + kind
    need: Sequence[Need]  # by choice
    capacity: Sequence[int]  # by room; the resources after the rooms are teachers
    optional: frozenset[int] = frozenset()  # the sessions that may be `LEFT_OUT`
    options: Options = Options()  # noqa: RUF009

    @property
    def timed(self) -> bool:
        """Whether its cells are times, which have an order and distances. In a folded problem they are not."""
        return not self.options

    def term(self, session: int, size: int = 1) -> Term:
        """Return the term that is present whenever the session is held."""
        return Term(session, (HELD,) if session in self.optional else (), size)

    def kind_of(self, resource: int) -> int:
        """Tell a room from a teacher."""
        return ROOMS if resource < len(self.capacity) else TEACHERS

    def choice_of(self, session: int, resource: int) -> int:
        """Return the choice that decides whether a session uses a resource."""
        return self.choice[2 * session + (resource >= len(self.capacity))]

    def need_of(self, session: int, kind: int) -> Need:
        """Return the sets of rooms, or of teachers, that the session may take."""
        return self.need[self.choice[2 * session + kind]]

    def taken(self, decision: Decision, kind: int) -> frozenset[int]:
        """Return a decision's rooms, or its teachers."""
        return frozenset(r for r in decision.resources if self.kind_of(r) == kind)

    def allows(self, assignment: Assignment) -> bool:
        """Say whether each session that it decides is within its domain and its needs."""
        return all(
            session in self.optional
            if decision == LEFT_OUT
            else decision.cell >= 0
            and self.domain[session] >> decision.cell & 1
            and all(self.meets(self.need_of(session, kind), self.taken(decision, kind)) for kind in (ROOMS, TEACHERS))
            for session, decision in assignment.items()
        )

    def meets(self, need: Need, resources: Iterable[int]) -> bool:
        """Say whether a set of resources is one of those that the need allows."""
        taken = set(resources)
        seated = not need.seats or not taken or sum(self.capacity[room] for room in taken) >= need.seats
        return (
            seated
            and need.low <= len(taken) <= need.high
            and need.required <= taken
            and not taken.difference(need.allowed)
        )

    def tightened(self, need: Need) -> Need | None:
        """Remove from a need what none of its sets has, and require what all have. Return None if there is no set."""
        allowed, required, low, high, seats = need
        if not required.issubset(allowed) or len(required) > high:
            return None
        if len(required) == high:
            allowed = tuple(sorted(required))
        if seats:
            allowed = self._seating(allowed, required, high, seats)
            if all(self.capacity[room] >= seats for room in allowed) or len(allowed) == len(required):
                seats = 0
        low, high = max(low, len(required)), min(high, len(allowed))
        if low > high:
            return None
        return Need(allowed, frozenset(allowed) if low == len(allowed) else required, low, high, seats)

    def _seating(self, allowed: tuple[int, ...], required: frozenset[int], high: int, seats: int) -> tuple[int, ...]:
        """The rooms that are in some set with enough seats."""
        others = sorted((self.capacity[room] for room in allowed if room not in required), reverse=True)
        largest = others[: high - len(required)]
        spare = sum(self.capacity[room] for room in required) + sum(largest) - seats
        if spare < 0:
            return ()
        return tuple(room for room in allowed if room in required or self.capacity[room] >= largest[-1] - spare)
