"""The second-level algorithm, which evolves the universal algorithm's own parameters."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any, NamedTuple

from utp_evolve.compiled.workspace import TYPES
from utp_evolve.settings import METHODS, TUNED, Settings

_SIZE, _MUTATION, _CROSSOVER, _PATIENCE = 8, 0.2, 0.05, 2


class Tuning(NamedTuple):
    """A setting of the parameters that are tuned."""

    penalty: str
    distance: str
    weights: str
    greediness: int
    order: tuple[int, ...]


class Tuner:
    """Evolves what the user has not set. It starts from the first of each choice, and the most greed."""

    def __init__(self, settings: Settings, most_greed: int, rng: Random) -> None:
        self._most_greed, self._rng, self._scores = most_greed, rng, dict[Tuning, int | None]()
        self._fixed = {key: settings[key] for key in Tuning._fields if settings.get(key, 0) not in (TUNED, 0)}
        words = (METHODS["universal"][key][1] for key in Tuning._fields[:3])
        self.best = Tuning(*words, most_greed, tuple(range(TYPES)))._replace(**self._fixed)  # type: ignore[call-arg]

    def _any(self, key: str) -> Any:
        if key == "order":
            return tuple(self._rng.sample(range(TYPES), TYPES))
        return (
            self._rng.randint(1, self._most_greed)
            if key == "greediness"
            else self._rng.choice(METHODS["universal"][key][1:])
        )

    def _varied(self, tuning: Tuning, keys: tuple[str, ...]) -> Tuning:
        return tuning._replace(**{key: self._any(key) for key in keys} | self._fixed)

    def score(self, tuning: Tuning, cost: int | None) -> None:
        """Record a setting's cost, which is None if it gave no valid timetable."""
        self._scores[tuning], least = cost, self._scores.get(self.best)
        self.best = tuning if cost is not None and (least is None or cost < least) else self.best

    def trials(self, goes_on: Callable[[], bool]) -> Iterator[Tuning]:
        """Yield settings, each to be scored before the next. It ends after two generations with no gain."""
        rng, idle = self._rng, 0
        living = [self.best, *(self._varied(self.best, Tuning._fields) for _ in range(_SIZE - 1))]
        while idle < _PATIENCE:
            before = self.best
            for tuning in (each for each in living if each not in self._scores):
                if not goes_on():
                    return
                yield tuning
            idle = idle + 1 if self.best == before else 0
            fit = {each: cost for each in living if (cost := self._scores[each]) is not None}
            parents = rng.choices(list(fit), [1 / (1 + cost) for cost in fit.values()], k=_SIZE) if fit else []
            living = [self._child(each, rng.choice(parents)) for each in parents]
            living = living or [self._varied(self.best, Tuning._fields) for _ in range(_SIZE)]

    def _child(self, parent: Tuning, other: Tuning) -> Tuning:
        rng = self._rng
        if rng.random() < _CROSSOVER:
            parent = Tuning._make(rng.choice(pair) for pair in zip(parent, other))
        return self._varied(parent, (rng.choice(Tuning._fields),)) if rng.random() < _MUTATION else parent
