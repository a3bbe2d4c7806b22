"""Finds a whole timetable that breaks as little as it can.

Conflicts are found as `explain` finds them, and the cheapest set of constraints that meets them all is set aside. That
is repeated until the rest has a timetable. Those constraints then become preferences, so they are broken by little.
The overloads of a large model are left to `relief`, and what is neither solved nor refuted in time to `suspicion`.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from math import inf

from utp.check import score
from utp.diagnostics import InternalError
from utp.flatten.constraints import Constraint
from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.primitives import Origin
from utp.kernel.problem import Problem
from utp.model.model import Model
from utp.solving.backend import Outcome, find_heuristic, judged
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.counting import provers
from utp.solving.conflicts.enumeration import ConflictEnumerator
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.oracle import Oracle
from utp.solving.conflicts.overloads import misfits
from utp.solving.relaxing.hitting import cheapest_hitting_set
from utp.solving.relaxing.penalties import FEW_SESSIONS, RelaxationPenalties
from utp.solving.relaxing.relief import Relief
from utp.solving.relaxing.softening import softened
from utp.solving.relaxing.suspicion import completed
from utp.solving.result import Result
from utp.solving.searchers import Searcher

_PROVING_SHARE = 0.65  # of the budget, for the conflicts that need no search
_FIRST_SHARE = 0.4  # of what is then left, to find any such set
_BETTER_SHARE = 0.5  # of what is then left, to find a cheaper one
_COUNTING_SHARE = 0.85  # of what is then left, for the violations that are counted by the session
_LEAST_EFFORT = 1500
_COUNTING_EFFORT, _SHRINKING_EFFORT = 20, 0.25  # for each session: to make the violations fewer, and only smaller


def relax(model: Model, constraints: list[Constraint], searcher: Searcher, budget: Budget) -> Result:
    """Find a timetable that breaks as few hard constraints as it can.

    Raises OutOfBudget if there is not even time to state the problem, and Infeasible if a session outlasts a day.
    """
    penalties = RelaxationPenalties(model, constraints, budget.check)
    dropped, assignment = _Relaxer(penalties, budget, penalties.hint()).run()
    outcome = Outcome("unknown")
    with suppress(OutOfBudget):
        budget.check()
        problem, counts = softened(penalties, dropped)
        problem = presolve(problem, budget.check) if searcher.presolving else problem
        if searcher.automatic and dropped and len(assignment) > FEW_SESSIONS and not penalties.preferences:
            outcome = _annealed(problem, counts, assignment, budget)
        else:
            outcome = searcher.solve(problem, budget, assignment if searcher.automatic else {})
        assignment = outcome.assignment if outcome.solved else assignment if searcher.automatic else {}
    if len(assignment) < len(penalties.whole.sessions):
        return Result("unknown", model)
    timetable = penalties.timetable(assignment)
    report = score(model, constraints, timetable)
    if violation := penalties.unexcused(dropped, report.violations):
        raise InternalError(f"the checker finds more than was relaxed: {violation.message}")
    model = model.but(diagnostics=tuple(report.diagnostics))
    if report.hard:
        return Result("relaxed", model, timetable, report.cost, report.hard, violations=report.violations)
    proved = not any(report.cost) or (outcome.status == "optimal" and not dropped)
    bound = report.cost if proved else [0] * len(report.cost)
    return Result("optimal" if proved else "feasible", model, timetable, report.cost, bound=bound)


def _annealed(problem: Problem, counts: bool, assignment: Assignment, budget: Budget) -> Outcome:
    """Lowers costs that nothing would prove least, so that `auto` would spend all the time there is on them."""
    search, best = find_heuristic(), judged(problem, assignment)
    if counts:
        first = replace(
            problem, primitives=[p for p in problem.primitives if not p.penalty.level], floor=problem.floor[:1]
        )
        share = budget.share(_COUNTING_SHARE if problem.floor[1:] else 1, _effort(problem, _COUNTING_EFFORT))
        best = judged(problem, search.improve(first, share, judged(first, assignment), False)[0].assignment)
        best = replace(best, bound=(best.cost[0], *problem.floor[1:]))  # so that it is not annealed again
    best = search.improve(problem, budget.share(effort=_effort(problem, _SHRINKING_EFFORT)), best, False)[0]
    return Outcome("feasible", best.assignment, best.cost)


def _effort(problem: Problem, each: float) -> float:
    return _LEAST_EFFORT + each * len(problem.sessions)


class _Relaxer:
    def __init__(self, penalties: RelaxationPenalties, budget: Budget, hint: Assignment) -> None:
        self.penalties, self.budget = penalties, budget
        self.enumerator = ConflictEnumerator(penalties.whole, Oracle(budget.share(_PROVING_SHARE)), self._cheapest)
        self.enumerator.timetable = hint
        self.relieved: set[Origin] = set()  # what gives way to overloads, whatever the hitting set is
        self._blamed = Counter[Origin]()

    def _cheapest(self, core: Core) -> set[Origin]:
        self._blamed.update(core.subproblem.origins)
        if not (able := self._yielding(core)):
            raise Infeasible(core.subproblem.sessions[0], "has no start from which it ends on the same day")
        return {min(able, key=lambda origin: (self.penalties.price[origin], -self._blamed[origin], -origin.rule))}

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
                self._count()
                enumerator.propagate()
                if least == inf or len(enumerator.cores) == known:  # a search is dear, so it waits for the cheap proofs
                    if least == inf:
                        enumerator.oracle.budget = self.budget.share(_FIRST_SHARE)
                    enumerator.search()
                    if least == inf:
                        enumerator.oracle.budget = self.budget.share(_BETTER_SHARE)
                    if self._price(enumerator.dropped) < least:
                        least, best = self._price(enumerator.dropped), (enumerator.dropped, enumerator.timetable)
                lists = [self._yielding(core) for core in enumerator.cores]
                open_lists = [each for each in lists if self.relieved.isdisjoint(each)]
                enumerator.dropped = self.relieved | cheapest_hitting_set(open_lists, self.penalties.price)
        if least < inf:
            return best
        return completed(self.penalties, enumerator.dropped, enumerator.timetable, self.budget)

    def _count(self) -> None:
        enumerator = self.enumerator
        if len(enumerator.whole.sessions) <= FEW_SESSIONS:
            enumerator.count()
            return
        enumerator.count([prover for prover in provers(True) if prover is not misfits])
        known = -1
        while known < len(self.relieved):
            known = len(self.relieved)
            for found in Relief(enumerator.left(), self.penalties.price, enumerator.oracle.budget).chosen():
                self.relieved |= found
                enumerator.dropped |= found
