"""Rooms, teachers, students and groups, and the courses that use them. They refer to each other by name."""

from dataclasses import dataclass, field

from utp.diagnostics import Span
from utp.times.windows import Times

Path = tuple[str, ...]

# The capacity of a room that states none: it seats any class, and is still booked like any other.
ANY_SIZE = 999_999_999


@dataclass(frozen=True, slots=True)
class Bounds:
    """A range of whole numbers, both ends included; `high` is None where there is no end."""

    low: int = 0
    high: int | None = None

    def __contains__(self, number: int) -> bool:
        return self.low <= number and (self.high is None or number <= self.high)

    def __str__(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low}..{'' if self.high is None else self.high}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Entity:
    name: str
    title: str | None = None
    labels: tuple[str, ...] = ()
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Room(Entity):
    capacity: int | None = ANY_SIZE  # None is unlimited: any number of sessions at once


@dataclass(frozen=True, slots=True, kw_only=True)
class Teacher(Entity):
    pass


@dataclass(frozen=True, slots=True, kw_only=True)
class Student(Entity):
    courses: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Group(Entity):
    size: int = 0
    students: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Class(Entity):
    groups: tuple[str, ...] = ()
    limit: int | None = None
    parent: Path | None = None


@dataclass(frozen=True, slots=True)
class Pool:
    """The rooms, or the teachers, that a part's sessions draw on. `allowed` includes `required`."""

    count: Bounds = Bounds(0, 0)
    allowed: tuple[str, ...] = ()
    required: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Part(Entity):
    sessions: int  # the most that a class holds
    optional: int = 0  # how many of those, the last ranks, it may leave out
    length: int
    starts: Times
    rooms: Pool = Pool()
    teachers: Pool = Pool()
    services: tuple[tuple[str, Bounds], ...] = ()
    shared: bool = False
    oversize: bool = False
    classes: tuple[Class, ...] = ()

    @property
    def held(self) -> Bounds:
        """How many sessions each class holds."""
        return Bounds(self.sessions - self.optional, self.sessions)

    @property
    def inclusive(self) -> bool:
        """Whether its sessions may share a room. Those that can take several rooms never do."""
        return self.shared and self.rooms.count.high in (0, 1)


@dataclass(frozen=True, slots=True, kw_only=True)
class Course(Entity):
    """With `event`, no course at all: it only holds the place of one part in model order."""

    parts: tuple[Part, ...] = ()
    event: bool = False

    def path_of(self, part: Part) -> Path:
        return (part.name,) if self.event else (self.name, part.name)
