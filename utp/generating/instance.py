"""Generates a model from a recipe."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from utp.api import with_groups
from utp.builder import Builder, each
from utp.diagnostics import failure, listing
from utp.features import tree
from utp.features.leaves import features_of
from utp.generating.campus import PERIODS, Curriculum, Department, Part, Shape
from utp.generating.curricula import Planner
from utp.generating.packs import Packs
from utp.generating.recipe import Recipe
from utp.generating.resources import add_resources
from utp.generating.services import staff
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.times.horizon import WEEKDAYS

_USUAL = {*tree.branches(), "course-hierarchy", "full-period", "single-room", "room-capacity", "all-exclusive"}
_USUAL |= {"single-teacher", "teaching.session-overlap", "service", "attending.session-overlap", "sectioning"}
_USUAL |= {"regularity", "orchestration", "logistics"}
_USUAL_WEEKS, _SLOT, _TRIES = 12, 10, 8
_FIRST_DAY = date(2030, 1, 7)


class Instance(NamedTuple):
    """A generated model, and the timetable that it was built around."""

    model: Model
    planted: Timetable  # valid if the recipe is feasible


def generate(recipe: Recipe) -> Instance:
    """Generate an instance. Raises ModelError if the features contradict each other, or need more sessions."""
    weeks = {"require": ["single-week"]} if recipe.weeks == 1 else {"forbid": ["single-week"] if recipe.weeks else []}
    require, forbid = [*recipe.require, *weeks.get("require", ())], [*recipe.forbid, *weeks.get("forbid", ())]
    features = tree.completed(require, forbid, _USUAL)
    shape = Shape(1 if "single-week" in features else recipe.weeks or _USUAL_WEEKS, features)
    asked = [name for name in tree.names() if {name, name.rpartition(".")[2]} & {*require, *forbid}]
    for attempt in range(_TRIES):
        instance = _attempt(recipe, shape, Random(f"{recipe.seed} {attempt}"))
        found = features_of(instance.model, with_groups(instance.model)) if asked else []
        if not (missed := [name for name in asked if (name in found) != (name in features)]):
            return instance
    wishes = listing(f"{'have' if name in features else 'lack'} `{name}`" for name in missed)
    raise failure("features", f"{recipe.sessions:,} sessions are too few to {wishes}", hint="ask for more")


def _attempt(recipe: Recipe, shape: Shape, rng: Random) -> Instance:
    departments, features = Planner(recipe, shape, rng).departments(), shape.features
    for department in departments:
        add_resources(department, recipe.load, recipe.feasible, shape, rng)
        staff(department, recipe.feasible, rng)
    name = f"Generated: {recipe.sessions} sessions, {recipe.pack} rules, seed {recipe.seed}"
    term = Builder(name, weeks=shape.weeks, days=WEEKDAYS[: shape.days], slot=timedelta(minutes=_SLOT))
    if "full-period" not in features:
        term.calendar(_FIRST_DAY, skip=_FIRST_DAY + timedelta(weeks=shape.weeks // 2))
    rules = (packs := Packs(departments, recipe, shape, rng)).rules()
    for department in departments:
        _add_department(term, department, packs, shape)
    for feature in ("teaching.session-overlap", "attending.session-overlap"):
        if feature in features:
            term.rule("no_overlap", each("teacher" if feature.startswith("teaching") else "group"))
    for predicate, queries, arguments in rules:
        term.rule(predicate, *queries, title=None, **arguments)
    return Instance(model := term.build(), _planted(model, departments, shape))


def _add_department(term: Builder, department: Department, packs: Packs, shape: Shape) -> None:
    for name, (kind, seats) in department.rooms.items():
        term.room(
            name, capacity=seats if "room-capacity" in shape.features else None, labels=[f"{department.name}-{kind}"]
        )
    for name in department.teachers:
        term.teacher(name, labels=[department.name])
    for curriculum in department.curricula:
        courses = list(dict.fromkeys(part.course for part in curriculum.parts if not part.event))
        for course in courses:
            term.course(course, labels=[department.name, curriculum.name])
        _add_students(term, curriculum, courses, "sectioning" in shape.features)
        for part in curriculum.parts:
            _add_part(term, part, packs.labels[part], shape)


def _add_students(term: Builder, curriculum: Curriculum, courses: Sequence[str], grouped: bool) -> None:
    for group, students in curriculum.groups.items():
        for student in students if courses else ():
            term.student(student, takes=courses)
        if grouped:
            term.group(group, students=students if courses else None, size=len(students))


def _add_part(term: Builder, part: Part, labels: Sequence[str], shape: Shape) -> None:
    course, classes = None if part.event else part.course, Counter(t for k in part.classes for t in k.teachers)
    services = {teacher: classes[teacher] * part.sessions for teacher in part.team if classes[teacher]}
    term.part(
        course,
        part.name,
        sessions=part.sessions,
        length=timedelta(minutes=part.minutes),
        starts=shape.bells[: PERIODS + 1 - part.span],
        rooms=part.pool or None,
        room_count=part.rooms,
        shared=part.shared,
        teachers=(services if "service" in shape.features else part.team) or None,
        teacher_count=part.teachers,
        labels=labels,
    )
    for klass in part.classes:
        groups = klass.groups if "sectioning" in shape.features else None
        term.klass(course, part.name, klass.name, groups=groups, within=None if part.event else klass.parent)


def _planted(model: Model, departments: Sequence[Department], shape: Shape) -> Timetable:
    bells = [(int(bell[:2]) * 60 + int(bell[3:])) // _SLOT for bell in shape.bells]
    return Timetable(
        tuple(
            Placement(path, rank, day * model.horizon.slots + bells[period], tuple(klass.rooms), tuple(klass.teachers))
            for klass in (klass for each in departments for part in each.parts for klass in part.classes)
            for path in model.index.named("class", klass.name)
            for rank, (day, period) in enumerate((divmod(start, PERIODS) for start in klass.starts), 1)
        )
    )
