"""Measures `SiteChanges`."""

from typing import NamedTuple

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, end_of, session_of, start_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, places, resource_at
from utp_search.jit.language import compiled


class Parameters(NamedTuple):
    """The primitive's fields as numbers."""

    sites: int  # a list by room
    spells: int  # a list by cell, with -1 outside the window
    totals: int  # a list by spell
    high: int
    pause: int


def describe(p: k.SiteChanges, layout: Layout) -> Description:
    """Give what the measure needs."""
    timeline = layout.problem.timeline
    spells, by_cell = p.spells(timeline), [-1] * timeline.size
    for number, (cells, _) in enumerate(spells):
        by_cell[cells.start : cells.stop] = [number] * len(cells)
    lists = layout.listed(p.sites), layout.listed(by_cell), layout.listed(total for _, total in spells)
    slots = timeline.horizon.slots
    pause = slots if p.pause is None else min(p.pause, slots)
    return Description(Parameters(*lists, min(p.high, len(p.terms)), pause), True, (ROOMS,))


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    sites, spells, totals = state.lists[p.sites], state.lists[p.spells], state.lists[p.totals]
    degree, changes, last_spell, last_site, reached = 0, 0, -1, -1, 0
    for item in range(terms.count):
        room, spell = state.rooms, spells[cell_of(terms, item)]
        for place in places(state, state.choice[2 * session_of(terms, item)]):
            room = min(room, resource_at(state, place))
        if spell < 0 or room == state.rooms or sites[room] < 0:
            continue
        if spell != last_spell:
            changes, reached = changes if last_spell >= 0 and totals[spell] == totals[last_spell] else 0, 0
        elif sites[room] != last_site and start_of(state, terms, item) - reached < p.pause:
            changes += 1
            degree += changes > p.high
        last_spell, last_site, reached = spell, sites[room], max(reached, end_of(state, terms, item))
    return degree
