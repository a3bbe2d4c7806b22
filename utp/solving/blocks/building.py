"""Builds a timetable block by block. A block that does not fit pushes others out, and in the end is widened."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from math import inf
from random import Random
from typing import Literal

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.blocks import Block, BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import clusters
from utp.kernel.problem import Problem
from utp.solving.backend import Outcome, Status
from utp.solving.blocks.engine import Engine
from utp.solving.blocks.neighbourhoods import closeness, tied_to
from utp.solving.blocks.postponing import Postponed
from utp.solving.budget import Budget, Progress, silently

_EFFORT = 3000  # for a block's first try; it doubles with the block
_PUSHING_EFFORT = 500
_SHARE = 0.25  # of the time that is left, at most, for any block but the whole problem
_SLACK = 8  # times its even share of that time
_UNCUT = 96  # chains of a cluster that even a weak engine tries as one, as pieces would be in each other's way
_PUSHES = 12  # of one class, after which it is widened instead
_PRICE, _DEAREST = 3, 6  # each of a class's first so many pushes makes it so many times as dear to push out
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
        self._lift(anchor for block in self._waiting for anchor in block)
        self._postponed = Postponed(self.extractor, self.assignment)
        for block, kin in self._blocks():
            self.budget.report(Progress(len(self.assignment), len(self.problem.sessions)))
            if (verdict := self._place(block, kin)) == "refuted":
                return Outcome("infeasible")
            if verdict == "unknown":
                self._lift(self._postponed.offenders())
                return Outcome("unknown", self.assignment)
        return Outcome("optimal", self.assignment)

    def _blocks(self) -> Iterator[tuple[list[int], list[int]]]:
        """First the blocks that wait for a place, and then those that break a postponed rule, each with its kin."""
        while self._waiting:
            yield self._waiting.popleft(), []
        yield from self._postponed.blocks()

    def _lift(self, anchors: Iterable[int]) -> None:
        for session in (session for anchor in anchors for session in self.extractor.members[anchor]):
            self.assignment.pop(session, None)

    def _pieces(self) -> Iterator[list[int]]:
        """Clusters, the tightest first. One that is far too large for a block is cut between its classes."""
        problem, members, size = self.problem, self.extractor.members, self.engine.backend.block
        uncut = max(2 * size, min(8 * size, _UNCUT))

        # Sessions share their domains, which may have millions of bits: too many to count, or hash, for each.
        starts = {key: cells.bit_count() for key, cells in {id(cells): cells for cells in problem.domain}.items()}

        def ease(chains: list[int]) -> float:
            least = min(starts[id(problem.domain[anchor])] / len(members[anchor]) for anchor in chains)
            return least * self.random.uniform(0.9, 1.1)

        for chains in sorted(([s for s in cluster if s in members] for cluster in clusters(problem)), key=ease):
            piece: list[int] = []
            for _, series in groupby(chains, key=problem.series.__getitem__):
                piece += series
                while len(piece) >= size and len(chains) > uncut:
                    yield piece[: 2 * size]
                    piece = piece[2 * size :]
            if piece:
                yield piece

    def _place(self, block: list[int], kin: list[int]) -> Verdict:
        """Place a block, or split it to wait again, which is "feasible" too. A failure ends the whole search.

        One that has `kin` is placed already. It is neither split nor pushed, but first widened to those chains.
        """
        free, ceiling, effort = block, inf, _EFFORT
        while not self.budget.exhausted:
            first, whole = effort == _EFFORT, len(free) == len(self.extractor.members)
            try:
                verdict = self._attempt(free, effort)
                if verdict == "infeasible" and first and not kin:
                    verdict = self._make_way(block)
            except TooLarge:
                if first and (len(block) == 1 or kin):
                    raise
                verdict, ceiling, whole = "unknown", len(free) // 2, False
            if verdict in ("optimal", "feasible", "refuted"):
                return verdict
            if verdict == "unknown" and first and len(block) > 1 and not (whole or kin):
                self._split(block)
                return "feasible"
            if first and len(kin) > len(block):
                free = kin
            else:
                free = self._widened(block if len(free) >= ceiling else free, min(ceiling, 2 * len(free)))
            effort = min(2 * effort, 10**12)
        return "unknown"

    def _share(self, free: list[int], effort: int) -> Budget:
        self._turn += 1
        if len(free) == len(self.extractor.members):
            return self.budget.share(seed=self._turn, report=silently)
        even = len(free) / (len(free) + sum(map(len, self._waiting)))
        fraction = min(_SHARE, _SLACK * even * max(1, effort / _EFFORT))
        return self.budget.share(fraction, effort, seed=self._turn, report=silently)

    def _cut(self, free: list[int], prices: dict[int, int] | None = None) -> Block:
        with self.budget.stating():
            return self.extractor.extract(free, self.assignment, prices=prices, postponed=self._postponed.numbers)

    def _attempt(self, free: list[int], effort: int) -> Verdict:
        subproblem, narrow = self._cut(free), len(free) < len(self.extractor.members) and not self.hint
        outcome = self.engine.solve(subproblem, self.hint, self._share(free, effort), narrow)
        if outcome.solved:
            self.assignment |= subproblem.outward(outcome.assignment)
        return "refuted" if outcome.status == "infeasible" and subproblem.alone else outcome.status

    def _make_way(self, block: list[int]) -> Verdict:
        """One class pushes its way in, and takes more of the chains that are tied to it along each time.

        If it cannot, its course is tried alone, as a conflict usually lies within one.
        """
        own, *others = {self.problem.series[anchor] for anchor in block}
        if others:
            return "unknown"
        tried = None
        while self._pushes[own] < _PUSHES:
            self._pushes[own] += 1
            more = min(2 ** self._pushes[own] // 4, self.engine.backend.block)
            if tried != (tried := tied_to(self.extractor, block, self.assignment, more)) and self._push(tried):
                return "feasible"
        course = [anchor for piece in self.pieces if block[0] in piece for anchor in piece]
        alone = self.engine.solve(self.extractor.extract(course, {}), {}, self._share(course, _EFFORT))
        return "refuted" if alone.status == "infeasible" else "infeasible"

    def _split(self, block: list[int]) -> None:
        """Into two that wait their turn, between classes if there are several."""
        series = self.problem.series
        borders = [n for n in range(1, len(block)) if series[block[n - 1]] != series[block[n]]]
        middle = borders[len(borders) // 2] if borders else len(block) // 2
        self._waiting.extendleft([block[middle:], block[:middle]])

    def _push(self, block: list[int]) -> bool:
        """Lets a block overlap what is placed, as little as it can. What it overlaps goes back to wait."""
        subproblem = self._cut(block, {series: _PRICE ** min(n, _DEAREST) for series, n in self._pushes.items()})
        outcome = self.engine.solve(subproblem, {}, self._share(block, _PUSHING_EFFORT))
        if not outcome.solved:
            return False
        self.assignment |= subproblem.outward(outcome.assignment)
        pushing = set(block)
        victims = {
            anchor for n in subproblem.touched for anchor in self._overlapped(self.problem.primitives[n], pushing)
        }
        self._lift(victims)
        self._waiting.extendleft(filter(None, ([a for a in piece if a in victims] for piece in self.pieces)))
        return True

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
        wider, close = dict.fromkeys(free), closeness(self.extractor, free, self.assignment)

        def nearness(piece: list[int]) -> float:
            return sum(close[a] for a in piece if a not in wider) / len(piece) * self.random.uniform(0.7, 1.3)

        for piece in sorted(self.pieces, key=nearness, reverse=True):
            if len(wider) < size:
                wider |= dict.fromkeys(anchor for anchor in piece if anchor in self.assignment)
        return list(wider)
