"""Lewis and Paechter's steady-state algorithm, whose timetables are all valid."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from utp.plugin import silently, without_preferences
from utp_evolve.compiled import entry
from utp_evolve.population import Method, Numbers, Population
from utp_evolve.settings import Settings
from utp_search import SearchBackend

_MOST_DEAD_ENDS = 12  # in a row, before the search back end is asked for the founders
_FOUNDING_SHARE = 0.25  # of the budget; after it, the rest are mutants of those
_NONE = np.zeros(0, np.int64)


class SteadyState(Method):
    """Replaces the worst timetable by each child as it is born."""

    def __init__(self, population: Population, settings: Settings) -> None:
        self.population, self.settings, self.rng = population, settings, population.rng
        self.size, self._generations = population.allot(settings["population"], 1), 0
        population.workspace.set(reluctance=settings["last_slot"])
        self.conflicts = cache(self._conflicts)

    def founders(self) -> Iterator[int | None]:
        population, row, dead_ends = self.population, 0, 0 if self.population.listed else _MOST_DEAD_ENDS
        while row < self.size:
            if row and population.done > _FOUNDING_SHARE:
                population.do(entry.BECOME, self.rng.randrange(row))
                made = population.do(entry.SWAP, a=len(population.chains) // 4) >= 0
            elif dead_ends < _MOST_DEAD_ENDS:
                population.clear()
                dead_ends = 0 if (made := bool(population.do(entry.CONSTRUCT))) else dead_ends + 1
            else:
                made = self._borrow(row)
            yield row if made else None
            row += made

    def _borrow(self, row: int) -> bool:
        population = self.population
        budget = population.budget.share(_FOUNDING_SHARE if row else 1, seed=self.rng.getrandbits(30), report=silently)
        if (found := SearchBackend().solve(without_preferences(population.problem), budget, {})).solved:
            population.put(row, found.assignment)
            population.do(entry.BECOME, row)
        return found.solved

    def generation(self) -> Iterator[int]:
        """A many children as there are timetables. Each takes the place of the worst."""
        population, settings, total = self.population, self.settings, self.population.total
        loops = settings["mutations"] + self._generations // len(population.chains)
        self._generations += 1
        for _ in range(self.size // 2):
            pair, crossing = (self._tournament(), self._tournament()), self.rng.random() < settings["crossover_rate"]
            for first, second in (pair, pair[::-1]):
                population.do(entry.BECOME, first)
                if crossing and settings["crossover"] != "none":
                    self.cross(first, second)
                population.do(entry.SWAP, a=sum(self.rng.random() < settings["mutation"] for _ in range(loops)))
                yield total.index(max(total[: self.size]))

    def _tournament(self) -> int:
        a, b, total = int(self.rng.random() * self.size), int(self.rng.random() * self.size), self.population.total
        return a if (total[a] <= total[b]) == (self.rng.random() < self.settings["selection_bias"]) else b

    def cross(self, first: int, second: int) -> None:
        """Cross the first parent, which the replica holds, with the second."""
        inserted, vacated = self.genes(first, second)
        genes = self.population.workspace.arrays["genes"]
        genes[: len(inserted)], genes[len(inserted) : len(inserted) + len(vacated)] = inserted, vacated
        self.population.do(entry.TRANSFER, second, len(inserted), len(vacated))

    def genes(self, first: int, second: int) -> tuple[Numbers, Numbers]:
        """Draw the chains that come from the second parent, and those of the first that are where it has a blank."""
        population, rng, kind = self.population, self.rng, self.settings["crossover"]
        if kind == "student":
            return rng.choice(population.calendars), _NONE
        if kind in ("conflict", "random"):
            own = self.conflicts(int(rng.choice(population.chains)))
            return own if kind == "conflict" else population.chains[
                rng.sample(range(len(population.chains)), len(own))
            ], _NONE
        timeline, rooms = population.problem.timeline, len(population.problem.capacity) + 1
        step = timeline.width if kind == "day" else 1
        left, width = (
            step * rng.randrange(timeline.size // step),
            step * rng.randint(1, max(1, timeline.size // step - 1)),
        )
        top, height = (0, rooms) if kind == "day" else (rng.randrange(rooms), rng.randint(1, rooms))
        cells, rows = (
            (own[0], own[1])
            for own in (
                population.pool[[first, second]][:, population.chains],
                population.rooms(np.array([first, second])),
            )
        )
        mine, theirs = (
            ((cell - left) % timeline.size < width) & ((row - top) % rooms < height) for cell, row in zip(cells, rows)
        )
        places = [cell * rooms + row for cell, row in zip(cells, rows)]
        return population.chains[theirs], population.chains[
            mine & ~theirs & ~np.isin(places[0], places[1], kind="table")
        ]

    def _conflicts(self, chain: int) -> Numbers:
        return np.unique(np.concatenate([[chain], *(each for each in self.population.calendars if chain in each)]))
