"""Proves costs that no timetable avoids, such as that of six lessons which should be on five different days.

Relaxations come first, and the preferences that they prove nothing of go to isolated blocks. Each has a short trial,
and goes on only while it closes enough of the gap, as its time is taken from the search for a better timetable.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import count

from utp.diagnostics import InternalError
from utp.kernel.decisions import Assignment
from utp.kernel.primitives import Primitive
from utp.kernel.problem import Problem, degree
from utp.kernel.relaxation import Relaxation, Relaxer
from utp.solving.backend import Method, Outcome, RelaxationSolver
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.isolating import Isolator
from utp.solving.budget import Budget, OutOfBudget

_SHARE, _LEAST_SECONDS = 0.15, 1.0  # in less, the exact engine would hardly have started
_SPARE_SHARE, _SPARE_PATIENCE = 0.4, 8  # where the search has no use for the time
_TERMS_PER_SECOND = 30_000  # of that share; with more, just reading the problem would take much of it
_SIZE, _SIZE_PER_EFFORT = 40_000, 150  # of a relaxation, in factors
_EFFORTS: dict[Method, int] = {"cores": 300, "linear": 400}
_TRIAL, _WORTH = 1200, 5000  # the effort after which no more is begun, and what closing the whole gap adds to that
_FEW = 30  # preferences that are broken
_GROWTH = 3  # of the size and the effort, from one turn to the next


def has_time_to_bound(problem: Problem, budget: Budget) -> bool:
    """Say whether a budget can spare what it takes to begin bounding a problem's cost."""
    terms = sum(len(each) for p in problem.primitives for each in p.sets)
    return not budget.exhausted and budget.seconds * _SHARE >= max(_LEAST_SECONDS, terms / _TERMS_PER_SECOND)


def bounded(
    engine: Engine,
    problem: Problem,
    budget: Budget,
    best: Outcome,
    others: Sequence[Assignment] = (),
    spare: bool = False,
) -> Outcome:
    """Raise the bound of a timetable's outcome, if time allows. `others` show more costs that can be avoided.

    With time to `spare`, its trials are several times as long.
    """
    if best.status != "feasible" or not has_time_to_bound(problem, budget):
        return best
    share, patience = (_SPARE_SHARE, _SPARE_PATIENCE) if spare else (_SHARE, 1)
    prover = _Prover(engine, problem, budget.share(share), best, others, patience)
    known, bound = max(best.bound, problem.floor), list[int]()
    for level, floor in enumerate(problem.floor):
        # What is known of a priority holds only of the timetables that are at the known bound in all earlier ones.
        least = known[level] if tuple(bound) == known[:level] else floor
        bound.append(least if least == best.cost[level] else max(least, floor + prover.least(level)))
    return replace(best, status="optimal" if tuple(bound) == best.cost else "feasible", bound=tuple(bound))


