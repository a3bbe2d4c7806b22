"""What every rule and core constraint lowers to. Each docstring defines the primitive's degree of violation.

A primitive speaks of sets of terms. Only the terms that are present count, and a primitive holds when one
of its sets, or one of its stake's `when`, has none. Rooms and teachers are numbered together as resources.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from utp.diagnostics import Span
from utp.kernel.timeline import Distance, View
from utp.model.entities import RESOURCE_KINDS, Kind
from utp.model.times import Times

ROOMS, TEACHERS = 0, 1
Frame = Literal["day", "week"]


class Term(NamedTuple):
    """A session, present if it uses any resource of `guard`, or always where that is empty."""

    session: int
    guard: tuple[int, ...] = ()
    size: int = 1

    def counts(self, resources: frozenset[int]) -> bool:
        """Whether it is present when its session takes these."""
        return not self.guard or not resources.isdisjoint(self.guard)


Terms = tuple[Term, ...]


def union(sets: Iterable[Terms]) -> Terms:
    """Each session once, where it first occurs, present when any of its terms is."""
    merged: dict[int, Term] = {}
    for term in (term for terms in sets for term in terms):
        old = merged.get(term.session)
        if old is None:
            merged[term.session] = term
        elif old.guard:
            guard = tuple(dict.fromkeys(old.guard + term.guard)) if term.guard else ()
            merged[term.session] = old._replace(guard=guard)
    return tuple(merged.values())


@dataclass(frozen=True, slots=True, eq=False)
class Origin:
    """One constraint. All the primitives that state it share this object."""

    rule: int  # 0 for a core constraint
    text: str
    span: Span | None = None
    name: str = ""  # its predicate, or what the checker calls the core constraint
    about: tuple[tuple[Kind, int], ...] = ()  # entities, by their numbers in the model

    @property
    def double_booking(self) -> bool:
        """Whether it keeps a person or a room from being in two sessions at once."""
        return self.name in ("no_overlap", "room_use") and any(kind in RESOURCE_KINDS for kind, _ in self.about)


@dataclass(frozen=True, slots=True)
class Stake:
    """Where a primitive came from, and what each unit of its degree costs. A weight of None is hard."""

    origin: Origin = field(compare=False)
    weight: int | None = None
    level: int = 0
    when: tuple[Terms, ...] = ()


@dataclass(frozen=True, slots=True)
class Primitive:
    stake: Stake
    sets: tuple[Terms, ...]

    @property
    def terms(self) -> Terms:
        return self.sets[0]

    @property
    def hard(self) -> bool:
        return self.stake.weight is None

    @property
    def certain(self) -> bool:
        """Hard, and on all of its terms whatever rooms and teachers are chosen."""
        return self.hard and not self.stake.when and not any(t.guard for terms in self.sets for t in terms)

    def sessions(self) -> list[int]:
        return list(dict.fromkeys(t.session for terms in (*self.sets, *self.stake.when) for t in terms))

    @property
    def frame(self) -> Frame | None:
        """If each day, or each week, is judged on its own: then one with no term adds the same in every timetable."""
        return None

    def partial(self) -> "Primitive | None":
        """What this implies of any subset of its terms, so that a partial timetable can be held to it."""
        return self


# Restrictions of one session's domain.


@dataclass(frozen=True, slots=True)
class Unary(Primitive):
    """Each term is judged on its own."""


@dataclass(frozen=True, slots=True)
class Starts(Unary):
    """The sizes of the terms that do not start in one of `cells`."""

    cells: int = field(repr=False)


@dataclass(frozen=True, slots=True)
class Uses(Unary):
    """The sizes of the terms that lack a required resource or use a forbidden one."""

    required: frozenset[int] = frozenset()
    forbidden: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Seats(Unary):
    """For each term that has a room, how far its size is beyond the capacity of its rooms."""


# Differences of two time views.


@dataclass(frozen=True, slots=True)
class Pairs(Primitive):
    """The pairs, one term from a set and one from the next, that are not at `distance`."""

    distance: Distance


@dataclass(frozen=True, slots=True)
class Steps(Primitive):
    """For neighbours, by time or as listed: the amount off `distance`, or with `counted` how many are off.

    With `between`, only for those of which one uses a resource of its first set and the other one of its second.
    By time, sessions are in order of start, then of length, then of number.
    """

    distance: Distance
    by_time: bool = False
    same_day: bool = False
    counted: bool = False
    between: tuple[frozenset[int], ...] = ()

    @property
    def frame(self) -> Frame | None:
        return "day" if self.by_time and self.same_day else None

    @property
    def spaced(self) -> bool:
        """Whether it only keeps terms apart. A least distance between neighbours is then one between all."""
        low, high = self.distance.low, self.distance.high
        return self.hard and self.by_time and not self.between and high is None and low is not None and low >= 0

    def partial(self) -> "Steps | None":
        # Leaving a term out joins two steps, which can only lengthen them if neither goes backwards.
        low = self.distance.low
        if low is None or low < 0 or self.between:
            return None
        return replace(self, distance=replace(self.distance, high=None))


@dataclass(frozen=True, slots=True)
class Reach(Primitive):
    """The amount off `distance` from each set's latest end to the next one's earliest start.

    With `outer`, from the earliest end to the latest start. A lone set of two terms or more meets itself.
    """

    distance: Distance
    outer: bool = False

    def partial(self) -> "Reach":
        kept = replace(self.distance, low=None) if self.outer else replace(self.distance, high=None)
        return replace(self, distance=kept)


# Equal or different values.


@dataclass(frozen=True, slots=True)
class Views(Primitive):
    """With `same`, the distinct values of a view less one; without, the terms less the distinct values."""

    view: View
    same: bool


@dataclass(frozen=True, slots=True)
class Resources(Primitive):
    """With `same`, the distinct sets of rooms or teachers less one; without, uses less distinct resources."""

    kind: int
    same: bool


@dataclass(frozen=True, slots=True)
class Connected(Primitive):
    """For each start, the pieces less one into which `edges` join the rooms of the terms that start then."""

    edges: frozenset[tuple[int, int]]

    @property
    def frame(self) -> Frame:
        return "day"

    def partial(self) -> None:
        return None


# Sharing time.


@dataclass(frozen=True, slots=True)
class Sharing(Primitive):
    """Its terms compete for time, and are not otherwise tied to each other."""

    @property
    def frame(self) -> Frame | None:
        return "day"


@dataclass(frozen=True, slots=True)
class NoOverlap(Sharing):
    """The pairs of sessions that overlap. With several sets, those pairs that span two of them."""


@dataclass(frozen=True, slots=True)
class Cumulative(Sharing):
    """The starts at which the sizes of the terms then running exceed `capacity`."""

    capacity: int


# Linear counts.


@dataclass(frozen=True, slots=True)
class Count(Primitive):
    """1 if the number of terms that use `resource` is out of range."""

    resource: int
    low: int
    high: int | None

    def partial(self) -> "Count | None":
        return None if self.high is None else replace(self, low=0)


@dataclass(frozen=True, slots=True)
class Load(Sharing):
    """For each day or week, the amount by which its terms' sizes are out of range; `active` skips empty ones."""

    view: Frame
    low: int
    high: int | None
    active: bool = False

    @property
    def frame(self) -> Frame | None:
        return self.view if self.active or not self.low else None

    def partial(self) -> "Load | None":
        return None if self.high is None else replace(self, low=0)


