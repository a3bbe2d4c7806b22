"""The plain GA's mutation, which does not look at what it breaks."""

from utp_evolve.compiled.workspace import Workspace
from utp_search.engine import toolkit as t
from utp_search.jit.language import compiled


@compiled
def permute(state: t.SearchState, space: Workspace, count: int) -> None:
    """Have each of the first `genes` trade starts with the one before, draw a start or a resource, or be left out."""
    for number in range(count):
        chain, other, dice = space.genes[number], space.genes[max(0, number - 1)], t.below(state, 3)
        mine, theirs = state.cell[chain], state.cell[other]
        choice = state.choice[2 * t.any_of(state, state.members[chain]) + t.below(state, 2)]
        trading = dice == 0 and chain != other and min(mine, theirs) >= 0
        t.restart(state)
        if state.optional[chain] and (mine == t.ABSENT or t.below(state, 3) == 0):
            t.shift_chain(state, chain, t.any_of(state, state.starts[chain]) if mine == t.ABSENT else t.ABSENT)
        elif (
            trading and t.contains(state, state.domain[chain], theirs) and t.contains(state, state.domain[other], mine)
        ):
            t.shift_chain(state, chain, theirs)
            t.shift_chain(state, other, mine)
        elif (dice == 1 or len(state.starts[chain]) == 1) and state.options[choice] > state.required[choice]:
            t.resize(state, choice, t.below(state, 0x10000))
            t.choose(state, choice, t.below(state, t.count_open(state, choice)))
        else:
            t.shift_chain(state, chain, t.any_of(state, state.starts[chain]))
        t.commit(state)
