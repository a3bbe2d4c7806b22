"""One replica for each worker, cooled side by side. They meet now and then, and all go on from the cheapest."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from statistics import fmean
from threading import Lock
from typing import NamedTuple

from utp.plugin import Assignment, Budget
from utp_search.annealing.layout import Layout
from utp_search.annealing.replica import Replica, Snapshot, arrays_of
from utp_search.compiled.world import HARD
from utp_search.machine import Run

WORK_PER_EFFORT = 25_000
_SLICE = 250_000  # work between looks at the clock
_POLL = 0.1
_LOST = 40  # the price of a fault at which a replica is taken back to its last valid timetable
_MOST_WORKERS = 64
Step = Mapping[str, float]  # the numbers of a world that it sets


class Sample(NamedTuple):
    """How a step went."""

    total: int  # at its end
    moves: int
    accepted: int
    climbed: int


class Crew:
    def __init__(self, layout: Layout, run: Run, workers: int, seed: int) -> None:
        self.layout, arrays = layout, arrays_of(layout)
        self.replicas = [Replica(layout, arrays, run, f"{seed} {n}") for n in range(min(workers, _MOST_WORKERS))]
        self.best = self.floor = -1

    def start(self, assignment: Assignment, floor: int = 0) -> None:
        """It will stop at a total of `floor`."""
        self._snapshot: Snapshot = self.layout.inward(assignment)
        self.restart(floor=floor)
        self.best, self.floor = self.replicas[0]["total"], floor

    def restart(self, **numbers: float) -> None:
        """From the best so far."""
        for replica in self.replicas:
            replica.load(self._snapshot)
            replica.set(**numbers)

    def timetable(self) -> Assignment:
        return self.replicas[0].assignment(self._snapshot)

    def cool(
        self, legs: Sequence[Sequence[Step]], work: float, budget: Budget, watch: Callable[[int, int], None]
    ) -> list[Sample]:
        """Each step ends after its share of the work or of the time. They meet between legs.

        `watch` is now and then given the best total, and the present one.
        """
        steps = sum(map(len, legs))
        pace = _Pace(budget, min(work, budget.effort * WORK_PER_EFFORT) / steps, steps)
        samples: list[Sample] = []
        with ThreadPoolExecutor(len(self.replicas), "annealing") as pool:
            try:
                for leg in legs:
                    self._meet(len(samples))
                    running = [pool.submit(pace.follow, replica, leg, len(samples)) for replica in self.replicas]
                    while wait(running, _POLL).not_done:
                        self._show(watch)
                    for each in zip(*(future.result() for future in running)):
                        samples.append(Sample(*(int(fmean(column)) for column in zip(*each))))
                    self._gather(budget, pace)
                    if self.best <= self.floor or budget.exhausted:
                        break
            finally:
                pace.finish = -inf
        self._show(watch)
        return samples

    def _show(self, watch: Callable[[int, int], None]) -> None:
        watch(min(self.best, *(r["best"] for r in self.replicas)), min(r["total"] for r in self.replicas))

    def _meet(self, steps_done: int) -> None:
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

    def follow(self, replica: Replica, leg: Sequence[Step], steps_done: int) -> list[Sample]:
        samples, valid = [], None
        for number, step in enumerate(leg, 1):
            if replica["total"] < HARD:
                valid = replica.current()
            replica.set(**step, moves=0, accepted=0, climbed=0)
            replica.deal()
            self._anneal(replica, number * self.work, self.began + self.seconds * (steps_done + number))
            if valid and replica["total"] >= HARD and (replica.real("price") > _LOST or number == len(leg)):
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
