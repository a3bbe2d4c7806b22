"""What all the methods share: rows of timetables, one world in which each is made and priced, and the loop."""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from math import inf
from random import Random

import numpy as np
from numpy.typing import NDArray

from utp.plugin import Assignment, Budget, Outcome, Problem, Progress, cost, judged
from utp.plugin import primitives as k
from utp_evolve.compiled import entry
from utp_evolve.compiled.herd import TYPES, Herd
from utp_evolve.settings import Settings
from utp_search.annealing.crew import WORK_PER_EFFORT
from utp_search.annealing.layout import Layout
from utp_search.annealing.memory import Memory
from utp_search.annealing.replica import Replica, arrays_of
from utp_search.annealing.stages import staged
from utp_search.compiled.world import CLASH, HARD
from utp_search.machine import machine_code

Numbers = NDArray[np.int64]
_MOST_ENTRIES = 2**26  # of the pool
_BIRTH_WORK = 500  # that the loop itself takes
_LOCAL_WORK = 60  # for each chain, in annealing one child
_LOCAL_HEATS = 4.0, 0.3  # at the start and at the end of a run, times the dearest step
_REPORT_EVERY = 250  # effort


class Population:
    """A method's rows are 0 to `rows`. Two more hold rooms and teachers to start from, and the best so far."""

    def __init__(self, problem: Problem, start: Assignment, budget: Budget, local_search: bool) -> None:
        self.problem, self.budget, self.rng, self._local = problem, budget, Random(budget.seed), local_search
        self._operate = machine_code(budget, progress := Progress(0, len(start)), "utp_evolve.compiled.entry")
        self.layout = Layout(_with_one_cost(problem, start), budget.check)
        self.world = Replica(self.layout, arrays_of(self.layout), machine_code(budget, progress), str(budget.seed))
        self.world.load(self.layout.inward(start))
        self.world.deal()
        self.chains = np.array(list(self.layout.members), np.int64)
        self.sessions, self.best = len(start), 2**62
        self._began, self._seconds, self._effort = time.monotonic(), budget.seconds, budget.effort
        self._spent, self._reported, self._due = 0, self.best, 0.0

    def allot(self, size: int, copies: int) -> int:
        """Makes room for so many copies of a population of that size, or of the largest that fits. Gives its size."""
        arrays, timeline = self.world.arrays, self.problem.timeline
        width = 3 * self.sessions + len(arrays["taken"])
        size = max(2, min(size, _MOST_ENTRIES // (width * copies)))
        self.rows, count = size * copies, len(self.chains)
        self.pool, self.total = np.zeros((self.rows + 2, width), np.int64), [2**62] * (self.rows + 2)
        starts = np.zeros(self.sessions, np.int64)
        starts[self.chains] = arrays["starts"][self.chains]
        self.listed = int(starts.sum()) * count <= _MOST_ENTRIES  # whether lists of places can be kept up
        sizes = {
            "genes": 2 * count,
            "places": self.sessions,
            "crowd": timeline.size,
            "keys": 3 * count,
            "leader": count,
            "ranks_left": count,
        }
        sizes |= {"open": int(starts.sum()) * self.listed, "stirred": timeline.horizon.day_count, "found": TYPES}
        sizes |= {"demand": timeline.size * (len(self.problem.capacity) + 1) * self.listed}
        sizes |= {"blame": self.sessions * TYPES, "tally": timeline.size * TYPES}
        shared = {"chain": self.chains, "open_at": np.cumsum(starts) - starts}
        shared |= {"weight": np.full(TYPES, 256), "order": np.arange(TYPES)}
        columns = {name: np.zeros(length, np.int64) for name, length in sizes.items()} | {"pool": self.pool.reshape(-1)}
        self.herd = Memory(Herd, columns | {name: np.array(each, np.int32) for name, each in shared.items()})
        self.herd.set(width=width, chains=count)
        self.do(entry.STORE, self.rows)
        return size

    def do(self, operator: int, row: int = 0, a: int = 0, b: int = 0) -> int:
        """Gives the world's total."""
        return int(self._operate(self.world.address, self.herd.address, operator, row, a, b))

    def clear(self) -> None:
        self.do(entry.CLEAR, self.rows)

    def put(self, row: int, assignment: Assignment) -> None:
        self.pool[row] = np.concatenate([np.array(each, np.int64) for each in self.layout.inward(assignment).values()])

    def copy(self, source: int, row: int) -> None:
        self.pool[row], self.total[row] = self.pool[source], self.total[source]

    def keep(self, row: int) -> None:
        """The world's timetable is a child, and goes to that row."""
        if self._local:
            self._anneal()
        self.record(row)

    def record(self, row: int) -> None:
        self.total[row] = total = self.do(entry.STORE, row)
        if total < self.best:
            self.best = total
            self.copy(row, self.rows + 1)

    @property
    def done(self) -> float:
        """The share of the budget that is spent."""
        by_effort = 1 - self.budget.effort / self._effort if self._effort < inf else 0
        return min(1.0, max(by_effort, (time.monotonic() - self._began) / (self._seconds or 1)))

    def _anneal(self) -> None:
        """Briefly, and the colder the further the run has got. A valid child stays valid."""
        heat = (
            max(self.layout.trackers.units, default=1)
            * _LOCAL_HEATS[0]
            * (_LOCAL_HEATS[1] / _LOCAL_HEATS[0]) ** self.done
        )
        price = 1e9 if self.world["total"] < HARD else 20
        self.world.set(
            temperature=heat, price=price, least_price=price, slack=20 * heat, focus=48, best=1, floor=0, unsaved=0
        )
        self.world.anneal(_LOCAL_WORK * len(self.chains))

    def goes_on(self) -> bool:
        work, budget = self.world["work"], self.budget
        budget.spend(spent := (work - self._spent + _BIRTH_WORK) / WORK_PER_EFFORT)
        self._spent, self._due = work, self._due - spent
        if self._due <= 0 and self.best < self._reported:
            self._reported, self._due, found = self.best, _REPORT_EVERY, self.outcome()
            valid = Progress(self.sessions, self.sessions, found.cost, timetable=found.assignment)
            budget.report(
                valid if found.solved else Progress(self.sessions, self.sessions, faults=-(-self.best // CLASH))
            )
        return self.best > 0 and not budget.exhausted

    def assignment(self, row: int) -> Assignment:
        return self.layout.outward(
            *(each.tolist() for each in np.split(self.pool[row], [self.sessions, 3 * self.sessions]))
        )

    def outcome(self) -> Outcome:
        return judged(self.problem, self.assignment(self.rows + 1)) if self.best < HARD else Outcome("unknown")

    def rooms(self, rows: int | slice | Numbers) -> Numbers:
        """By chain, its first room in those rows. One with none counts as in a room after the last."""
        places, resources, housed = self._room_places
        return np.where(housed, resources[self.pool[rows][..., places]], len(self.problem.capacity))

    @cached_property
    def _room_places(self) -> tuple[Numbers, Numbers, NDArray[np.bool_]]:
        arrays = self.world.arrays
        choices = arrays["choice"][2 * self.chains]
        housed = arrays["least"][choices] > 0
        resources = np.append(arrays["resource"], np.zeros(self.problem.timeline.size, np.int64)).astype(np.int64)
        return np.where(housed, 3 * self.sessions + arrays["taken_from"][choices], self.chains), resources, housed

    @cached_property
    def diaries(self) -> list[Numbers]:
        """The chains of each student, group or teacher who is sure to be there: each set that may never overlap."""
        apart = (p for p in self.problem.primitives if isinstance(p, k.NoOverlap) and p.hard and len(p.sets) == 1)
        sets = ({self.problem.anchor[t.session] for t in p.terms if not t.guard} for p in apart)
        return [np.array(sorted(each), np.int64) for each in sets if len(each) > 1] or [self.chains]

    @cached_property
    def matrices(self) -> list[Numbers]:
        """The chains' numbers, shared out among the fullest diaries, as a curriculum's are among its years."""
        owner: dict[int, int] = {}
        for number, diary in enumerate(sorted(self.diaries, key=len, reverse=True)):
            owner = dict.fromkeys(diary.tolist(), number) | owner
        found = defaultdict(list)
        for number, chain in enumerate(self.chains.tolist()):
            found[owner.get(chain)].append(number)
        return [np.array(each, np.int64) for each in found.values()]


def _with_one_cost(problem: Problem, start: Assignment) -> Problem:
    """Each priority outweighs the next, as far as the costs of a random timetable tell."""
    levels = {p.penalty.level for p in problem.primitives if p.penalty.weight}
    sample = tuple(
        max(amount, floor + 1) if level in levels else floor
        for level, (amount, floor) in enumerate(zip(cost(problem, start), problem.floor))
    )
    return staged(problem, sample, max(levels)).problem if levels else problem


class Method(ABC):
    """Each of its steps leaves a child in the world, and yields the row for it. The loop does the rest."""

    @abstractmethod
    def __init__(self, population: Population, settings: Settings) -> None: ...

    @abstractmethod
    def founders(self) -> Iterator[int | None]:
        """None is a try that came to nothing."""

    @abstractmethod
    def generation(self) -> Iterator[int]: ...


def evolve(population: Population, method: Method, generations: float = inf) -> None:
    """The one loop."""
    births, done = method.founders(), 0
    while done <= generations:
        for row in births:
            if row is not None:
                population.keep(row)
            if not population.goes_on():
                return
        births, done = method.generation(), done + 1
