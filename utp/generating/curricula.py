"""Curricula and their groups, each filled with courses until its groups are as busy as they should be."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from random import Random
from typing import Generic, TypeVar

from utp.api import section
from utp.builder import Builder
from utp.generating.campus import KINDS, Class, Curriculum, Department, Part, Shape
from utp.generating.planting import plant
from utp.generating.recipe import Recipe

T = TypeVar("T")
_SESSIONS_A_DEPARTMENT = 1200
_MOST_FAILURES = 6  # courses that find no place, before a curriculum is closed
_RARE = 0.15


class _Draw(Generic[T]):
    """Gives each option once, so that the instance has them all, and then mostly the first."""

    def __init__(self, options: Sequence[T], rng: Random, rare: float = _RARE) -> None:
        self._options, self._due, self._rng, self._rare = options, list(options), rng, rare

    def __call__(self) -> T:
        if self._due:
            return self._due.pop(0)
        return self._rng.choice(self._options) if self._rng.random() < self._rare else self._options[0]


class Planner:
    """Draws departments, curricula and courses at random, and plants times for their classes."""

    def __init__(self, recipe: Recipe, shape: Shape, rng: Random) -> None:
        self._recipe, self._shape, self._rng, self._left = recipe, shape, rng, recipe.sessions
        features = shape.features
        rooms, teachers = (
            [n for n, word in ((1, "single"), (2, "multi"), (0, "no")) if f"{word}-{noun}" in features]
            for noun in ("room", "teacher")
        )
        hosting = [(n, n == 1 and "none-exclusive" in features) for n in rooms]
        if "some-exclusive" in features:
            hosting.append((1, True))
        self._hosting, self._teaching, self._minutes = (
            _Draw(hosting, rng),
            _Draw(teachers, rng),
            _Draw(shape.lengths, rng, 0.4),
        )
        self._event = _Draw([each == "event" for each in ("course-hierarchy", "event") if each in features], rng)
        self._sectioned = cache(self._section)

    def departments(self) -> list[Department]:
        """Add curricula to the departments in turn, until they have all the sessions that are asked for."""
        wanted = self._recipe.departments or -(-self._left // _SESSIONS_A_DEPARTMENT)
        departments = [Department(f"d{number}") for number in range(1, wanted + 1)]
        for number in count():
            if not self._left:
                break
            department = departments[number % wanted]
            department.curricula.append(
                curriculum := self._curriculum(f"{department.name}-y{len(department.curricula) + 1}")
            )
            self._fill(curriculum)
        return [each for each in departments if each.curricula]

    def _section(self, students: int) -> list[tuple[int, tuple[int, ...]]]:
        """Each group's size and its class of each kind, by the sectioning model. All the courses then follow these."""
        recipe, term, above = self._recipe, Builder(weeks=1, days=1, slots=1), [students]
        for depth, (kind, most) in enumerate(
            zip(KINDS, (recipe.lecture_size, recipe.tutorial_size, recipe.practice_size))
        ):
            term.part("course", kind, sessions=1, length=1)
            split = [(parent, size) for parent, total in enumerate(above) for size in _even(total, most)]
            for number, (parent, _) in enumerate(split):
                term.klass(
                    "course", kind, number, max=most, within=("course", KINDS[depth - 1], parent) if depth else None
                )
            above = [size for _, size in split]
        for number in range(students):
            term.student(number, takes="course")
        return [
            (len(each.students), tuple(int(path[-1]) for path in each.classes))
            for each in section(term.build()).sections
        ]

    def _curriculum(self, name: str) -> Curriculum:
        students = self._rng.randint(*self._recipe.students)
        if "sectioning" not in self._shape.features:  # whoever sections it will then make this one group
            students = min(students, self._recipe.lecture_size, self._recipe.tutorial_size, self._recipe.practice_size)
        numbers, curriculum = count(1), Curriculum(name, {}, {})
        teams = {f"{name}-g{number}": team for number, team in enumerate(self._sectioned(students), 1)}
        curriculum.groups = {
            group: tuple(f"{name}-s{next(numbers)}" for _ in range(size)) for group, (size, _) in teams.items()
        }
        curriculum.busy = dict.fromkeys(teams, 0)
        routes = sorted({route for _, route in teams.values()})
        for depth, kind in enumerate(KINDS[:3]):
            own, above = (list(dict.fromkeys(route[:size] for route in routes)) for size in (depth + 1, depth))
            curriculum.classes[kind] = [
                (
                    tuple(g for g, (_, route) in teams.items() if route[: depth + 1] == key),
                    above.index(key[:-1]) if depth else None,
                )
                for key in own
            ]
        curriculum.classes["evaluation"] = curriculum.classes["lecture"]
        return curriculum

    def _fill(self, curriculum: Curriculum) -> None:
        failures, full = 0, self._recipe.load * self._shape.periods
        for number in count(1):
            busiest = max(mask.bit_count() for mask in curriculum.busy.values())
            if not self._left or failures == _MOST_FAILURES or busiest >= full:
                return
            parts = list(self._course(curriculum, f"{curriculum.name}-c{number}", int(full - busiest) + 1))
            if plant(parts, curriculum.busy, self._shape, self._rng):
                curriculum.parts += parts
                self._left -= sum(part.sessions * len(part.classes) for part in parts)
            else:
                failures += 1

    def _course(self, curriculum: Curriculum, name: str, room_for: int) -> Iterator[Part]:
        rng, weeks, left, event = self._rng, self._shape.weeks, self._left, self._event()
        kinds = KINDS[: 1 if event and "course-hierarchy" in self._shape.features else rng.randint(1, 4)]
        most = max(1, self._recipe.sessions // 8)  # so that even a small instance has several parts
        for depth, kind in enumerate(kinds):
            members = curriculum.classes[kind]
            if not depth and len(members) > left:
                members = [(tuple(curriculum.groups), None)]
            usual = (
                rng.randint(1, 2)
                if weeks == 1
                else 1
                if kind == "evaluation"
                else rng.randint(weeks // 3 + 1, max(weeks // 3 + 1, weeks - depth))
            )
            if not (sessions := min(usual, left // len(members), max(1, most // len(members)), room_for)):
                return
            classes = [
                Class(
                    f"{name}-{kind}-{n}",
                    groups,
                    sum(len(curriculum.groups[g]) for g in groups),
                    None if above is None else f"{name}-{kinds[depth - 1]}-{above + 1}",
                )
                for n, (groups, above) in enumerate(members, 1)
            ]
            (rooms, shared), heavy = (
                self._hosting(),
                self._recipe.pack == "heavy" and len(classes) > 1 and rng.choice("pto"),
            )
            part = Part(
                course=name,
                kind=kind,
                event=event,
                sessions=sessions,
                minutes=self._minutes(),
                classes=classes,
                rooms=rooms,
                teachers=self._teaching(),
                shared=shared,
            )
            part.weekly, part.parallel, part.one_teacher = (
                weeks > 1 and rng.random() < 0.6,
                heavy == "p" and len(classes) < 5,
                heavy == "t",
            )
            left, room_for = left - sessions * len(classes), max(0, room_for - sessions * part.span)
            yield part


def _even(total: int, most: int) -> list[int]:
    classes = -(-total // most)
    return list(Counter(number % classes for number in range(total)).values())
