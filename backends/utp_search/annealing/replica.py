"""One timetable under annealing, in memory that compiled code can work on."""

from collections.abc import Mapping
from random import Random

import numpy as np

from utp.plugin import Assignment
from utp_search.annealing.deck import Deck
from utp_search.annealing.layout import Layout
from utp_search.annealing.memory import Arrays, Memory
from utp_search.annealing.tables import Column
from utp_search.compiled import loop
from utp_search.compiled.entry import LOAD
from utp_search.compiled.matching import LONGEST_QUEUE
from utp_search.compiled.native import fields_of
from utp_search.compiled.world import Ints, State, World
from utp_search.machine import Run

_FIELDS = fields_of(World)
Snapshot = Mapping[str, Column]
_BY_SESSION = ("mover", "mover_mark", "step", "touched", "touch_mark", "was_cell", "best_cell", "suspect", "accused")
_BY_CHOICE = ("takes", "choice_mark", "was_takes", "best_takes")
_BY_PLACE = ("taken", "was_taken", "best_taken")
_BEST = ("best_cell", "best_takes", "best_taken")


def arrays_of(layout: Layout) -> Arrays:
    """Those that threads share, and what each thread's own start from."""
    columns = layout.tables.whole()
    columns["uphill"] = (-np.log((np.arange(loop.QUANTILES) + 0.5) / loop.QUANTILES) * 65536).astype(np.int64)
    columns["cell"] = [-1] * len(layout.problem.sessions)
    return {
        name: np.ascontiguousarray(columns.get(name, ()), np.int32 if kind is Ints else np.int64)
        for name, kind in _FIELDS.items()
        if kind not in (int, float) and (kind is not State or name in columns)
    }


class Replica(Memory):
    def __init__(self, layout: Layout, arrays: Arrays, run: Run, seed: str) -> None:
        self.layout, self._run, self._fresh = layout, run, {n: a for n, a in arrays.items() if _FIELDS[n] is State}
        sessions, tables = len(layout.problem.sessions), layout.tables
        blank = {**tables.blank, "root": tables.numbers["resources"], "queue": 4 * LONGEST_QUEUE}
        for names, size in ((_BY_SESSION, sessions), (_BY_CHOICE, 2 * sessions), (_BY_PLACE, layout.taken_from[-1])):
            blank |= dict.fromkeys(names, size)
        self._blank = [name for name in blank if name != "log"]  # that is long, and need not be cleared
        own = arrays | {name: array.copy() for name, array in self._fresh.items()}
        own |= {name: np.zeros(size, np.int64) for name, size in blank.items()}
        own |= {"deck": np.zeros(loop.DECK, np.int32), "record": np.zeros(3 * loop.DECK, np.int64)}
        super().__init__(World, own)
        self.deck = Deck(layout)
        self.set(**tables.numbers, seed=Random(seed).getrandbits(63), price_rise=1, price_fall=1, burst=4)

    def deal(self) -> None:
        self.arrays["deck"][:] = self.deck.dealt(self.arrays["record"])
        self.arrays["record"][:] = 0

    def load(self, snapshot: Snapshot) -> None:
        """Starts afresh from a timetable, which is then also the best."""
        for name in self._blank:
            self.arrays[name][:] = 0
        for name, values in (*self._fresh.items(), *snapshot.items()):
            self.arrays[name][:] = values
        self.arrays["takes"][:], self.arrays["taken"][:] = snapshot["best_takes"], snapshot["best_taken"]
        self.set(total=self.layout.tables.numbers["total"])
        self._run(self.address, LOAD)
        self.set(best=self["total"], unsaved=0, suspects=0)

    def rewind(self, snapshot: Snapshot) -> None:
        """Goes back to a timetable, and keeps its best."""
        best, kept = self["best"], self.best()
        self.load(snapshot)
        for name, values in kept.items():
            self.arrays[name][:] = values
        self.set(best=best)

    def anneal(self, work: int) -> None:
        self._run(self.address, self["work"] + work)

    def best(self) -> Snapshot:
        return {name: self.arrays[name].copy() for name in _BEST}

    def current(self) -> Snapshot:
        return {name: self.arrays[name.removeprefix("best_")].copy() for name in _BEST}

    def assignment(self, snapshot: Snapshot) -> Assignment:
        return self.layout.outward(*(np.asarray(snapshot[name]).tolist() for name in _BEST))
