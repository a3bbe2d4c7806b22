"""Breaks ties in plain Python, which needs no compiling, by lifting a few classes and putting them back."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import sqrt
from operator import add

from utp.plugin import LEFT_OUT, Assignment, Budget, TieBreak, degree, holding_only
from utp.plugin import primitives as k
from utp_search.construction.ejection import Construction, dislikes
from utp_search.construction.reinsertion import Reinsertion, Unit
from utp_search.construction.structures import Chain
from utp_search.construction.weekly import Cells
from utp_search.day_prices import DayPrices
from utp_search.patterns import Classes

_PATIENCE, _SLIGHT = 3, 0.02  # it ends after so many passes that each gain no more than that share of all so far
_MODEST = 0.05  # with more than a few units, it ends after a single pass that gains no more than this share
_WORST, _FEW_UNITS = 0.4, 200  # a pass after the first takes that share of the units, or at least a few


def break_ties(classes: Classes, budget: Budget, assignment: Assignment, wishes: TieBreak) -> Assignment:
    """Lower the price of the wishes, without changing the timetable's cost."""
    search, idle, gains = _TieBreaker(classes, budget, assignment, wishes), 0, list[int]()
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


class _TieBreaker(Reinsertion):
    """Lowers the price of some wishes, and keeps the cost."""

    def __init__(self, classes: Classes, budget: Budget, assignment: Assignment, wishes: TieBreak) -> None:
        problem, spare = classes.problem, classes.spare
        held = {session: decision for session, decision in assignment.items() if decision != LEFT_OUT}
        super().__init__(_holding(classes, budget, held))
        self.problem, self.wishes, self.days = problem, wishes, DayPrices(problem, wishes)
        self.days.toggle(held)
        self.units = [unit for unit in self.units if all(wishes.fixed.isdisjoint(c.sessions) for c in unit)]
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

    def _people(self, unit: Unit) -> list[int]:
        session = unit[0].sessions[0]
        return self.days.people(session, self.partial.assignment.get(session, LEFT_OUT).resources)

    def step(self, unit: Unit, others: int, staying: bool = False) -> int:
        """Put back a unit, and so many others of someone who has it. Give what that has gained."""
        units, people = [unit], self._people(unit)
        for _ in range(others if people else 0):
            other = self.random.choice(self._units_of[self.random.choice(people)] or units)
            units += [other] if all(set(other).isdisjoint(each) for each in units) else []
        return self.put_back(units, staying)

    def regret(self, unit: Unit) -> float:
        """Give the price that lifting a unit would spare, less so for one that takes longer to put back."""
        decisions = self._decisions(unit)
        self.days.toggle(decisions)
        return self.days.toggle(decisions) / sqrt(4 + len(decisions))

    def has_changes(self, unit: Unit) -> bool:
        """Say whether the class of a unit has more than one set of rooms, or of teachers."""
        return self._changes(unit[:1]) > 0

    def _changes(self, chains: Sequence[Chain]) -> int:
        """The price of the further rooms and teachers that the series of some chains have."""
        assignment, count = self.partial.assignment, 0
        for each in self._changing.intersection([self.problem.series[s] for chain in chains for s in chain.sessions]):
            if len(used := {assignment[s].resources for s in self._series[each] if s in assignment}) > 1:
                count += sum([len(set(sets)) - 1 for sets in zip(*map(self.partial.split, used))])
        return self.wishes.change * count

    def _toggle(self, decisions: Assignment) -> int:
        return self.days.toggle(decisions)

    def _price(self, chains: Sequence[Chain]) -> int:
        return super()._price(chains) + self._changes(chains)

    def _prices(self, chain: Chain, before: Assignment, cells: list[int]) -> list[int]:
        return list(map(add, super()._prices(chain, before, cells), self.days.of(chain, before, cells)))

    def _like(self, unit: Unit, before: Assignment) -> frozenset[int]:
        """Those of any session of the same class."""
        like = self.random.choice(self._series[self.problem.series[unit[0].sessions[0]]])
        return (self.partial.assignment.get(like) or before.get(like, LEFT_OUT)).resources

    def _candidates(self, unit: Unit, old: Cells) -> list[Cells]:
        found = super()._candidates(unit, old)
        if not any(chain.preferred for chain in unit):
            return found
        liked = dislikes(unit, old)
        return [cells for cells in found if dislikes(unit, cells) == liked]

    def _allows(self, before: Assignment, after: Assignment) -> bool:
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
