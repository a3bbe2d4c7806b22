"""The one compiled function that Python calls."""

from pathlib import Path

from utp_evolve.compiled import blind, building, decoding, directed, feasible, probing
from utp_evolve.compiled.workspace import Workspace
from utp_search.engine import toolkit as t

BECOME, CLEAR, STORE, CONSTRUCT, TRANSFER, SWAP, PECK, ASSESS, MUTATE, PERMUTE, DECODE, PLACE, BLAME, PROBE = range(14)
SOURCES = [Path(t.__file__).parent]  # what it calls, beside the code in its own folder


def enter(state: t.SearchState, space: Workspace, operator: int, row: int, a: int, b: int) -> int:
    """Apply an operator, which may take a row of the pool and two numbers. Most give the cost afterwards."""
    if operator in (BECOME, CLEAR):
        t.become(state, space.pool, row * space.width, operator == BECOME)
    elif operator == STORE:
        t.store(state, space.pool, row * space.width)
    elif operator == CONSTRUCT:
        return building.construct(state, space)
    elif operator == TRANSFER:
        feasible.transfer(state, space, row * space.width, a, b)
    elif operator == SWAP:
        for _ in range(a):
            feasible.swap(state)
    elif operator == PECK:
        directed.peck(state, space, a)
    elif operator == ASSESS:
        directed.assess(state, space)
    elif operator == MUTATE:
        for _ in range(a):
            directed.mutate(state, space, b)
    elif operator == PERMUTE:
        blind.permute(state, space, a)
    elif operator == DECODE:
        decoding.decode(state, space)
    elif operator == PLACE:
        t.restart(state)
        t.place(state, a, b)
    elif operator == BLAME:
        return probing.most_blamed(state, space)
    elif operator == PROBE:
        probing.probe(state, space, a)
    return state.total
