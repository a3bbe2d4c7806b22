"""Builds a timetable block by block. A block that does not fit pushes others out, and in the end is widened."""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from math import inf
from random import Random
from typing import Literal

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import clusters
from utp.kernel.problem import Problem
from utp.solving.backend import Outcome, Status
from utp.solving.blocks.engine import Engine
from utp.solving.budget import Budget, Progress, silently

_EFFORT = 3000  # for a block's first try; it doubles with the block
_PUSHING_EFFORT = 500
_SHARE = 0.25  # of the time that is left, at most, for any block but the whole problem
_SLACK = 8  # times its even share of that time
_PUSHES = 12  # after which a block is widened instead
# "refuted" is infeasible with nothing fixed to blame.
Verdict = Status | Literal["refuted"]


def build(engine: Engine, problem: Problem, budget: Budget, partial: Assignment, hint: Assignment) -> Outcome:
    """Complete `partial`, changing it where it must. The problem has no preferences."""
    return _Builder(engine, problem, budget, partial, hint).run()


class _Builder:
    """Places blocks from a queue. A block is a list of chains, by their anchors."""

    def __init__(self, engine: Engine, problem: Problem, budget: Budget, partial: Assignment, hint: Assignment) -> None:
        self.engine, self.problem, self.budget, self.hint = engine, problem, budget, hint
        self.extractor, self.assignment = BlockExtractor(problem), dict(partial)
        self.random, self._turn = Random(budget.seed), 0
        self._pushes = Counter[int]()  # by series

    def run(self) -> Outcome:
        """Try a small problem whole, and otherwise place its blocks until none waits or the search ends."""
        members, backend = self.extractor.members, self.engine.backend
        if len(members) <= backend.whole:  # then it is usually best not cut up
            with suppress(TooLarge):
                whole, share = (
                    self.extractor.extract(members, {}),
                    self.budget.share(_SHARE, 2 * _EFFORT, report=silently),
                )
                if (outcome := self.engine.solve(whole, self.hint, share)).status != "unknown":
                    return Outcome(outcome.status, whole.outward(outcome.assignment))
        self.pieces = list(self._pieces())
        self._waiting = deque[list[int]]()
        for piece in (piece for piece in self.pieces if any(anchor not in self.assignment for anchor in piece)):
            small = self._waiting and len(self._waiting[-1]) + len(piece) <= backend.block // 2
            self._waiting.append([*self._waiting.pop(), *piece] if small else piece)
        for session in (session for block in self._waiting for anchor in block for session in members[anchor]):
            self.assignment.pop(session, None)
        while self._waiting:
            self.budget.report(Progress(len(self.assignment), len(self.problem.sessions)))
            if (ended := self._place(self._waiting.popleft())) is not None:
                return ended
        return Outcome("optimal", self.assignment)

    def _pieces(self) -> Iterator[list[int]]:
        """Clusters, the tightest first. One that is too large for a block is cut between its classes."""
        problem, members, size = self.problem, self.extractor.members, self.engine.backend.block

        # Sessions share their domains, which may have millions of bits: too many to count, or hash, for each.
        starts = {key: cells.bit_count() for key, cells in {id(cells): cells for cells in problem.domain}.items()}

        def ease(chains: list[int]) -> float:
            least = min(starts[id(problem.domain[anchor])] / len(members[anchor]) for anchor in chains)
            return least * self.random.uniform(0.9, 1.1)

        for chains in sorted(([s for s in cluster if s in members] for cluster in clusters(problem)), key=ease):
            piece: list[int] = []
            for _, series in groupby(chains, key=problem.series.__getitem__):
                piece += series
                while len(piece) >= size and len(chains) > 2 * size:
                    yield piece[: 2 * size]
                    piece = piece[2 * size :]
            if piece:
                yield piece

    def _place(self, block: list[int]) -> Outcome | None:
        """Gives the outcome of the whole search if it ends here."""
        free, ceiling, effort = block, inf, _EFFORT
        while not self.budget.exhausted:
            first, whole = effort == _EFFORT, len(free) == len(self.extractor.members)
            try:
                verdict = self._attempt(free, effort)
                if verdict == "infeasible" and first:
                    verdict = self._make_way(block)
            except TooLarge:
                if len(block) == 1 and first:
                    raise
                verdict, ceiling, whole = "unknown", len(free) // 2, False
            if verdict in ("optimal", "feasible", "refuted"):
                return Outcome("infeasible") if verdict == "refuted" else None
            if verdict == "unknown" and first and len(block) > 1 and not whole:
                self._split(block)
                return None
            free = self._widened(block if len(free) >= ceiling else free, min(ceiling, 2 * len(free)))
            effort = min(2 * effort, 10**12)
        return Outcome("unknown", self.assignment)

    def _share(self, free: list[int], effort: int) -> Budget:
        self._turn += 1
        if len(free) == len(self.extractor.members):
            return self.budget.share(seed=self._turn, report=silently)
        even = len(free) / (len(free) + sum(map(len, self._waiting)))
        fraction = min(_SHARE, _SLACK * even * max(1, effort / _EFFORT))
        return self.budget.share(fraction, effort, seed=self._turn, report=silently)

    def _attempt(self, free: list[int], effort: int) -> Verdict:
        """It first tries with each class spread over the term, which leaves the engine few starts."""
        with self.budget.stating():
            subproblem = self.extractor.extract(free, self.assignment)
        for spread in (False,) if len(free) == len(self.extractor.members) or self.hint else (True, False):
            outcome = self.engine.solve(subproblem, self.hint, self._share(free, effort), spread)
            if outcome.solved:
                self.assignment |= subproblem.outward(outcome.assignment)
            # What was too slow with few starts is split, and not tried with all of them.
            if outcome.solved or (outcome.status == "unknown" and effort == _EFFORT):
                break
        return "refuted" if outcome.status == "infeasible" and subproblem.alone else outcome.status

    def _make_way(self, block: list[int]) -> Verdict:
        """One class pushes its way in. Several are first tried alone, as a conflict usually lies within one course."""
        if len({self.problem.series[anchor] for anchor in block}) == 1:
            return self._push(block)
        alone = self.engine.solve(self.extractor.extract(block, {}), {}, self._share(block, _EFFORT))
        return "refuted" if alone.status == "infeasible" else "unknown"

    def _split(self, block: list[int]) -> None:
        """Into two that wait their turn, between classes if there are several."""
        series = self.problem.series
        borders = [n for n in range(1, len(block)) if series[block[n - 1]] != series[block[n]]]
        middle = borders[len(borders) // 2] if borders else len(block) // 2
        self._waiting.extendleft([block[middle:], block[:middle]])

    def _push(self, block: list[int]) -> Verdict:
        """Lets a block overlap what is placed, as little as it can. What it overlaps goes back to wait."""
        self._pushes[own := self.problem.series[block[0]]] += 1
        if self._pushes[own] > _PUSHES:
            return "infeasible"
        subproblem = self.extractor.extract(
            block, self.assignment, prices={series: 1 + n for series, n in self._pushes.items()}
        )
        outcome = self.engine.solve(subproblem, {}, self._share(block, _PUSHING_EFFORT))
        if not outcome.solved:
            return "infeasible"
        self.assignment |= subproblem.outward(outcome.assignment)
        pushing = set(block)
        victims = {
            anchor for n in subproblem.touched for anchor in self._overlapped(self.problem.primitives[n], pushing)
        }
        for session in (session for anchor in victims for session in self.extractor.members[anchor]):
            del self.assignment[session]
        self._waiting.extendleft(filter(None, ([a for a in piece if a in victims] for piece in self.pieces)))
        return outcome.status

    def _overlapped(self, p: k.Primitive, block: set[int]) -> Iterator[int]:
        if not isinstance(p, k.NoOverlap) or len(p.sets) > 1 or p.penalty.when:
            return
        timeline, spans = self.problem.timeline, dict[int, int]()
        for session in self.extractor.present(p, self.assignment):
            cell, anchor = self.assignment[session].cell, self.problem.anchor[session]
            covered = timeline.covers(cell % timeline.width, self.problem.length[session])
            spans[anchor] = spans.get(anchor, 0) | bits.span(cell, cell + covered)
        busy = sum(cells for anchor, cells in spans.items() if anchor in block)
        yield from (anchor for anchor, cells in spans.items() if cells & busy and anchor not in block)

    def _widened(self, free: list[int], size: float) -> list[int]:
        """With the placed chains that have most to do with these. A piece comes whole, as rules tie it together."""
        extractor, wider, closeness = self.extractor, dict.fromkeys(free), Counter[int]()
        sessions = (session for anchor in free for session in extractor.members[anchor])
        for number, uses in Counter(n for session in sessions for n in extractor.primitives_of[session]).items():
            present = extractor.present(self.problem.primitives[number], self.assignment)
            for session in present:
                closeness[self.problem.anchor[session]] += uses * 1000 // len(present) + 1

        def nearness(piece: list[int]) -> float:
            return sum(closeness[a] for a in piece if a not in wider) / len(piece) * self.random.uniform(0.7, 1.3)

        for piece in sorted(self.pieces, key=nearness, reverse=True):
            if len(wider) < size:
                wider |= dict.fromkeys(anchor for anchor in piece if anchor in self.assignment)
        return list(wider)
