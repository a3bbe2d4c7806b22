"""A model's entities and sessions as numbers, and what ties them to each other."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from utp.kinds import Kind
from utp.model.directory import Directory, course_entities
from utp.model.entities import Class, Course, Entity, Group, Part, Path, Room, Student, Teacher
from utp.model.patterns import part_for
from utp.times.patterns import Pattern, on_open_days


class Index(Directory):
    """Numbers a model's entities, and its sessions from 0 in model order: by course, part, class and rank.

    A session with a choice of lengths has a number for each, the shortest first. These are its *variants*: they are
    optional, and one at most is held. They have one id, and the first stands for them all where a rank is meant.
    """

    def __init__(
        self,
        rooms: Sequence[Room],
        teachers: Sequence[Teacher],
        students: Sequence[Student],
        groups: Sequence[Group],
        courses: Sequence[Course],
        closed_days: int = 0,
    ) -> None:
        super().__init__()
        self.closed_days = closed_days
        resources: dict[Kind, Sequence[Entity]] = {
            "room": rooms,
            "teacher": teachers,
            "student": students,
            "group": groups,
        }
        for kind, entities in resources.items():
            for entity in entities:
                self.add(kind, (entity.name,), entity)
        self.classes: list[Class] = []
        self.part_of: list[Part] = []  # by class, as are the next two; each with the class's own patterns and rooms
        self.sessions_of: list[range] = []
        self.headcount: list[int] = []
        self._ties: dict[Kind, list[tuple[int, ...]]] = {
            kind: [] for kind in ("course", "part", "class", "room", "teacher", "group")
        }
        self._groups = groups
        self._patterns: dict[tuple[Pattern, ...], tuple[Pattern, ...]] = {}
        self._classes_of: dict[Kind, list[list[int]]] = {}
        self.memo: dict[str, Any] = {}  # what later stages have worked out about these entities, each under its name
        self.session_count = 0  # of numbers, so with each variant
        self.rank_count = 0  # of sessions as people count them
        self.optional: set[int] = set()  # the numbers that may be left out
        self.varied: dict[int, list[range]] = {}  # by class, if it has a choice of lengths: each rank's variants
        self._variants: dict[int, tuple[int, int]] = {}  # the rank and the length of each number of those classes
        for course in courses:
            self._add_course(course)

    def _add_course(self, course: Course) -> None:
        ties: dict[Kind, tuple[int, ...]] = {"course": ()}
        for kind, path, entity in course_entities(course):
            ties[kind] = (self.add(kind, path, entity),)
            if isinstance(entity, Part):
                declared, rooms = entity, self.numbers_of("room", entity.rooms.allowed)
                ties["teacher"] = self.numbers_of("teacher", declared.teachers.allowed)
            elif isinstance(entity, Class):
                part = part_for(declared, entity, self.closed_days)
                ties["room"] = rooms if entity.rooms is None else self.numbers_of("room", entity.rooms.allowed)
                ties["group"] = self.numbers_of("group", entity.groups)
                for tied_kind, tied in ties.items():
                    self._ties[tied_kind].append(tied)
                self.classes.append(entity)
                self.part_of.append(part)
                self.headcount.append(sum(self._groups[group].size for group in ties["group"]))
                self._add_sessions(part)

    def _add_sessions(self, part: Part) -> None:
        first = self.session_count
        self.rank_count += part.sessions
        if part.forms and len(part.lengths()) > 1:
            ranks = self.varied[len(self.sessions_of)] = []
            for rank in range(1, part.sessions + 1):
                lengths = part.lengths(rank)
                ranks.append(variants := range(self.session_count, self.session_count + len(lengths)))
                self._variants.update((session, (rank, length)) for session, length in zip(variants, lengths))
                self.optional.update(variants if len(lengths) > 1 or rank > part.held.low else ())
                self.session_count = variants.stop
        else:
            self.session_count += part.sessions
            self.optional.update(range(self.session_count - part.optional, self.session_count))
        self.sessions_of.append(range(first, self.session_count))

    def numbers_of(self, kind: Kind, names: Sequence[str]) -> tuple[int, ...]:
        """Look up the numbers of entities whose path is just their name."""
        numbers = self.numbers[kind]
        return tuple([numbers[name,] for name in names])

    @cached_property
    def class_of(self) -> list[int]:
        """The number of each session's class."""
        return [klass for klass, sessions in enumerate(self.sessions_of) for _ in sessions]

    @cached_property
    def numbered(self) -> list[tuple[int, ...]]:
        """Each class's sessions, as `sessions_of` has them. Sets that are made from these share their numbers."""
        return list(map(tuple, self.sessions_of))

    def ties(self, kind: Kind) -> list[tuple[int, ...]]:
        """List for each class the entities of a kind that its sessions belong to or may use."""
        if kind == "student" and kind not in self._ties:
            members = [self.numbers_of("student", group.students) for group in self._groups]
            students = {
                groups: tuple(dict.fromkeys(student for group in groups for student in members[group]))
                for groups in set(self._ties["group"])
            }
            self._ties[kind] = [students[groups] for groups in self._ties["group"]]
        return self._ties[kind]

    def classes_of(self, kind: Kind) -> list[list[int]]:
        """List for each entity of a kind the classes that are tied to it: the inverse of `ties`."""
        if kind not in self._classes_of:
            found: list[list[int]] = [[] for _ in self.paths[kind]]
            for klass, entities in enumerate(self.ties(kind)):
                for entity in entities:
                    found[entity].append(klass)
            self._classes_of[kind] = found
        return self._classes_of[kind]

    def patterns_of(self, klass: int) -> tuple[Pattern, ...]:
        """Return the patterns of which a class takes one, without closed days. An ordinary class has none.

        Classes with the same patterns get the same tuple.
        """
        stated = self.part_of[klass].patterns
        if stated not in self._patterns:
            self._patterns[stated] = on_open_days(stated, self.closed_days)
        return self._patterns[stated]

    def rank_of(self, session: int) -> int:
        """Return a session's place in its class, from 1."""
        if session in self._variants:
            return self._variants[session][0]
        return session - self.sessions_of[self.class_of[session]].start + 1

    def length_of(self, session: int) -> int:
        """Return the length of a session, or of one variant."""
        return self._variants[session][1] if session in self._variants else self.part_of[self.class_of[session]].length

    def by_rank(self, klass: int) -> list[range]:
        """List the variants of each of a class's ranks. A session with one length is its own only variant."""
        return self.varied.get(klass) or [range(session, session + 1) for session in self.sessions_of[klass]]

    def variants(self, session: int, length: int | None = None) -> Sequence[int]:
        """Return all the variants of the session that a number belongs to, or only the one that has a length."""
        if length is not None:
            return [each for each in self.variants(session) if self.length_of(each) == length]
        if session in self._variants:
            return self.varied[self.class_of[session]][self.rank_of(session) - 1]
        return (session,)

    def one_per_rank(self, sessions: Sequence[int]) -> Sequence[int]:
        """Replace variants by the first of their rank, each once."""
        return list(dict.fromkeys(self.variants(session)[0] for session in sessions)) if self.varied else sessions

    @cached_property
    def optional_ranks(self) -> set[int]:
        """The sessions that a class may leave out altogether, each by its first variant."""
        firsts = self.one_per_rank(list(self.optional))
        return {each for each in firsts if self.rank_of(each) > self.part_of[self.class_of[each]].held.low}

    def session(self, klass: Path, rank: int) -> int | None:
        """Return the number of a class's session of that rank, or None if the model has none."""
        number = self.numbers["class"].get(klass)
        if number is None or not 1 <= rank <= self.part_of[number].sessions:
            return None
        return self.varied[number][rank - 1].start if number in self.varied else self.sessions_of[number][rank - 1]

    def variant_id(self, session: int) -> str:
        """Return a session's id, followed for a variant by its length in slots, so that no two numbers share it."""
        own = self.id_of("session", session)
        return f"{own}x{self.length_of(session)}" if len(self.variants(session)) > 1 else own

    def id_of(self, kind: Kind, number: int) -> str:
        if kind == "session":
            return f"{super().id_of('class', self.class_of[number])}:{self.rank_of(number)}"
        return super().id_of(kind, number)