class _Prover:
    """Bounds one priority after another. Its credit is the effort that it may still spend without gain."""

    def __init__(
        self,
        engine: Engine,
        problem: Problem,
        budget: Budget,
        best: Outcome,
        others: Sequence[Assignment],
        patience: int,
    ) -> None:
        self.engine, self.problem, self.budget, self.best = engine, problem, budget, best
        self.timetables, self.cost_of = [best.assignment, *others], cache(self._cost_of)
        self._patience, self._credit = patience, float(_TRIAL * patience)

    @cached_property
    def _relaxer(self) -> Relaxer:
        return Relaxer(self.problem, self.budget.check)

    def _spend(self, effort: float) -> None:
        self.budget.spend(effort)
        self._credit -= effort

    def _cost_of(self, number: int, timetable: int = 0) -> int:
        p = self.problem.primitives[number]
        return (p.penalty.weight or 0) * degree(p, self.problem, self.timetables[timetable])

    def _at_most(self, numbers: Collection[int]) -> int:
        """The least that some preferences cost in a known timetable."""
        totals = (sum(self.cost_of(n, timetable) for n in numbers) for timetable in range(len(self.timetables)))
        return (first := next(totals)) and min([first, *totals])

    def least(self, level: int) -> int:
        """Bound the preferences of a priority, in the timetables that meet those earlier ones which the best meets."""
        problem, cost, proved = self.problem, self.best.cost, 0
        levels = {number: p.penalty.level for number, p in enumerate(problem.primitives) if p.penalty.weight}
        met = {number for number, at in levels.items() if at < level and cost[at] == problem.floor[at]}
        own = left = [number for number in levels if levels[number] == level]
        gap, isolator = (
            cost[level] - problem.floor[level],
            Isolator(self.engine, problem, self.best.assignment, self._at_most),
        )
        with suppress(OutOfBudget):
            parts = self._relaxer.split(own) if isinstance(self.engine.backend, RelaxationSolver) else []
            for part in sorted(parts, key=lambda part: -sum(map(self.cost_of, part))):
                if proved < gap and self._credit > 0:
                    least, used = self._by_relaxing(part, met, gap - proved)
                    self._credit += _WORTH * least / (gap - proved)
                    proved, left = proved + least, [number for number in left if number not in used]
        if proved < gap and problem.timed and self._credit > 0 and not self.budget.exhausted:
            proved += isolator.least(left, gap - proved, self.budget)
            # Blocks heed every hard rule, and so may prove more than counting has. They start again from nothing.
            near = 4 * proved >= 3 * gap and sum(map(bool, map(self.cost_of, own))) <= _FEW
            if proved < gap and left != own and (near or self._patience > 1):
                proved = max(proved, isolator.least(own, gap, self.budget))
        return proved

    def _by_relaxing(self, part: dict[int, Primitive], met: set[int], gap: int) -> tuple[int, set[int]]:
        """Gives a bound, and the preferences that it is for."""
        proved, used, methods = 0, set[int](), list(_EFFORTS)
        relaxation: Relaxation | None = None
        with suppress(OutOfBudget):
            for scale in (_GROWTH**turn for turn in count()):
                if relaxation is None or not relaxation.whole:
                    with self.budget.stating():
                        relaxation = self._relaxer.relax(part, self.cost_of, met, _SIZE * scale)
                    if relaxation is None:
                        break
                    self._spend(1 + relaxation.tally.program.size / _SIZE_PER_EFFORT)
                before, (least, most, methods) = proved, self._solve(relaxation, methods, scale)
                proved, used = (least, set(relaxation.preferences)) if least > proved else (proved, used)
                within_reach = most - proved if relaxation.whole else gap
                # It must have closed a third of the gap, and could still close a tenth of what is left.
                if proved >= gap or 2 * (proved - before) < gap - proved or 10 * within_reach < gap - proved:
                    break
        return proved, used

    def _solve(self, relaxation: Relaxation, methods: list[Method], scale: int) -> tuple[int, int, list[Method]]:
        """Gives a range for a relaxation's optimum, and the method that has proved the most."""
        solver, most = self.engine.backend, sum(map(self.cost_of, relaxation.preferences))
        assert isinstance(solver, RelaxationSolver)
        proved = dict.fromkeys(methods, relaxation.tally.program.objective.constant)
        for method in methods:
            if max(proved.values()) < most and (self._credit > 0 or scale > 1):
                share = self.budget.share(effort=_EFFORTS[method] * scale * self._patience)
                effort = share.effort
                proved[method], most = solver.least(relaxation.tally.program, method, most, share)
                self._credit -= effort - share.effort
                self._spend(relaxation.tally.program.size / _SIZE_PER_EFFORT / 2)
        if (least := max(proved.values())) > most:
            raise InternalError(f"a relaxation has a bound of {least}, but a solution that costs {most}")
        return least, most, [max(methods, key=proved.__getitem__)]
