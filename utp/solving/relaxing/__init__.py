"""Finds a whole timetable that breaks as little as it can.

Conflicts are found as `explain` finds them, and the cheapest set of constraints that meets them all is set aside. That
is repeated until the rest has a timetable. Those constraints then become preferences, so they are broken by little.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from math import inf

from utp.check import score
from utp.diagnostics import InternalError
from utp.flatten.constraints import Constraint
from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.primitives import Origin
from utp.lowering import to_hint, to_timetable
from utp.model.model import Model
from utp.solving.auto import Auto
from utp.solving.backend import Outcome
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.enumeration import ConflictEnumerator
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.oracle import Oracle
from utp.solving.relaxing.hitting import cheapest_hitting_set
from utp.solving.relaxing.penalties import LAST_RESORT, RelaxationPenalties
from utp.solving.result import Result
from utp.solving.searchers import Searcher

_FIRST_SHARE = 0.6  # of the budget, to find any such set
_BETTER_SHARE = 0.5  # of what is then left, to find a cheaper one


def relax(model: Model, constraints: list[Constraint], searcher: Searcher, budget: Budget) -> Result:
    """Find a timetable that breaks as few hard constraints as it can.

    Raises OutOfBudget if there is not even time to state the problem, and Infeasible if a session outlasts a day.
    """
    penalties = RelaxationPenalties(model, constraints, budget.check)
    dropped, assignment = _Relaxer(penalties, budget, to_hint(model, penalties.whole.base)).run()
    outcome = Outcome("unknown")
    with suppress(OutOfBudget):
        budget.check()
        softened = penalties.softened(dropped)
        softened = presolve(softened, budget.check) if searcher.presolving else softened
        outcome = searcher.solve(softened, budget, assignment if searcher.automatic else {})
        assignment = outcome.assignment if outcome.solved else assignment if searcher.automatic else {}
    if len(assignment) < len(penalties.whole.sessions):
        return Result("unknown", model)
    timetable = to_timetable(model, penalties.whole.base, assignment)
    report, excused = score(model, constraints, timetable), {(origin.rule, origin.name) for origin in dropped}
    for violation in report.violations:
        if (violation.rule, violation.predicate) not in {
            *excused,
            (0, "rooms"),
            (0, "teachers"),
        } and not penalties.needs_changed:
            raise InternalError(f"the checker finds more than was relaxed: {violation.message}")
    model = model.but(diagnostics=tuple(report.diagnostics))
    if report.hard:
        return Result("relaxed", model, timetable, report.cost, report.hard, violations=report.violations)
    proved = not any(report.cost) or (outcome.status == "optimal" and not dropped)
    bound = report.cost if proved else [0] * len(report.cost)
    return Result("optimal" if proved else "feasible", model, timetable, report.cost, bound=bound)


class _Relaxer:
    def __init__(self, penalties: RelaxationPenalties, budget: Budget, hint: Assignment) -> None:
        self.penalties, self.budget = penalties, budget
        self.enumerator = ConflictEnumerator(penalties.whole, Oracle(budget.share(_FIRST_SHARE)), self._cheapest)
        self.enumerator.timetable = hint
        self._blamed = Counter[Origin]()

    def _cheapest(self, core: Core) -> Origin:
        self._blamed.update(core.subproblem.origins)
        if not (able := self._yielding(core)):
            raise Infeasible(core.subproblem.sessions[0], "has no start from which it ends on the same day")
        return min(able, key=lambda origin: (self.penalties.price[origin], -self._blamed[origin], -origin.rule))

    def _yielding(self, core: Core) -> list[Origin]:
        return [origin for origin in core.subproblem.origins if origin in self.penalties.price]

    def _price(self, origins: set[Origin]) -> int:
        return sum(self.penalties.price[origin] for origin in origins)

    def run(self) -> tuple[set[Origin], Assignment]:
        """Return the cheapest set of constraints found to set aside, and a timetable of the rest if there is one."""
        enumerator, least = self.enumerator, inf
        with suppress(OutOfBudget):
            while self._price(enumerator.dropped) < least:
                known = len(enumerator.cores)
                enumerator.count()
                enumerator.propagate()
                if least == inf or len(enumerator.cores) == known:  # a search is dear, so it waits for the cheap proofs
                    enumerator.search()
                    enumerator.oracle.budget = (
                        self.budget.share(_BETTER_SHARE) if least == inf else enumerator.oracle.budget
                    )
                    if self._price(enumerator.dropped) < least:
                        least, best = self._price(enumerator.dropped), (enumerator.dropped, enumerator.timetable)
                enumerator.dropped = cheapest_hitting_set(
                    [self._yielding(core) for core in enumerator.cores], self.penalties.price
                )
        return best if least < inf else self._by_force()

    def _by_force(self) -> tuple[set[Origin], Assignment]:
        """Where neither a timetable nor a conflict was found in time, more and more is set aside on suspicion."""
        enumerator = self.enumerator
        for more in self._suspects():
            if self.budget.exhausted:
                break
            enumerator.dropped |= more
            with suppress(OutOfBudget, Infeasible):
                problem = presolve(enumerator.left().problem, self.budget.check)
                if (outcome := Auto(True).solve(problem, self.budget.share(0.3), enumerator.timetable)).solved:
                    return enumerator.dropped, outcome.assignment
        return enumerator.dropped, {}

    def _suspects(self) -> Iterator[set[Origin]]:
        whole, price = self.penalties.whole, self.penalties.price
        unplaced = {
            whole.base.series[session] for session in whole.sessions if session not in self.enumerator.timetable
        }
        near = {
            p.penalty.origin for p in whole.primitives if any(whole.base.series[s] in unplaced for s in p.sessions())
        }
        for ceiling in (LAST_RESORT, inf):
            able = {origin for origin in price if price[origin] < ceiling}
            yield from (able & near, able)
