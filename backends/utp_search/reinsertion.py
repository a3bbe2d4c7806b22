"""Breaks ties in plain Python, which needs no compiling, by lifting a few classes and putting them back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from math import sqrt
from operator import and_

from utp.plugin import LEFT_OUT, Assignment, Budget, TieBreak, bits, degree, holding_only
from utp.plugin import primitives as k
from utp_search.construction.ejection import Construction, dislikes
from utp_search.construction.structures import Chain
from utp_search.construction.weekly import Cells
from utp_search.day_prices import DayPrices
from utp_search.patterns import Classes

Unit = tuple[Chain, ...]  # chains that move together
_CANDIDATES, _TRIES = 64, 3
_PATIENCE, _SLIGHT = 3, 0.02  # it ends after so many passes that each gain no more than that share of all so far
_MODEST = 0.05  # with more than a few units, it ends after a single pass that gains no more than this share
_WORST, _FEW_UNITS = 0.4, 200  # a pass after the first takes that share of the units, or at least a few
_LOOKUPS_PER_WORK = 16


def break_ties(classes: Classes, budget: Budget, assignment: Assignment, wishes: TieBreak) -> Assignment:
    """Lower the price of the wishes, without changing the timetable's cost."""
    search, idle, gains = _Reinsertion(classes, budget, assignment, wishes), 0, list[int]()
    for unit in search.units:  # rooms come first, as they can often change where a preference holds the time
        if not budget.exhausted and search.has_changes(unit):
            search.step(unit, 0, staying=True)
    while idle < _PATIENCE and not budget.exhausted:
        units = sorted(search.units, key=search.regret, reverse=True)
        units = units[: max(_FEW_UNITS, int(len(units) * _WORST))] if gains else units
        others = max(0, len(gains) - 1) % _PATIENCE
        gains.append(sum(search.step(unit, others) for unit in units if not budget.exhausted))
        idle = idle + 1 if gains[-1] <= _SLIGHT * sum(gains) else 0
        if gains[-1] <= _MODEST * sum(gains) and len(search.units) > _FEW_UNITS:
            break
    return dict.fromkeys(classes.problem.optional, LEFT_OUT) | search.partial.assignment


def _holding(classes: Classes, budget: Budget, held: Assignment) -> Construction:
    """Give a construction in which those sessions are placed, and any others left out."""
    problem, spare = classes.problem, classes.spare
    if (built := classes.built) and built.partial.assignment == held:
        built.budget = budget
        return built
    settled = holding_only(problem, problem.optional.intersection(held) | spare) if problem.optional else problem
    built = Construction(settled, budget, spare)
    for chain in built.partial.chains:
        built.partial.restore(chain, held)
    return built


