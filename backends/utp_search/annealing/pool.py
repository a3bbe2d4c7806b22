"""Cools replicas side by side, some for each worker. Between phases, copies of the cheapest replace the dearest.

This is population annealing. A replica is judged by its mean total, as heat alone makes the present one swing by more
than replicas differ.
"""

import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from statistics import fmean
from threading import Lock
from typing import NamedTuple

import numpy as np

from utp.plugin import Assignment, Budget
from utp_search.engine import HARD, Engine, Mode, Replica

WORK_PER_EFFORT = 25_000
_SLICE, _SLICES = 100_000, 6  # work between looks at the clock and the total; and the fewest in a step
_POLL = 0.1
_LOST = 40  # the price of a fault at which a replica is taken back to its last valid timetable
_REPLACED = 4  # one in so many replicas
_MOST_WORKERS = 64
# Seconds. Specialising takes about two. It pays in a run that is to be long, or after some search if there may be more.
_LONG_RUN, _SEARCHED, _LEFT = 10.0, 4.0, 15.0
Step = Mapping[str, float]  # the numbers of a replica that it sets
Observer = Callable[[int, int], None]  # is now and then given the best total, and the present one


class Sample(NamedTuple):
    """How one step of a run went."""

    total: float  # on average
    still: float  # the share of the sessions that ended it where they began
    moves: float
    accepted: float
    uphill: float


