"""Tries one chain in one cell: chooses its rooms and teachers, and finds what would have to be ejected."""

from collections.abc import Iterable
from heapq import nlargest
from math import inf
from random import Random

from utp.plugin import Assignment, degree
from utp.plugin import primitives as k
from utp_search.construction.calendars import Calendar
from utp_search.construction.days import Day, Stretch
from utp_search.construction.partial_timetable import Move, PartialTimetable
from utp_search.construction.structures import Agreement, Chain, Check, Choice, Quota, ResourceUse

_CANDIDATES = 8
# The chains in the way; None where ejecting would not help.
Ejected = set[int] | None


class Trial:
    """One try of a chain in a cell, which gives up as soon as the price of its ejections reaches `limit`."""

    def __init__(self, partial: PartialTimetable, chain: Chain, cell: int, limit: float, random: Random) -> None:
        self.partial, self.chain, self.cell, self.limit, self.random = partial, chain, cell, limit, random
        self.ejected: set[int] = set()
        self.price = 0
        self.work = 1
        self._own: dict[Calendar, int] = {}  # the chain's own footprints

    def move(self) -> Move | None:
        """Work out the move, or None if there is none below the limit."""
        chain = self.chain
        for shape, calendars in chain.calendars.items():
            footprint = shape.footprint(self.cell)
            for calendar in calendars:
                self._own[calendar] = footprint
                if calendar.busy & footprint:
                    self._accept(set(calendar.owners(footprint)))
        if self.price >= self.limit:
            return None
        for other, shift, other_shift, reach, _ in chain.ties:
            if other.cell >= 0 and self.cell + shift not in range(*reach(other.cell + other_shift)):
                self._accept({other.number})
        if not all(self._accept(self._disagreeing(each)) for each in chain.agreements) or self.price >= self.limit:
            return None
        before = [(use.choice, use.choice.taken) for use in chain.uses.values()]
        try:
            # Choices are bound as they are made, so that the quotas of the next one count them.
            if all(map(self._choose, chain.uses.values())) and self._passes_checks():
                return Move(self.price, self.cell, [choice.taken or frozenset() for choice, _ in before], self.ejected)
            return None
        finally:
            for choice, taken in before:
                choice.bind(taken)

    def _price(self, ejected: Iterable[int]) -> int:
        price = 0
        for number in ejected:
            if number not in self.ejected:
                price += self.partial.chains[number].weight
        return price

    def _accept(self, ejected: Ejected) -> bool:
        if ejected:
            self.price += self._price(ejected)
            self.ejected |= ejected
        return ejected is not None and self.price < self.limit

    def _disagreeing(self, agreement: Agreement) -> set[int]:
        _, same, members, step, values = agreement
        own = {(self.cell + shift) // step % values for shift in members[self.chain]}
        return {
            other.number
            for other, shifts in members.items()
            if other.cell >= 0
            for shift in shifts
            if ((other.cell + shift) // step % values in own) != same
        }

    def _choose(self, use: ResourceUse) -> bool:
        choice, options = use.choice, []
        if (kept := choice.taken) is not None and (
            ejected := _union(self._occupants(use, r) for r in kept)
        ) is not None:
            options.append((self._price(ejected), kept, ejected))
        to_beat = min(self.limit - self.price, options[0][0] if options else inf)
        if to_beat > 0 and self._price(siblings := _placed(choice)) < to_beat:
            choice.bind(None)
            if (taken := self._select(use)) is not None:
                for_quotas = (self._quota_ejections(choice, resource, resource in taken) for resource in choice.quotas)
                ejected = _union([siblings, *(self._occupants(use, r) for r in taken), *for_quotas])
                options += [] if ejected is None else [(self._price(ejected), taken, ejected)]
        if not options:
            return False
        _, taken, ejected = min(options, key=lambda option: option[0])
        choice.bind(taken)
        for calendar, shape in (entry for resource in taken for entry in use.calendars.get(resource, ())):
            if self._own.get(calendar, 0) & shape.footprint(self.cell):
                return False
            self._own[calendar] = self._own.get(calendar, 0) | shape.footprint(self.cell)
        return self._accept(ejected)

    def _select(self, use: ResourceUse) -> frozenset[int] | None:
        """The cheapest set that meets the need, greedily."""
        need, problem = use.choice.need, self.partial.problem
        taken, ranked = set(need.required), self._ranked(use)
        wanted = max(need.low, len(taken | use.hinted))
        if (
            self.chain.checks and not use.hinted and self.random.random() < 0.2
        ):  # a check may call for more than the least
            wanted = self.random.randint(need.low, max(need.low, need.high))
        seats = sum(problem.capacity[room] for room in taken) if need.seats else 0
        for place, (price, resource) in enumerate(ranked):
            short = len(taken) < wanted or (taken and seats < need.seats)
            if len(taken) >= need.high or not (short or price < 0):
                break
            if need.seats:
                others = nlargest(need.high - len(taken) - 1, (problem.capacity[r] for _, r in ranked[place + 1 :]))
                if seats + problem.capacity[resource] + sum(others) < need.seats:
                    continue
                seats += problem.capacity[resource]
            taken.add(resource)
        return frozenset(taken) if problem.meets(need, taken) else None

    def _ranked(self, use: ResourceUse) -> list[tuple[float, int]]:
        """The optional resources that it could take, each with what taking it costs more than leaving it."""
        choice, order, ranked = use.choice, list(use.choice.order), []
        if (self.chain.checks or self.chain.limits) and self.random.random() < 0.5:
            self.random.shuffle(order)
        else:
            order = list(use.by_preference(order))
        if use.hinted:
            order.sort(key=lambda resource: resource not in use.hinted)
        plain = choice.need.high == 1 and not choice.need.seats and not choice.quotas
        for resource in order:
            self.work += 1
            ejected = self._occupants(use, resource)
            price: float = 0
            if resource in choice.quotas:
                ejected = _union([ejected, self._quota_ejections(choice, resource, True)])
                if_left = self._quota_ejections(choice, resource, False)
                price = -1e18 if if_left is None else -self._price(if_left) - 0.5 * bool(if_left)
            if ejected is not None:
                ranked.append((price + self._price(ejected), resource))
                if plain and not ejected:
                    break
        return sorted(ranked, key=lambda entry: entry[0])

    def _occupants(self, use: ResourceUse, resource: int) -> Ejected:
        if not use.starts.get(resource, -1) >> self.cell & 1:
            return None
        ejected: set[int] = set()
        for calendar, shape in use.calendars.get(resource, ()):
            footprint = shape.footprint(self.cell)
            if self._own.get(calendar, 0) & footprint:
                return None
            if calendar.busy & footprint:
                ejected.update(calendar.owners(footprint))
        return ejected

    def _quota_ejections(self, choice: Choice, resource: int, taking: bool) -> Ejected:
        return _union(self._to_meet_quota(quota, choice, taking) for quota in choice.quotas[resource])

    def _to_meet_quota(self, quota: Quota, choice: Choice, taking: bool) -> Ejected:
        """The cheapest other choices to undo, so that the quota allows this one to take or leave its resource."""
        size = quota.sizes[choice]
        excess = quota.used + size - quota.high if taking else quota.low - (quota.used + quota.open - size)
        ejected: set[int] = set()
        if excess <= 0:
            return ejected
        self.work += len(quota.sizes)
        rivals = [
            (_placed(other), size)
            for other, size in quota.sizes.items()
            if other.taken is not None and (quota.resource in other.taken) == taking and self.chain not in other.chains
        ]
        self.random.shuffle(rivals)
        for chains, size in sorted(rivals, key=lambda rival: self._price(rival[0])):
            ejected |= chains
            if (excess := excess - size) <= 0:
                return ejected
        return None

    def _passes_checks(self) -> bool:
        own = self.partial.decisions(self.chain, self.cell) if self.chain.checks or self.chain.limits else {}
        for rule, day, broken in self.partial.limits.breaches(self.chain.limits, own, self.cell) if own else ():
            if not self._accept(self._day_ejections(rule.sessions[day], broken)):
                return False
        cells = sum({1 << decision.cell for decision in own.values()})
        checks = [check for check in self.chain.checks if check.whole or check.cells & cells]
        return all(self._accept(self._check_ejections(check, own)) for check in checks)

    def _day_ejections(self, others: dict[int, Stretch], day: Day) -> Ejected:
        """Eject others from a day, the most helpful first, until it keeps its limit."""
        chain_of, ejected, left = self.partial.chain_of, set[int](), {}
        for session, stretch in others.items():
            if chain_of[session].number in self.ejected:
                day = day.without(stretch)
            else:
                left[session] = stretch
        while day.degree and left:
            self.work += len(left)
            best = min(left, key=lambda s: (day.without(left[s]).degree, chain_of[s].weight, self.random.random()))
            day = day.without(left.pop(best))
            ejected.add(chain_of[best].number)
        return None if day.degree else ejected

    def _check_ejections(self, check: Check, own: Assignment) -> Ejected:
        partial, ejected = self.partial, set[int]()
        counted = [s for s in check.guards.keys() & own.keys() if check.cells >> own[s].cell & 1]
        frames = {own[session].cell // check.frame for session in counted if _present(check, session, own)}
        if check.early and frames:
            self.work += len(check.guards) // 8
            near = {
                session: decision
                for session in check.guards
                if (decision := partial.assignment.get(session))
                and decision.cell // check.frame in frames
                and check.cells >> decision.cell & 1
                and _present(check, session, partial.assignment)
                and partial.chain_of[session].number not in self.ejected
            }
            if (found := self._eject_until_holds(check.early, own, near)) is None:
                return None
            ejected = found
        if (
            check.whole
            and check.missing == 1
            and not ejected
            and not any(chain.number in self.ejected for chain in check.chains)
        ):
            whole = {s: decision for s in check.guards if (decision := own.get(s) or partial.assignment.get(s))}
            if self._degree(check.whole, whole):
                others = [chain.number for chain in check.chains if chain.cell >= 0]
                return {self.random.choice(others)} if others else None
        return ejected

    def _eject_until_holds(self, primitive: k.Primitive, own: Assignment, near: Assignment) -> Ejected:
        """Eject the chains nearest in time, the most helpful first, until the primitive holds."""
        chain_of, ejected = self.partial.chain_of, set[int]()
        while self._degree(primitive, own | near):
            if not near or self.price + self._price(ejected) + 1 >= self.limit:
                return None
            nearest = sorted(near, key=lambda session: min(abs(near[session].cell - d.cell) for d in own.values()))
            candidates = list(dict.fromkeys(chain_of[session] for session in nearest))[:_CANDIDATES]
            rests = {chain: {s: d for s, d in near.items() if chain_of[s] is not chain} for chain in candidates}
            best = min(candidates, key=lambda chain: (self._degree(primitive, own | rests[chain]), chain.weight))
            ejected.add(best.number)
            near = rests[best]
        return ejected

    def _degree(self, primitive: k.Primitive, assignment: Assignment) -> int:
        self.work += 4 + len(primitive.terms) // 16 + len(assignment) // 2
        return degree(primitive, self.partial.problem, assignment)


def _present(check: Check, session: int, assignment: Assignment) -> bool:
    resources = assignment[session].resources
    return any(not guard or not resources.isdisjoint(guard) for guard in check.guards.get(session, ()))


def _placed(choice: Choice) -> set[int]:
    return {chain.number for chain in choice.chains if chain.cell >= 0} if choice.users else set()


def _union(sets: Iterable[Ejected]) -> Ejected:
    whole: set[int] = set()
    for ejected in sets:
        if ejected is None:
            return None
        whole |= ejected
    return whole
