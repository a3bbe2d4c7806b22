"""Measures `CostTable`."""

from typing import NamedTuple, assert_never

from utp.plugin import ROOMS
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present, cell_of, session_of, size_of
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, contains, count_used, seats_of
from utp_search.jit.language import compiled

_STARTS, _USES, _SEATS = range(3)


class Parameters(NamedTuple):
    """The kind of table, with its set of cells or its lists of resources."""

    table: int
    wanted: int = 0
    forbidden: int = 0


def describe(p: k.CostTable, layout: Layout) -> Description:
    """Give what the measure needs."""
    match p.table:
        case k.Starts(cells):
            return Description(Parameters(_STARTS, layout.bit_set(cells, layout.problem.timeline.size)), False)
        case k.Uses(required, forbidden):
            parameters = Parameters(_USES, layout.listed(sorted(required)), layout.listed(sorted(forbidden)))
            return Description(parameters, False, tuple({layout.problem.kind_of(r) for r in required | forbidden}))
        case k.Seats():
            return Description(Parameters(_SEATS), False, (ROOMS,))
        case _:
            assert_never(p.table)


@compiled
def measure(state: State, terms: Present, p: Parameters) -> int:
    """Give the degree."""
    degree = 0
    for item in range(terms.count):
        session, size = session_of(terms, item), size_of(terms, item)
        if p.table == _STARTS:
            degree += 0 if contains(state, p.wanted, cell_of(terms, item)) else size
        elif p.table == _USES:
            lacking = count_used(state, session, state.lists[p.wanted]) < len(state.lists[p.wanted])
            degree += size if lacking or count_used(state, session, state.lists[p.forbidden]) else 0
        elif state.takes[state.choice[2 * session]]:
            degree += max(0, size - seats_of(state, state.choice[2 * session]))
    return degree