@dataclass(frozen=True, slots=True)
class Days(Sharing):
    """For each stretch of so many `days`, the amount by which the number that have a term is out of range."""

    days: int
    low: int
    high: int | None

    @property
    def frame(self) -> None:
        return None

    def partial(self) -> "Days | None":
        return None if self.high is None else replace(self, low=0)


# Patterns over a day.


@dataclass(frozen=True, slots=True)
class Idle(Sharing):
    """For each day, the slots by which its first start to last end exceeds its lengths and `allowance` a step."""

    allowance: int

    def partial(self) -> None:
        return None


@dataclass(frozen=True, slots=True)
class Pause(Sharing):
    """The days of `window` on which it has no stretch of `length` slots that no term touches."""

    window: Times
    length: int


@dataclass(frozen=True, slots=True)
class Gaps(Sharing):
    """For each stretch of so many `days`, the free slots between a day's terms beyond `most` in all.

    `apart` says that other primitives keep the terms from overlapping.
    """

    days: int
    most: int
    apart: bool = False

    @property
    def frame(self) -> Frame | None:
        return "day" if self.days == 1 or not self.most else None

    def partial(self) -> None:
        return None


@dataclass(frozen=True, slots=True)
class Runs(Sharing):
    """For each run, the amount by which its number of terms is out of range.

    A run ends with its day, or with more than `pause` free slots.
    """

    pause: int
    low: int
    high: int | None

    def partial(self) -> "Runs | None":
        return None if self.high is None else replace(self, low=0)
