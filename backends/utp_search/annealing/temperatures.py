"""Chooses temperatures, from what a step costs and from how earlier runs went."""

from collections.abc import Collection, Sequence
from math import log

import numpy as np
from numpy.typing import NDArray

from utp_search.annealing.pool import Sample

_HOTTEST, _COLDEST = 16.0, 1 / 8  # times the dearest step, and the cheapest
_MOST_USEFUL, _HIGHEST = 0.55, 0.8  # of the highest rate of uphill moves that any temperature allows
_SLIGHT = 0.25  # the usual share of a temperature that seldom pays, beside 1 for the others
# So much of a run is spread as usual, and the rest goes where the cost fell last time. But if that run was long enough
# to melt the timetable, most of the rest goes where sessions stopped moving.
_EVEN, _EVEN_IF_TIGHT, _EVEN_IF_MOLTEN, _FREEZING = 0.4, 0.7, 0.12, 0.8
_MOLTEN = 0.4  # the share of the sessions that stay still in a step
_NOISE = 0.06  # of the range of that share, at either end
_HEAVY = 0.5  # a session that freezes early has more at stake, by this power of the temperature
_LATER = 0.82  # a longer run freezes at this part of the temperature
_GRID = 48
_TIGHT = 0.02  # of moves accepted, even when hot
# Where so few moves are open, a timetable freezes long before it is cold, and the run is won or lost in this range.
_TIGHT_RANGE = 2.0, 48.0  # times the dearest step


class Temperatures:
    """The cooling schedule. `units` are the costs of small steps."""

    def __init__(self, units: Collection[int]) -> None:
        self._dearest = max(units)
        self._top, self._bottom = self._dearest * _HOTTEST, min(units) * _COLDEST
        self._usual = self._shares = np.ones(_GRID)  # of a run, for even stretches of the temperature's logarithm
        self.surveyed = self.tight = False

    def reach(self, cost: float) -> None:
        """Make the first run hot enough for a chain that has so much cost, as many small steps may come together."""
        if not self.surveyed:
            self._top = max(self._top, _HOTTEST * cost)

    def _grid(self) -> Sequence[float]:
        return list(np.linspace(-np.log(self._top), -np.log(self._bottom), _GRID + 1))

    def schedule(self, count: int) -> list[float]:
        """Give the falling temperatures of a run of so many steps."""
        passed = np.cumsum([0, *self._shares]) / self._shares.sum()
        return list(np.exp(-np.interp(np.linspace(0, 1, count), passed, self._grid())))

    def learn(self, temperatures: Sequence[float], samples: Sequence[Sample], floor: int) -> None:
        """Adapt the schedule to a run."""
        if not self.surveyed:
            self._survey(temperatures, samples)
        falling = self._changes(temperatures, [log(1 + max(0, sample.total - floor)) for sample in samples])
        still = np.convolve(np.pad([sample.still for sample in samples], 1, "edge"), np.ones(3) / 3, "valid")
        if molten := still.min() < _MOLTEN:
            margin = _NOISE * np.ptp(still)
            moving = -np.clip(still, still.min() + margin, still.max() - margin)
            freezing = self._changes([_LATER * each for each in temperatures], list(moving))
            freezing *= np.exp(-_HEAVY * np.array(self._grid()[1:]))
            falling += _FREEZING * (freezing / freezing.sum() - falling)
        even = _EVEN_IF_TIGHT if self.tight else _EVEN_IF_MOLTEN if molten else _EVEN
        self._shares = even * self._usual / self._usual.sum() + (1 - even) * falling

    def _changes(self, temperatures: Sequence[float], values: Sequence[float]) -> NDArray[np.float64]:
        """Give the share of a value's fall in each stretch. It may first rise, as a run begins cold."""
        falling = np.maximum.accumulate(values[::-1])[::-1]
        drops = -np.diff(np.interp(self._grid(), -np.log(temperatures[: len(values)]), falling))
        smooth = np.convolve(drops, np.hanning(_GRID // 4), "same") + 1e-9
        return np.asarray(smooth / smooth.sum())

    def _survey(self, temperatures: Sequence[float], samples: Sequence[Sample]) -> None:
        moves, accepted, uphill = (
            np.convolve([getattr(sample, name) for sample in samples], np.ones(5))[2:-2]
            for name in ("moves", "accepted", "uphill")
        )
        rates = uphill / (moves + 1)
        self.surveyed, self.tight = True, bool((accepted / (moves + 1)).max() < _TIGHT)
        useful, highest = (
            max(self._dearest / 2, temperatures[np.flatnonzero(rates >= part * rates.max())[-1]])
            for part in (_MOST_USEFUL, _HIGHEST)
        )
        low, high = (self._dearest * times for times in _TIGHT_RANGE) if self.tight else (0, useful)
        self._top = max(high, highest)
        grid = np.exp(-np.array(self._grid()[1:]))
        self._usual = np.where((low <= grid) & (grid <= high), 1, _SLIGHT)
