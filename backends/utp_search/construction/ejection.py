"""Places the most constrained chain first. One that does not fit ejects what blocks it, and gains weight."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain as joined
from itertools import islice, takewhile
from math import inf
from random import Random

from utp.plugin import Assignment, Budget, Problem, Progress, bits
from utp_search.construction.constraint_index import ConstraintIndex
from utp_search.construction.ordering import aim, by_difficulty
from utp_search.construction.partial_timetable import Move, PartialTimetable, is_simple
from utp_search.construction.structures import Chain
from utp_search.construction.trial import Trial
from utp_search.construction.weekly import Cells, WeeklyClass

_WORK_PER_EFFORT = 200
_CELLS_PER_WORK = 20_000  # longer calendars make every step slower
_OPEN_TRIES, _COMPARED = 12, 6  # the second, by what they do for daily minimums
_FORCED_TRIES = (16, 6, 3)  # in cells with one thing in the way, with two, and with any number
_PROMPT_WEIGHT = 4
_REPORTS = 500
_KNOT, _KNOT_SIZE = 8, 24  # after so many failures of a chain, so many that are tied to it begin afresh


class Construction:
    """One run of construction with ejection."""

    def __init__(self, problem: Problem, budget: Budget, spare: Collection[int] = ()) -> None:
        """The `spare` sessions belong to weekly classes, and are held only if those have a time for them."""
        self.partial = PartialTimetable(ConstraintIndex(problem, budget))
        self.budget, self.random, self._spare = budget, Random(budget.seed), spare
        self.weekly = {chain: each for each in WeeklyClass.all_in(self.partial, spare) for chain in each.chains}
        self.work, self.spent = 0, 0.0  # that of the step in hand, and the effort of all before it
        self._pace = (1 + problem.timeline.size / _CELLS_PER_WORK) / _WORK_PER_EFFORT

    def run(self, hint: Assignment) -> Assignment:
        """Give a whole assignment, or the largest that was reached."""
        partial, budget = self.partial, self.budget
        chains = [chain for chain in partial.chains if chain.domain and self._leader(chain) is chain]
        aim(partial.chains, budget.check)
        ordered = by_difficulty(partial.problem, chains, self.random, budget.check)
        waiting = deque(chain for chain in ordered if not hint or budget.exhausted or not self._as_hinted(chain, hint))
        most, idle, due = 0, 0.0, 0
        while waiting and idle < budget.patience and not budget.exhausted:
            chain = waiting.popleft()
            ejected = self._place_class(self.weekly[chain]) if chain in self.weekly else self._place_chain(chain)
            for other in dict.fromkeys([self._leader(partial.chains[n]) for n in sorted(ejected)]) if ejected else ():
                # One that keeps coming back waits, so that a knot does not hold up everything else.
                prompt = other.weight < _PROMPT_WEIGHT and other is not chain
                (waiting.appendleft if prompt else waiting.append)(other)
            idle += self.spend()
            if len(partial.assignment) > most:
                most, idle = len(partial.assignment), 0
                if most >= due or not waiting:
                    budget.report(Progress(most, total := len(partial.problem.sessions)))
                    due = most + total // _REPORTS
        whole = not waiting and self._spare
        return partial.assignment if whole else partial.largest()

    def spend(self) -> float:
        """Charge the work of the last step to the budget, and give its effort."""
        effort, self.work = (self.work + 10) * self._pace, 0
        self.spent += effort
        self.budget.spend(effort)
        return effort

    def _leader(self, chain: Chain) -> Chain:
        """The chain that stands for a weekly class in the queue."""
        return self.weekly[chain].chains[0] if chain in self.weekly else chain

    def _place(self, chain: Chain, move: Move) -> None:
        """Make a move. A weekly class that loses a session to it is lifted whole."""
        partial = self.partial
        partial.place(chain, move)
        for number in move.ejected if self.weekly else ():
            for other in own.chains if (own := self.weekly.get(partial.chains[number])) else ():
                partial.lift(other)

    def _place_chain(self, chain: Chain) -> set[int]:
        """Give the chains that are then without a place."""
        self.work += chain.work + sum([len(use.choice.order) for use in chain.uses.values()])
        preferred = clear = self.partial.open_cells(chain)
        for each in chain.preferred:
            preferred = preferred & each or preferred
        for cells in (preferred, clear ^ preferred):
            drawn: Iterable[int] = self._sample(cells, _OPEN_TRIES, chain.target, chain.leeway)
            if chain.minimums and (first := list(islice(drawn, _COMPARED))):
                changes = self.partial.minimums.changes(chain.minimums, {}, first)
                drawn = joined(sorted(first, key=dict(zip(first, changes)).__getitem__), drawn)
            for cell in drawn:
                if self.place_openly(chain, cell):
                    return set()
        chain.weight += 1
        if not chain.weight % _KNOT and (lifted := self._untie(chain)):
            return lifted
        if (move := self._forced(chain)) is None:
            return {chain.number}
        self._place(chain, move)
        return move.ejected

    def _untie(self, chain: Chain) -> set[int]:
        """Lift all that a chain is tied to, and give them with it. They have hemmed it in, one push at a time."""
        knot = [chain]
        for each in knot:
            if len(knot) < _KNOT_SIZE:
                knot += [other for other in dict.fromkeys(tie.other for tie in each.ties) if other not in knot]
        placed = [each for each in knot if each.cell >= 0]  # the others are waiting already
        for each in placed:
            for own in self.weekly[each].chains if each in self.weekly else [each]:
                self.partial.lift(own)
        return {each.number for each in (chain, *placed)} if placed else set()

    def place_openly(self, chain: Chain, cell: int) -> bool:
        """Put a chain in one of its open cells, if that ejects nothing."""
        if is_simple(chain):
            self.work += 5 + chain.work
            return self.partial.place_simply(chain, cell)
        if move := self._try(chain, cell, 1):
            self.partial.place(chain, move)
        return move is not None

    def _place_class(self, own: WeeklyClass) -> set[int]:
        """Give the chains that are then without a place."""
        drawn = own.draw(self.partial, self.random)
        self.work += len(drawn) + sum(chain.work + len(own.chains) for chain in own.chains)
        clear = sorted((cells for blocked, cells in drawn if not blocked), key=lambda c: dislikes(own.chains, c))
        if any(self.place_together(own.chains, cells) for cells in clear[:_OPEN_TRIES]):
            return set()
        best, least = None, inf
        for chain in own.chains:
            chain.weight += 1
        for _, cells in drawn[:_OPEN_TRIES]:
            self.partial.hint_steady(own.chains, cells)
            moves = [self._try(chain, cell, least) for chain, cell in zip(own.chains, cells)]
            ejected = {self.partial.chains[number] for move in moves if move for number in move.ejected}
            if all(moves) and (price := sum(chain.weight for chain in ejected)) < least:
                best, least = cells, price
        lost: set[int] = set()
        return lost if best and self.place_together(own.chains, best, lost) else lost | {own.chains[0].number}

    def place_together(
        self, chains: Sequence[Chain], cells: Cells, ejected: set[int] | None = None, steady: bool = True
    ) -> bool:
        """Place some chains, all or none, and leave out those that have no cell.

        It ejects others only if it is given a set to add them to. With `steady`, they share a room if they can.
        """
        partial = self.partial
        if steady:
            partial.hint_steady(chains, cells)
        for chain in chains[len(cells) :]:
            partial.leave_out(chain)
        for chain, cell in zip(chains, cells):
            move = self._try(chain, cell, 1 if ejected is None else inf)
            if move is None or any(other.number in move.ejected for other in chains if move.ejected):
                for other in chains:
                    partial.lift(other)
                return False
            self._place(chain, move)
            if ejected is not None:
                ejected |= move.ejected
        return True

    def strain(self) -> dict[int, int]:
        """Say how often each session found no place."""
        return {chain.sessions[0]: chain.weight - 1 for chain in self.partial.chains if chain.weight > 1}

    def _as_hinted(self, chain: Chain, hint: Assignment) -> bool:
        if own := self.weekly.get(chain):
            return self._class_as_hinted(own, hint)
        cell = self._hinted_cell(chain, hint)
        if cell >= 0 and (move := self._try(chain, cell, 1)):
            self.partial.place(chain, move)
        return chain.cell >= 0

    def _class_as_hinted(self, own: WeeklyClass, hint: Assignment) -> bool:
        """Place a class where the hint has it, or else at those times of the week."""
        cells = tuple(takewhile(lambda cell: cell >= 0, [self._hinted_cell(chain, hint) for chain in own.chains]))
        if len(cells) >= max(1, own.least) and self.place_together(own.chains, cells, steady=False):
            return True
        given = [hint[t.session] for t in own.recurrence.terms if t.session in hint and hint[t.session].cell >= 0]
        like = given and own.like(self.partial, [each.cell for each in given], given[0].resources)
        return bool(like and self.place_together(own.chains, like))

    def _hinted_cell(self, chain: Chain, hint: Assignment) -> int:
        """Note the hint's rooms and teachers for a chain, and give its cell, or -1 if it may not start there."""
        problem, cell = self.partial.problem, -1
        for session in (session for session in chain.sessions if session in hint):
            cell = hint[session].cell - problem.shift[session] if cell < 0 else cell
            for use in filter(None, map(chain.uses.get, problem.choice[2 * session : 2 * session + 2])):
                use.hinted = hint[session].resources.intersection(use.choice.need.allowed) or use.hinted
        return cell if cell >= 0 and chain.domain >> cell & 1 else -1

    def _try(self, chain: Chain, cell: int, limit: float) -> Move | None:
        trial = Trial(self.partial, chain, cell, limit, self.random)
        move = trial.move()
        self.work += trial.work + 3 + chain.work
        return move

    def _forced(self, chain: Chain) -> Move | None:
        """Find a place for a chain where what it must eject weighs little."""
        clear = one = two = chain.domain  # the cells with nothing, at most one and at most two things in the way
        for cells in self.partial.openings(chain):
            clear, one, two = clear & cells, one & cells | clear, two & cells | one
        for use in chain.uses.values():
            use.hinted = frozenset()
        best = None
        for cells, tries in zip((one, two & ~one, chain.domain & ~two), _FORCED_TRIES):
            for cell in self._sample(cells, tries, chain.target, chain.leeway * chain.weight):
                best = self._try(chain, cell, best.price if best else inf) or best
                if best and best.price <= 1:  # ejecting costs no less
                    return best
        return best

    def _sample(self, cells: int, count: int, target: int, leeway: int) -> Iterator[int]:
        """Different cells at random, from ever further around the target."""
        size = self.partial.timeline.size
        for _ in range(count):
            if not cells:
                return
            leeway = leeway if leeway < size else size
            while not (near := cells & (2 << target + leeway) - (1 << target - leeway if target > leeway else 1)):
                leeway *= 2
            first = (near & -near).bit_length() - 1
            point = first + int(self.random.random() * (near.bit_length() - first))
            above = point + bits.lowest(near >> point)
            below = (near & (2 << point) - 1).bit_length() - 1
            cell = above if above - point <= point - below else below
            cells ^= 1 << cell
            leeway += leeway // 2
            yield cell


def dislikes(chains: Sequence[Chain], cells: Cells) -> int:
    """Count the preferences on starts that some chains would miss."""
    return sum(not preferred >> cell & 1 for chain, cell in zip(chains, cells) for preferred in chain.preferred)
