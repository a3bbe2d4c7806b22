"""Tight, time-indexed rows for the primitives that have them. The rest get the standard decomposition."""

from collections import defaultdict
from itertools import combinations, pairwise

from utp.plugin import Problem, Term, bits, indexing
from utp.plugin import primitives as k
from utp.plugin.compiling import TRUE, Encoding, IndexedVariables, Linear, Literal, Logic, Names, Statement, count

_PAIRED = 4  # guarded bundles in a lane, for each resource that they choose from; beyond that, moments beat pairs


def formulate(problem: Problem, logic: Logic, names: Names | None = None) -> Encoding:
    """State a problem with a variable for each start."""
    variables = IndexedVariables(problem, logic, names or Names(), named=names is not None)
    own = _Formulation(variables)
    return Encoding(variables, {k.NoOverlap: own.sharing_time, k.Cumulative: own.sharing_time, k.Count: own.views})


class _Formulation:
    def __init__(self, variables: IndexedVariables) -> None:
        self.variables, self.logic, self.problem = variables, variables.logic, variables.problem
        self._covers = indexing.Covers(self.problem)
        self._across: dict[tuple[Literal, indexing.Cover], Linear] = {}
        self._apart: dict[tuple[indexing.Bundle, indexing.Bundle], Literal] = {}

    def _under_way(self, present: Literal, cover: indexing.Cover) -> Linear:
        """At least 1 if the literal holds, and one of the starts is taken."""
        if (present, cover) not in self._across:
            there = count(self.variables.at[anchor][cell] for anchor, cell in sorted(cover))
            self._across[present, cover] = self._both(present, there)
        return self._across[present, cover]

    def sharing_time(self, p: k.NoOverlap | k.Cumulative, s: Statement) -> bool:
        """State a hard no-overlap as a clique, or a hard cumulative as a knapsack, at each checkpoint."""
        if not s.plain or len(p.sets) > 1:
            return False
        logic, capacity = self.logic, p.capacity if isinstance(p, k.Cumulative) else 1
        found = indexing.bundles(self.problem, p.terms)
        bundles = [
            (self.variables.present(first), sessions, first.size if isinstance(p, k.Cumulative) else 1)
            for first, sessions in found
        ]
        if isinstance(p, k.NoOverlap) and self._go_in_pairs([first for first, _ in found if first.guard]):
            for (first, a, _), (second, b, _) in combinations(bundles, 2):
                if first != TRUE or second != TRUE:
                    logic.clause([self._kept_apart(a, b)], [first, second])
            bundles = [bundle for bundle in bundles if bundle[0] == TRUE]
        sizes = [size for _, _, size in bundles]
        for row in self._covers.contested([sessions for _, sessions, _ in bundles], sizes, capacity).values():
            loads = (self._under_way(bundles[place][0], cover) * sizes[place] for place, cover in row.items())
            logic.between(Linear.total(loads), None, capacity)
        return True

    def _go_in_pairs(self, guarded: list[Term]) -> bool:
        """The rows of a pair serve every resource that both may take, so the more of those, the better pairs pay."""
        problem = self.problem
        options = sum(len(problem.need[problem.choice_of(term.session, term.guard[0])].allowed) for term in guarded)
        return len(guarded) ** 2 <= _PAIRED * max(options, 2 * len(guarded))

    def _both(self, present: Literal, there: Linear) -> Linear:
        """At least `there`, which is 0 or 1, if the literal holds."""
        if present == TRUE or not there.terms:
            return there if present == TRUE else count([present]) * there.constant
        both = count([self.logic.boolean()])
        self.logic.between(there + count([present]) - both, None, 1)
        return both

    def _kept_apart(self, a: indexing.Bundle, b: indexing.Bundle) -> Literal:
        """One literal serves for all the rooms and teachers that two bundles might share."""
        if (a, b) not in self._apart:
            rows = self._covers.contested((a, b), (1, 1), 1).values()
            apart = self._apart[a, b] = self.logic.boolean() if rows else TRUE
            for row in rows:
                loads = (self._under_way(TRUE, cover) for cover in row.values())
                self.logic.between(Linear.total([count([apart]), *loads]), None, 2)
        return self._apart[a, b]

    def views(self, p: k.Count, s: Statement) -> bool:
        """State equal or different views of starts value by value."""
        if not (p.view and (p.all_same or p.all_different)):
            return False
        logic, timeline, problem = self.logic, self.problem.timeline, self.problem
        taken: dict[int, dict[int, tuple[Literal, Linear]]] = defaultdict(dict)  # by value and session
        for session, present in s.terms:
            for value in bits.members(timeline.values(p.view, problem.domain[session])):
                taken[value][session] = present, self.variables.among(session, timeline.having(p.view, value))
        used = []
        for holders in taken.values():
            if p.all_same and p.certain:
                sums = [holders[session][1] if session in holders else Linear() for session, _ in s.terms]
                for a, b in pairwise(sums):
                    logic.equal(a, b)
            elif p.all_same:
                used.append(count([logic.boolean()]))
                for present, there in holders.values():
                    logic.between(there + count([present]) - used[-1], None, 1)
            elif len(holders) > 1:
                uses = (self._both(present, there) for present, there in holders.values())
                s.in_range(Linear.total(uses), None, 1, [])
        s.in_range(Linear.total(used), None, 1)
        return True
