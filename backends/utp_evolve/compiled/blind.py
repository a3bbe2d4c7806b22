"""The plain GA's mutation, which does not look at what it breaks."""

from utp_evolve.compiled.herd import Herd
from utp_evolve.compiled.placing import choose, commit, move
from utp_search.compiled.basics import among, any_of, below
from utp_search.compiled.ledger import begin
from utp_search.compiled.linking import compiled
from utp_search.compiled.world import World


@compiled
def permute(w: World, h: Herd, count: int) -> None:
    """Each of the first `genes` trades starts with the one before, or goes to any start, or draws a room or teacher."""
    for number in range(count):
        chain, other, dice = h.genes[number], h.genes[max(0, number - 1)], below(w, 3)
        mine, theirs = w.cell[chain], w.cell[other]
        choice = w.choice[2 * any_of(w, w.member, w.member_at[chain], w.member_at[chain + 1]) + below(w, 2)]
        begin(w)
        if dice == 0 and chain != other and among(w, w.domain[chain], theirs) and among(w, w.domain[other], mine):
            move(w, chain, theirs)
            move(w, other, mine)
        elif (dice == 1 or w.starts[chain] == 1) and w.options[choice] > w.required[choice]:
            choose(w, choice, below(w, w.options[choice] - w.required[choice]))
        else:
            move(w, chain, w.start[w.start_from[chain] + below(w, w.starts[chain])])
        commit(w)
