"""Shrinks an infeasible subproblem: to fewer classes, then rules, constraints and sessions. Each step is proved."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.counting import Prover, provers
from utp.solving.conflicts.oracle import EFFORT, Oracle
from utp.solving.conflicts.proof import Proof
from utp.solving.conflicts.subproblems import Subproblem
from utp.solving.conflicts.unary_domains import UnaryDomains

Item = TypeVar("Item", bound=Hashable)
Test = Callable[[Subproblem], bool | None]  # whether it has a timetable; None where that is not known
_COUNTING_EFFORT = 500
_FEW_SESSIONS = 64  # beyond that, whole classes say it well enough


class Core(NamedTuple):
    """An unsatisfiable core: a small subproblem that has no timetable, and what is known of why."""

    subproblem: Subproblem
    minimal: bool  # without any one of its written rules, its sessions have a timetable
    proof: Proof | None  # in the subproblem's own numbering
    limited_by_starts: bool  # its parts' starts have to do with it


def counted(subproblem: Subproblem, prover: Prover, proof: Proof, oracle: Oracle) -> Core:
    """Shrink a subproblem in which the prover has found that proof. Its sessions stay, as the count is about them."""

    def by_count(each: Subproblem) -> bool | None:
        share.spend(len(each.sessions) / 20)
        return False if any(prover(UnaryDomains(each.problem))) else None

    read = {p.penalty.origin for p in subproblem.primitives if proof.reads(p)}
    counting = _Shrinker(by_count, share := oracle.budget.share(effort=_COUNTING_EFFORT))
    subproblem = counting.constraints(counting.rules(subproblem.without(set(subproblem.origins) - read))[0])
    smaller, minimal = _Shrinker(oracle.feasible, oracle.budget).rules(subproblem)
    return _core(subproblem, minimal, [prover], oracle) if smaller is subproblem else narrowed(smaller, oracle)


def narrowed(subproblem: Subproblem, oracle: Oracle) -> Core:
    """Shrink a subproblem that is known to be infeasible to a core."""

    def by_presolve(each: Subproblem) -> bool | None:
        with suppress(OutOfBudget):
            return False if oracle.presolved(each) is None else None
        return None

    tests: list[Test] = [by_presolve] if by_presolve(subproblem) is False else []
    for shrinker in (_Shrinker(test, oracle.budget) for test in (*tests, oracle.feasible)):
        # Rules go before constraints, so that none stays that the core constraints could stand in for.
        subproblem, minimal = shrinker.rules(shrinker.sessions(subproblem, subproblem.base.series.__getitem__))
        subproblem = shrinker.constraints(subproblem)
    if len(subproblem.sessions) <= _FEW_SESSIONS and (fewer := shrinker.sessions(subproblem, int)) is not subproblem:
        subproblem = shrinker.constraints(fewer)
    return _core(subproblem, minimal, provers(oracle.searching), oracle)


def _core(subproblem: Subproblem, minimal: bool, tried: Iterable[Prover], oracle: Oracle) -> Core:
    left, timeline = UnaryDomains(subproblem.problem), subproblem.base.timeline
    prover, proofs = next(((each, found) for each in tried if (found := list(each(left)))), (None, []))
    if alike := [each for each in proofs if each._replace(sessions=proofs[0].sessions) == proofs[0]]:
        proofs[0] = proofs[0]._replace(sessions=list(dict.fromkeys(s for each in alike for s in each.sessions)))
    domain, anytime = list(subproblem.base.domain), timeline.horizon.whole_days(-1)
    for session in subproblem.sessions:
        domain[session] = timeline.inside(anytime, subproblem.base.length[session]) or timeline.everything
    free = replace(subproblem, base=replace(subproblem.base, domain=domain))
    limited_by_starts = domain != subproblem.base.domain and not (prover and any(prover(UnaryDomains(free.problem))))
    if limited_by_starts and not (prover and len(subproblem.sessions) > _FEW_SESSIONS):
        limited_by_starts = oracle.feasible(free, EFFORT / 10) is not False
    return Core(subproblem, minimal, next(iter(proofs), None), limited_by_starts)


class _Shrinker:
    def __init__(self, test: Test, budget: Budget) -> None:
        self._test, self._budget = test, budget

    def sessions(self, subproblem: Subproblem, key: Callable[[int], int]) -> Subproblem:
        """Leave out the sessions that are not needed. Those with the same key go together."""

        def cut(each: Subproblem, gone: set[int]) -> Subproblem:
            return each.only(session for session in each.sessions if key(session) not in gone)

        return self._shrink(subproblem, lambda each: map(key, reversed(each.sessions)), cut)[0]

    def rules(self, subproblem: Subproblem) -> tuple[Subproblem, bool]:
        """Leave out the rules that are not needed, and say whether all that stay are proved to be."""

        def cut(each: Subproblem, gone: set[int]) -> Subproblem:
            return each.without({origin for origin in each.origins if origin.rule in gone})

        return self._shrink(subproblem, lambda each: (origin.rule for origin in each.origins if origin.rule), cut)

    def constraints(self, subproblem: Subproblem) -> Subproblem:
        """Leave out the single constraints that are not needed."""
        return self._shrink(subproblem, lambda each: each.origins[::-1], Subproblem.without)[0]

    def _shrink(
        self,
        subproblem: Subproblem,
        items: Callable[[Subproblem], Iterable[Item]],
        cut: Callable[[Subproblem, set[Item]], Subproblem],
    ) -> tuple[Subproblem, bool]:
        """Tries leaving out half of the items, then a quarter, and so on. Says if all that stay are proved needed."""
        size, certain = len(set(items(subproblem))), True
        while size:
            size = (size + 1) // 2
            listed = list(dict.fromkeys(items(subproblem)))
            for first in range(0, len(listed), size):
                if self._budget.exhausted:
                    return subproblem, False
                if (smaller := cut(subproblem, set(listed[first : first + size]))).sessions:
                    verdict = self._test(smaller)
                    subproblem = smaller if verdict is False else subproblem
                    certain &= size > 1 or verdict is not None
            if size == 1:
                break
        return subproblem, certain
