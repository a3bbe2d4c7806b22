"""Temperatures, from what a step costs and from how earlier runs went."""

from collections.abc import Collection, Sequence

import numpy as np

from utp_search.annealing.crew import Sample

_HOTTEST, _COLDEST = 16.0, 1 / 8  # times the dearest step, and the cheapest
_MOLTEN, _BOILING = 0.55, 0.8  # of the most climbs that any temperature allows
_SLIGHT = 0.25  # the usual share of a temperature that seldom pays, beside 1 for the others
_EVEN, _EVEN_IF_TIGHT = 0.4, 0.7  # of a run is spread as usual; the rest goes where the cost fell last time
_GRID = 48
_TIGHT = 0.02  # of moves accepted, even when hot
# Where so few moves are open, a timetable sets long before it is cold, and the run is won or lost at these heats.
_TIGHT_HEATS = 2.0, 48.0  # times the dearest step


class Heat:
    def __init__(self, units: Collection[int]) -> None:
        self._dearest = max(units)
        self._top, self._bottom = self._dearest * _HOTTEST, min(units) * _COLDEST
        self._usual = self._shares = np.ones(_GRID)  # of a run, for even stretches of the temperature's logarithm
        self.surveyed = self.tight = False

    def _grid(self) -> Sequence[float]:
        return list(np.linspace(-np.log(self._top), -np.log(self._bottom), _GRID + 1))

    def temperatures(self, count: int) -> list[float]:
        passed = np.cumsum([0, *self._shares]) / self._shares.sum()
        return list(np.exp(-np.interp(np.linspace(0, 1, count), passed, self._grid())))

    def learn(self, temperatures: Sequence[float], samples: Sequence[Sample], costs: Sequence[int]) -> None:
        """From a run, with its cost after each step."""
        if not self.surveyed:
            self._survey(temperatures, samples)
        # A run begins from a cold timetable, so its cost may rise at first.
        falling = np.log(1 + np.maximum.accumulate(np.maximum(costs[::-1], 0))[::-1])
        drops = -np.diff(np.interp(self._grid(), -np.log(temperatures[: len(costs)]), falling))
        drops = np.convolve(drops, np.hanning(_GRID // 3), "same") + 1e-9
        even = _EVEN_IF_TIGHT if self.tight else _EVEN
        self._shares = even * self._usual / self._usual.sum() + (1 - even) * drops / drops.sum()

    def _survey(self, temperatures: Sequence[float], samples: Sequence[Sample]) -> None:
        moves, accepted, climbed = (
            np.convolve([getattr(sample, name) for sample in samples], np.ones(5))[2:-2]
            for name in ("moves", "accepted", "climbed")
        )
        climbs = climbed / (moves + 1)
        self.surveyed, self.tight = True, bool((accepted / (moves + 1)).max() < _TIGHT)
        molten, boiling = (
            max(self._dearest / 2, temperatures[np.flatnonzero(climbs >= part * climbs.max())[-1]])
            for part in (_MOLTEN, _BOILING)
        )
        low, high = (self._dearest * times for times in _TIGHT_HEATS) if self.tight else (0, molten)
        self._top = max(high, boiling)
        heats = np.exp(-np.array(self._grid()[1:]))
        self._usual = np.where((low <= heats) & (heats <= high), 1, _SLIGHT)