class ReplicaPool:
    """The replicas of one search, and the best timetable that any has found."""

    def __init__(self, engine: Engine, workers: int, seed: int) -> None:
        self.engine, self._workers = engine, min(workers, _MOST_WORKERS)
        self._seeds = (f"{seed} {number}" for number in itertools.count())
        self.replicas: list[Replica] = []
        self.best = self.floor = -1
        self._seconds = defaultdict[Mode, float](float)  # that it has searched for
        self.populate(1)

    def populate(self, each: int) -> None:
        """Have so many replicas for each worker. They must then be loaded."""
        count = each * self._workers
        self.replicas[count:] = [Replica(self.engine, next(self._seeds)) for _ in range(len(self.replicas), count)]

    def start(self, assignment: Assignment, floor: int = 0, weighted: bool = False) -> None:
        """Load a timetable into every replica. The search ends once the cost reaches `floor`."""
        self._snapshot, self.floor = self.engine.snapshot(assignment), floor
        self.restart(weighted=weighted)
        self.best = self.replicas[0]["total"]

    def restart(self, assignment: Assignment | None = None, **numbers: float) -> None:
        """Load a timetable, or else the best so far, into every replica, once some of their numbers are set."""
        snapshot = self._snapshot if assignment is None else self.engine.snapshot(assignment)
        for replica in self.replicas:
            replica.set(floor=self.floor, **numbers)
            replica.load(snapshot)

    def timetable(self) -> Assignment:
        """Give the best timetable so far."""
        return self.engine.assignment(self._snapshot)

    def cool(self, phases: Sequence[Sequence[Step]], work: float, budget: Budget, observe: Observer) -> list[Sample]:
        """Anneal through the steps, each of which ends after its share of a worker's work or of the time."""
        each = len(self.replicas) // self._workers
        pace = _Pace(budget, min(work, budget.effort * WORK_PER_EFFORT), sum(map(len, phases)) * each)
        samples: list[Sample] = []
        if not self.replicas[0]["weighted"] and _seconds_left(budget, work) > _LONG_RUN:  # a weighted one may end soon
            self.engine.specialise(self.replicas[0])
        with ThreadPoolExecutor(self._workers, "annealing") as threads:
            try:
                for phase in phases:
                    teams = (self.replicas[first : first + each] for first in range(0, len(self.replicas), each))
                    running = [threads.submit(pace.follow, team, phase, len(samples) * each) for team in teams]
                    while wait(running, _POLL).not_done:
                        self._watch(budget, pace, observe)
                    own = [steps for future in running for steps in future.result()]
                    samples += (Sample(*map(float, step)) for step in np.mean(own, axis=0))
                    self._gather(budget, each)
                    self._watch(budget, pace, observe)
                    if self.best <= self.floor or budget.exhausted or phase is phases[-1]:
                        break
                    self._select([fmean(sample.total for sample in steps[len(steps) // 2 :]) for steps in own])
            finally:
                pace.finish = -inf
        self._seconds[self.replicas[0].mode] += time.monotonic() - pace.began
        return samples

    def _watch(self, budget: Budget, pace: "_Pace", observe: Observer) -> None:
        """Report, and have the engine specialised once that seems worth it."""
        observe(min(self.best, *(r["best"] for r in self.replicas)), min(r["total"] for r in self.replicas))
        while budget.parent:
            budget = budget.parent
        seconds = self._seconds[self.replicas[0].mode] + time.monotonic() - pace.began
        if seconds > _SEARCHED and _seconds_left(budget, inf) > _LEFT:
            self.engine.specialise(self.replicas[0])

    def _select(self, totals: list[float]) -> None:
        order = sorted(range(len(totals)), key=totals.__getitem__)
        for place in range(-(-(len(order) - 1) // _REPLACED)):
            self.replicas[order[-1 - place]].load(self.replicas[order[place]].current())

    def _gather(self, budget: Budget, each: int) -> None:
        winner = min(self.replicas, key=lambda replica: (replica["best"], replica["work"]))
        budget.spend((each * winner["work"] + 1) / WORK_PER_EFFORT)
        if winner["best"] < self.best:
            self.best, self._snapshot = winner["best"], winner.best()


def _seconds_left(budget: Budget, work: float) -> float:
    return min(budget.seconds, budget.effort / 1000, work / WORK_PER_EFFORT / 1000)


class _Pace:
    """Shares a worker's work and time evenly among its turns, each of which is one step of one replica."""

    def __init__(self, budget: Budget, work: float, turns: int) -> None:
        self.budget, self.work = budget, work / turns
        self.began, self.seconds = time.monotonic(), budget.seconds / turns
        # The least work with which a replica got down to the floor. The others do as much, so that the winner is
        # not the one whose thread ran first.
        self.finish, self._lock = inf, Lock()

    def follow(self, team: Sequence[Replica], phase: Sequence[Step], turns_done: int) -> list[list[Sample]]:
        """Take a worker's replicas through the steps of a phase, one replica after another."""
        return [self._follow(replica, phase, turns_done + place * len(phase)) for place, replica in enumerate(team)]

    def _follow(self, replica: Replica, phase: Sequence[Step], turns_done: int) -> list[Sample]:
        samples, valid = [], None
        replica.set(work=0)
        for number, step in enumerate(phase, 1):
            if replica["total"] < HARD:
                valid = replica.current()
            replica.set(**step, moves=0, accepted=0, uphill=0)
            replica.select_moves()
            before = replica.places()
            total = self._anneal(replica, number * self.work, self.began + self.seconds * (turns_done + number))
            lost = replica.real("price") > _LOST or number == len(phase)
            if valid is not None and replica["total"] >= HARD and lost:
                replica.rewind(valid)
                replica.set(price=replica.real("least_price"))
            still = float(np.isin(before, replica.places()).mean())
            samples.append(Sample(total, still, *(replica[name] for name in Sample._fields[2:])))
        return samples

    def _anneal(self, replica: Replica, work: float, deadline: float) -> float:
        """Give the mean total, of the valid timetables if there were any."""
        totals = []
        while replica["work"] < min(work, self.finish) and replica["best"] > replica["floor"]:
            if time.monotonic() >= deadline or self.budget.stop.is_set():
                break
            replica.anneal(int(min(_SLICE, self.work / _SLICES + 1, work - replica["work"] + 1)))
            totals.append(replica["total"])
        if replica["best"] <= replica["floor"]:
            with self._lock:
                self.finish = min(self.finish, replica["work"] + 1)
        return fmean([total for total in totals if total < HARD] or [replica["total"]])
