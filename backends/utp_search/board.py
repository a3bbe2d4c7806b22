"""A partial timetable that breaks nothing, and the starts that it leaves open."""

from collections.abc import Iterator
from typing import NamedTuple

from utp.plugin import Assignment, Decision, bits
from utp_search.filing import Filing
from utp_search.lanes import Lane, Shape
from utp_search.parts import Agreement, Chain, Pick, Tie


class Move(NamedTuple):
    """A place for a chain, and the chains that must first make way."""

    price: int
    cell: int
    takes: list[frozenset[int]]  # by the chain's picks
    victims: set[int]


class Board:
    def __init__(self, filing: Filing) -> None:
        self.problem, self.timeline = filing.problem, filing.timeline
        self.chains, self.chain_of, self.choices = filing.chains, filing.chain_of, filing.choices
        self.assignment: Assignment = {}

    def place(self, chain: Chain, move: Move) -> None:
        for victim in move.victims:
            self._lift(self.chains[victim])
        chain.cell = move.cell
        for pick, taken in zip(chain.picks.values(), move.takes):
            pick.choice.bind(taken)
            pick.choice.users += 1
        for lane, shape in self._entered(chain):
            lane.add(chain.number, shape, move.cell)
        for check in chain.checks:
            check.missing -= 1
        self.assignment.update(self.decisions(chain, move.cell))

    def _lift(self, chain: Chain) -> None:
        for lane, shape in self._entered(chain):
            lane.remove(shape, chain.cell)
        for pick in chain.picks.values():
            pick.choice.users -= 1
            if not pick.choice.users:
                pick.choice.bind(None)
        for check in chain.checks:
            check.missing += 1
        for session in chain.sessions:
            del self.assignment[session]
        chain.cell = -1

    def _entered(self, chain: Chain) -> Iterator[tuple[Lane, Shape]]:
        for shape, lanes in chain.lanes.items():
            for lane in lanes:
                yield lane, shape
        for pick in chain.picks.values():
            for resource in pick.choice.taken or ():
                yield from pick.lanes.get(resource, ())

    def decisions(self, chain: Chain, cell: int) -> Assignment:
        """With the rooms and teachers that its choices now have."""
        problem, found, last, resources = self.problem, {}, None, frozenset[int]()
        for session in chain.sessions:
            numbers = problem.choice[2 * session : 2 * session + 2]
            if numbers != last:
                rooms, teachers = (self.choices[n].taken or self.choices[n].need.required for n in numbers)
                last, resources = numbers, rooms | teachers
            found[session] = Decision(cell + problem.shift[session], resources)
        return found

    def openings(self, chain: Chain) -> Iterator[int]:
        """For each thing that may be in a chain's way, the cells in which it is not. Checks are left to trials."""
        for shape, lanes in chain.lanes.items():
            busy = 0
            for lane in lanes:
                busy |= lane.busy
            yield ~shape.blocked(busy)
        yield from (self.tied(tie) for tie in chain.ties if tie.other.cell >= 0)
        yield from (self._agreed(chain, agreement) for agreement in chain.agreements)
        yield from map(self._served, chain.picks.values())

    def tied(self, tie: Tie) -> int:
        reach = self.timeline.leaders if tie.leads else self.timeline.followers
        return bits.span(*reach(tie.distance, tie.other.cell + tie.other_shift, tie.length)) >> tie.shift

    def _agreed(self, chain: Chain, agreement: Agreement) -> int:
        timeline, view, alike = self.timeline, agreement.view, 0
        for other, shifts in agreement.shifts.items():
            for shift in shifts if other.cell >= 0 else ():
                alike |= timeline.having(view, timeline.value(view, other.cell + shift))
        cells = -1
        for shift in agreement.shifts[chain] if alike else ():
            cells &= (alike if agreement.same else ~alike) >> shift
        return cells

    def _served(self, pick: Pick) -> int:
        choice, cells = pick.choice, -1
        for resource in choice.need.required if choice.taken is None else choice.taken:
            cells &= _free(pick, resource)
        wanted = choice.need.low - len(choice.need.required)
        if choice.taken is not None or wanted <= 0:
            return cells
        at_least = [cells] + [0] * wanted
        for resource in choice.order:
            if all(quota.used + quota.sizes[choice] <= quota.high for quota in choice.quotas.get(resource, ())):
                free = _free(pick, resource)
                for count in range(wanted, 0, -1):
                    at_least[count] |= at_least[count - 1] & free
        return at_least[wanted]


def _free(pick: Pick, resource: int) -> int:
    cells = pick.starts.get(resource, -1)
    for lane, shape in pick.lanes.get(resource, ()):
        cells &= ~shape.blocked(lane.busy)
    return cells
