"""Places the most constrained chain first. One that does not fit ejects what blocks it, and gains weight."""

from collections import deque
from collections.abc import Iterator
from math import inf
from random import Random

from utp.plugin import Assignment, Budget, Problem, Progress, bits
from utp_search.construction.constraint_index import ConstraintIndex
from utp_search.construction.ordering import aim, by_difficulty
from utp_search.construction.partial_timetable import Move, PartialTimetable
from utp_search.construction.structures import Chain
from utp_search.construction.trial import Trial

_WORK_PER_EFFORT = 200
_CELLS_PER_WORK = 20_000  # longer calendars make every step slower
_OPEN_TRIES = 12
_FORCED_TRIES = (16, 6, 3)  # in cells with one thing in the way, with two, and with any number
_PROMPT_WEIGHT = 4


class Construction:
    """One run of construction with ejection."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.partial, self.budget, self.random = (
            PartialTimetable(ConstraintIndex(problem, budget)),
            budget,
            Random(budget.seed),
        )
        self._work = 0
        self._pace = (1 + problem.timeline.size / _CELLS_PER_WORK) / _WORK_PER_EFFORT

    def run(self, hint: Assignment) -> Assignment:
        """Give a whole assignment, or the largest that was reached."""
        partial, budget = self.partial, self.budget
        chains = [chain for chain in partial.chains if chain.domain]
        aim(partial.chains, budget.check)
        ordered = by_difficulty(partial.problem, chains, self.random, budget.check)
        waiting = deque(chain for chain in ordered if budget.exhausted or not self._as_hinted(chain, hint))
        best: Assignment = {}
        most, idle = 0, 0.0
        while waiting and idle < budget.patience and not budget.exhausted:
            chain = waiting.popleft()
            move = self._find(chain)
            if move is None:
                waiting.append(chain)
            else:
                if move.ejected and len(partial.assignment) > len(best):
                    best = dict(partial.assignment)
                partial.place(chain, move)
                for other in (partial.chains[number] for number in sorted(move.ejected)):
                    # One that keeps coming back waits, so that a knot does not hold up everything else.
                    (waiting.appendleft if other.weight < _PROMPT_WEIGHT else waiting.append)(other)
            effort, self._work = (self._work + 10) * self._pace, 0
            budget.spend(effort)
            idle += effort
            if len(partial.assignment) > most:
                most, idle = len(partial.assignment), 0
                budget.report(Progress(most, len(partial.problem.sessions)))
        return max(best, partial.assignment, key=len)

    def strain(self) -> dict[int, int]:
        """Say how often each session found no place."""
        return {chain.sessions[0]: chain.weight - 1 for chain in self.partial.chains if chain.weight > 1}

    def _as_hinted(self, chain: Chain, hint: Assignment) -> bool:
        problem, cell = self.partial.problem, -1
        for session in (session for session in chain.sessions if session in hint):
            cell = hint[session].cell - problem.shift[session] if cell < 0 else cell
            for use in filter(None, map(chain.uses.get, problem.choice[2 * session : 2 * session + 2])):
                use.hinted = hint[session].resources.intersection(use.choice.need.allowed) or use.hinted
        if cell >= 0 and chain.domain >> cell & 1 and (move := self._try(chain, cell, 1)):
            self.partial.place(chain, move)
        return chain.cell >= 0

    def _try(self, chain: Chain, cell: int, limit: float) -> Move | None:
        trial = Trial(self.partial, chain, cell, limit, self.random)
        move = trial.move()
        self._work += trial.work + 3 + chain.work
        return move

    def _find(self, chain: Chain) -> Move | None:
        clear = one = two = chain.domain  # the cells with nothing, at most one and at most two things in the way
        for cells in self.partial.openings(chain):
            clear, one, two = clear & cells, one & cells | clear, two & cells | one
        self._work += chain.work + sum(len(use.choice.order) for use in chain.uses.values())
        preferred = clear
        for each in chain.preferred:
            preferred = preferred & each or preferred
        for cells in (preferred, clear & ~preferred):
            for cell in self._sample(cells, _OPEN_TRIES, chain.target, chain.leeway):
                if move := self._try(chain, cell, 1):
                    return move
        chain.weight += 1
        for use in chain.uses.values():
            use.hinted = frozenset()
        best = None
        for cells, tries in zip((one, two & ~one, chain.domain & ~two), _FORCED_TRIES):
            for cell in self._sample(cells, tries, chain.target, chain.leeway * chain.weight):
                best = self._try(chain, cell, best.price if best else inf) or best
        return best

    def _sample(self, cells: int, count: int, target: int, leeway: int) -> Iterator[int]:
        """Different cells at random, from ever further around the target."""
        for _ in range(count):
            if not cells:
                return
            leeway = min(leeway, self.partial.timeline.size)
            while not (near := cells & bits.span(target - leeway, target + leeway + 1)):
                leeway *= 2
            point = self.random.randint(bits.lowest(near), near.bit_length() - 1)
            above = point + bits.lowest(near >> point)
            below = (near & (2 << point) - 1).bit_length() - 1
            cell = above if above - point <= point - below else below
            cells ^= 1 << cell
            leeway += leeway // 2
            yield cell
