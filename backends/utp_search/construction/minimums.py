"""Meets daily minimums once every chain is placed, as no timetable keeps them from its first session on."""

from collections import defaultdict

from utp.plugin import Assignment
from utp_search.construction.days import DayRule
from utp_search.construction.ejection import Construction
from utp_search.construction.reinsertion import Reinsertion, Unit
from utp_search.construction.structures import Chain

_TRIES = 3  # for a day, before it is made to count for more
_PATIENCE = 0.3  # of the construction's own
_MOST_UNITS, _STUBBORN = 7, 6  # a try may lift one unit more for each so much weight that its day has
_NEAR = 5  # days
_LEAVING, _TIED = 0.25, 0.85  # the chances that a suspect is of the day itself, and that a further unit is a tied one


def with_minimums(construction: Construction, placed: Assignment) -> Assignment:
    """Move what a construction has placed until no day is short. If that fails, leave out a chain of each such day."""
    partial, budget, minimums = construction.partial, construction.budget, construction.partial.minimums
    if not minimums.broken or any(chain.cell < 0 and chain not in partial.left_out for chain in partial.chains):
        return placed
    search, fewest, since = _Filling(construction), len(minimums.broken), construction.spent
    while minimums.broken and construction.spent - since < _PATIENCE * budget.patience and not budget.exhausted:
        search.fill(*construction.random.choice(list(minimums.broken)))
        if len(minimums.broken) < fewest:
            fewest, since = len(minimums.broken), construction.spent
    if not minimums.broken:
        return partial.assignment
    suspects = [min(rule.sessions[day]) for rule, day in minimums.broken if rule.sessions[day]]
    lost = {partial.chain_of[session] for session in suspects or list(partial.assignment)[:1]}
    for chain in lost:
        chain.weight += 1
    return {s: decision for s, decision in partial.assignment.items() if partial.chain_of[s] not in lost}


class _Filling(Reinsertion):
    """Min-conflicts search with weights on the days."""

    def __init__(self, construction: Construction) -> None:
        super().__init__(construction)
        self._units_of = defaultdict[Chain, list[Unit]](list)
        for unit in self.units:
            for chain in unit:
                self._units_of[chain].append(unit)

    def fill(self, rule: DayRule, day: int) -> None:
        """Try to fill a short day or to empty it, and else make it count for more."""
        self.construction.spend()
        for _ in range(_TRIES):
            if units := self._drawn(rule, day):
                self.put_back(units)
            if not rule.days[day].degree:
                return
        self.partial.minimums.reweigh(rule, day)

    def _drawn(self, rule: DayRule, day: int) -> list[Unit]:
        """A unit that could mend a day, and for a stubborn day some that may be in its way."""
        random, units = self.random, list[Unit]()
        for _ in range(random.randint(1, min(_MOST_UNITS, 1 + rule.weights[day] // _STUBBORN))):
            ties = random.choice(random.choice(units)).ties if units and random.random() < _TIED else []
            if (chain := random.choice(ties).other if ties else self._suspect(rule, day)) and chain.cell >= 0:
                unit = random.choice(self._units_of[chain])
                units += [unit] if all(set(unit).isdisjoint(each) for each in units) else []
        return units

    def _suspect(self, rule: DayRule, day: int) -> Chain | None:
        """A chain that could leave a day, or one from nearby that could come to it."""
        if not (rule.sessions[day] and self.random.random() < _LEAVING):
            day = self.random.randint(max(0, day - _NEAR), min(day + _NEAR, len(rule.days) - 1))
        return self.partial.chain_of[self.random.choice(list(rule.sessions[day]))] if rule.sessions[day] else None
