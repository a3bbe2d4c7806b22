"""Passes that leave a problem with the same timetables and costs, and fewer decisions."""

from collections.abc import Callable

from utp.kernel.presolve.bounds import propagate_bounds
from utp.kernel.presolve.chains import tie_chains
from utp.kernel.presolve.choices import merge_choices, propagate_counts, resolve_guards
from utp.kernel.presolve.domains import absorb_restrictions, join_guarded_starts, settle_preferences
from utp.kernel.presolve.draft import Draft, Infeasible
from utp.kernel.presolve.duplicates import drop_duplicates, join_no_overlaps
from utp.kernel.presolve.order import imply_steps, split_off_certain, use_rank_order
from utp.kernel.problem import Problem

__all__ = ["Infeasible", "presolve"]


def presolve(problem: Problem, pulse: Callable[[], None] = lambda: None) -> Problem:
    """Raises Infeasible where that shows on the way. `pulse` is called often, and may raise to stop the work."""
    draft = Draft(problem, pulse)
    drop_duplicates(draft)
    _settle_resources(draft)
    use_rank_order(draft)
    if problem.optional:
        split_off_certain(draft)
        _settle_resources(draft)
    imply_steps(draft)
    tie_chains(draft)
    join_guarded_starts(draft)
    if draft.narrowed:
        _settle_resources(draft)
    propagate_bounds(draft)
    settle_preferences(draft)
    join_no_overlaps(draft)
    return draft.problem


def _settle_resources(draft: Draft) -> None:
    while True:  # a resource that becomes certain lifts guards, which lets more rules be absorbed
        absorb_restrictions(draft)
        merge_choices(draft)
        propagate_counts(draft)
        if not resolve_guards(draft):
            break
