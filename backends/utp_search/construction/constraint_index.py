"""Sorts a problem's primitives into the structures that construction reads quickly."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import reduce
from math import gcd
from operator import or_

from utp.plugin import ROOMS, TEACHERS, Budget, Link, Need, Problem, Term, Terms, View, holding, links
from utp.plugin import primitives as k
from utp_search.construction.calendars import Calendar, Shapes
from utp_search.construction.structures import Agreement, Chain, Check, Choice, Quota, ResourceUse, Tie


class ConstraintIndex:
    """A problem's chains and choices, each with the constraints on it."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.timeline, self.shapes = problem, problem.timeline, Shapes(problem.timeline)
        self.chains: list[Chain] = []
        self.chain_of: dict[int, Chain] = {}
        self.choices: dict[int, Choice] = {}
        self._members: dict[tuple[Terms, ...], tuple[dict[int, list[tuple[int, ...]]], list[Chain]]] = {}
        for session in problem.sessions:
            self._add(session)
        self._order_resources()
        for primitive in sorted(problem.primitives, key=lambda p: (p.penalty.level, -(p.penalty.weight or 0))):
            budget.check()
            self._add_primitive(primitive)
        for chain in self.chains:
            chain.work = len(chain.ties) + sum(map(len, chain.calendars.values()))
            chain.work += sum(len(agreement.shifts) for agreement in chain.agreements)
            chain.work += sum(3 + len(use.choice.chains) // 2 for use in chain.uses.values())

    def _add(self, session: int) -> None:
        problem, anchor = self.problem, self.problem.anchor[session]
        if anchor not in self.chain_of:
            self.chain_of[anchor] = Chain(len(self.chains), [], problem.domain[anchor])
            self.chains.append(self.chain_of[anchor])
        chain = self.chain_of[session] = self.chain_of[anchor]
        chain.sessions.append(session)
        for number in problem.choice[2 * session : 2 * session + 2]:
            need = problem.need[number]
            if number not in self.choices:
                self.choices[number] = Choice(need)
            if need.decided and not problem.meets(need, need.required):
                chain.domain = 0
            if not need.decided and number not in chain.uses:
                chain.uses[number] = ResourceUse(self.choices[number])
                self.choices[number].chains.append(chain)

    def _order_resources(self) -> None:
        problem, demand = self.problem, defaultdict[int, float](float)
        slots: Counter[Need] = Counter()
        for session in problem.sessions:
            for kind in (ROOMS, TEACHERS):
                slots[problem.need_of(session, kind)] += problem.length[session]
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
            case k.NoOverlap() if p.plain and all(map(self._single, p.terms)):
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
            case _:
                self._check(p)

    def _single(self, term: Term) -> bool:
        """Whether at most one resource of its guard is ever taken, so that it enters a calendar at most once."""
        if len(term.guard) < 2:
            return True
        kinds = set(map(self.problem.kind_of, term.guard))
        return len(kinds) == 1 and self.problem.need_of(term.session, kinds.pop()).high < 2

    def _calendar(self, terms: Terms) -> None:
        problem, calendar = self.problem, Calendar()
        members: dict[tuple[Chain, int, int], list[tuple[int, int]]] = defaultdict(list)
        for session, guard, _ in terms:
            chain, member = self.chain_of[session], (problem.shift[session], problem.length[session])
            for resource in guard or (-1,):
                choice = problem.choice_of(session, resource) if guard else -1
                if choice in chain.uses:
                    members[chain, choice, resource].append(member)
                elif not guard or resource in problem.need[choice].required:
                    members[chain, -1, -1].append(member)
        for (chain, choice, resource), listed in members.items():
            shape = self.shapes.of(tuple(listed))
            if choice >= 0:
                chain.uses[choice].calendars.setdefault(resource, []).append((calendar, shape))
            else:
                chain.calendars.setdefault(shape, []).append(calendar)
            if shape.folded and choice >= 0:
                chain.uses[choice].starts[resource] = 0
            elif shape.folded:
                chain.domain = 0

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
        shift, length = self.problem.shift, self.problem.length
        for a, b, distance in found:
            first, second = self.chain_of[a], self.chain_of[b]
            if first is second:
                first.domain &= holding(self.problem, (a, b, distance))
            else:
                first.ties.append(Tie(second, shift[a], shift[b], length[a], distance, True))
                second.ties.append(Tie(first, shift[b], shift[a], length[a], distance, False))

    def _agreement(self, p: k.Count, view: View) -> None:
        agreement, timeline = Agreement(view, p.all_same, {}), self.timeline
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
        fixed, sizes = 0, Counter[Choice]()
        for term in terms:
            choice = self.choices[self.problem.choice_of(term.session, resource)]
            if resource < 0 or resource in choice.need.required:
                fixed += term.size
            elif resource in choice.need.allowed and term.size:
                sizes[choice] += term.size
        return fixed, dict(sizes)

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
        partial = p.partial()
        early = p if p.frame and not (isinstance(p, k.Count | k.DayPattern) and p.low) else partial
        frame = timeline.having(early.frame, 0).bit_count() if early and early.frame else timeline.size
        if (sets := tuple(dict.fromkeys((*p.sets, *p.penalty.when)))) not in self._members:
            guards: dict[int, list[tuple[int, ...]]] = defaultdict(list)
            for term in (term for terms in sets for term in terms):
                guards[term.session].append(term.guard)
            self._members[sets] = dict(guards), list(dict.fromkeys(self.chain_of[session] for session in guards))
        own, chains = self._members[sets]
        whole = None if partial == p and p.holds_if_empty else p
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
