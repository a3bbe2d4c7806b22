"""Sorts a problem's primitives into the structures that construction reads quickly."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache, partial, reduce
from itertools import groupby
from math import gcd
from operator import attrgetter, or_

from utp.plugin import Budget, Link, Need, Problem, Term, Terms, View, bits, holding, links
from utp.plugin import primitives as k
from utp_search.construction.calendars import Calendar, Shape, Shapes
from utp_search.construction.days import DayRules, is_daily, is_minimum
from utp_search.construction.structures import Agreement, Chain, Check, Choice, Quota, ResourceUse, Tie


class ConstraintIndex:
    """A problem's chains and choices, each with the constraints on it."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.timeline, self.shapes = problem, problem.timeline, Shapes(problem.timeline)
        self.chains: list[Chain] = []
        self.chain_of: dict[int, Chain] = {}
        self.choices: dict[int, Choice] = {}
        self.limits, self.minimums = DayRules(problem), DayRules(problem)
        self._members: dict[tuple[Terms, ...], tuple[dict[int, list[tuple[int, ...]]], list[Chain]]] = {}
        self._marks, self._entries = (
            cache(partial(bits.folded, period=self.timeline.width)),
            lru_cache(8)(self._entering),
        )
        self._meets = cache(problem.meets)
        by_anchor = defaultdict[int, list[int]](list)
        for session in problem.sessions:
            by_anchor[problem.anchor[session]].append(session)
        for anchor, sessions in by_anchor.items():
            self._add(sessions, problem.domain[anchor])
        self._order_resources()
        for primitive in sorted(problem.primitives, key=lambda p: (p.penalty.level, -(p.penalty.weight or 0))):
            budget.check()
            self._add_primitive(primitive)
        for chain in self.chains:
            chain.work = len(chain.ties) + sum(map(len, chain.calendars.values()))
            for agreement in chain.agreements:
                chain.work += len(agreement.shifts)
            for use in chain.uses.values():
                chain.work += 3 + len(use.choice.chains) // 2
        del self._entries  # which is in a cycle with this index

    def _add(self, sessions: list[int], domain: int) -> None:
        problem, choices, takers = self.problem, self.choices, defaultdict[tuple[int, int], list[int]](list)
        marks = self._marks(domain)
        chain = Chain(len(self.chains), sessions, domain, self._shape(sessions, marks), marks, [])
        self.chains.append(chain)
        for session in sessions:
            self.chain_of[session] = chain
            takers[problem.choice[2 * session], problem.choice[2 * session + 1]].append(session)
        for numbers, own in takers.items():
            for number in numbers:
                need = problem.need[number]
                if (choice := choices.get(number)) is None:
                    single = need.low == need.high == 1 and not (need.required or need.seats)
                    choice = choices[number] = Choice(need, single=single)
                if need.decided:
                    chain.domain = chain.domain if self._meets(need, need.required) else 0
                elif number not in chain.uses:
                    chain.uses[number] = ResourceUse(choice)
                    choice.chains.append(chain)
            chain.takers.append((choices[numbers[0]], choices[numbers[1]], own))

    def _shape(self, sessions: Iterable[int], marks: int) -> Shape:
        shift, length = self.problem.shift, self.problem.length
        return self.shapes.of(tuple([(shift[session], length[session]) for session in sessions]), marks)

    def _order_resources(self) -> None:
        demand, slots = defaultdict[int, float](float), defaultdict[Need, int](int)
        for rooms, teachers, sessions in (each for chain in self.chains for each in chain.takers):
            slots[rooms.need] += (length := sum(map(self.problem.length.__getitem__, sessions)))
            slots[teachers.need] += length
        for need, total in slots.items():
            for resource in need.allowed:
                demand[resource] += total * max(need.low, 1) / len(need.allowed)
        orders = {
            need: tuple(sorted(set(need.allowed) - need.required, key=lambda r: (demand[r], r))) for need in slots
        }
        for choice in self.choices.values():
            choice.order = orders[choice.need]

    def _add_primitive(self, p: k.Primitive) -> None:
        match p:
            case k.CostTable(table=k.Starts(cells)) if not p.hard:
                self._preferred(p.terms, cells)
            case _ if not p.hard:
                pass
            case k.NoOverlap() if p.plain and all(self._single(term) for term in p.terms if len(term.guard) > 1):
                self._calendar(p.terms)
            case k.CostTable(table=k.Starts(cells)) if not p.penalty.when:
                self._starts(p.terms, cells)
            case k.PairCost() if (found := links(p)) is not None:
                self._ties(found)
            case k.Count(bins=k.TimeBins(view)) if p.certain and (p.all_same or p.all_different):
                self._agreement(p, view)
            case k.Count(bins=k.ResourceBins(resources)) if p.certain and (p.resource is not None or p.all_different):
                for resource in sorted(resources):
                    self._quota(p.terms, resource, p.low, len(p.terms) if p.high is None else p.high)
            case k.Balance() if not p.penalty.when and all(len(_resources(terms)) < 2 for terms in p.sets):
                self._band(p)
            case _ if is_minimum(p):
                for member in self.minimums.add(p):
                    self.chain_of[member.session].minimums.append(member)
                if implied := p.partial():
                    self._add_primitive(implied)
            case _ if is_daily(p) and p.partial() == p:
                for member in self.limits.add(p):
                    self.chain_of[member.session].limits.append(member)
            case _:
                self._check(p)

    def _single(self, term: Term) -> bool:
        """Whether at most one resource of its guard is ever taken, so that it enters a calendar at most once."""
        kinds = set(map(self.problem.kind_of, term.guard))
        return len(kinds) == 1 and self.problem.need_of(term.session, kinds.pop()).high < 2

    def _calendar(self, terms: Terms) -> None:
        calendar, by_resource = Calendar(), defaultdict[int, list[int]](list)
        for guard, run in groupby(terms, attrgetter("guard")):
            sessions = list(map(attrgetter("session"), run))
            for resource in guard or (-1,):
                by_resource[resource] += sessions
        certain, booking = defaultdict[Chain, list[int]](list), cache(lambda shape: ((calendar, shape),))
        for resource, sessions in by_resource.items():
            kind = None if resource < 0 else self.problem.kind_of(resource)
            for chain, choice, own, shape in self._entries(tuple(sessions), kind):
                if use := chain.uses.get(choice):
                    use.calendars[resource] = use.calendars.get(resource, ()) + booking(shape)
                    if shape.folded:
                        use.starts[resource] = 0
                elif kind is None or resource in self.problem.need[choice].required:
                    certain[chain] += own
        for chain, own in certain.items():
            shape = chain.shape if own == chain.sessions else self._shape(own, chain.marks)
            chain.calendars.setdefault(shape, []).append(calendar)
            if shape.folded:
                chain.domain = 0

    def _entering(self, sessions: tuple[int, ...], kind: int | None) -> list[tuple[Chain, int, list[int], Shape]]:
        """Group sessions by their chain and their choice of one kind. The rooms of a pool all have the same."""
        found, choice = [], self.problem.choice
        by_chain = defaultdict[Chain, list[int]](list)
        for chain, run in groupby(sessions, self.chain_of.__getitem__):
            by_chain[chain] += run
        for chain, own in by_chain.items():
            if own == chain.sessions and (kind is None or len(chain.takers) == 1):
                found.append((chain, -1 if kind is None else choice[2 * own[0] + kind], chain.sessions, chain.shape))
                continue
            by_choice = defaultdict[int, list[int]](list)
            for session in own:
                by_choice[-1 if kind is None else choice[2 * session + kind]].append(session)
            found += [(chain, number, some, self._shape(some, chain.marks)) for number, some in by_choice.items()]
        return found

    def _starts(self, terms: Terms, allowed: int) -> None:
        for session, guard, _ in terms:
            chain, cells = self.chain_of[session], allowed >> self.problem.shift[session]
            for resource in guard or (-1,):
                choice = self.problem.choice_of(session, resource)
                if guard and (use := chain.uses.get(choice)):
                    use.starts[resource] = use.starts.get(resource, -1) & cells
                elif not guard or resource in self.problem.need[choice].required:
                    chain.domain &= cells

    def _preferred(self, terms: Terms, allowed: int) -> None:
        for term in (term for term in terms if not term.guard):
            self.chain_of[term.session].preferred.append(allowed >> self.problem.shift[term.session])

    def _ties(self, found: Iterable[Link]) -> None:
        shift, length, reach = self.problem.shift, self.problem.length, self.timeline.reach
        for a, b, distance in found:
            first, second = self.chain_of[a], self.chain_of[b]
            if first is second:
                first.domain &= holding(self.problem, (a, b, distance))
            else:
                first.ties.append(Tie(second, shift[a], shift[b], reach(distance, length[a], True), True))
                second.ties.append(Tie(first, shift[b], shift[a], reach(distance, length[a], False), False))

    def _agreement(self, p: k.Count, view: View) -> None:
        agreement, timeline = Agreement(view, p.all_same, {}, *self.timeline.digit(view)), self.timeline
        for term in p.terms:
            agreement.shifts.setdefault(self.chain_of[term.session], []).append(self.problem.shift[term.session])
        for chain, shifts in agreement.shifts.items():
            chain.agreements.append(agreement)
            # Within a chain, whether views agree depends only on the anchor's weekday.
            for weekday in range(timeline.horizon.days) if len(shifts) > 1 else ():
                values = {timeline.value(view, weekday * timeline.width + shift) for shift in shifts}
                if len(values) != (1 if p.all_same else len(shifts)):
                    chain.domain &= ~timeline.having("weekday", weekday)

    def _sizes(self, terms: Terms, resource: int) -> tuple[int, dict[Choice, int]]:
        """Give the load that a resource is sure to have, and what each open choice could add to it."""
        fixed, sizes, totals = 0, {}, defaultdict[int, int](int)
        numbers, kind = self.problem.choice, self.problem.kind_of(resource)
        for session, _, size in terms:
            totals[numbers[2 * session + kind]] += size
        for number, size in totals.items():
            choice = self.choices[number]
            if resource < 0 or resource in choice.need.required:
                fixed += size
            elif resource in choice.need.allowed and size:
                sizes[choice] = size
        return fixed, sizes

    def _quota(self, terms: Terms, resource: int, low: int, high: int) -> None:
        used, sizes = self._sizes(terms, resource)
        quota = Quota(resource, low, high, sizes, used, sum(sizes.values()))
        for choice in sizes:
            choice.quotas.setdefault(resource, []).append(quota)
        if used > high or used + quota.open < low:
            self.chains[0].domain = 0

    def _band(self, p: k.Balance) -> None:
        """Keep every load within one range about the mean. That asks more than is needed, but can be kept all along."""
        resources = [min(_resources(terms), default=-1) for terms in p.sets]
        certain = [sum(term.size for term in terms if not term.guard) for terms in p.sets]
        guarded = [tuple(term for term in terms if term.guard) for terms in p.sets]
        loads = [(n + fixed, sizes) for n, (fixed, sizes) in zip(certain, map(self._sizes, guarded, resources))]
        expected = (size * _chance(choice.need) for _, sizes in loads for choice, size in sizes.items())
        mean = (sum(fixed for fixed, _ in loads) + sum(expected)) / len(loads)
        unit = gcd(*(size for fixed, sizes in loads for size in (fixed, *sizes.values()))) or 1
        low = unit * round((mean - p.spread // unit * unit / 2) / unit)
        low = max(low, max(fixed for fixed, _ in loads) - p.spread)
        low = min(low, *(fixed + sum(sizes.values()) for fixed, sizes in loads))
        for terms, resource, fixed in zip(guarded, resources, certain):
            self._quota(terms, resource, low - fixed, low + p.spread - fixed)

    def _check(self, p: k.Primitive) -> None:
        timeline = self.timeline
        # Keeping every day right all along asks more than is needed, but mending it at the end rarely works.
        # A least number of sessions cannot be kept from the first one on.
        implied = p.partial()
        early = p if p.frame and not (isinstance(p, k.Count | k.DayPattern) and p.low) else implied
        frame = timeline.having(early.frame, 0).bit_count() if early and early.frame else timeline.size
        if (sets := tuple(dict.fromkeys((*p.sets, *p.penalty.when)))) not in self._members:
            guards: dict[int, list[tuple[int, ...]]] = defaultdict(list)
            for term in (term for terms in sets for term in terms):
                guards[term.session].append(term.guard)
            self._members[sets] = dict(guards), list(dict.fromkeys(self.chain_of[session] for session in guards))
        own, chains = self._members[sets]
        whole = None if implied == p and p.holds_if_empty else p
        check = Check(whole, early, timeline.size if p.penalty.when else frame, _offending(p), own, chains, len(chains))
        for chain in chains:
            chain.checks.append(check)


def _resources(terms: Terms) -> set[int]:
    return {resource for term in terms for resource in term.guard}


def _chance(need: Need) -> float:
    """Give the chance that a choice takes a certain one of its open resources, if it takes as few as it may."""
    return max(0, need.low - len(need.required)) / (len(need.allowed) - len(need.required))


def _offending(p: k.Primitive) -> int:
    """Give the cells outside which no session adds to a primitive's degree."""
    if p.penalty.when:
        return -1
    if isinstance(p, k.AnyOf):
        return reduce(or_, map(_offending, p.members()))
    return ~p.table.cells if isinstance(p, k.CostTable) and isinstance(p.table, k.Starts) else -1
