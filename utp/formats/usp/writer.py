"""Writes a model as USP XML, version 0.3."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from functools import cache, partial, reduce
from operator import is_, or_
from typing import NamedTuple, TypeVar

from utp.diagnostics import Log, ModelError, Span, failure, listing
from utp.formats.usp.annex import write_annex
from utp.formats.usp.markup import block, bounds, cannot_say, escape, numbers, references, tag
from utp.formats.usp.write_rules import write_rules
from utp.kinds import Kind
from utp.model.entities import ANY_SIZE, Bounds, Class, Course, Entity, Group, Part, Path, Pool, Room, Student
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.times.horizon import Horizon
from utp.times.windows import Times

T = TypeVar("T")

# Features of the paper's feature model that a model is sure to lack, or to have, once it has been written.
_NEVER_KEPT = ("event",)
_ALWAYS_ADDED = ("course-hierarchy", "teaching.session-overlap", "attending.session-overlap")


def check_features(require: Collection[str], forbid: Collection[str], span: Span) -> None:
    """Raise ModelError if writing a model would lose a feature that is required, or add one that is forbidden."""
    lost = [name for name in _NEVER_KEPT if name in require]
    lost += [name for name in _ALWAYS_ADDED if name in forbid or name.rpartition(".")[2] in forbid]
    if lost:
        message = f"USP XML cannot keep what is asked of {listing(f'`{name}`' for name in lost)}"
        raise failure("unsayable", message, span, "it has no events, and never double-books; write `.utp`")


def write_model(model: Model) -> str:
    """Write a model and its placements. Raises ModelError that names all that the format cannot say."""
    log, horizon = Log(), model.horizon
    entities = _Entities(model, log)
    instance = _instance(model, entities, log)
    sessions = entities.sessions(model.placed)
    log.raise_errors()
    shape = {"nrWeeks": horizon.weeks, "nrDaysPerWeek": horizon.days, "nrSlotsPerDay": horizon.slots}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *write_annex(model, instance.titles),
        tag("timetabling", name=model.name or "", **shape).removesuffix("/>") + ">",
        *instance.sections,
        *(["    <sessions>", *sessions, "    </sessions>"] if sessions else ()),
        "  </solution>\n</timetabling>\n",
    ]
    return "\n".join(lines)


class _Instance(NamedTuple):
    """The root's children up to the sessions, with the rules' titles, and the model's fields that they come from."""

    sections: list[str]
    titles: dict[int, str]
    sources: list[object]


def _instance(model: Model, entities: "_Entities", log: Log) -> _Instance:
    """Write all but the sessions. It is kept, as a model is written before a search to see that it can be."""
    sources = [getattr(model, each.name) for each in fields(model) if each.name not in ("placed", "diagnostics")]
    kept: _Instance | None = model.index.memo.get("USP XML")
    if kept and all(map(is_, kept.sources, sources)):
        return kept
    rules, titles = write_rules(model, log)
    groups = block("groups", entities.each(entities.group, model.groups))
    sections = [
        block("rooms", entities.each(entities.room, model.rooms)),
        block("teachers", entities.each(lambda teacher: tag("teacher", **_head(teacher)), model.teachers)),
        block("courses", entities.each(entities.course, model.courses)),
        block("students", entities.each(entities.student, model.students)),
        block("rules", rules),
        block("solution", [groups]).removesuffix("\n</solution>"),
    ]
    instance = _Instance(["  " + each.replace("\n", "\n  ") for each in sections], titles, sources)
    if not log.failed:
        model.index.memo["USP XML"] = instance
    return instance


def _head(entity: Entity, id: str | None = None) -> dict[str, str | None]:
    if odd := [label for label in entity.labels if "," in label or label != label.strip() or not label]:
        raise cannot_say(f"the label `{odd[0]}`: it is empty, or has a comma or a space at an end", entity.span)
    return {"id": id or entity.name, "label": ",".join(entity.labels) or None}


