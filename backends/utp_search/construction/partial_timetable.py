"""A partial timetable that breaks nothing, and the starts that it leaves open."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from operator import or_
from typing import NamedTuple

from utp.plugin import ROOMS, TEACHERS, Assignment, Decision, Problem, bits
from utp_search.construction.calendars import Calendar, Shape
from utp_search.construction.constraint_index import ConstraintIndex
from utp_search.construction.structures import Agreement, Chain, ResourceUse, Tie

_NOWHERE: Assignment = {}


class Move(NamedTuple):
    """A place for a chain, and the chains that must first make way."""

    price: int
    cell: int
    takes: list[frozenset[int]]  # by the chain's uses
    ejected: set[int]


class PartialTimetable:
    """The chains that are placed, with their calendars and choices."""

    def __init__(self, index: ConstraintIndex) -> None:
        self.problem, self.timeline = index.problem, index.timeline
        self.chains, self.chain_of, self.choices = index.chains, index.chain_of, index.choices
        self.limits, self.minimums = index.limits, index.minimums
        self.assignment: Assignment = {}
        self.left_out: set[Chain] = set()
        self._union, self._alone = cache(or_), cache(lambda resource: frozenset([resource]))
        self.split = cache(partial(_split, self.problem))  # resources into rooms and teachers
        self._kept, self._trail = 0, dict[Chain, Assignment]()  # a size, and what each chain has left since then

    def place(self, chain: Chain, move: Move) -> None:
        """Eject what a move says, and put the chain in its cell."""
        if move.ejected and len(self.assignment) > self._kept:
            self._kept, self._trail = len(self.assignment), {}
        for other in move.ejected:
            self.lift(self.chains[other])
        for use, taken in zip(chain.uses.values(), move.takes):
            use.choice.bind(taken)
        self._enter(chain, move.cell)

    def place_simply(self, chain: Chain, cell: int) -> bool:
        """Put a chain that `is_simple` in a cell that is open to it, if the quotas and its daily limits let it."""
        unbound = [use for use in chain.uses.values() if use.choice.taken is None]
        if all(self._take(use, cell) for use in unbound) and not (
            chain.limits and self.limits.breaches(chain.limits, self.decisions(chain, cell), cell)
        ):
            self._enter(chain, cell)
            return True
        for use in unbound:
            use.choice.bind(None)
        return False

    def _take(self, use: ResourceUse, cell: int) -> bool:
        resources = use.by_preference(use.choice.candidates())
        for resource in sorted(resources, key=use.hinted.__contains__, reverse=True) if use.hinted else resources:
            if use.is_free(resource, cell):
                use.choice.bind(self._alone(resource))
                return True
        return False

    def restore(self, chain: Chain, decisions: Assignment) -> None:
        """Put a chain back where some decisions have it, or leave it out if they do not."""
        if (first := chain.sessions[0]) not in decisions:
            self.leave_out(chain)
            return
        for rooms, teachers, sessions in chain.takers if chain.uses else ():
            for choice, taken in zip((rooms, teachers), self.split(decisions[sessions[0]].resources)):
                if choice.chains:
                    choice.bind(taken)
        self._enter(chain, decisions[first].cell - self.problem.shift[first])

    def _enter(self, chain: Chain, cell: int) -> None:
        chain.cell = cell
        for use in chain.uses.values():
            use.choice.users += 1
        for calendar, shape in self._entered(chain):
            calendar.add(chain.number, shape, cell)
        for check in chain.checks:
            check.missing -= 1
        self._trail.setdefault(chain, _NOWHERE)
        self.assignment.update(decisions := self.decisions(chain, cell))
        if chain.limits or chain.minimums:
            self.limits.enter(chain.limits, decisions, cell)
            self.minimums.enter(chain.minimums, decisions, cell)

    def largest(self) -> Assignment:
        """Give the largest assignment that it has had."""
        if len(self.assignment) > self._kept:
            return self.assignment
        kept = {s: decision for s, decision in self.assignment.items() if self.chain_of[s] not in self._trail}
        return kept | {s: decision for own in self._trail.values() for s, decision in own.items()}

    def leave_out(self, chain: Chain) -> None:
        """Settle that a chain is not held, so that no check waits for it."""
        self.left_out.add(chain)
        for check in chain.checks:
            check.missing -= 1

    def lift(self, chain: Chain) -> None:
        """Undo the placing of a chain, or its leaving out, if either has been done."""
        if chain.cell < 0 and chain not in self.left_out:
            return
        for check in chain.checks:
            check.missing += 1
        if chain.cell < 0:
            self.left_out.remove(chain)
            return
        for calendar, shape in self._entered(chain):
            calendar.remove(shape, chain.cell)
        if chain.limits or chain.minimums:
            self.limits.leave(chain.limits, chain.cell)
            self.minimums.leave(chain.minimums, chain.cell)
        for use in chain.uses.values():
            use.choice.users -= 1
            if not use.choice.users:
                use.choice.bind(None)
        self._trail.setdefault(chain, {session: self.assignment.pop(session) for session in chain.sessions})
        chain.cell = -1

    def _entered(self, chain: Chain) -> list[tuple[Calendar, Shape]]:
        entered = [(calendar, shape) for shape, calendars in chain.calendars.items() for calendar in calendars]
        for use in chain.uses.values():
            for resource in use.choice.taken or ():
                entered += use.calendars.get(resource, ())
        return entered

    def decisions(self, chain: Chain, cell: int) -> Assignment:
        """Give a chain's decisions in a cell, with the rooms and teachers that its choices now have."""
        shift, found, new = self.problem.shift, {}, tuple.__new__  # which is quicker than calling `Decision`
        for rooms, teachers, sessions in chain.takers:
            resources = self._union(rooms.taken or rooms.need.required, teachers.taken or teachers.need.required)
            for session in sessions:
                found[session] = new(Decision, (cell + shift[session], resources))
        return found

    def openings(self, chain: Chain) -> Iterator[int]:
        """Yield, for each thing in a chain's way but its checks and limits, the cells that it leaves."""
        yield from (~_blocked(shape, calendars) for shape, calendars in chain.calendars.items())
        yield from (_tied(tie) for tie in chain.ties if tie.other.cell >= 0)
        yield from (self._agreed(chain, agreement) for agreement in chain.agreements)
        yield from (_served(use, chain.domain) for use in chain.uses.values())

    def open_cells(self, chain: Chain) -> int:
        """Give the cells of a chain's domain that are in all its `openings`."""
        first, stop = 0, self.timeline.size
        for other, shift, other_shift, reach, _ in chain.ties:
            if other.cell >= 0:
                low, high = reach(other.cell + other_shift)
                first = low - shift if low - shift > first else first  # `max` and `min` take thrice as long
                stop = high - shift if high - shift < stop else stop
        cells = chain.domain & (1 << stop) - (1 << first) if first < stop else 0
        for shape, calendars in chain.calendars.items():
            cells &= ~_blocked(shape, calendars)
        for agreement in chain.agreements:
            cells &= self._agreed(chain, agreement)
        for use in chain.uses.values():
            cells = cells and _served(use, cells)
        return cells

    def hint_steady(self, chains: Sequence[Chain], cells: Sequence[int]) -> None:
        """Hint to some chains the rooms and teachers that are free for the most of them, those hinted before first."""
        for kind in (ROOMS, TEACHERS):
            uses = [(use, cell) for chain, cell in zip(chains, cells) for n, use in chain.uses.items() if n % 2 == kind]
            if uses and (need := uses[0][0].choice.need).low - len(need.required) == 1:
                best, least = -1, len(uses)
                for resource in sorted(uses[0][0].choice.order, key=lambda each: each not in uses[0][0].hinted):
                    if least and (busy := sum(not use.is_free(resource, cell) for use, cell in uses)) < least:
                        best, least = resource, busy
                for use, _ in uses:
                    use.hinted = need.required | {best} if best in use.choice.order else frozenset()

    def _agreed(self, chain: Chain, agreement: Agreement) -> int:
        view, same, members, step, values = agreement
        having, alike = self.timeline.having, 0
        for other, shifts in members.items():
            if other.cell >= 0:
                for shift in shifts:
                    alike |= having(view, (other.cell + shift) // step % values)
        cells = -1
        for shift in members[chain] if alike else ():
            cells &= (alike if same else ~alike) >> shift
        return cells


def is_simple(chain: Chain) -> bool:
    """Say whether all that can keep a chain from an open cell is a quota or a daily limit, as with most."""
    for use in chain.uses.values():
        if not use.choice.single:
            return False
    return not (chain.checks or chain.shape.folded)


def _tied(tie: Tie) -> int:
    """Give the cells that keep a distance from a placed chain."""
    return bits.span(*tie.reach(tie.other.cell + tie.other_shift)) >> tie.shift


def _split(problem: Problem, resources: frozenset[int]) -> tuple[frozenset[int], frozenset[int]]:
    return (rooms := problem.taken(Decision(0, resources), ROOMS)), resources - rooms


def _blocked(shape: Shape, calendars: list[Calendar]) -> int:
    busy = 0
    for calendar in calendars:
        busy |= calendar.busy
    return shape.blocked(busy, {})


def _served(use: ResourceUse, cells: int) -> int:
    """Keep those of some cells in which a choice can be made."""
    choice = use.choice
    for resource in choice.need.required if choice.taken is None else choice.taken:
        cells &= use.free(resource)
    if choice.taken is not None or (wanted := choice.need.low - len(choice.need.required)) <= 0:
        return cells
    at_least = [cells] + [0] * wanted
    for resource in reversed(choice.candidates()):  # the last are the least used
        free = use.free(resource)
        for count in range(wanted, 0, -1):
            at_least[count] |= at_least[count - 1] & free
        if at_least[wanted] == cells:
            break
    return at_least[wanted]
