"""Proves what some preferences must cost, by solving them in a block from which all else is left out.

That is slow beside a relaxation that counts, but it takes any primitive. Blocks that share no preference add up.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor, renumbered
from utp.kernel.decisions import Assignment
from utp.kernel.encoding.size import TooLarge
from utp.kernel.pieces import without_preferences
from utp.kernel.problem import Problem
from utp.solving.blocks.engine import Engine
from utp.solving.budget import Budget, silently

_MOST_CHAINS = 100
_EFFORT, _SHARE = 150, 0.1  # for one block
_TRIAL, _WORTH = 20, 2000  # for blocks of each kind, in sessions; and what closing the whole gap adds to that
_OVERHEAD = 5  # of a block, in sessions
_Candidate = tuple[frozenset[int], tuple[int, ...]]  # sessions, and the numbers of preferences on them


class Isolator:
    """Bounds preferences of one priority. `at_most` gives what some of them cost in a known timetable."""

    def __init__(
        self, engine: Engine, problem: Problem, hint: Assignment, at_most: Callable[[Collection[int]], int]
    ) -> None:
        self.engine, self.problem, self.hint, self.at_most = engine, problem, hint, at_most
        self._extractor: BlockExtractor | None = None
        self._optima: dict[_Candidate, int] = {}

    def least(self, numbers: Iterable[int], gap: int, budget: Budget) -> int:
        """Give a bound on the cost of some preferences. It goes on for as long as that closes enough of the `gap`.

        Each is first taken alone, and those that this does not account for then by calendars.
        """
        unused, proved = {number: frozenset(self.problem.primitives[number].sessions()) for number in numbers}, 0
        credit = 0.0
        for find, in_full, trial in (
            (self._alone, True, _TRIAL),
            (self._by_calendar, False, _TRIAL),
            (self._alone, False, 0),
        ):
            credit = max(credit, trial)
            for sessions, own in sorted(find(unused), key=lambda each: -self.at_most(each[1]) / len(each[0])):
                if not self.at_most(own := tuple(number for number in own if number in unused)):
                    continue
                if (sessions, own) not in self._optima:
                    if credit <= 0 or budget.exhausted or proved >= gap:
                        continue
                    least = self._optima[sessions, own] = self._solve(sessions, own, budget)
                    credit += _WORTH * least / (gap - proved) - _OVERHEAD - len(sessions)
                if (least := self._optima[sessions, own]) and (least == self.at_most(own) or not in_full):
                    proved += least
                    for number in own:
                        del unused[number]
        return proved

    def _alone(self, unused: dict[int, frozenset[int]]) -> Iterator[_Candidate]:
        return ((sessions, (number,)) for number, sessions in unused.items() if sessions)

    def _by_calendar(self, unused: dict[int, frozenset[int]]) -> Iterator[_Candidate]:
        """Yields the sessions of each hard no-overlap, with the preferences that speak of those alone."""
        by_first: dict[int, list[int]] = {}
        for number, sessions in unused.items():
            by_first.setdefault(min(sessions, default=-1), []).append(number)
        calendars = (p for p in self.problem.primitives if isinstance(p, k.NoOverlap) and p.hard)
        for sessions in dict.fromkeys(frozenset(t.session for t in p.terms if not t.guard) for p in calendars):
            if inside := sorted(n for s in sessions for n in by_first.get(s, ()) if unused[n] <= sessions):
                yield sessions, tuple(inside)

    def _solve(self, sessions: frozenset[int], numbers: Iterable[int], budget: Budget) -> int:
        anchors = {self.problem.anchor[session] for session in sessions}
        if len(anchors) > _MOST_CHAINS:
            return 0
        with budget.stating():
            self._extractor = self._extractor or BlockExtractor(without_preferences(self.problem))
            block = self._extractor.extract(anchors, {})
        new = {old: number for number, old in enumerate(block.originals)}
        own = [renumbered(p.priced(p.penalty.weight), new) for p in map(self.problem.primitives.__getitem__, numbers)]
        block = replace(block, problem=replace(block.problem, primitives=[*block.problem.primitives, *own], floor=(0,)))
        with suppress(TooLarge):
            outcome = self.engine.solve(block, self.hint, budget.share(_SHARE, _EFFORT, report=silently))
            return sum(outcome.cost if outcome.status == "optimal" else outcome.bound)
        return 0
