"""How often each kind of move is tried. A kind gets more of the work the more it has lately saved for its work."""

import numpy as np
from numpy.typing import NDArray

from utp_search.annealing.layout import Layout
from utp_search.compiled import loop

_MEMORY = 0.7
_LEAST = 0.25  # of a kind's usual share


class Deck:
    def __init__(self, layout: Layout) -> None:
        shares = {
            (loop.PLAIN, 1): 0.5,
            (loop.PLAIN, 2): 3,
            (loop.OWN_ROOM, 2): 2,
            (loop.ANY_ROOM, 2): 2,
            (loop.PLAIN, 6): 1.5,
            (loop.PLAIN, 40): 2,
            (loop.OPTION, 0): bool(layout.trackers.hooks.picky),
            (loop.BUNDLE, 2): 1.5 * layout.bundled,
            (loop.TRADE, 0): 0.5 * layout.trackers.rivalry,
            (loop.UNITE, 0): 0.3 * layout.trackers.rivalry,
        }
        self._cards = np.array([kind + loop.KINDS * limit for (kind, limit), share in shares.items() if share])
        self._usual = np.array([share for share in shares.values() if share])
        self._history = np.ones((3, len(self._cards)))
        self._places = np.zeros(loop.DECK, np.int64)

    def dealt(self, record: NDArray[np.integer]) -> NDArray[np.integer]:
        """The next deck. For each place of the last one, the record has its tries, their work, and their savings."""
        lately = [np.bincount(self._places, column, len(self._cards)) for column in record.reshape(-1, 3).T]
        self._history = tries, work, saved = _MEMORY * self._history + lately + 1e-3
        merit = saved / work / (saved.sum() / work.sum())
        odds = self._usual * np.clip(merit, _LEAST, 1 / _LEAST) * tries / work
        ends = np.cumsum(1 + odds / odds.sum() * (loop.DECK - len(odds)))
        self._places = np.searchsorted(ends, np.arange(loop.DECK) + 0.5)
        return self._cards[self._places]
