"""Tries one chain in one cell: picks its rooms and teachers, and finds what would have to be ejected."""

from collections.abc import Iterable
from heapq import nlargest
from random import Random

from utp.plugin import Assignment, degree
from utp.plugin import primitives as k
from utp_search.board import Board, Move
from utp_search.lanes import Lane
from utp_search.parts import Agreement, Chain, Check, Choice, Pick, Quota

_SUSPECTS = 8
# The chains in the way; None where ejecting would not help.
Victims = set[int] | None


class Trial:
    """Gives up as soon as the price reaches `limit`."""

    def __init__(self, board: Board, chain: Chain, cell: int, limit: float, random: Random) -> None:
        self.board, self.chain, self.cell, self.limit, self.random = board, chain, cell, limit, random
        self.victims: set[int] = set()
        self.price = 0
        self.work = 1
        self._own: dict[Lane, int] = {}  # the chain's own footprints

    def move(self) -> Move | None:
        chain, board = self.chain, self.board
        for shape, lanes in chain.lanes.items():
            footprint = shape.footprint(self.cell)
            for lane in lanes:
                self._own[lane] = footprint
                if lane.busy & footprint:
                    self._accept(set(lane.owners(footprint)))
        self._accept({t.other.number for t in chain.ties if t.other.cell >= 0 and not board.tied(t) >> self.cell & 1})
        if not all(self._accept(self._dissenters(each)) for each in chain.agreements) or self.price >= self.limit:
            return None
        before = [(pick.choice, pick.choice.taken) for pick in chain.picks.values()]
        try:
            # Choices are bound as they are made, so that the quotas of the next one count them.
            if all(map(self._choose, chain.picks.values())) and self._passes_checks():
                return Move(self.price, self.cell, [choice.taken or frozenset() for choice, _ in before], self.victims)
            return None
        finally:
            for choice, taken in before:
                choice.bind(taken)

    def _price(self, victims: Iterable[int]) -> int:
        chains = self.board.chains
        return sum([chains[number].weight for number in victims if number not in self.victims])

    def _accept(self, victims: Victims) -> bool:
        if victims:
            self.price += self._price(victims)
            self.victims |= victims
        return victims is not None and self.price < self.limit

    def _dissenters(self, agreement: Agreement) -> set[int]:
        value, view = self.board.timeline.value, agreement.view
        own = {value(view, self.cell + shift) for shift in agreement.shifts[self.chain]}
        return {
            other.number
            for other, shifts in agreement.shifts.items()
            if other.cell >= 0 and any((value(view, other.cell + shift) in own) != agreement.same for shift in shifts)
        }

    def _choose(self, pick: Pick) -> bool:
        choice, options = pick.choice, []
        if (kept := choice.taken) is not None and (
            victims := _union(self._occupants(pick, r) for r in kept)
        ) is not None:
            options.append((self._price(victims), kept, victims))
        siblings = _placed(choice)
        if self.price + self._price(siblings) < min([self.limit, *(self.price + price for price, _, _ in options)]):
            choice.bind(None)
            if (taken := self._select(pick)) is not None:
                objections = (self._objection(choice, resource, resource in taken) for resource in choice.quotas)
                victims = _union([siblings, *(self._occupants(pick, r) for r in taken), *objections])
                options += [] if victims is None else [(self._price(victims), taken, victims)]
        if not options:
            return False
        _, taken, victims = min(options, key=lambda option: option[0])
        choice.bind(taken)
        for lane, shape in (entry for resource in taken for entry in pick.lanes.get(resource, ())):
            if self._own.get(lane, 0) & shape.footprint(self.cell):
                return False
            self._own[lane] = self._own.get(lane, 0) | shape.footprint(self.cell)
        return self._accept(victims)

    def _select(self, pick: Pick) -> frozenset[int] | None:
        """The cheapest set that meets the need, greedily."""
        need, problem = pick.choice.need, self.board.problem
        taken, ranked = set(need.required), self._ranked(pick)
        wanted = max(need.low, len(taken | pick.liked))
        if (
            self.chain.checks and not pick.liked and self.random.random() < 0.2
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

    def _ranked(self, pick: Pick) -> list[tuple[float, int]]:
        """The optional resources that it could take, each with what taking it costs more than leaving it."""
        choice, order, ranked = pick.choice, list(pick.choice.order), []
        if self.chain.checks and self.random.random() < 0.5:
            self.random.shuffle(order)
        elif choice.quotas:  # first whoever is furthest from their service
            order.sort(key=lambda r: -max([(q.low - q.used) / q.open for q in choice.quotas.get(r, ())], default=0))
        elif len(choice.chains) > 1:  # the sessions still to come need a calendar with room in it
            order.sort(key=lambda r: sum([lane.busy.bit_count() for lane, _ in pick.lanes.get(r, ())]))
        if pick.liked:
            order.sort(key=lambda resource: resource not in pick.liked)
        plain = choice.need.high == 1 and not choice.need.seats and not choice.quotas
        for resource in order:
            self.work += 1
            victims = self._occupants(pick, resource)
            price: float = 0
            if resource in choice.quotas:
                victims = _union([victims, self._objection(choice, resource, True)])
                if_left = self._objection(choice, resource, False)
                price = -1e18 if if_left is None else -self._price(if_left) - 0.5 * bool(if_left)
            if victims is not None:
                ranked.append((price + self._price(victims), resource))
                if plain and not victims:
                    break
        return sorted(ranked, key=lambda entry: entry[0])

    def _occupants(self, pick: Pick, resource: int) -> Victims:
        if not pick.starts.get(resource, -1) >> self.cell & 1:
            return None
        victims: set[int] = set()
        for lane, shape in pick.lanes.get(resource, ()):
            footprint = shape.footprint(self.cell)
            if self._own.get(lane, 0) & footprint:
                return None
            if lane.busy & footprint:
                victims.update(lane.owners(footprint))
        return victims

    def _objection(self, choice: Choice, resource: int, taking: bool) -> Victims:
        return _union(self._relief(quota, choice, taking) for quota in choice.quotas[resource])

    def _relief(self, quota: Quota, choice: Choice, taking: bool) -> Victims:
        """The cheapest other choices to undo, so that the quota allows this one to take or leave its resource."""
        size = quota.sizes[choice]
        excess = quota.used + size - quota.high if taking else quota.low - (quota.used + quota.open - size)
        victims: set[int] = set()
        if excess <= 0:
            return victims
        self.work += len(quota.sizes)
        rivals = [
            (_placed(other), size)
            for other, size in quota.sizes.items()
            if other.taken is not None and (quota.resource in other.taken) == taking and self.chain not in other.chains
        ]
        self.random.shuffle(rivals)
        for chains, size in sorted(rivals, key=lambda rival: self._price(rival[0])):
            victims |= chains
            if (excess := excess - size) <= 0:
                return victims
        return None

    def _passes_checks(self) -> bool:
        own = self.board.decisions(self.chain, self.cell) if self.chain.checks else {}
        return all(self._accept(self._offenders(check, own)) for check in self.chain.checks)

    def _offenders(self, check: Check, own: Assignment) -> Victims:
        board, victims = self.board, set[int]()
        frames = {own[session].cell // check.frame for session in own if _present(check, session, own)}
        if check.early and frames:
            self.work += len(check.guards) // 8
            near = {
                session: decision
                for session in check.guards
                if (decision := board.assignment.get(session))
                and decision.cell // check.frame in frames
                and _present(check, session, board.assignment)
                and board.chain_of[session].number not in self.victims
            }
            if (culprits := self._culprits(check.early, own, near)) is None:
                return None
            victims = culprits
        if check.missing == 1 and not victims and not any(chain.number in self.victims for chain in check.chains):
            whole = {session: own.get(session) or board.assignment[session] for session in check.guards}
            if self._degree(check.whole, whole):
                others = [chain.number for chain in check.chains if chain is not self.chain]
                return {self.random.choice(others)} if others else None
        return victims

    def _culprits(self, primitive: k.Primitive, own: Assignment, near: Assignment) -> Victims:
        """Ejects the chains nearest in time, the most helpful first, until the primitive holds."""
        chain_of, victims = self.board.chain_of, set[int]()
        while self._degree(primitive, own | near):
            if not near or self.price + self._price(victims) + 1 >= self.limit:
                return None
            nearest = sorted(near, key=lambda session: min(abs(near[session].cell - d.cell) for d in own.values()))
            suspects = list(dict.fromkeys(chain_of[session] for session in nearest))[:_SUSPECTS]
            rests = {chain: {s: d for s, d in near.items() if chain_of[s] is not chain} for chain in suspects}
            culprit = min(suspects, key=lambda chain: (self._degree(primitive, own | rests[chain]), chain.weight))
            victims.add(culprit.number)
            near = rests[culprit]
        return victims

    def _degree(self, primitive: k.Primitive, assignment: Assignment) -> int:
        self.work += 4 + len(primitive.terms) // 16 + len(assignment) // 2
        return degree(primitive, self.board.problem, assignment)


def _present(check: Check, session: int, assignment: Assignment) -> bool:
    resources = assignment[session].resources
    return any(not guard or not resources.isdisjoint(guard) for guard in check.guards.get(session, ()))


def _placed(choice: Choice) -> set[int]:
    return {chain.number for chain in choice.chains if chain.cell >= 0} if choice.users else set()


def _union(sets: Iterable[Victims]) -> Victims:
    whole: set[int] = set()
    for victims in sets:
        if victims is None:
            return None
        whole |= victims
    return whole
