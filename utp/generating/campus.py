"""An instance while it is made. Time is a list of periods, and a set of periods is the bits of an integer."""

from collections.abc import Collection
from dataclasses import dataclass, field

PERIODS = 6  # in a day
KINDS = ("lecture", "tutorial", "practice", "evaluation")
_EVEN_BELLS = ("08:00", "09:30", "11:00", "12:30", "14:00", "15:30")
_BELLS_WITH_LUNCH = ("08:00", "09:30", "11:00", "13:00", "14:30", "16:00")


@dataclass(frozen=True, slots=True)
class Shape:
    """The weeks, days and periods of a generated term, which follow from its features."""

    weeks: int
    features: Collection[str]

    @property
    def days(self) -> int:
        """The number of teaching days in a week."""
        return 7 if "full-week" in self.features else 5

    @property
    def week(self) -> int:
        """The number of periods in a week."""
        return self.days * PERIODS

    @property
    def periods(self) -> int:
        """The number of periods in the term."""
        return self.weeks * self.week

    @property
    def bells(self) -> tuple[str, ...]:
        """The time at which each period of a day begins."""
        return _EVEN_BELLS if "modular" in self.features else _BELLS_WITH_LUNCH

    @property
    def lengths(self) -> tuple[int, ...]:
        """The lengths of sessions in minutes, the usual one first.

        One of 170 takes two periods, so others can start while it runs.
        """
        if "same-duration" in self.features:
            return (80,) if "no-overlap" in self.features else (170,)
        return (80, 60) if "no-overlap" in self.features else (80, 170)


@dataclass(eq=False, slots=True)
class Class:
    """A class, with the starts, rooms and teachers that it has in the planted timetable."""

    name: str
    groups: tuple[str, ...]
    size: int
    parent: str | None = None  # a class of the kind before
    starts: list[int] = field(default_factory=list)  # by rank, in the timetable that it is built around
    busy: int = 0
    rooms: list[str] = field(default_factory=list)
    teachers: list[str] = field(default_factory=list)


@dataclass(eq=False, slots=True, kw_only=True)
class Part:
    """One kind of teaching in a course: its classes, their needs, and what ties them together."""

    course: str
    kind: str
    event: bool
    sessions: int
    minutes: int
    classes: list[Class]
    rooms: int  # that each session takes
    teachers: int
    shared: bool
    weekly: bool = False
    parallel: bool = False  # its classes start together
    one_teacher: bool = False
    pool: list[str] = field(default_factory=list)  # its rooms
    team: list[str] = field(default_factory=list)  # who could teach it

    @property
    def name(self) -> str:
        """Its name in the model, which is unique as it includes the course."""
        return f"{self.course}-{self.kind}"

    @property
    def depth(self) -> int:
        """The place of its kind in `KINDS`, from 0 for lectures."""
        return KINDS.index(self.kind)

    @property
    def span(self) -> int:
        """The number of periods that one session takes."""
        return 1 + (self.minutes > 90)


@dataclass(eq=False, slots=True)
class Curriculum:
    """Students who all take the same courses, with their groups and their split into classes."""

    name: str
    groups: dict[str, tuple[str, ...]]  # with their students
    classes: dict[str, list[tuple[tuple[str, ...], int | None]]]  # by kind: each one's groups, and its parent's number
    busy: dict[str, int] = field(default_factory=dict)  # by group
    parts: list[Part] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Department:
    """Curricula that share rooms and teachers."""

    name: str
    curricula: list[Curriculum] = field(default_factory=list)
    rooms: dict[str, tuple[str, int]] = field(default_factory=dict)  # each one's kind and seats
    teachers: list[str] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        """The parts of all its curricula."""
        return [part for curriculum in self.curricula for part in curriculum.parts]
