"""Completes a partial timetable where neither a timetable nor a conflict was found in time.

Constraints on the sessions that have no place are set aside, the mildest first, until construction places them all.
"""

import time
from collections.abc import Callable
from contextlib import suppress

from utp.kernel.decisions import Assignment
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.primitives import Origin
from utp.kernel.problem import degree
from utp.solving.auto import Auto
from utp.solving.backend import find_heuristic
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.relaxing.penalties import LAST_RESORT, RelaxationPenalties

_SHARE = 0.2  # of what is left, for one step
_PATIENCE = -4  # the turn that construction is given
_STEPS_LEFT = 4  # where there is time for no more than these, everything near an unplaced session gives way


def completed(
    penalties: RelaxationPenalties, dropped: set[Origin], partial: Assignment, budget: Budget
) -> tuple[set[Origin], Assignment]:
    """Return the constraints to set aside, with a timetable of the rest, which is empty if there was no time."""
    whole, price, search = penalties.whole, penalties.price, find_heuristic()
    steps: list[Callable[[Origin], bool]] = [
        lambda origin: price[origin] < LAST_RESORT and origin.name not in ("capacity", "service"),
        lambda origin: price[origin] < LAST_RESORT,
        lambda origin: not origin.double_booking and origin.name != "rank_order",
        lambda origin: origin.name != "rank_order",
        lambda origin: True,
    ]
    suspects, taken = set[Origin](), 0.0
    with suppress(OutOfBudget):
        while steps:
            steps, began = steps[-1:] if budget.seconds < _STEPS_LEFT * taken else steps, time.monotonic()
            unplaced = set(whole.sessions).difference(partial)
            more = set(filter(steps[0], price.keys() & whole.origins_on(unplaced) - dropped - suspects))
            suspects |= more
            with suppress(Infeasible):
                if more:
                    problem = presolve(whole.without(dropped | suspects).problem, budget.check)
                    share = budget.share(_SHARE if steps[1:] else 0.5, seed=len(suspects))
                    outcome = search.construct(problem, share, partial, _PATIENCE)
                    if outcome.solved:
                        return dropped | _broken(penalties, suspects, outcome.assignment), outcome.assignment
                    partial, taken = max(outcome.assignment, partial, key=len), time.monotonic() - began
            if 2 * (len(whole.sessions) - len(partial)) > len(unplaced) or not more:  # or else the step is repeated
                steps = steps[1:]
        with suppress(Infeasible):
            outcome = Auto(True).solve(presolve(whole.without(price).problem, budget.check), budget.share(0.5), partial)
            if outcome.solved:
                return dropped | _broken(penalties, set(price), outcome.assignment), outcome.assignment
    return dropped | suspects, {}


def _broken(penalties: RelaxationPenalties, suspects: set[Origin], timetable: Assignment) -> set[Origin]:
    whole = penalties.whole
    tried = (p for p in whole.primitives if p.penalty.origin in suspects)
    return {p.penalty.origin for p in tried if degree(p, whole.base, timetable)}
