"""What a catalog entry is: a signature, a meaning and a lowering.

The meaning reads a `Case` and the lowering a `Scope`. The two share no code, which is what lets the checker
vouch for a back end.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from utp import bits
from utp.kernel.decisions import Terms
from utp.kernel.primitives import Penalty, Primitive, Travel
from utp.kernel.problem import Problem
from utp.kinds import Kind
from utp.model.model import Model
from utp.times.horizon import Calendar, Horizon
from utp.times.windows import Times

ParameterType = Literal[
    "window",
    "grid",
    "time",
    "rooms",
    "teachers",
    "chains",
    "services",
    "patterns",
    "spans",
    "weights",
    "scores",
    "length",
    "distance",
    "number",
    "numbers",
    "word",
]


@dataclass(frozen=True, slots=True)
class Parameter:
    """A predicate's parameter.

    A `distance` keeps its unit; a `length` is slots. Windows, grids and chains may repeat. So may `spans`, which are
    windows that are kept apart. `weights` give parts a number each, and are resolved by class. `scores` give
    students a number each. `numbers` keep their order.
    """

    name: str
    type: ParameterType
    required: bool = True
    default: str | None = None
    words: tuple[str, ...] = ()
    positive: bool = False


def days_in(horizon: Horizon, frame: str) -> int:
    """Count the days in a frame: "day", "week" or "horizon"."""
    return {"day": 1, "week": horizon.days, "horizon": horizon.day_count}[frame]


class Booking(NamedTuple):
    """A session as a timetable has it. Rooms and teachers are their numbers in the model."""

    session: int
    start: int
    end: int
    rooms: frozenset[int]
    teachers: frozenset[int]

    def slots_within(self, horizon: Horizon, times: Times) -> int:
        """Count those of its slots that are among the times."""
        day, slot = divmod(self.start, horizon.slots)
        slots = times.on(day)
        return slots and (slots & bits.span(slot, slot + self.end - self.start)).bit_count()


class Offence(NamedTuple):
    """A share of a degree, the sessions that cause it, and what is wrong with them in a few words."""

    amount: int
    bookings: Sequence[Booking]
    text: str


@dataclass(slots=True)
class Case:
    """One constraint in a timetable: the bookings that count. A set is empty if all its sessions are left out."""

    sets: Sequence[Sequence[Booking]]
    arguments: Mapping[str, Any]
    model: Model
    owners: Sequence[tuple[Kind | None, int]] = ()  # of each set, for a predicate that is pooled or relates sets
    memo: dict[Any, Any] = field(default_factory=dict)  # what meanings have worked out about this timetable

    @property
    def bookings(self) -> Sequence[Booking]:
        """The first set, which for most predicates is the only one."""
        return self.sets[0]

    @property
    def horizon(self) -> Horizon:
        """The weeks, days and slots of the model."""
        return self.model.horizon

    def owner(self, place: int) -> str:
        """Name the entity whose sessions a set has. A student is left unnamed."""
        kind, number = self.owners[place]
        if kind is None or kind == "student":
            return f"a {kind or 'query'}"
        return f"{kind} {self.model.index.id_of(kind, number)}"

    def in_time_order(self) -> list[Booking]:
        """Sort the first set by start, then by end, then by session."""
        return sorted(self.bookings, key=attrgetter("start", "end", "session"))

    def grouped(self, key: Callable[[Booking], Any]) -> dict[Any, list[Booking]]:
        """Group the first set by a key, each group in time order."""
        groups: dict[Any, list[Booking]] = {}
        for booking in self.in_time_order():
            groups.setdefault(key(booking), []).append(booking)
        return groups

    def by_day(self) -> dict[int, list[Booking]]:
        """Group the first set by day, counted over the horizon."""
        slots = self.horizon.slots
        return self.grouped(lambda b: b.start // slots)


class Attendees(NamedTuple):
    """The students of a class, by their numbers in the model. The headcount is of the certain, named or not."""

    headcount: int
    certain: Sequence[int]
    possible: Mapping[int, int]  # each with the resource that the class's sessions use if they attend


@dataclass(slots=True)
class Scope:
    """One constraint to lower."""

    penalty: Penalty
    sets: tuple[Terms, ...]
    arguments: Mapping[str, Any]
    problem: Problem
    headcount: Callable[[int], int]  # by session
    by_length: Callable[[Terms], Mapping[int, Terms]]  # splits a set, and gives the same parts each time
    calendar: Calendar | None = None
    travel: Travel | None = None  # None if the model has no travel times
    starts: Times = Times()  # noqa: RUF009  those of the whole model
    attendees: Callable[[int], Attendees] = lambda _: Attendees(0, (), {})  # by session

    @property
    def terms(self) -> Terms:
        """The first set, which for most predicates is the only one."""
        return self.sets[0]

    def resources(self, kind: int, numbers: Iterable[int]) -> frozenset[int]:
        """Number rooms or teachers as the kernel does, from their numbers in the model."""
        return frozenset(number + kind * len(self.problem.capacity) for number in numbers)

    def days(self, frame: str) -> int:
        """Count the days in a frame: "day", "week" or "horizon"."""
        return days_in(self.problem.timeline.horizon, frame)

    def candidates(self, kind: int) -> frozenset[int]:
        """Return the rooms or teachers that any of the terms may use."""
        return frozenset().union(*{self.problem.need_of(term.session, kind).allowed for term in self.terms})


@dataclass(frozen=True, slots=True, kw_only=True)
class Signature:
    """How a predicate is called and described.

    With `queries` "one", several are taken as their union; "many" needs two or more; "any" keeps them apart.
    With "pooled", all the e-maps of all its queries make one constraint, and no room or teacher is a guard.
    With "sets", it relates the distinct e-maps of several queries, or else the classes of a single one.
    """

    name: str
    holds: str
    degree: str
    parameters: tuple[Parameter, ...] = ()
    queries: Literal["one", "many", "any", "pooled", "sets"] = "one"
    counts_sessions: bool = False  # each offence is one session, so `per student` can weigh it
    relates: bool = False  # it compares sessions, so it always holds of a single one
    reads_students: bool = False  # it judges who attends a class, whatever its queries are

    def arguments(self) -> list[str]:
        """List the queries and then each parameter, as `signature` shows them."""
        queries = "q" if self.queries in ("one", "pooled") else "q1, q2, ..."
        shown = [
            p.name if p.name in (p.type, "n") else f"{p.name}: {' or '.join(p.words) or p.type}"
            for p in self.parameters
        ]
        return [queries, *shown]

    def signature(self) -> str:
        """Show how a call is written, for help and error messages."""
        return f"{self.name}({', '.join(self.arguments())})"


@dataclass(frozen=True, slots=True, kw_only=True)
class Predicate(Signature):
    """A catalog entry: `meaning` is what the checker judges by, and `lower` states it in primitives."""

    meaning: Callable[[Case], Iterable[Offence]]
    lower: Callable[[Scope], Iterable[Primitive]]
    local: bool = False  # an offence stands whatever else is placed, so a partial timetable can be judged
    regular: bool = False  # it is judged on the regular timetable, so an amended session does not break it
    monotone: str | None = None  # the bound that fewer sessions can only come closer to, if it is not `local`
    # Whether, with these arguments, it asks for a least amount that a set with no session would fall short of.
    has_minimum: Callable[[Mapping[str, Any]], bool] = lambda _: False

    def for_subsets(self, arguments: Mapping[str, Any]) -> Mapping[str, Any] | None:
        """Return arguments with which no subset of the sessions has a higher degree, or None if there are none."""
        if self.local:
            return arguments
        if self.monotone is None or arguments[self.monotone] is None:
            return None
        return {name: None if name in ("min", "max") and name != self.monotone else x for name, x in arguments.items()}
