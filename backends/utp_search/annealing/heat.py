"""Temperatures, from what a step costs and from how earlier runs went."""

from collections.abc import Collection, Sequence

import numpy as np

from utp_search.annealing.crew import Sample

_HOTTEST, _COLDEST = 16.0, 1 / 8  # times the dearest step, and the cheapest
MOLTEN = 0.55  # of the most climbs that any temperature allows: above that, time is wasted
EVEN = 0.4  # of a run is spread over all its temperatures, and the rest goes where the cost fell last time
_GRID = 48
_TIGHT = 0.02  # of moves accepted, even when hot


class Heat:
    def __init__(self, units: Collection[int]) -> None:
        self._top, self._bottom = max(units) * _HOTTEST, min(units) * _COLDEST
        self._least_top = max(units) / 2
        self._shares = np.ones(_GRID)  # of a run, for even stretches of the logarithm of the temperature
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
        self._shares = EVEN / _GRID + (1 - EVEN) * drops / drops.sum()

    def _survey(self, temperatures: Sequence[float], samples: Sequence[Sample]) -> None:
        moves, accepted, climbed = (
            np.convolve([getattr(sample, name) for sample in samples], np.ones(5))[2:-2]
            for name in ("moves", "accepted", "climbed")
        )
        climbs = climbed / (moves + 1)
        self._top = max(self._least_top, temperatures[np.flatnonzero(climbs >= MOLTEN * climbs.max())[-1]])
        self._top = max(self._top, 4 * self._bottom)
        self.surveyed, self.tight = True, bool((accepted / (moves + 1)).max() < _TIGHT)
