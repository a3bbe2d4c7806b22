"""Cuts an infeasible case down: to fewer classes, then rules, constraints and sessions. Each cut is proved."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.cases import Case
from utp.solving.conflicts.counting import PROVERS, Prover
from utp.solving.conflicts.leftovers import Leftovers
from utp.solving.conflicts.oracle import EFFORT, Oracle
from utp.solving.conflicts.proof import Proof

Item = TypeVar("Item", bound=Hashable)
Test = Callable[[Case], bool | None]  # whether it has a timetable; None where that is not known
_COUNTING_EFFORT = 500
_FEW_SESSIONS = 64  # beyond that, whole classes say it well enough


class Core(NamedTuple):
    case: Case
    minimal: bool  # without any one of its written rules, its sessions have a timetable
    proof: Proof | None  # in the case's own numbering
    cramped: bool  # its parts' starts have to do with it


def counted(case: Case, prover: Prover, proof: Proof, oracle: Oracle) -> Core:
    """From a case in which the prover has found that proof. Its sessions stay, as the count is about them."""

    def by_count(each: Case) -> bool | None:
        share.spend(len(each.sessions) / 20)
        return False if any(prover(Leftovers(each.problem))) else None

    read = {p.stake.origin for p in case.primitives if proof.reads(p)}
    counting = _Cutter(by_count, share := oracle.budget.share(effort=_COUNTING_EFFORT))
    case = counting.constraints(counting.rules(case.without(set(case.origins) - read))[0])
    smaller, minimal = _Cutter(oracle.feasible, oracle.budget).rules(case)
    return _core(case, minimal, [prover], oracle) if smaller is case else narrowed(smaller, oracle)


def narrowed(case: Case, oracle: Oracle) -> Core:
    """From a case that is known to be infeasible."""

    def by_presolve(each: Case) -> bool | None:
        with suppress(OutOfBudget):
            return False if oracle.presolved(each) is None else None
        return None

    tests: list[Test] = [by_presolve] * (by_presolve(case) is False)
    for cutter in (_Cutter(test, oracle.budget) for test in (*tests, oracle.feasible)):
        # Rules go before constraints, so that none stays that the core constraints could stand in for.
        case, minimal = cutter.rules(cutter.sessions(case, case.base.series.__getitem__))
        case = cutter.constraints(case)
    if len(case.sessions) <= _FEW_SESSIONS and (fewer := cutter.sessions(case, int)) is not case:
        case = cutter.constraints(fewer)
    return _core(case, minimal, PROVERS, oracle)


def _core(case: Case, minimal: bool, provers: Iterable[Prover], oracle: Oracle) -> Core:
    left, timeline = Leftovers(case.problem), case.base.timeline
    proofs = next(filter(None, (list(prover(left)) for prover in provers)), [])
    if alike := [each for each in proofs if each._replace(sessions=proofs[0].sessions) == proofs[0]]:
        proofs[0] = proofs[0]._replace(sessions=list(dict.fromkeys(s for each in alike for s in each.sessions)))
    domain, anytime = list(case.base.domain), timeline.horizon.whole_days(-1)
    for session in case.sessions:
        domain[session] = timeline.inside(anytime, case.base.length[session]) or timeline.everything
    free = replace(case, base=replace(case.base, domain=domain))
    cramped = domain != case.base.domain and oracle.feasible(free, EFFORT / 10) is not False
    return Core(case, minimal, next(iter(proofs), None), cramped)


class _Cutter:
    def __init__(self, test: Test, budget: Budget) -> None:
        self._test, self._budget = test, budget

    def sessions(self, case: Case, key: Callable[[int], int]) -> Case:
        """Those with the same key go together."""

        def cut(each: Case, gone: set[int]) -> Case:
            return each.only(session for session in each.sessions if key(session) not in gone)

        return self._shrink(case, lambda each: map(key, reversed(each.sessions)), cut)[0]

    def rules(self, case: Case) -> tuple[Case, bool]:
        def cut(each: Case, gone: set[int]) -> Case:
            return each.without({origin for origin in each.origins if origin.rule in gone})

        return self._shrink(case, lambda each: (origin.rule for origin in each.origins if origin.rule), cut)

    def constraints(self, case: Case) -> Case:
        return self._shrink(case, lambda each: each.origins[::-1], Case.without)[0]

    def _shrink(
        self, case: Case, items: Callable[[Case], Iterable[Item]], cut: Callable[[Case, set[Item]], Case]
    ) -> tuple[Case, bool]:
        """Tries leaving out half of the items, then a quarter, and so on. Says if all that stay are proved needed."""
        size, certain = len(set(items(case))), True
        while size:
            size = (size + 1) // 2
            listed = list(dict.fromkeys(items(case)))
            for first in range(0, len(listed), size):
                if self._budget.exhausted:
                    return case, False
                if (smaller := cut(case, set(listed[first : first + size]))).sessions:
                    verdict = self._test(smaller)
                    case = smaller if verdict is False else case
                    certain &= size > 1 or verdict is not None
            size *= size > 1
        return case, certain
