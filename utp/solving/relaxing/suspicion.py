"""Completes a partial timetable where neither a timetable nor a conflict was found in time.

Constraints on the sessions that have no place are set aside, the mildest first, until construction places them all.
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.primitives import Origin
from utp.kernel.problem import degree
from utp.solving.auto import Auto
from utp.solving.backend import find_heuristic
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.relaxing.penalties import LAST_RESORT, RelaxationPenalties

_SHARE, _LATE_SHARE = 0.2, 0.6  # of what is left, for one step
_PATIENCE = -3  # the turn that construction is given
_STEPS_LEFT = 5  # where there is time for no more than these, only the quick steps are taken
_HELPFUL = 0.75  # a step helps, and is repeated, if it leaves at most this part of the unplaced sessions
_STEP_SECONDS = 1e-4  # for each session, until a step has been timed


class _Step(NamedTuple):
    """Constraints that may give way together. A step on trial is taken back unless it helps."""

    origins: set[Origin]
    on_trial: bool = False
    quick: bool = False  # it is likely to place everything, so it is taken even in a hurry


def completed(
    penalties: RelaxationPenalties, dropped: set[Origin], partial: Assignment, budget: Budget
) -> tuple[set[Origin], Assignment]:
    """Return the constraints to set aside, with a timetable of the rest, which is empty if there was no time."""
    whole, steps = penalties.whole, _steps(penalties.price)
    suspects, taken = set[Origin](), _STEP_SECONDS * len(whole.sessions)
    hint, partial = partial, partial if len(partial) < len(whole.sessions) else {}  # a whole one is not yet checked

    def constructed(gone: set[Origin], share: float) -> Assignment:
        nonlocal taken
        began, placed = time.monotonic(), Assignment()
        with suppress(Infeasible):
            problem = presolve(whole.without(dropped | gone).problem, budget.check)
            own = budget.share(share, seed=len(gone))
            placed = find_heuristic().construct(problem, own, partial or hint, _PATIENCE).assignment
            taken = time.monotonic() - began
        return placed

    def hurried() -> bool:
        return budget.seconds < _STEPS_LEFT * taken

    with suppress(OutOfBudget):
        if not hurried():
            partial = constructed(suspects, 2 * _SHARE)
        while steps and (unplaced := set(whole.sessions).difference(partial)):
            if hurried():
                steps = [step for step in steps if step.quick]
            origins, on_trial, _ = steps[0]
            more, helped = (origins & whole.origins_on(unplaced)) - dropped - suspects, False
            if more:
                placed = constructed(suspects | more, _SHARE if on_trial else _LATE_SHARE)
                if (helped := len(whole.sessions) - len(placed) <= _HELPFUL * len(unplaced)) or not on_trial:
                    suspects, partial = suspects | more, max(placed, partial, key=len)
            steps = steps if helped else steps[1:]
        if len(partial) < len(whole.sessions):
            suspects = set(penalties.price)
            with suppress(Infeasible):
                problem = presolve(whole.without(suspects).problem, budget.check)
                outcome = Auto(True).solve(problem, budget.share(_LATE_SHARE), partial)
                partial = outcome.assignment if outcome.solved else {}
    if len(partial) < len(whole.sessions):
        return dropped | suspects, {}
    return dropped | _broken(penalties, suspects, partial), partial


def _steps(price: Mapping[Origin, int]) -> list[_Step]:
    """Rules, seats and grids are tried in turn. Then goes what sessions compete for, and at last everything."""

    def core(*names: str) -> set[Origin]:
        return {origin for origin in price if not origin.rule and origin.name in names}

    rules = {origin for origin in price if price[origin] < LAST_RESORT} - core("capacity", "service")
    people = {origin for origin in price if origin.double_booking} - core("room_use")
    mild, roomless = (rules, core("capacity", "service"), core("capacity", "grid")), core("capacity", "rooms")
    sure = roomless | people, price.keys() - core("grid", "rank_order"), set(price)
    return [
        *(_Step(each, on_trial=True) for each in mild),
        _Step(roomless),
        *(_Step(each, quick=True) for each in sure),
    ]


def _broken(penalties: RelaxationPenalties, suspects: set[Origin], timetable: Assignment) -> set[Origin]:
    whole = penalties.whole
    tried = (p for p in whole.primitives if p.penalty.origin in suspects)
    return {p.penalty.origin for p in tried if degree(p, whole.base, timetable)}
