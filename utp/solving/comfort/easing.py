"""Makes a timetable more comfortable, with the same status and cost."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from math import inf

from utp.kernel.decisions import Assignment, Terms, guarded
from utp.kernel.problem import Problem
from utp.kernel.ties import Person, TieBreak
from utp.lowering import to_hint
from utp.model.model import Model
from utp.solving.backend import Outcome, find_heuristic
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.comfort.days import CHANGE, Days
from utp.solving.comfort.figures import figures
from utp.solving.jobs import Solving, vetted
from utp.solving.resectioning import FlatModel
from utp.solving.result import Result

_EFFORT = 2500
_MOST_SECONDS = 8.0
_MOST_SESSIONS = 60_000  # beyond which its effort would reach too few of them to be worth the wait
_KEPT, _MOST_KEPT = 0.08, 2.0  # from the search: a share of the time limit, and seconds


def eased(search: Callable[[], Result], job: Solving, alone: bool = False) -> Result:
    """Run a search a little short of the time limit, break its result's ties, and give it its figures of comfort.

    If the job makes one attempt `alone`, its ties are broken before it is checked, which spares a second check.
    """
    kept, done = min(_MOST_KEPT, _KEPT * job.budget.seconds), False

    def broken(stated: FlatModel, problem: Problem, assignment: Assignment) -> Assignment:
        nonlocal done
        done = True
        if len(problem.sessions) <= _MOST_SESSIONS:
            with suppress(OutOfBudget):
                (budget := _budget(job, kept)).check()
                heuristic = job.searcher.heuristic or find_heuristic()
                return heuristic.break_ties(problem, budget, assignment, _wishes(stated.model, problem, assignment))
        return assignment

    job.budget.deadline -= kept
    job.finishing = broken if alone else None
    result = search()
    if result.timetable is not None and not (done or result.hard):
        with suppress(OutOfBudget):
            (budget := _budget(job, kept)).check()
            stated, problem = job.problem_of(result.model, budget)
            before = to_hint(stated.model.but(placed=result.timetable), problem)
            if (after := broken(stated, problem, before)) != before:
                checked = vetted(*stated, problem, Outcome("feasible", after, tuple(result.cost)))
                result = replace(result, timetable=checked.timetable, model=checked.model)
    return result if result.timetable is None else replace(result, comfort=figures(result.model, result.timetable))


def _budget(job: Solving, kept: float) -> Budget:
    """Its own effort, and what is left of the time limit. Checking the outcome takes about as long as stating did."""
    budget, now = job.budget, time.monotonic()
    seconds = min(_MOST_SECONDS, budget.seconds + kept) - job.stating
    deadline = inf if budget.deadline == inf else now + seconds
    return Budget(deadline=deadline, effort=_EFFORT, seed=budget.seed, stop=budget.stop)


def _wishes(model: Model, problem: Problem, assignment: Assignment) -> TieBreak:
    """A class with no group stands for its own students. A session that is where the model places it stays there."""

    def terms(classes: Iterable[int], guard: tuple[int, ...]) -> Terms:
        return guarded((session for klass in classes for session in index.sessions_of[klass]), guard)

    index, days, people = model.index, Days(model.horizon), []
    attending = Counter(map(tuple, index.classes_of("group")))
    attended = {klass for classes in attending for klass in classes}
    for classes in (*attending, *((klass,) for klass in range(len(index.classes)) if klass not in attended)):
        people.append(Person(terms(classes, ()), days.of_group))
    for teacher, taught in enumerate(index.classes_of("teacher"), len(model.rooms)):
        people.append(Person(terms(taught, (teacher,)), days.of_teacher))
    given = to_hint(model, problem).items()
    return TieBreak(people, CHANGE, frozenset(s for s, own in given if own.cell in (-1, assignment[s].cell)))
