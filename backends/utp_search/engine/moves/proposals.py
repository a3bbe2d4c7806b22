"""Names each kind of move by a number, and makes one."""

from utp_search.engine.evaluators.folded.requests import NO_OFFERING
from utp_search.engine.moves import Neighbourhood, folded, kempe, pieces, presence, resources, sweeps
from utp_search.engine.state import ABSENT, below
from utp_search.jit.language import inlined

# A move is one of these kinds. To the first five is added KINDS times the limit of their Kempe chain, and to a sweep
# KINDS times where it looks for a partner.
KEMPE, SWAP_IN_ROOM, SWAP_ANY_ROOM, BUNDLE, KICK, SWEEP, OPTION, TRADE, UNITE, PRESENCE, IMITATE = range(11)
# A folded problem has only these. To the first two is added KINDS times the number of classes that may make way.
PATTERN, ROOM, STUDENT = range(11, 14)
KINDS = 16


@inlined
def propose(state: Neighbourhood, chain: int, move: int) -> bool:
    """Make a random move of that kind, which starts from a chain. One that is left out can only be held."""
    kind, limit = move & KINDS - 1, move // KINDS
    if state.folded.on:
        if kind == STUDENT or state.folded.requests.offering[chain] != NO_OFFERING:
            return folded.move_student(state, chain)
        return folded.move_class(state, chain, kind == ROOM, limit)
    if kind == IMITATE:
        return presence.imitate(state, chain)
    piece = chain if state.pieces.leader[chain] < 0 else state.pieces.leader[chain]
    if len(state.pieces.whole[piece]):
        if kind == PRESENCE:
            return pieces.change_pieces(state, chain, piece)
        chain = chain if state.cell[chain] != ABSENT else pieces.held_piece(state, piece)
    if len(state.patterns_of[chain]) and (kind == PRESENCE or state.cell[chain] == ABSENT):
        if kind != PRESENCE:
            return False
        return presence.change_pattern(state, chain) if below(state, 2) else presence.change_length(state, chain)
    if kind == PRESENCE or state.cell[chain] == ABSENT:
        return state.optional[chain] != 0 and presence.toggle(state, chain)
    if kind < OPTION and len(state.starts[chain]) == 1:  # it has only its rooms and teachers to change
        kind = OPTION
    if kind >= OPTION:
        choice = resources.any_choice(state, chain)
        if choice < 0:
            return False
        if kind == OPTION:
            return resources.change_option(state, choice)
        return resources.trade(state, choice) if kind == TRADE else resources.unite(state, choice)
    if state.screen.on and kind == SWEEP:
        return sweeps.sweep(state, chain, limit)
    if not kempe.start_move(state, chain):
        return False
    if kind == BUNDLE:
        found, limit = kempe.add_bundle(state, chain), limit + state.movers - state.followers - 1
    elif kind == KICK:
        found = kempe.add_ejected(state, chain, limit)
    else:
        found = kind == KEMPE or kempe.add_occupant(state, chain, kind == SWAP_IN_ROOM)
    return found and kempe.exchange(state, limit)
