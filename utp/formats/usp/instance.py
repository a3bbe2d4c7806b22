"""Reads the entities of an instance."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from utp import limits
from utp.diagnostics import Log, did_you_mean
from utp.formats.xml_tree import Element
from utp.kinds import Kind
from utp.model.entities import ANY_SIZE, Bounds, Class, Course, Group, Part, Path, Pool, Room, Student, Teacher
from utp.times.horizon import MINUTES_PER_DAY, Horizon
from utp.times.windows import Times


def read_horizon(root: Element) -> Horizon:
    """Read the numbers of weeks, days and slots from the root element."""
    weeks, days, slots = (root.number(name, 1) for name in ("nrWeeks", "nrDaysPerWeek", "nrSlotsPerDay"))
    limits.enforce(weeks * days * slots, limits.TIME_POINTS, "time points", root.span)
    clock = has_clock(slots)
    return Horizon(weeks, days, slots, clock, tuple(range(days)) if clock and days <= 7 else None)


def has_clock(slots: int) -> bool:
    """Guess whether slots are times of day, as the format does not say.

    A few slots a day are periods, and not the day cut into equal pieces.
    """
    return slots >= 24 and MINUTES_PER_DAY % slots == 0


def read_grid(horizon: Horizon, weeks: Element, days: Element, daily: Element) -> Times:
    """Read the starts that lists of weeks, days and daily slots allow."""
    return horizon.window(weeks.mask(1, horizon.weeks), days.mask(1, horizon.days), daily.mask(0, horizon.slots))


class Instance:
    """Reads a file's entities, and finds them by id.

    Of an entity that is declared twice the last counts, and keeps what the first contains.
    """

    def __init__(self, root: Element, horizon: Horizon, titles: dict[str, str], log: Log) -> None:
        self.horizon, self.titles, self.log = horizon, titles, log
        self.elements: dict[Kind, dict[Path, Element]] = defaultdict(dict)
        self._children: dict[Path, dict[Path, None]] = defaultdict(dict)
        self.paths: dict[Kind, dict[str, list[Path]]] = defaultdict(dict)  # by id
        self._limit_on: dict[Path, Element] = {}
        self._grids: dict[tuple[str, ...], Times] = {}  # by their text, as most parts have the same
        self._declare_all(root)
        self._groups_of: dict[Path, dict[str, None]] = defaultdict(dict)
        self._tie_groups(root)
        self.courses = self._build("course", self._course)
        self.groups = self._build("group", self._group)
        self.rooms = self._build("room", self._room)
        self.teachers = self._build("teacher", lambda path, _: Teacher(**self._head("teacher", path)))
        self.students = self._build("student", self._student)
        count = 0
        for part in (part for course in self.courses for part in course.parts):
            count += part.sessions * len(part.classes)
            limits.enforce(count, limits.SESSIONS, "sessions", part.span)

    @cached_property
    def starts_at_midnight(self) -> bool:
        """Whether any session can start in slot 0."""
        return any(slots & 1 for course in self.courses for part in course.parts for _, slots in part.starts.pairs)

    def _declare_all(self, root: Element) -> None:
        resources: dict[Kind, list[Element]] = {
            "room": root.all("rooms", "room"),
            "teacher": root.all("teachers", "teacher"),
            "student": list(_students(root)),
            "group": root.all("solution", "groups", "group"),
        }
        for kind, elements in resources.items():
            for element in elements:
                with self.log:
                    self._declare(kind, (element.need("id"),), element)
        for course in root.all("courses", "course"):
            with self.log:
                top = self._declare("course", (course.need("id"),), course)
                for part in course.all("part"):
                    path = self._declare("part", (*top, part.need("id")), part)
                    for classes in part.all("classes"):
                        for klass in classes.all("class"):
                            own = self._declare("class", (*path, klass.need("id")), klass)
                            self._limit_on[own] = klass if "maxHeadCount" in klass.attributes else classes

    def _declare(self, kind: Kind, path: Path, element: Element) -> Path:
        namesakes = self.paths[kind].setdefault(path[-1], [])
        if namesakes:
            effect = "the last counts" if path in namesakes else "its id stands for both"
            hint = f"the first is on line {self.elements[kind][namesakes[0]].line}"
            self.log.warn("declared-twice", f"{kind} `{path[-1]}` is declared twice; {effect}", element.span, hint)
        if path not in namesakes:
            namesakes.append(path)
        self.elements[kind][path] = element
        if len(path) > 1:
            self._children[path[:-1]][path] = None
        return path

    def find(self, kind: Kind, name: str, at: Element, attribute: str | None, effect: str) -> list[Path]:
        """Return the entities with an id. If there is none, a warning says so and what follows from it."""
        if name not in self.paths[kind]:
            span = at.place(attribute) if attribute else at.span
            self.log.warn("unknown-id", f"no {kind} has the id `{name}`, so {effect}", span, self.guess(kind, name))
        return self.paths[kind].get(name, [])

    def guess(self, kind: Kind, name: str) -> str | None:
        """Suggest an id that is close to an unknown one."""
        return did_you_mean(name, self.paths[kind])

    def _people(self, kind: Kind, references: dict[str, Element]) -> tuple[str, ...]:
        for name, at in references.items():
            if not self.find(kind, name, at, "refId", "one is added"):
                self._declare(kind, (name,), Element(kind, {"id": name}, at.source, at.line, at.column))
        return tuple(references)

    def _tie_groups(self, root: Element) -> None:
        for group in root.all("solution", "groups", "group"):
            with self.log:
                for name, at in group.references("classes", "class").items():
                    for path in self.find("class", name, at, "refId", "this group does not attend it"):
                        self._groups_of[path][group.need("id")] = None
        for klass in root.all("solution", "classes", "class"):
            with self.log:
                for path in self.find("class", klass.need("refId"), klass, "refId", "it gets no groups"):
                    for name, at in klass.references("groups", "group").items():
                        if self.find("group", name, at, "refId", "the class does without it"):
                            self._groups_of[path][name] = None

    def _build(self, kind: Kind, build: Any, within: Path | None = None) -> tuple[Any, ...]:
        built = []
        for path in list(self.elements[kind] if within is None else self._children[within]):
            with self.log:
                built.append(build(path, self.elements[kind][path]))
        return tuple(built)

    def _head(self, kind: Kind, path: Path) -> dict[str, Any]:
        element = self.elements[kind][path]
        text = element.attributes.get("label")
        labels = tuple(dict.fromkeys(filter(None, map(str.strip, text.split(","))))) if text else ()
        return {
            "name": path[-1],
            "title": self.titles.get(f"{kind} {path[-1]}"),
            "labels": labels,
            "span": element.span,
        }

    def _room(self, path: Path, element: Element) -> Room:
        capacity = element.number("capacity", None) if "capacity" in element.attributes else ANY_SIZE
        return Room(**self._head("room", path), capacity=capacity if 0 <= capacity <= ANY_SIZE else None)

    def _student(self, path: Path, element: Element) -> Student:
        taken, known = element.references("courses", "course").items(), self.paths["course"]
        courses = [
            name for name, at in taken if name in known or self.find("course", name, at, "refId", "nobody takes it")
        ]
        return Student(**self._head("student", path), courses=tuple(courses))

    def _group(self, path: Path, element: Element) -> Group:
        students = self._people("student", element.references("students", "student"))
        stated = element.number("headCount") if element.attributes.get("headCount") else 0
        return Group(**self._head("group", path), size=len(students) or stated, students=students)

    def _course(self, path: Path, _: Element) -> Course:
        return Course(**self._head("course", path), parts=self._build("part", self._part, path))

    def _part(self, path: Path, element: Element) -> Part:
        errors, fields = Log(), self._head("part", path)
        with errors:
            fields["sessions"] = element.number("nrSessions")
        with errors:
            grid = element.child("allowedSlots")
            fields["length"] = grid.number("sessionLength", 1)
            lists = [grid.child(tag) for tag in ("weeks", "days", "dailySlots")]
            if (texts := tuple([each.text for each in lists])) not in self._grids:
                self._grids[texts] = read_grid(self.horizon, *lists)
            fields["starts"] = self._grids[texts]
        with errors:
            if rooms := element.one("allowedRooms"):
                fields["rooms"] = self._rooms(rooms)
        with errors:
            if teachers := element.one("allowedTeachers"):
                fields["teachers"], fields["services"] = self._teachers(teachers)
        classes = self._build("class", self._class, path)
        errors.raise_errors()
        return Part(**fields, classes=classes)

    def _rooms(self, element: Element) -> Pool:
        errors, listed = Log(), element.references("room")
        for name, at in listed.items():
            if name not in self.paths["room"]:
                errors.error("unknown-id", f"no room has the id `{name}`", at.place("refId"), self.guess("room", name))
        errors.raise_errors()
        required = (each.need("refId") for each in element.all("room") if _is_true(each, "mandatory"))
        return Pool(element.bounds("sessionRooms"), tuple(listed), tuple(dict.fromkeys(required)))

    def _teachers(self, element: Element) -> tuple[Pool, tuple[tuple[str, Bounds], ...]]:
        listed, count = element.references("teacher"), element.bounds("sessionTeachers")
        services = {name: at.bounds("nrSessions") for name, at in listed.items() if "nrSessions" in at.attributes}
        binding = [(name, service) for name, service in services.items() if service != Bounds() and count.high != 0]
        return Pool(count, self._people("teacher", listed)), tuple(binding)

    def _class(self, path: Path, element: Element) -> Class:
        holder, named = self._limit_on[path], element.attributes.get("parent")
        limit = holder.number("maxHeadCount", None) if holder.attributes.get("maxHeadCount") else -1
        parents = self.find("class", named, element, "parent", "this class has no parent") if named else []
        parent = min(parents, key=lambda other: other[0] != path[0], default=None)
        groups = tuple(self._groups_of[path])
        return Class(**self._head("class", path), groups=groups, limit=limit if limit >= 0 else None, parent=parent)


def _students(element: Element) -> Iterator[Element]:
    for child in element.children:
        if child.tag == "students":
            yield from _students(child)
        elif child.tag == "student" and element.tag == "students":
            yield child


def _is_true(element: Element, attribute: str) -> bool:
    text = element.attributes.get(attribute, "").strip().lower()
    if text not in ("true", "1", "false", "0", ""):
        raise element.error(f"expected `true` or `false`, found `{text}`", attribute)
    return text in ("true", "1")