class _Entities:
    def __init__(self, model: Model, log: Log) -> None:
        self.horizon, self.index, self.log = model.horizon, model.index, log
        self.parts, self.classes = self._ids("part"), self._ids("class")
        self._slots, self._rooms = cache(partial(_allowed_slots, model.horizon)), cache(_allowed_rooms)

    def _ids(self, kind: Kind) -> dict[Path, str]:
        ids = {path: self.index.id_of(kind, number) for number, path in enumerate(self.index.paths[kind])}
        uses = Counter(ids.values())
        for entity, id in zip(self.index.entities[kind], ids.values()):
            if uses[id] > 1:
                self.log.extend(
                    cannot_say(f"two of a {kind} with the id `{id}`", entity.span, "rename one").diagnostics
                )
        return ids

    def each(self, write: Callable[[T], str], items: Iterable[T]) -> list[str]:
        """Write every item and log those that fail, so that one run names all that cannot be said."""
        written = []
        for item in items:
            try:
                written.append(write(item))
            except ModelError as error:
                self.log.extend(error.diagnostics)
        return written

    def room(self, room: Room) -> str:
        """Write a `<room>`. An unlimited capacity is -1."""
        return tag("room", **_head(room), capacity=-1 if room.capacity is None else min(room.capacity, ANY_SIZE))

    def student(self, student: Student) -> str:
        """Write a `<student>`, with the courses that they take."""
        return tag("student", references("course", student.courses) if student.courses else "", **_head(student))

    def group(self, group: Group) -> str:
        """Write a `<group>`, with its students and its classes."""
        classes = self.index.classes_of("group")[self.index.numbers["group"][group.name,]]
        members = [
            references("student", group.students),
            references("class", (self.index.id_of("class", c) for c in classes)),
        ]
        return block("group", members, **_head(group), headCount=group.size)

    def course(self, course: Course) -> str:
        """Write a `<course>`, with its parts and classes."""
        return block(
            "course", self.each(lambda part: self._part(course.path_of(part), part), course.parts), **_head(course)
        )

    def _part(self, path: Path, part: Part) -> str:
        if part.inclusive or part.oversize:
            word = "shared" if part.inclusive else "oversize"
            raise cannot_say(f"`{word}`, which part {self.parts[path]} has", part.span)
        if part.configuration:
            raise cannot_say(f"`configuration`, which part {self.parts[path]} has", part.span)
        if part.setup or part.cleanup:
            raise cannot_say(f"`{'setup' if part.setup else 'cleanup'}`, which part {self.parts[path]} has", part.span)
        if part.patterns or any(klass.patterns for klass in part.classes):
            raise cannot_say(f"`meets`, which part {self.parts[path]} has", part.span)
        if any(klass.rooms for klass in part.classes):
            raise cannot_say(f"a class's own rooms, which part {self.parts[path]} has", part.span)
        if part.forms:
            raise cannot_say(f"a choice of lengths or of forms, which part {self.parts[path]} has", part.span)
        if part.optional:
            raise cannot_say(f"`sessions {part.held}`, a range that part {self.parts[path]} has", part.span)
        teachers = (
            tag("teacher", refId=name, nrSessions=bounds(_service(part, name))) for name in part.teachers.allowed
        )
        children = [
            block("classes", (self._class((*path, klass.name), klass) for klass in part.classes)),
            self._slots(part.starts, part.length),
            self._rooms(part.rooms),
            block("allowedTeachers", teachers, sessionTeachers=bounds(part.teachers.count)),
        ]
        return block("part", children, **_head(part, self.parts[path]), nrSessions=part.sessions)

    def _class(self, path: Path, klass: Class) -> str:
        parent = klass.parent and self.classes[klass.parent]
        return tag("class", **_head(klass, self.classes[path]), parent=parent, maxHeadCount=klass.limit)

    def sessions(self, timetable: Timetable) -> list[str]:
        """Write a line for what is decided of each `<session>`."""
        parts = self.index.part_of

        @cache
        def start(point: int | None) -> str:
            if point is None:
                return ""
            week, day, slot = self.horizon.moment(point)
            return tag("startingSlot", dailySlot=slot, day=day, week=week)

        @cache
        def used(kind: str, names: tuple[str, ...]) -> str:
            return references(kind, names)

        @cache
        def opening(klass: Path) -> str:
            return f'      <session class="{escape(self.classes[klass])}" rank='

        def session(each: Placement) -> str:
            if each.regular or each.past:
                raise cannot_say("that a session is amended", each.span)
            if each.length is not None and each.length not in parts[self.index.numbers["class"][each.klass]].lengths():
                raise cannot_say("that a session has another length than its part", each.span)
            rooms = "" if each.rooms is None else used("room", tuple(each.rooms))
            teachers = "" if each.teachers is None else used("teacher", tuple(each.teachers))
            content, head = start(each.start) + rooms + teachers, opening(each.klass)
            return f'{head}"{each.rank}">{content}</session>' if content else f'{head}"{each.rank}"/>'

        return self.each(session, timetable)


def _allowed_slots(horizon: Horizon, starts: Times, length: int) -> str:
    """A grid that is no product is widened to one here, and narrowed again by a rule."""
    weeks, days, slots = (reduce(or_, each) for each in zip((0, 0, 0), *horizon.factors(starts)))
    grid = tag("dailySlots", numbers(slots, 0)) + tag("days", numbers(days, 1)) + tag("weeks", numbers(weeks, 1))
    return tag("allowedSlots", grid, sessionLength=length)


def _allowed_rooms(pool: Pool) -> str:
    rooms = (tag("room", refId=name, mandatory="true" if name in pool.required else None) for name in pool.allowed)
    return block("allowedRooms", rooms, sessionRooms=bounds(pool.count))


def _service(part: Part, teacher: str) -> Bounds:
    """A teacher whom every session includes gives them all."""
    service, total = dict(part.services).get(teacher, Bounds()), part.sessions * len(part.classes)
    forced = total if teacher in part.teachers.required else 0 if part.teachers.count.high == 0 else None
    if forced is not None and (forced not in service or (forced and part.teachers.count.high == 0)):
        raise cannot_say(f"the service of {teacher} in part {part.name}, which cannot be met", part.span, "correct it")
    return Bounds(forced, forced) if forced else service
