"""Cools one replica for each worker, side by side. Between phases they synchronise: all go on from the cheapest."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from statistics import fmean
from threading import Lock
from typing import NamedTuple

from utp.plugin import Assignment, Budget
from utp_search.engine import HARD, Engine, Replica

WORK_PER_EFFORT = 25_000
_SLICE = 250_000  # work between looks at the clock
_POLL = 0.1
_LOST = 40  # the price of a fault at which a replica is taken back to its last valid timetable
_MOST_WORKERS = 64
_COMPILING, _WORTH_COMPILING = 2.0, 15.0  # seconds
Step = Mapping[str, float]  # the numbers of a replica that it sets
Observer = Callable[[int, int], None]  # is now and then given the best total, and the present one


class Sample(NamedTuple):
    """How one step of a run went."""

    total: int  # at its end
    moves: int
    accepted: int
    uphill: int


class ReplicaPool:
    """The replicas of one search, and the best timetable that any has found."""

    def __init__(self, engine: Engine, workers: int, seed: int) -> None:
        self.engine = engine
        self.replicas = [Replica(engine, f"{seed} {n}") for n in range(min(workers, _MOST_WORKERS))]
        self.best = self.floor = -1
        self._seconds = [0.0, 0.0]  # that it has searched for, without weighting and with it

    def start(self, assignment: Assignment, floor: int = 0, weighted: bool = False) -> None:
        """Load a timetable into every replica. The search ends once the cost reaches `floor`."""
        self._snapshot = self.engine.snapshot(assignment)
        self.restart(floor=floor, weighted=weighted)
        self.best, self.floor = self.replicas[0]["total"], floor

    def restart(self, **numbers: float) -> None:
        """Load the best timetable so far into every replica, once some of their numbers are set."""
        for replica in self.replicas:
            replica.set(**numbers)
            replica.load(self._snapshot)

    def timetable(self) -> Assignment:
        """Give the best timetable so far."""
        return self.engine.assignment(self._snapshot)

    def cool(self, phases: Sequence[Sequence[Step]], work: float, budget: Budget, observe: Observer) -> list[Sample]:
        """Anneal through the steps, each of which ends after its share of the work or of the time."""
        steps = sum(map(len, phases))
        pace = _Pace(budget, min(work, budget.effort * WORK_PER_EFFORT) / steps, steps)
        samples: list[Sample] = []
        with ThreadPoolExecutor(len(self.replicas), "annealing") as threads:
            try:
                for phase in phases:
                    self._synchronise(len(samples))
                    running = [threads.submit(pace.follow, replica, phase, len(samples)) for replica in self.replicas]
                    while wait(running, _POLL).not_done:
                        self._show(observe)
                        self._specialise(budget, time.monotonic() - pace.began)
                    for each in zip(*(future.result() for future in running)):
                        samples.append(Sample(*(int(fmean(column)) for column in zip(*each))))
                    self._gather(budget, pace)
                    if self.best <= self.floor or budget.exhausted:
                        break
            finally:
                pace.finish = -inf
        self._show(observe)
        self._seconds[self.replicas[0]["weighted"]] += time.monotonic() - pace.began
        return samples

    def _specialise(self, budget: Budget, seconds: float) -> None:
        """Have faster code compiled, once the search has taken about as long as that does, if it can go on for long."""
        while budget.parent:
            budget = budget.parent
        left = min(budget.seconds, budget.effort / 1000)
        if self._seconds[self.replicas[0]["weighted"]] + seconds > _COMPILING and left > _WORTH_COMPILING:
            self.engine.specialise(self.replicas[0])

    def _show(self, observe: Observer) -> None:
        observe(min(self.best, *(r["best"] for r in self.replicas)), min(r["total"] for r in self.replicas))

    def _synchronise(self, steps_done: int) -> None:
        leader = min(self.replicas, key=lambda replica: replica["total"])
        for replica in self.replicas:
            if steps_done and replica["total"] > leader["total"]:
                replica.load(leader.current())
            replica.set(work=0)

    def _gather(self, budget: Budget, pace: "_Pace") -> None:
        winner = min(self.replicas, key=lambda replica: (replica["best"], replica["work"]))
        budget.spend((winner["work"] + 1) / WORK_PER_EFFORT)
        if winner["best"] < self.best:
            self.best, self._snapshot = winner["best"], winner.best()


class _Pace:
    def __init__(self, budget: Budget, work: float, steps: int) -> None:
        self.budget, self.work = budget, work
        self.began, self.seconds = time.monotonic(), budget.seconds / steps
        # The least work with which a replica got down to the floor. The others do as much, so that the winner is
        # not the one whose thread ran first.
        self.finish, self._lock = inf, Lock()

    def follow(self, replica: Replica, phase: Sequence[Step], steps_done: int) -> list[Sample]:
        """Takes one replica through the steps of a phase."""
        samples, valid = [], None
        for number, step in enumerate(phase, 1):
            if replica["total"] < HARD:
                valid = replica.current()
            replica.set(**step, moves=0, accepted=0, uphill=0)
            replica.select_moves()
            self._anneal(replica, number * self.work, self.began + self.seconds * (steps_done + number))
            if (
                valid is not None
                and replica["total"] >= HARD
                and (replica.real("price") > _LOST or number == len(phase))
            ):
                replica.rewind(valid)
                replica.set(price=replica.real("least_price"))
            samples.append(Sample(*(replica[name] for name in Sample._fields)))
        return samples

    def _anneal(self, replica: Replica, work: float, deadline: float) -> None:
        while replica["work"] < min(work, self.finish) and replica["best"] > replica["floor"]:
            if time.monotonic() >= deadline or self.budget.stop.is_set():
                return
            replica.anneal(int(min(_SLICE, work - replica["work"] + 1)))
        if replica["best"] <= replica["floor"]:
            with self._lock:
                self.finish = min(self.finish, replica["work"] + 1)
