"""Breaks ties in plain Python, which needs no compiling, by lifting a few classes and putting them back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_

from utp.plugin import LEFT_OUT, ROOMS, TEACHERS, Assignment, Budget, Problem, TieBreak, bits, degree, holding_only
from utp.plugin import primitives as k
from utp_search.construction.ejection import Construction, dislikes
from utp_search.construction.partial_timetable import Move
from utp_search.construction.structures import Chain
from utp_search.construction.weekly import Cells
from utp_search.patterns import Classes

Unit = tuple[Chain, ...]  # chains that move together
_CANDIDATES, _TRIES = 32, 3
_PATIENCE, _SLIGHT = 3, 0.02  # it ends after so many passes that each gain no more than that share of all so far
_LOOKUPS_PER_WORK = 24


def break_ties(problem: Problem, budget: Budget, assignment: Assignment, wishes: TieBreak) -> Assignment:
    """Lower the price of the wishes, without changing the timetable's cost."""
    search, idle, gains = _Reinsertion(problem, budget, assignment, wishes), 0, list[int]()
    for unit in search.units:  # rooms come first, as they can often change where a preference holds the time
        if not budget.exhausted and search.has_changes(unit):
            search.step(unit, 0, staying=True)
    while idle < _PATIENCE and not budget.exhausted:
        units = search.random.sample(search.units, len(search.units))
        gains.append(sum(search.step(unit, len(gains) % _PATIENCE) for unit in units if not budget.exhausted))
        idle = idle + 1 if gains[-1] <= _SLIGHT * sum(gains) else 0
    return dict.fromkeys(problem.optional, LEFT_OUT) | search.partial.assignment


class _Days:
    """The slots that are busy on each person's days, with their prices."""

    def __init__(self, problem: Problem, wishes: TieBreak) -> None:
        self._problem, self._prices = problem, [person.price for person in wishes.people]
        self._busy = [defaultdict[int, int](int) for _ in wishes.people]
        self._always: dict[int, list[int]] = defaultdict(list)  # by session, its people
        self._using: dict[tuple[int, int], list[int]] = defaultdict(list)  # by session and resource
        for number, person in enumerate(wishes.people):
            for session, guard, _ in person.terms:
                (self._using[session, guard[0]] if guard else self._always[session]).append(number)

    def people(self, session: int, resources: Iterable[int]) -> list[int]:
        """List those who have a session, if it uses these resources."""
        return self._always[session] + [each for r in resources for each in self._using.get((session, r), ())]

    def change(self, session: int, cell: int, people: list[int], writing: bool = False) -> int:
        """Price a session's coming to a cell, or its going from there."""
        day, mark = divmod(cell, self._problem.timeline.width)
        slots, change = ((1 << self._problem.length[session]) - 1) << self._problem.timeline.marks[mark], 0
        for person in people:
            busy, price = self._busy[person][day], self._prices[person]
            change += price(busy ^ slots) - price(busy)
            if writing:
                self._busy[person][day] = busy ^ slots
        return change

    def toggle(self, decisions: Assignment) -> int:
        """Enter some sessions, or take them out, and give the change of price."""
        return sum(self.change(s, cell, self.people(s, resources), True) for s, (cell, resources) in decisions.items())


