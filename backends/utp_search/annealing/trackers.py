"""Gives each primitive to the cheapest structure that can follow its degree. That depends on its shape alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from utp.plugin import ROOMS, Problem, Term
from utp.plugin import primitives as k
from utp_search.annealing.clashes import Clashes
from utp_search.annealing.diaries import Diaries
from utp_search.annealing.hooks import Hooks, Options
from utp_search.annealing.lanes import Lanes, kind_counted
from utp_search.annealing.tables import Tables
from utp_search.annealing.tallies import Tallies
from utp_search.compiled.world import FAR, FAULT, HARD, PRICE, WISH

_MOST_PAIRS = 100_000
_MOST_HARD = 1024  # faults in one measure: more would only risk an overflow


class Trackers:
    def __init__(
        self,
        problem: Problem,
        tables: Tables,
        options: Options,
        spots: int,
        widest: dict[int, int],
        pulse: Callable[[], None],
    ) -> None:
        self.problem, self.tables = problem, tables
        self.hooks = Hooks(problem, tables, options)
        self._clashes, self._diaries = Clashes(problem, tables, spots, max(widest.values())), Diaries(problem, tables)
        self._tallies, self._lanes = Tallies(problem, tables, self.hooks), Lanes(problem, tables, self.hooks)
        self._links: list[list[int]] = [[] for _ in problem.sessions]
        self._rivals: dict[int, tuple[int, ...]] = {}
        self._length = Counter(problem.length).most_common(1)[0][0]
        self.units: set[int] = set()  # what a small step costs, at the last priority
        for p in [p for p in problem.primitives if not self._clashes.take(p)]:
            pulse()
            self._take(p)
        self._clashes.finish()
        self._diaries.finish()
        self._lanes.finish()
        self.hooks.finish(self._clashes.exclusive)
        self._finish(widest)

    def _take(self, p: k.Primitive) -> None:
        # The measures waive a primitive that has an empty set, so they need no condition to say so.
        p = replace(p, penalty=replace(p.penalty, when=tuple(terms for terms in p.penalty.when if terms not in p.sets)))
        step = self._length if _in_slots(p) else 1
        if p.penalty.weight:
            weight, cap = p.penalty.weight, FAR * 16 // p.penalty.weight
            if p.penalty.level == len(self.problem.floor) - 1:
                self.units.add(weight * step)
        else:
            weight, cap = max(1, FAULT // step) * HARD, _MOST_HARD
        if isinstance(p, k.Count) and not p.view:
            self._rivalry(p)
        if isinstance(p, k.CostTable) and not p.penalty.when:
            for term in p.terms:
                if not self._unary(p, term, weight):
                    self._lanes.take(replace(p, sets=((term,),)), weight, cap)
        elif not p.hard and self._diaries.suits(p) and self._clashes.apart(p.terms):
            self._diaries.take(p, weight)
        elif not self._linked(p, weight, cap) and not self._tallies.take(p, weight, cap):
            self._lanes.take(p, weight, cap)

    def _unary(self, p: k.CostTable, term: Term, weight: int) -> bool:
        problem, table, (session, guard, size) = self.problem, p.table, term
        if isinstance(table, k.Starts):
            if len(guard) < 2:
                cost = weight * (min(size, 1) if p.hard else size)
                self.hooks.add(session, guard[0] if guard else None, WISH, self.tables.cells(table.cells), 0, cost)
            return len(guard) < 2
        kinds = {problem.kind_of(r) for r in table.required | table.forbidden} if isinstance(table, k.Uses) else {ROOMS}
        if guard or len(kinds) != 1:
            return False
        need = problem.need_of(session, kinds.pop())
        if need.high > 1 or (need.low < 1 and isinstance(table, k.Uses) and table.required):
            return False
        for resource in need.allowed:
            if isinstance(table, k.Uses):
                degree = size * (resource in table.forbidden or not table.required <= {resource})
            else:
                degree = max(0, size - problem.capacity[resource])
            if degree:
                self.hooks.add(
                    session, resource, PRICE, size=weight * (1 if p.hard else min(degree, FAR * 16 // weight))
                )
        return True

    def _linked(self, p: k.Primitive, weight: int, cap: int) -> bool:
        if not isinstance(p, k.PairCost) or p.penalty.when or any(t.guard for terms in p.sets for t in terms):
            return False
        if p.pairing == "across" and sum(len(a) * len(b) for a, b in pairwise(p.sets)) <= _MOST_PAIRS:
            pairs, cap = [(a, b) for first, second in pairwise(p.sets) for a in first for b in second], 1
        elif p.pairing == "listed" and not (p.same_day or p.between):
            pairs, cap = list(pairwise(p.terms)), 1 if p.counted else cap
        else:
            return False
        distance = p.distance
        for (a, _, _), (b, _, _) in pairs:
            lead = self.problem.length[a] * (distance.view == "start" and distance.from_end)
            link = self.tables.row(
                link_first=a,
                link_second=b,
                link_unit=self.problem.timeline.slots_in(distance.view),
                link_low=-FAR if distance.low is None else distance.low + lead,
                link_high=FAR if distance.high is None else distance.high + lead,
                link_cap=cap,
                link_weight=weight,
            )
            for session in {a, b}:
                self._links[session].append(link)
        return True

    def _rivalry(self, p: k.Count) -> None:
        kind = kind_counted(self.problem, p)
        choices = dict.fromkeys(self.problem.choice[2 * term.session + kind] for term in p.terms)
        rivals = tuple(choice for choice in choices if not self.problem.need[choice].decided)
        if len(rivals) > 1:
            for choice in rivals:
                self._rivals.setdefault(choice, rivals)

    def _finish(self, widest: dict[int, int]) -> None:
        problem, tables = self.problem, self.tables
        rivals = [self._rivals.get(choice, ()) for choice in range(len(problem.need))]
        tables.columns["rival_from"] = [tables.pooled("rival", id(own), own) for own in rivals]
        tables.columns["rivals"] = list(map(len, rivals))
        tables.grouped("link", self._links)
        tables.blank |= {"link_cost": len(tables.lists["link_first"]), "bin": self._tallies.bins}
        tables.numbers["total"] = self._tallies.empty
        self.rivalry = bool(self._rivals)
        # The most words that one pass over all the sessions can log.
        most, entries = tables.columns["most"], tables.columns
        places = sum(widest[problem.length[side // 2]] * (1 + most[c]) + 2 for side, c in enumerate(problem.choice))
        others = 4 * len(entries["hook_kind"]) + len(entries["diary"]) + len(entries["link"]) + tables.blank["row_cost"]
        tables.numbers["log_room"] = 8 * int(places)
        tables.blank["log"] = 4 * (8 * int(places) + others) + 64


def _in_slots(p: k.Primitive) -> bool:
    """Whether its degree is an amount of time on the clock."""
    if isinstance(p, k.PairCost) and not p.counted:
        return p.distance.view == "start"
    return (isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Idle | k.Gaps)) or (
        isinstance(p, k.Count) and p.terms[0].size > 1
    )
