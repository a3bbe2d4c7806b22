"""Adaptive operator selection: a move gets more of the work the more it has lately saved for its work."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from utp_search.engine.metropolis import MENU
from utp_search.engine.moves import Traits
from utp_search.engine.moves import proposals as m
from utp_search.engine.moves.sweeps import ANY_ROOM, NO_ROOM, OWN_ROOM

_MEMORY = 0.7
_SWEPT, _LONGER = 0.1, 0.4  # of their usual shares, beside sweeps
_LEAST = 0.25  # of a move's usual share


def usual_shares(traits: Traits, watched: bool, short: bool) -> dict[int, float]:
    """Give each move's share of the work, by whether any choice is `watched`, the term is `short`, and other traits."""
    shares = {(m.KEMPE, 1): 0.5, (m.KEMPE, 2): 3, (m.SWAP_IN_ROOM, 2): 2, (m.SWAP_ANY_ROOM, 2): 2, (m.KEMPE, 6): 1.5}
    shares |= {(m.KEMPE, 40): 2, (m.OPTION, 0): 1 if watched else 0, (m.BUNDLE, 2): 1.5 if traits.bundles else 0}
    shares |= {(m.KICK, 4): 2.5} if short else {}
    shares |= {(m.TRADE, 0): 0.5, (m.UNITE, 0): 0.3} if traits.rivals else {}
    shares |= {(m.PRESENCE, 0): 0.2 + traits.optional} if traits.optional else {}
    shares |= {(m.IMITATE, 0): 12 * traits.peers}
    return {kind + m.KINDS * limit: share for (kind, limit), share in shares.items() if share}


def with_sweeps(shares: Mapping[int, float]) -> dict[int, float]:
    """Give sweeps most of the share of the shifts and swaps, and some of that of the longer moves in time."""
    left = {
        move: share * (1 if move % m.KINDS > m.SWEEP else _LONGER if move // m.KINDS > 2 else _SWEPT)
        for move, share in shares.items()
    }
    return left | {m.SWEEP + m.KINDS * rooms: 3 for rooms in (NO_ROOM, OWN_ROOM, ANY_ROOM)}


def folded_shares(students: bool) -> dict[int, float]:
    """Give each move's share of the work in a folded problem, in which `students` may have a choice of classes."""
    shares = {(m.PATTERN, 0): 3, (m.PATTERN, 1): 1.5, (m.PATTERN, 4): 1.5, (m.ROOM, 0): 0.3, (m.ROOM, 2): 0.4}
    shares |= {(m.STUDENT, 0): 2} if students else {}
    return {kind + m.KINDS * limit: share for (kind, limit), share in shares.items()}


class MoveSelection:
    """Remembers how each move has done."""

    def __init__(self, shares: Mapping[int, float]) -> None:
        self._moves, self._usual = np.array([*shares]), np.array([*shares.values()])
        self._history, self._menu = np.ones((3, len(shares))), np.zeros(MENU, np.int64)

    def learn(self, record: NDArray[np.integer]) -> None:
        """Take in the record of the last menu."""
        lately = [np.bincount(self._menu, column, len(self._moves)) for column in record.reshape(-1, 3).T]
        self._history = _MEMORY * self._history + lately + 1e-3

    def next_menu(self) -> NDArray[np.integer]:
        """Draw up the next menu."""
        tries, work, saved = self._history
        merit = saved / work / (saved.sum() / work.sum())
        odds = self._usual * np.clip(merit, _LEAST, 1 / _LEAST) * tries / work
        ends = np.cumsum(1 + odds / odds.sum() * (MENU - len(odds)))
        self._menu = np.searchsorted(ends, np.arange(MENU) + 0.5)
        return self._moves[self._menu]
