"""The columns of a `World` while they are filled."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from utp.plugin import Timeline, bits

Column = Sequence[int] | NDArray[np.integer]


class Tables:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.numbers: dict[str, int] = {}
        self.columns: dict[str, Column] = {}  # a column of state holds what it starts from
        self.blank: dict[str, int] = {}  # the lengths of the columns of state that start from 0
        self.lists: dict[str, list[int]] = defaultdict(list)  # columns that grow
        self._pools: dict[str, list[Column]] = defaultdict(list)
        self._ends: dict[str, int] = defaultdict(int)
        self._places: dict[tuple[str, Hashable], int] = {}

    def row(self, **fields: int) -> int:
        """Adds to several columns of one length, and gives the place."""
        for name, value in fields.items():
            self.lists[name].append(value)
        return len(self.lists[next(iter(fields))]) - 1

    def grouped(self, name: str, groups: Iterable[Sequence[int]]) -> None:
        groups = list(groups)
        self.columns[name] = list(chain.from_iterable(groups))
        self.columns[f"{name}_at"] = list(accumulate(map(len, groups), initial=0))

    def known(self, name: str, key: Hashable) -> int | None:
        return self._places.get((name, key))

    def pooled(self, name: str, key: Hashable, values: Column) -> int:
        """The place of a stretch of a column, which is added once for each key."""
        if (name, key) not in self._places:
            self._places[name, key] = self._ends[name]
            self._pools[name].append(values)
            self._ends[name] += len(values)
        return self._places[name, key]

    def cells(self, cells: int) -> int:
        """The place of a set of cells in `sets`."""
        size = self.timeline.size
        place = self.known("sets", cells)
        return self.pooled("sets", cells, words(cells & bits.span(0, size), size)) if place is None else place

    def digits(self, step: int, count: int) -> int:
        """The place in `digit` of a table of `cell // step % count`."""
        place = self.known("digit", (step, count))
        if place is None:
            return self.pooled("digit", (step, count), np.arange(self.timeline.size) // step % count)
        return place

    def whole(self) -> dict[str, Column]:
        pools = {
            name: np.concatenate([np.asarray(each, np.int64) for each in own]) for name, own in self._pools.items()
        }
        return {**self.columns, **self.lists, **pools}


def words(mask: int, size: int) -> NDArray[np.int64]:
    return np.frombuffer(mask.to_bytes((size + 63) // 64 * 8, "little"), "<i8")
