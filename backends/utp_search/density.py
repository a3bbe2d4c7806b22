"""Tells, from a problem's shape alone, whether construction or mending is the quicker way to a first timetable."""

from collections.abc import Iterable

from utp.plugin import Problem
from utp.plugin import primitives as k
from utp_search.construction.days import is_minimum
from utp_search.patterns import is_form

_FEW_CHAINS, _FEW_CELLS, _FEW_WEEKS = 64, 512, 2
_OF_DAYS = (k.Agenda, k.DayPattern)


def has_few_cells(problem: Problem) -> bool:
    """Say whether the term is so short that a start drawn at random is a fair try."""
    return problem.timeline.size <= _FEW_CELLS


def is_packed(problem: Problem) -> bool:
    """Say whether many sessions must share a few times, as in one week of a school. Moves are then cheap and many."""
    return (not problem.timed or has_few_cells(problem)) and len(set(problem.anchor)) > _FEW_CHAINS


def needs_whole_days(problem: Problem) -> bool:
    """Say whether many chains have hard rules, such as on gaps or daily minimums, that an unfinished day breaks."""
    return _binds_many(problem, problem.primitives)


def has_roomy_minimums(problem: Problem) -> bool:
    """Say whether it `needs_whole_days` only for daily minimums, which over several weeks construction can meet."""
    if problem.timeline.horizon.weeks <= _FEW_WEEKS or not needs_whole_days(problem):
        return False
    return not _binds_many(problem, (p for p in problem.primitives if not is_minimum(p)))


def _binds_many(problem: Problem, primitives: Iterable[k.Primitive]) -> bool:
    rules = (p for p in primitives if _shapes_days(p) and p.hard and p.partial() != p)
    return len({problem.anchor[term.session] for p in rules for term in p.terms}) > _FEW_CHAINS


def _shapes_days(p: k.Primitive) -> bool:
    if isinstance(p, k.Count):
        return p.view == "day"
    return not is_form(p) if isinstance(p, k.AnyOf) else isinstance(p, _OF_DAYS)
