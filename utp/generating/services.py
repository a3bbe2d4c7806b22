"""Decides who teaches how many classes of each part, by a constraint model."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from utp import bits
from utp.generating.campus import Class, Department, Part

_COUNTED_TIME = 0.02
_SPARE_COLLEAGUES = 2  # in a course's team, beyond those whom it needs


class _Duty(NamedTuple):
    """Classes that go to the same teachers."""

    part: Part
    classes: list[Class]
    busy: int

    @property
    def periods(self) -> int:
        """The number of periods that it takes in the whole term."""
        return self.part.sessions * self.part.span * len(self.classes)


def staff(department: Department, feasible: bool, rng: Random) -> None:
    """Share a department's classes evenly among its teachers, starting from those that the classes have."""
    duties, count = sorted(_duties(department, feasible), key=lambda duty: -duty.periods), len(department.teachers)
    total = sum(duty.periods * duty.part.teachers for duty in duties)
    first = [list(map(department.teachers.index, duty.classes[0].teachers)) for duty in duties]
    teams: dict[str, set[int]] = defaultdict(set)
    for duty, own in zip(duties, first):
        teams[duty.part.course].update(own)
    for team in teams.values():
        team.update(rng.sample(range(count), min(count, _SPARE_COLLEAGUES)))
    for duty, own in zip(duties, _balanced(duties, first, teams, count, total) if duties else ()):
        duty.part.team = [department.teachers[teacher] for teacher in sorted(teams[duty.part.course])]
        for klass in duty.classes:
            klass.teachers = [department.teachers[teacher] for teacher in own]


def _duties(department: Department, feasible: bool) -> Iterator[_Duty]:
    for part in (part for part in department.parts if part.teachers):
        for classes in [part.classes] if part.one_teacher else [[klass] for klass in part.classes]:
            yield _Duty(part, classes, sum(klass.busy for klass in classes) if feasible else 0)


def _balanced(
    duties: list[_Duty], first: list[list[int]], teams: dict[str, set[int]], count: int, total: int
) -> list[list[int]]:
    """Each teacher's hours are held within a class of those that are due, and as few as can be share a course."""
    from ortools.sat.python.cp_model import CpModel, CpSolver

    model, solver = CpModel(), CpSolver()
    gives = [{teacher: model.new_bool_var("") for teacher in sorted(teams[duty.part.course])} for duty in duties]
    joins = {(course, teacher): model.new_bool_var("") for course, team in teams.items() for teacher in sorted(team)}
    at_once: dict[tuple[int, int], list[int]] = defaultdict(list)  # by teacher and period: duties
    for number, (duty, own, hint) in enumerate(zip(duties, gives, first)):
        model.add(sum(own.values()) == duty.part.teachers)
        for teacher, variable in own.items():
            model.add_implication(variable, joins[duty.part.course, teacher])
            model.add_hint(variable, teacher in hint)
            for period in bits.members(duty.busy):
                at_once[teacher, period].append(number)
    for teacher, numbers in dict.fromkeys((teacher, tuple(own)) for (teacher, _), own in at_once.items() if own[1:]):
        model.add_at_most_one(gives[number][teacher] for number in numbers)
    due, leeway = total // count, duties[len(duties) // 2].periods
    for teacher in range(count):
        had = sum(duty.periods for duty, own in zip(duties, first) if teacher in own)
        hours = sum(duty.periods * own[teacher] for duty, own in zip(duties, gives) if teacher in own)
        model.add_linear_constraint(hours, min(had, max(1, due - leeway)), max(had, due + leeway))
    model.minimize(sum(joins.values()))
    parameters = solver.parameters  # one worker and counted time, so that the same seed gives the same services
    parameters.num_workers, parameters.max_deterministic_time, parameters.catch_sigint_signal = 1, _COUNTED_TIME, False
    parameters.linearization_level, parameters.cp_model_presolve = 0, False
    if solver.status_name(solver.solve(model)) not in ("OPTIMAL", "FEASIBLE"):
        return first
    return [[teacher for teacher, variable in own.items() if solver.value(variable)] for own in gives]