class _Reinsertion:
    def __init__(self, classes: Classes, budget: Budget, assignment: Assignment, wishes: TieBreak) -> None:
        problem, spare = classes.problem, classes.spare
        self.problem, self.wishes, self.days = problem, wishes, DayPrices(problem, wishes)
        held = {session: decision for session, decision in assignment.items() if decision != LEFT_OUT}
        self.construction = _holding(classes, budget, held)
        self.partial, self.random = self.construction.partial, self.construction.random
        self.days.toggle(held)
        self.units = [unit for unit in self._units() if all(wishes.fixed.isdisjoint(c.sessions) for c in unit)]
        self._units_of: dict[int, list[Unit]] = defaultdict(list)  # by person
        for unit in self.units:
            for person in self._people(unit):
                self._units_of[person].append(unit)
        self._series: dict[int, list[int]] = defaultdict(list)
        for session in problem.sessions:
            self._series[problem.series[session]].append(session)
        takers = (each for chain in self.partial.chains for each in chain.takers)
        choices = {(problem.series[own[0]], rooms, teachers) for rooms, teachers, own in takers}
        # A series with one choice of rooms and one of teachers can have no changes.
        self._changing = {series for series, count in Counter(each[0] for each in choices).items() if count > 1}
        # Construction looks after the other primitives, but takes spare sessions to be held, and only nears a balance.
        self._watched: dict[int, list[k.Primitive]] = defaultdict(list)
        for p in problem.primitives:
            always = not p.hard or isinstance(p, k.Balance)
            for session in p.sessions() if always or (spare and not isinstance(p, k.NoOverlap)) else ():
                self._watched[session] += [p] if always or session in spare else []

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

    def _people(self, unit: Unit) -> list[int]:
        session = unit[0].sessions[0]
        return self.days.people(session, self.partial.assignment.get(session, LEFT_OUT).resources)

    def _decisions(self, chains: Iterable[Chain]) -> Assignment:
        return {s: self.partial.assignment[s] for chain in chains if chain.cell >= 0 for s in chain.sessions}

    def step(self, unit: Unit, others: int, staying: bool = False) -> int:
        """Put back a unit, and so many others of someone who has it. Give what that has gained."""
        units, people = [unit], self._people(unit)
        for _ in range(others if people else 0):
            other = self.random.choice(self._units_of[self.random.choice(people)] or units)
            units += [other] if all(set(other).isdisjoint(each) for each in units) else []
        chains = [chain for each in units for chain in each]
        before, cells = self._decisions(chains), [tuple(c.cell for c in each if c.cell >= 0) for each in units]
        series = self._changing.intersection([self.problem.series[s] for chain in chains for s in chain.sessions])
        change = self.days.toggle(before) - self._changes(series)
        for chain in chains:
            self.partial.lift(chain)
        after = Assignment()
        for each, own in zip(units, cells):
            if not (placed := self._insert(each, own, before, staying)):
                break
            after |= (decisions := self._decisions(each))
            change += self.days.toggle(decisions)
        change += self._changes(series)
        kept = placed and change <= 0 and (after == before or self._costs_the_same(before, after))
        if not kept:
            self.days.toggle(after)
            self.days.toggle(before)
            for chain in chains:
                self.partial.lift(chain)
            for chain in chains:
                self.partial.restore(chain, before)
        self.construction.work += 2 * len(before)
        self.construction.spend()
        return -change if kept else 0

    def regret(self, unit: Unit) -> float:
        """Give the price that lifting a unit would spare, less so for one that takes longer to put back."""
        decisions = self._decisions(unit)
        self.days.toggle(decisions)
        return self.days.toggle(decisions) / sqrt(4 + len(decisions))

    def has_changes(self, unit: Unit) -> bool:
        """Say whether the class of a unit has more than one set of rooms, or of teachers."""
        return self._changes(self._changing & {self.problem.series[session] for session in unit[0].sessions}) > 0

    def _changes(self, series: Iterable[int]) -> int:
        """The price of the further rooms and teachers that some series have."""
        assignment, count = self.partial.assignment, 0
        for each in series:
            if len(used := {assignment[s].resources for s in self._series[each] if s in assignment}) > 1:
                count += sum([len(set(sets)) - 1 for sets in zip(*map(self.partial.split, used))])
        return self.wishes.change * count

    def _insert(self, unit: Unit, old: Cells, before: Assignment, staying: bool) -> bool:
        """Place a unit in one of the best of some places that are open to it, or with `staying` where it was."""
        candidates = [old] if staying else self._candidates(unit, old)
        if any(chain.preferred for chain in unit):
            liked = dislikes(unit, old)
            candidates = [cells for cells in candidates if dislikes(unit, cells) == liked]
        prices = [0] * len(candidates)
        for place, chain in enumerate(unit):
            numbers = [number for number, cells in enumerate(candidates) if place < len(cells)]
            for number, price in zip(numbers, self.days.of(chain, before, [candidates[n][place] for n in numbers])):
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
        """Hint the rooms and teachers of any session of the same class."""
        like = self.random.choice(self._series[self.problem.series[unit[0].sessions[0]]])
        resources = (self.partial.assignment.get(like) or before.get(like, LEFT_OUT)).resources
        for use in (use for chain in unit for use in chain.uses.values()):
            use.hinted = resources.intersection(use.choice.need.allowed)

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

    def _costs_the_same(self, before: Assignment, after: Assignment) -> bool:
        """Whether the move leaves the cost of each level as it was, and breaks nothing that construction overlooks."""
        problem, assignment, changes = self.problem, self.partial.assignment, defaultdict[int | None, int](int)
        watched = {id(p): p for session in before.keys() | after.keys() for p in self._watched.get(session, ())}
        for p in watched.values():
            now = {session: assignment[session] for session in p.sessions() if session in assignment}
            then = {session: decision for session, decision in now.items() if session not in after} | before
            change = degree(p, problem, now) - degree(p, problem, then)
            changes[None if p.hard else p.penalty.level] += change * (p.penalty.weight or 1)
            self.construction.work += 8 + len(now)
        return not any(changes.values())
