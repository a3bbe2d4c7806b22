"""Lifts a few classes out of a whole timetable, and puts them back in the cheapest places that are open."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_

from utp.plugin import LEFT_OUT, Assignment, bits
from utp_search.construction.ejection import Construction
from utp_search.construction.structures import Chain
from utp_search.construction.weekly import Cells

Unit = tuple[Chain, ...]  # chains that move together
_CANDIDATES, _TRIES = 64, 3
_LOOKUPS_PER_WORK = 16
_SHORTFALL = 10**9  # the price of each unit by which a day is short, which outweighs any other


class Reinsertion:
    """Lowers the price of the days that are short of a minimum. A subclass may add prices of its own."""

    def __init__(self, construction: Construction) -> None:
        self.construction, self.partial, self.random = construction, construction.partial, construction.random
        self.problem, self.units = self.partial.problem, list(self._units())

    def _units(self) -> Iterator[Unit]:
        """A weekly class moves whole. So do chains that must agree, which also move on their own."""
        weekly, found = self.construction.weekly, list[Unit]()
        for chain in self.partial.chains:
            if chain in weekly:
                found.append(tuple(weekly[chain].chains))
            elif chain.cell >= 0:
                alike = (tuple(each.shifts) for each in chain.agreements if each.same)
                found += [(chain,), *(unit for unit in alike if weekly.keys().isdisjoint(unit))]
        return iter(dict.fromkeys(found))

    def _decisions(self, chains: Iterable[Chain]) -> Assignment:
        return {s: self.partial.assignment[s] for chain in chains if chain.cell >= 0 for s in chain.sessions}

    def put_back(self, units: Sequence[Unit], staying: bool = False) -> int:
        """Lift some units and place them again, unless that raises the price. Give what it has gained.

        With `staying`, only their rooms and teachers may change.
        """
        chains = [chain for each in units for chain in each]
        before, cells = self._decisions(chains), [tuple([c.cell for c in each if c.cell >= 0]) for each in units]
        change = self._toggle(before) - self._price(chains)
        for chain in chains:
            self.partial.lift(chain)
        after = Assignment()
        for each, own in zip(units, cells):
            if not (placed := self._insert(each, own, before, staying)):
                break
            after |= (decisions := self._decisions(each))
            change += self._toggle(decisions)
        change += self._price(chains)
        kept = placed and change <= 0 and (after == before or self._allows(before, after))
        if not kept:
            self._toggle(after)
            self._toggle(before)
            for chain in chains:
                self.partial.lift(chain)
            for chain in chains:
                self.partial.restore(chain, before)
        self.construction.work += 2 * len(before)
        self.construction.spend()
        return -change if kept else 0

    def _toggle(self, decisions: Assignment) -> int:
        """Note that some sessions have come or gone, and give the change in any price that is kept up that way."""
        return 0

    def _price(self, chains: Sequence[Chain]) -> int:
        """The rest of the price, or as much of it as moving some chains can change."""
        return _SHORTFALL * self.partial.minimums.total

    def _prices(self, chain: Chain, before: Assignment, cells: list[int]) -> list[int]:
        """Guess what it costs to put a chain in each of some cells."""
        if not chain.minimums:
            return [0] * len(cells)
        return [_SHORTFALL * change for change in self.partial.minimums.changes(chain.minimums, before, cells)]

    def _allows(self, before: Assignment, after: Assignment) -> bool:
        """Whether a move that construction has made, and that raises no price, may be kept."""
        return True

    def _insert(self, unit: Unit, old: Cells, before: Assignment, staying: bool) -> bool:
        """Place a unit in one of the best of some places that are open to it, or with `staying` where it was."""
        candidates = [old] if staying else self._candidates(unit, old)
        prices = [0] * len(candidates)
        for place, chain in enumerate(unit):
            numbers = [number for number, cells in enumerate(candidates) if place < len(cells)]
            for number, price in zip(numbers, self._prices(chain, before, [candidates[n][place] for n in numbers])):
                prices[number] += price
            self.construction.work += len(numbers) * (2 + len(chain.sessions)) // _LOOKUPS_PER_WORK
        for number in sorted(range(len(prices)), key=prices.__getitem__)[:_TRIES]:
            self._hint(unit, before)
            if len(unit) == 1 and not staying and unit[0] not in self.construction.weekly:
                placed = self.construction.place_openly(unit[0], candidates[number][0])
            else:
                placed = self.construction.place_together(unit, candidates[number])
            if placed:
                return True
        return False

    def _hint(self, unit: Unit, before: Assignment) -> None:
        resources = self._like(unit, before)
        for use in (use for chain in unit for use in chain.uses.values()):
            use.hinted = resources.intersection(use.choice.need.allowed)

    def _like(self, unit: Unit, before: Assignment) -> frozenset[int]:
        """The rooms and teachers that a unit had best take."""
        return before.get(unit[0].sessions[0], LEFT_OUT).resources

    def _candidates(self, unit: Unit, old: Cells) -> list[Cells]:
        self.construction.work += sum(4 + chain.work for chain in unit)
        if own := self.construction.weekly.get(unit[0]):
            return [cells for blocked, cells in own.draw(self.partial, self.random) if not blocked] + [old]
        least = min(old)
        steps = [cell - least for cell in old]
        free = reduce(and_, [self.partial.open_cells(chain) >> step for chain, step in zip(unit, steps)])
        firsts = bits.members(free & ~(1 << least))
        firsts = self.random.sample(firsts, _CANDIDATES) if len(firsts) > _CANDIDATES else firsts
        firsts += [least] if free >> least & 1 else []  # last, so that a tie is a change
        return list(zip(*([first + step for first in firsts] for step in steps)))
