"""The local search, as one engine for annealing, mending and evolution.

Its layers, from the bottom, are `state`, `evaluators`, `watching`, `evaluation`, `moves` and `metropolis`. Code outside
uses only what this module names and, if it is compiled, `toolkit`.
"""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from random import Random

import numpy as np

from utp.plugin import Assignment, Problem
from utp_search.density import has_few_cells
from utp_search.engine.entry import LOAD, enter
from utp_search.engine.evaluation import add_evaluators
from utp_search.engine.evaluators import usual_step
from utp_search.engine.layout import Layout, Snapshot
from utp_search.engine.metropolis import SearchState, add_control
from utp_search.engine.moves import add_neighbourhood
from utp_search.engine.moves.sweeps import add_screen
from utp_search.engine.selection import MoveSelection, folded_shares, usual_shares, with_sweeps
from utp_search.engine.state import CLASH, FAULT, FULL_PRESSURE, GRAIN, HARD
from utp_search.engine.symmetry import ranked, unranked
from utp_search.jit.loading import Run, in_background
from utp_search.jit.structures import Memory

__all__ = ["CLASH", "FAULT", "FULL_PRESSURE", "GRAIN", "HARD", "Engine", "Mode", "Replica", "Snapshot"]
Mode = tuple[int, int]


class Engine:
    """A problem laid out for the search, with all its weights in one cost. `check_budget` may raise."""

    def __init__(self, problem: Problem, run: Run, check_budget: Callable[[], None] = lambda: None) -> None:
        self.run, (self.problem, self._series) = run, unranked(problem)
        self._specialised: dict[Mode, Future[Run]] = {}
        layout = self._layout = Layout(self.problem, check_budget)
        add_evaluators(layout)
        traits, self.sweeps = add_neighbourhood(layout, self._series), add_screen(layout)
        add_control(layout)
        self.movable, self.bundles, self.peers = traits.movable, traits.bundles, traits.peers
        self.chains, self.starts = list(layout.members), layout.starts
        self.fields = layout.fields.flattened(SearchState)
        usual = usual_shares(traits, any(layout.fields["watched"]), has_few_cells(problem))
        if folded := layout.fields["folded"]:
            usual = folded_shares(max(folded["requests"]["offered_in"]) >= 0)
        self.shares = [usual, with_sweeps(usual)] if self.sweeps else [usual]  # without sweeping, and with it
        last = (p for p in problem.primitives if p.penalty.level == len(problem.floor) - 1)
        # What a small step costs at the last priority.
        self.units = {p.penalty.weight * usual_step(p, layout) for p in last if p.penalty.weight} or {1}

    def specialise(self, replica: "Replica") -> "Future[Run]":
        """Begin to compile code for this problem alone, and replicas in the same mode as this one.

        It makes just the same moves, only faster, so it takes over whenever it is ready.
        """
        from utp_search.jit.cache import specialised

        if replica.mode not in self._specialised:
            self._specialised[replica.mode] = in_background(partial(specialised, enter, replica.known()))
        return self._specialised[replica.mode]

    def fastest(self, mode: Mode) -> Run:
        """Give the specialised code if it is ready, and otherwise the general code."""
        own = self._specialised.get(mode)
        return own.result() if own and own.done() and not own.exception() else self.run

    def strain(self, replica: "Replica") -> Counter[int]:
        """Share out among the sessions the surcharges that a weighted replica has gathered, and its present faults."""
        strain, arrays = Counter[int](), replica.arrays
        blame = arrays["surcharge"].copy()
        blame[arrays["listed"][: replica["listed_count"]]] += 1 + blame.max()
        for fault in np.flatnonzero(blame).tolist():
            suspects = self._layout.suspects[fault]
            strain.update(dict.fromkeys(suspects, int(blame[fault]) // max(1, len(suspects))))
        return +strain

    def snapshot(self, assignment: Assignment) -> Snapshot:
        """Pack a whole assignment that is within the domains and needs."""
        return self._layout.snapshot(assignment)

    def assignment(self, snapshot: Snapshot) -> Assignment:
        """Unpack a snapshot."""
        return ranked(self._layout.assignment(snapshot), self._series)


class Replica(Memory):
    """One timetable under search, for one thread. Its numbers and arrays are those of a `SearchState`."""

    def __init__(self, engine: Engine, seed: str) -> None:
        super().__init__(engine.fields)
        self._engine, self._selections = engine, list(map(MoveSelection, engine.shares))
        self._selection = self._selections[0]
        self.set(seed=Random(seed).getrandbits(63))

    @property
    def mode(self) -> Mode:
        """Whether it is weighted, and whether it is pressed."""
        return self["weighted"], self["pressed"]

    def select_moves(self) -> None:
        """Share the work out among the moves afresh, by how they have done. It must come before annealing."""
        self._selection.learn(self.arrays["record"])
        self._selection = self._selections[-1 if self["sweeping"] else 0]
        self.arrays["menu"][:], self.arrays["record"][:] = self._selection.next_menu(), 0

    def load(self, snapshot: Snapshot) -> None:
        """Start afresh from a timetable, which is then also the best. What is learnt of moves and faults stays."""
        self.reset(
            "trail", "menu", "record", "pressure", "surcharge", "conflicts.surcharge", "folded.classes.surcharge"
        )
        arrays, count = self.arrays, self["sessions"]
        _, arrays["takes"][:], arrays["taken"][:] = np.split(snapshot, [count, 3 * count])
        arrays["best_snapshot"][:] = snapshot
        self._engine.run(self.address, LOAD)
        self.set(best=self["total"], unsaved=0, candidates=0, tries_left=0)

    def rewind(self, snapshot: Snapshot) -> None:
        """Go back to a timetable, and keep its best."""
        best, kept = self["best"], self.best()
        self.load(snapshot)
        self.arrays["best_snapshot"][:] = kept
        self.set(best=best)

    def anneal(self, work: int) -> None:
        """Try moves for that much work, with the numbers as they are set, or until the cost is down to `floor`."""
        self._engine.fastest(self.mode)(self.address, self["work"] + work)

    def best(self) -> Snapshot:
        """Give the cheapest timetable since it was loaded."""
        return self.arrays["best_snapshot"].astype(np.int64)

    def places(self) -> Snapshot:
        """Give a number for each session in its cell. Sessions that no rule tells apart may trade theirs."""
        return np.asarray(self.arrays["twin"] * np.int64(self["cells"] + 1) + self.arrays["cell"])

    def current(self) -> Snapshot:
        """Give the present timetable."""
        return np.concatenate([self.arrays[name] for name in ("cell", "takes", "taken")], dtype=np.int64)
