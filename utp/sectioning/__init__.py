"""From enrolments to groups: as few as can be found, of even size, each in one class of every part that it takes.

The result depends on the model alone, so every command that sections a model gets the same groups.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from utp.diagnostics import Diagnostic, Log, ModelError, listing, plural
from utp.flatten.review import review
from utp.model.entities import Class, Group, Path
from utp.model.model import Model
from utp.model.timetable import Section
from utp.sectioning.packing import pack
from utp.sectioning.seating import HINT, Seating, Shortage


class Unseated(ModelError):
    """The enrolments do not fit."""

    def __init__(self, shortages: list[Shortage]) -> None:
        super().__init__(Diagnostic("error", "short-of-seats", each.message, each.span, HINT) for each in shortages)
        self.shortages = shortages


def sectioned(model: Model, earlier: Iterable[Section] = ()) -> Model:
    """With every enrolled student in a group. Those that are in one stay, and so do earlier groups that still fit."""
    model = _with(model, list(_still_fitting(model, earlier)))
    if cohorts := _cohorts(model):
        model = _with(model, _sections(model, cohorts))
    return _reviewed(model) if model.sections else model


def plain_shortages(model: Model) -> list[Shortage]:
    """Those that a count shows."""
    return Seating(model, {courses: len(names) for courses, names in _cohorts(model).items()}, False).shortages()


def _sections(model: Model, cohorts: dict[tuple[int, ...], list[str]]) -> list[Section]:
    for by_rooms in (True, False):
        seating = Seating(model, {courses: len(names) for courses, names in cohorts.items()}, by_rooms)
        if not (shortages := seating.shortages()):
            teams, shortages = pack(seating)
        if not shortages:
            break
    else:
        raise Unseated(shortages)
    names, waiting, paths = _free_names(model), [iter(each) for each in cohorts.values()], model.index.paths["class"]
    return [
        Section(
            next(names),
            tuple(next(waiting[team.cohort]) for _ in range(team.size)),
            tuple(paths[klass] for klass in sorted(team.classes.values())),
        )
        for team in sorted(teams, key=lambda team: (team.cohort, sorted(team.classes.values())))
    ]


def _cohorts(model: Model) -> dict[tuple[int, ...], list[str]]:
    """By the courses that they take, the students who are in no group."""
    grouped, cohorts = {name for group in model.groups for name in group.students}, defaultdict(list)
    for student in model.students:
        if student.courses and student.name not in grouped:
            cohorts[tuple(sorted(set(model.index.numbers_of("course", student.courses))))].append(student.name)
    return cohorts


def _still_fitting(model: Model, earlier: Iterable[Section]) -> Iterator[Section]:
    index, load = model.index, list(model.index.headcount)
    loose = {name: courses for courses, names in _cohorts(model).items() for name in names}
    taken = {group.name for group in model.groups}
    for section in earlier:
        classes = [index.numbers["class"][path] for path in section.classes if path in index.numbers["class"]]
        courses = tuple(sorted({index.ties("course")[klass][0] for klass in classes}))
        parts = {index.ties("part")[klass] for course in courses for klass in index.classes_of("course")[course]}
        whole = sorted(index.ties("part")[klass] for klass in classes) == sorted(parts)
        whole &= all(index.classes[klass].parent in (None, *section.classes) for klass in classes)
        limits = (limit - load[klass] for klass in classes if (limit := index.classes[klass].limit) is not None)
        students = [name for name in dict.fromkeys(section.students) if loose.get(name) == courses]
        students = students[: max(0, min(limits, default=len(students)))]
        if whole and students and section.name not in taken:
            taken.add(section.name)
            for klass in classes:
                load[klass] += len(students)
            yield section._replace(students=tuple(name for name in students if loose.pop(name)))


def _free_names(model: Model) -> Iterator[str]:
    taken = {each.name for each in (*model.groups, *model.students)}
    return (name for number in count(1) if (name := f"g{number}") not in taken)


def _with(model: Model, sections: list[Section]) -> Model:
    if not sections:
        return model
    joining: dict[Path, list[str]] = defaultdict(list)
    for section in sections:
        for path in section.classes:
            joining[path].append(section.name)

    def joined(part: Path, klass: Class) -> Class:
        return replace(klass, groups=(*klass.groups, *joining[*part, klass.name]))

    courses = tuple(
        replace(
            course,
            parts=tuple(
                replace(part, classes=tuple(joined(course.path_of(part), klass) for klass in part.classes))
                for part in course.parts
            ),
        )
        for course in model.courses
    )
    groups = (Group(name=each.name, size=len(each.students), students=each.students) for each in sections)
    return model.but(courses=courses, groups=(*model.groups, *groups), sections=(*model.sections, *sections))


def _reviewed(model: Model) -> Model:
    """With the warnings that need its groups. Raises ModelError if they take it past a limit."""
    log = Log()
    log.extend(each for each in model.diagnostics if each.code != "ungrouped")
    review(model, log)
    log.extend(_empty_classes(model))
    return model.but(diagnostics=log.sorted())


def _empty_classes(model: Model) -> Iterator[Diagnostic]:
    index = model.index
    for number, classes in enumerate(index.classes_of("part")):
        empty = [klass for klass in classes if not index.classes[klass].groups]
        if 0 < len(empty) < len(classes):
            names = listing(index.classes[klass].name for klass in empty)
            message = (
                f"part {index.id_of('part', number)} needs {plural(len(empty), 'class')} fewer: no one is in {names}"
            )
            yield Diagnostic("note", "empty-class", message, index.classes[empty[0]].span)
