"""Moves for lessons that may be split: they cut and join the pieces of a whole, and keep its total."""

from utp_search.engine.estimates import NONE, blocker
from utp_search.engine.evaluation import shift, shift_chain
from utp_search.engine.evaluators import conflicts
from utp_search.engine.moves import NO_CLASS, Neighbourhood
from utp_search.engine.moves.presence import copy_resources, rematch_all, toggle
from utp_search.engine.state import ABSENT, HARD, any_of, below, contains, new_stamp
from utp_search.jit.language import compiled, inlined, lowest_bit

_MOST_MOVERS = 40
_TRIES = 8  # at a start that is free


@compiled
def held_piece(state: Neighbourhood, session: int) -> int:
    """Draw a piece that is held, of a session's whole. Gives the session itself if there is none."""
    pieces = state.pieces.whole[session]
    first = below(state, len(pieces))
    for number in range(len(pieces)):
        if state.cell[pieces[(first + number) % len(pieces)]] != ABSENT:
            return pieces[(first + number) % len(pieces)]
    return session


@inlined
def _may_start(state: Neighbourhood, session: int, cell: int) -> bool:
    return 0 <= cell < state.cells and contains(state, state.domain[session], cell)


@compiled
def _send(state: Neighbourhood, piece: int, cell: int, source: int) -> None:
    """Send a piece to a cell or to ABSENT, with its companions. They take the rooms and teachers of another's."""
    own, theirs = state.pieces.companions[piece], state.pieces.companions[source]
    if source != piece:
        copy_resources(state, piece, source)
    shift(state, piece, cell)
    for number, companion in enumerate(own):
        if source != piece and number < len(theirs):
            copy_resources(state, companion, theirs[number])
        shift(state, companion, cell if _may_start(state, companion, cell) else ABSENT)
    state.work += 2 + 2 * len(own)


@compiled
def _spare(state: Neighbourhood, source: int, cell: int, length: int) -> int:
    """Find a piece of a source's whole that is not held, and fits there. The source itself comes first."""
    found = NONE
    for piece in state.pieces.whole[source]:
        if state.cell[piece] == ABSENT and state.length[piece] == length and _may_start(state, piece, cell):
            found = piece if found == NONE or piece == source else found
    return found


@compiled
def _fill(state: Neighbourhood, source: int, cell: int, length: int, joining: bool) -> bool:
    """Have a source's whole fill some slots: with a further piece or, if `joining`, by lengthening one beside them."""
    if length <= 0:
        return True
    if state.trail_length > state.trail_room:
        return False
    for other in state.pieces.whole[source]:
        at = state.cell[other]
        if joining and at != ABSENT and (at == cell + length or at + state.length[other] == cell):
            longer = _spare(state, source, min(at, cell), length + state.length[other])
            if longer != NONE:
                _send(state, other, ABSENT, other)
                _send(state, longer, min(at, cell), other)
                return True
    piece = _spare(state, source, cell, length)
    if piece != NONE:
        _send(state, piece, cell, source)
    return piece != NONE


@compiled
def _hold_the_certain(state: Neighbourhood, session: int) -> bool:
    """Have each piece of a whole that may not be left out take the place of one that may."""
    for piece in state.pieces.whole[session]:
        for other in state.pieces.whole[session]:
            if state.optional[piece] or state.cell[piece] != ABSENT or state.trail_length > state.trail_room:
                break
            cell = state.cell[other]
            if state.optional[other] and state.length[other] == state.length[piece] and _may_start(state, piece, cell):
                _send(state, other, ABSENT, other)
                _send(state, piece, cell, other)
        if state.cell[piece] == ABSENT and not state.optional[piece]:
            return False
    return True


@inlined
def _enlist(state: Neighbourhood, session: int, first: int, stop: int, step: int) -> None:
    """Add a session's chain to the movers, if the session is on in any of some cells."""
    chain, cell = state.anchor[session], state.cell[session]
    if cell != ABSENT and first - state.length[session] < cell < stop and state.mover_mark[chain] != state.stamp:
        state.mover_mark[chain], state.step[chain], state.mover[state.movers] = state.stamp, step, chain
        state.pieces.origin[chain] = state.cell[chain]
        state.movers += 1


