"""Measures `Recurrence`."""

from typing import NamedTuple

from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, session_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, contains, is_away
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    period: int  # in cells
    times: int
    throughout: int
    closed: int  # a bit set
    absences: int  # a list from `Layout.absences`


def describe(p: k.Recurrence, layout: Layout) -> Description:
    """Give what the measure needs."""
    problem, timeline = layout.problem, layout.problem.timeline
    closed, absences = layout.bit_set(p.closed, timeline.size), layout.listed(layout.absences(p.absences))
    parameters = Parameters(p.period(timeline), p.times, p.throughout, closed, absences)
    return Description(parameters, True, tuple(sorted({problem.kind_of(resource) for resource, _ in p.absences})))


@compiled
def _is_passed(state: State, terms: Present, p: Parameters, cell: int) -> bool:
    passed = contains(state, p.closed, cell)
    for item in range(terms.count):
        passed = passed or is_away(state, session_of(terms, item), state.lists[p.absences], cell)
    return passed


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    phases, missed, week = 0, 0, state.width * state.weekdays
    for item in range(terms.count):
        phase, earlier = cell_of(terms, item) % p.period, 0
        while cell_of(terms, earlier) % p.period != phase:
            earlier += 1
        if earlier < item:
            continue
        first = 0 if p.throughout else cell_of(terms, 0) // week * week
        phases, following = phases + 1, item
        for cell in range(phase, state.cells if p.throughout else cell_of(terms, terms.count - 1), p.period):
            while following < terms.count - 1 and cell_of(terms, following) < cell:
                following += 1
            if cell >= first and cell_of(terms, following) != cell and not _is_passed(state, terms, p, cell):
                missed += 1
    return missed + abs(phases - (p.times if p.throughout else min(p.times, terms.count)))
