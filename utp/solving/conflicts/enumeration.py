"""Finds one conflict after another. After each, something is set aside, until what is left has a timetable."""

from collections.abc import Callable, Iterable
from itertools import count

from utp.kernel.decisions import Assignment
from utp.kernel.pieces import clusters
from utp.kernel.primitives import Origin
from utp.kernel.problem import Problem
from utp.solving.auto import Auto
from utp.solving.backend import Outcome
from utp.solving.budget import Progress, silently
from utp.solving.conflicts.counting import Prover, dead_ends, provers
from utp.solving.conflicts.narrowing import Core, counted, narrowed
from utp.solving.conflicts.oracle import EFFORT, Oracle
from utp.solving.conflicts.overloads import misfits, overloads, worst_first
from utp.solving.conflicts.subproblems import Subproblem
from utp.solving.conflicts.unary_domains import UnaryDomains

_FEW = 32
_GLANCE = EFFORT // 10  # most conflicts are refuted at once, while a hard timetable takes all the effort there is
_MOST_SUSPECTS = 600  # sessions, in the first turn


class ConflictEnumerator:
    """Finds conflicts in turn. `choose` picks the constraints of each to set aside; with none, its sessions are.

    Each stage may raise OutOfBudget, and what was found until then stands.
    """

    def __init__(self, whole: Subproblem, oracle: Oracle, choose: Callable[[Core], set[Origin]]) -> None:
        self.whole, self.oracle, self._choose = whole, oracle, choose
        self.cores: list[Core] = []
        self.dropped: set[Origin] = set()
        self.absent: set[int] = set()
        self.timetable: Assignment = {}  # of the sessions that are left, as far as it has got
        self.strain: dict[int, int] = {}
        self._cleared: set[tuple[tuple[int, ...], frozenset[Origin]]] = set()

    def left(self, sessions: Iterable[int] | None = None) -> Subproblem:
        """Return what has not been set aside, of the whole or of these sessions."""
        if sessions is None and not self.absent:
            return self.whole.without(self.dropped)
        kept = (s for s in (self.whole.sessions if sessions is None else sessions) if s not in self.absent)
        return self.whole.only(kept).without(self.dropped)

    def _record(self, core: Core) -> None:
        self.cores.append(core)
        self.oracle.budget.report(Progress(0, len(self.whole.sessions), conflicts=len(self.cores)))
        if self.dropped.isdisjoint(core.subproblem.origins):
            if origins := self._choose(core):
                self.dropped |= origins
            else:
                self.absent.update(core.subproblem.sessions)

    def count(self, tried: Iterable[Prover] | None = None) -> None:
        """Record every conflict that counting shows now, even where setting one aside would hide another."""
        packing = self.oracle.searching
        tried = tried or provers(packing)
        while self._count(tried):  # one overload of a pool can hide another
            tried = [misfits if packing else overloads]

    def _count(self, tried: Iterable[Prover]) -> bool:
        """Says whether it has found a pool to be overloaded."""
        subproblem, known = self.left(), len(self.cores)
        left = UnaryDomains(subproblem.problem, self.oracle.budget.check)
        for finder in tried:
            for proof in worst_first(finder(left)):
                prover = overloads if proof.kind in ("hours", "sessions") else finder
                own = subproblem.only(subproblem.sessions[s] for s in proof.sessions)
                if prover is not dead_ends:  # it may only follow from one before it
                    own = self.left(own.sessions)
                if any(each.resources == proof.resources for each in prover(UnaryDomains(own.problem))):
                    self._record(counted(own, prover, proof, self.oracle))
        return any(core.proof and core.proof.overload and core.proof.resources for core in self.cores[known:])

    def propagate(self) -> Problem:
        """Record conflicts until presolve finds no more, and return what it makes of the rest."""
        while (problem := self.oracle.presolved(subproblem := self.left())) is None:
            found = len(self.cores)
            for cluster in self._clusters(subproblem):
                while self.oracle.presolved(own := self.left(cluster)) is None:
                    self._record(narrowed(own, self.oracle))
            if len(self.cores) == found:
                self._record(narrowed(subproblem, self.oracle))
        return problem

    def search(self) -> None:
        """Record conflicts until the rest has a timetable. They are sought around what construction cannot place."""
        budget, turn = self.oracle.budget, 0
        for attempt in count():
            problem, subproblem = self.propagate(), self.left()
            hint = {new: self.timetable[old] for new, old in enumerate(subproblem.sessions) if old in self.timetable}
            few = len(subproblem.sessions) <= _FEW  # a solver is quicker to refute so few
            patience = min(turn, 1) - (4 if few else 0)
            outcome = self.oracle.search.construct(problem, budget.share(0.3, seed=attempt), hint, patience)
            if self._keep(subproblem, outcome):
                return
            efforts = (_GLANCE, EFFORT * 3**turn) if turn == 0 else (EFFORT * 3**turn,)
            if any(self._around(subproblem, effort, _MOST_SUSPECTS * 2**turn) for effort in efforts):
                continue
            share = budget.share(0.5, 20_000 * 3**turn, seed=attempt, report=silently)
            outcome = Auto(True).solve(problem, share, outcome.assignment)
            if self._keep(subproblem, outcome):
                return
            if outcome.status == "infeasible":
                self._record(narrowed(subproblem, self.oracle))
            turn = min(turn + 1, 20)

    def _keep(self, subproblem: Subproblem, outcome: Outcome) -> bool:
        if outcome.solved or outcome.strain or len(outcome.assignment) > len(self.timetable):
            self.timetable = {subproblem.sessions[s]: decision for s, decision in outcome.assignment.items()}
            self.strain = {subproblem.sessions[s]: times for s, times in outcome.strain.items()}
        return outcome.solved

    def _clusters(self, subproblem: Subproblem) -> list[list[int]]:
        return [[subproblem.sessions[s] for s in cluster] for cluster in clusters(subproblem.problem)]

    def _around(self, subproblem: Subproblem, effort: int, most: int) -> bool:
        """Tries each cluster that is not wholly placed, and then more and more of the most strained classes."""
        found, series = len(self.cores), subproblem.base.series
        groups = self._clusters(subproblem)
        for cluster in groups:
            if any(session not in self.timetable for session in cluster):
                self._clear(cluster, effort)
        worst = list(dict.fromkeys(series[s] for s in sorted(self.strain, key=lambda s: -self.strain[s])))
        for size in (2**power for power in range(1, len(worst).bit_length() + 1)):
            classes = set(worst[:size])
            alone = [session for session in subproblem.sessions if series[session] in classes]
            tied = [s for cluster in groups if any(series[s] in classes for s in cluster) for s in cluster]
            for sessions in (alone, tied):
                if len(self.cores) == found and len(sessions) <= most:
                    self._clear(sessions, effort)
        return len(self.cores) > found

    def _clear(self, sessions: list[int], effort: int) -> None:
        while True:
            self.oracle.budget.check()
            subproblem = self.left(sessions)
            if (key := (subproblem.sessions, frozenset(subproblem.origins))) in self._cleared:
                return
            verdict = self.oracle.feasible(subproblem, effort)
            if verdict is not False:
                self._cleared.update([key] if verdict else ())
                return
            self._record(narrowed(subproblem, self.oracle))