@compiled
def _enlist_hits(state: Neighbourhood, entries: range, first: int, stop: int, step: int) -> None:
    graph = state.conflicts
    last = min(state.first_checkpoint[stop - 1] + 1, len(graph.running) // graph.words)
    for entry in entries:
        hits = conflicts.conflicting(graph, entry, range(state.first_checkpoint[first], last))
        while hits:
            _enlist(state, 64 * graph.word[entry] + lowest_bit(hits), first, stop, step)
            hits &= hits - 1


@compiled
def _close(state: Neighbourhood, window: int, width: int, step: int) -> bool:
    """Add what the movers land on, and what is linked to them. False if there are too many, or one cannot be cut."""
    number, graph = 0, state.conflicts
    while number < state.movers <= _MOST_MOVERS:
        chain, number = state.mover[number], number + 1
        own, cell = state.step[chain], state.cell[chain]
        begin = window if own == step else window + step
        if not len(state.pieces.whole[chain]) and state.pieces.leader[chain] == NONE:
            inside = begin <= cell and cell + state.length[chain] <= begin + width
            if not (inside and _may_start(state, chain, cell + own)) or state.weekly.of[chain] != NO_CLASS:
                return False
        for session in state.members[chain]:
            first, stop = (
                max(begin, state.cell[session]),
                min(begin + width, state.cell[session] + state.length[session]),
            )
            if first < stop:
                for other in state.escorts[session]:
                    _enlist(state, other, first, stop, own)
                _enlist_hits(state, conflicts.entries(graph, session), first + own, stop + own, -own)
                _enlist_hits(state, conflicts.priced_entries(graph, session), first + own, stop + own, -own)
            state.work += 2
    return number == state.movers


@compiled
def _carry_out(state: Neighbourhood, window: int, width: int, step: int) -> bool:
    joining = below(state, 8) > 0
    for number in range(state.movers):
        chain = state.mover[number]
        if len(state.pieces.whole[chain]):
            _send(state, chain, ABSENT, chain)
        elif state.pieces.leader[chain] == NONE:
            shift_chain(state, chain, state.cell[chain] + state.step[chain])
    for number in range(state.movers):
        chain = state.mover[number]
        own, cell = state.step[chain], state.pieces.origin[chain]
        begin, end = window if own == step else window + step, cell + state.length[chain]
        first, stop = max(begin, cell), min(begin + width, end)
        if len(state.pieces.whole[chain]) and not (
            _fill(state, chain, cell, first - cell, joining)
            and _fill(state, chain, stop, end - stop, joining)
            and _fill(state, chain, first + own, stop - first, joining)
        ):
            return False
    for number in range(state.movers):
        if not _hold_the_certain(state, state.mover[number]):
            return False
    rematch_all(state)
    return True


@compiled
def _swap_slots(state: Neighbourhood, piece: int) -> bool:
    """Make a Kempe chain between two windows of one width, of which the first is a piece or one of its slots.

    A piece that lies partly in a window is cut there, and pieces that come to lie side by side are mostly joined.
    """
    width = state.length[piece] if below(state, 3) == 0 else 1
    window, other = state.cell[piece] + below(state, state.length[piece] - width + 1), held_piece(state, piece)
    target = below(state, state.cells)
    if other != piece and below(state, 2):
        target = state.cell[other] + (state.length[other] if below(state, 2) else -width)
    step = target - window
    if abs(step) < width or min(window, target) < 0 or max(window, target) >= state.cells:
        return False
    if max(window % state.width, target % state.width) + width > state.width:
        return False
    new_stamp(state)
    state.movers = 0
    _enlist(state, piece, window, window + width, step)
    return _close(state, window, width, step) and _carry_out(state, window, width, step)


@compiled
def _stand_in(state: Neighbourhood, piece: int, held: bool) -> int:
    """Find a piece of the same whole and length that has other starts, and is `held` or not."""
    for other in state.pieces.whole[piece]:
        alike = state.length[other] == state.length[piece] and state.domain[other] != state.domain[piece]
        if alike and (state.cell[other] != ABSENT) == held and (state.optional[other] or not held):
            return other
    return NONE


@compiled
def _replace(state: Neighbourhood, piece: int, spare: int, cell: int) -> None:
    """Hold a spare piece in place of another, and likewise in the wholes that are linked to either."""
    before = state.cell[piece]
    _send(state, piece, ABSENT, piece)
    _send(state, spare, cell, piece)
    for other in state.escorts[piece]:
        own = _stand_in(state, other, False) if state.cell[other] == before and state.optional[other] else NONE
        if own != NONE and state.trail_length <= state.trail_room:
            _send(state, other, ABSENT, other)
            _send(state, own, cell if _may_start(state, own, cell) else any_of(state, state.starts[own]), other)
    for other in state.escorts[spare]:
        fits = state.cell[other] == ABSENT and state.length[other] == state.length[spare]
        own = _stand_in(state, other, True) if fits and _may_start(state, other, cell) else NONE
        if own != NONE and state.trail_length <= state.trail_room:
            _send(state, own, ABSENT, own)
            _send(state, other, cell, own)


@compiled
def _substitute(state: Neighbourhood, piece: int) -> bool:
    """Hold, in place of a piece, one of its length that has other starts. What is in its way may do the same."""
    spare, cell, other = _stand_in(state, piece, False) if state.optional[piece] else NONE, ABSENT, NONE
    if spare == NONE or not (state.yielding or len(state.starts[spare]) > 1):
        return False
    for _ in range(1 + below(state, _TRIES)):
        cell = any_of(state, state.starts[spare])
        other = blocker(state, spare, cell)
        if other == NONE:
            break
    if other >= 0 and other != piece and state.optional[other] and state.yielding:
        own = _stand_in(state, other, False)
        if own != NONE:
            _replace(state, other, own, any_of(state, state.starts[own]))
    if state.cell[piece] == ABSENT or state.cell[spare] != ABSENT:
        return False
    _replace(state, piece, spare, cell)
    rematch_all(state)
    return True


@compiled
def _adds_up(state: Neighbourhood, session: int) -> bool:
    total = 0
    for piece in state.pieces.whole[session]:
        total += state.length[piece] if state.cell[piece] != ABSENT else 0
    return total == state.pieces.total[session]


@compiled
def change_pieces(state: Neighbourhood, session: int, piece: int) -> bool:
    """Change which pieces a whole has. The session is the piece, or its companion."""
    if state.cell[session] != state.cell[piece] or (state.total >= HARD and not _adds_up(state, piece)):
        return state.optional[session] != 0 and toggle(state, session)
    piece = piece if state.cell[piece] != ABSENT else held_piece(state, piece)
    if state.cell[piece] == ABSENT:
        return False
    if state.pieces.has_stand_in[piece] and (len(state.starts[piece]) == 1 or below(state, 8) == 0):
        return _substitute(state, piece)
    return _swap_slots(state, piece)