class _Reinsertion:
    def __init__(self, problem: Problem, budget: Budget, assignment: Assignment, wishes: TieBreak) -> None:
        self.problem, self.wishes, self.days = problem, wishes, _Days(problem, wishes)
        held = {session: decision for session, decision in assignment.items() if decision != LEFT_OUT}
        spare = Classes(problem).spare
        settled = holding_only(problem, problem.optional.intersection(held) | spare) if problem.optional else problem
        self.construction = Construction(settled, budget, spare)
        self.partial, self.random = self.construction.partial, self.construction.random
        self._restore(self.partial.chains, held)
        self.days.toggle(held)
        self.units = [unit for unit in self._units() if all(wishes.fixed.isdisjoint(c.sessions) for c in unit)]
        self._units_of: dict[int, list[Unit]] = defaultdict(list)  # by person
        for unit in self.units:
            for person in self._people(unit):
                self._units_of[person].append(unit)
        self._series: dict[int, list[int]] = defaultdict(list)
        for session in problem.sessions:
            self._series[problem.series[session]].append(session)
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

    def _restore(self, chains: Iterable[Chain], decisions: Assignment) -> None:
        problem = self.problem
        for chain in chains:
            if (first := chain.sessions[0]) not in decisions:
                self.partial.leave_out(chain)
                continue
            takes = {
                problem.choice[2 * session + kind]: problem.taken(decisions[session], kind)
                for session in (chain.sessions if chain.uses else ())
                for kind in (ROOMS, TEACHERS)
            }
            cell = decisions[first].cell - problem.shift[first]
            self.partial.place(chain, Move(0, cell, [takes[choice] for choice in chain.uses], set()))

    def step(self, unit: Unit, others: int, staying: bool = False) -> int:
        """Put back a unit, and so many others of someone who has it. Give what that has gained."""
        units, people = [unit], self._people(unit)
        for _ in range(others if people else 0):
            other = self.random.choice(self._units_of[self.random.choice(people)] or units)
            units += [other] if all(set(other).isdisjoint(each) for each in units) else []
        chains = [chain for each in units for chain in each]
        before, cells = self._decisions(chains), [tuple(c.cell for c in each if c.cell >= 0) for each in units]
        change = self.days.toggle(before) - self._changes(chains)
        for chain in chains:
            self.partial.lift(chain)
        placed = all(self._insert(each, own, before, staying) for each, own in zip(units, cells))
        after = self._decisions(chains)
        self.days.toggle(after)  # out again, so that they are priced all together
        change += self.days.toggle(after) + self._changes(chains)
        kept = placed and change <= 0 and (after == before or self._costs_the_same(before, after))
        if not kept:
            self.days.toggle(after)
            self.days.toggle(before)
            for chain in chains:
                self.partial.lift(chain)
            self._restore(chains, before)
        self.construction.work += 10 * len(before)
        self.construction.spend()
        return -change if kept else 0

    def has_changes(self, unit: Unit) -> bool:
        """Say whether the class of a unit has more than one set of rooms, or of teachers."""
        return self._changes(unit[:1]) > 0

    def _changes(self, chains: Sequence[Chain]) -> int:
        """The price of the further rooms and teachers that the chains' series have."""
        problem, assignment, count = self.problem, self.partial.assignment, 0
        for series in {problem.series[session] for chain in chains for session in chain.sessions}:
            decisions = {d.resources: d for s in self._series[series] if (d := assignment.get(s))}.values()
            count += sum(len({problem.taken(each, kind) for each in decisions}) - 1 for kind in (ROOMS, TEACHERS))
        return self.wishes.change * count

    def _insert(self, unit: Unit, old: Cells, before: Assignment, staying: bool) -> bool:
        """Place a unit in one of the best of some places that are open to it, or with `staying` where it was."""
        shift, liked = self.problem.shift, dislikes(unit, old)
        members = [[(s, self.days.people(s, before.get(s, LEFT_OUT).resources)) for s in c.sessions] for c in unit]

        def price(cells: Cells) -> tuple[int, bool]:
            changes = (self.days.change(s, cell + shift[s], who) for own, cell in zip(members, cells) for s, who in own)
            return sum(changes), cells == old

        drawn = [old] if staying else self._candidates(unit, old)
        candidates = [cells for cells in drawn if dislikes(unit, cells) == liked]
        lookups = sum(2 + len(who) for own in members for _, who in own)
        self.construction.work += len(candidates) * (_LOOKUPS_PER_WORK + lookups) // _LOOKUPS_PER_WORK
        for cells in sorted(candidates, key=price)[:_TRIES]:
            self._hint(unit, before)
            if self.construction.place_together(unit, cells):
                self.days.toggle(self._decisions(unit))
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
        steps = [cell - min(old) for cell in old]
        opened = (reduce(and_, self.partial.openings(c), c.domain) >> step for c, step in zip(unit, steps))
        firsts = bits.members(free := reduce(and_, opened))
        drawn = {*self.random.sample(firsts, min(len(firsts), _CANDIDATES)), min(old)}
        return [tuple([first + step for step in steps]) for first in sorted(drawn) if free >> first & 1]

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
