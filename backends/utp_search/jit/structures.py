"""Structures of numbers and arrays, which Python fills and compiled code works on.

A structure is declared as a class with annotated fields: numbers, the arrays below, or other structures. One that
extends another can be passed wherever that is wanted.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate
from typing import Annotated, Any, Protocol, get_type_hints

import numpy as np
from numpy.typing import NDArray

Column = Sequence[int] | NDArray[np.integer]
Fixed = Annotated[int, "fixed"]  # a number that compiled code does not change


class Ints(Protocol):
    """An array of 32-bit numbers that is never written, so that all threads share it."""

    def __getitem__(self, index: int, /) -> int: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[int]: ...


class Longs(Ints, Protocol):
    """The same with 64-bit numbers."""


class Mutable(Longs, Protocol):
    """An array of 64-bit numbers, of which each thread has its own."""

    def __setitem__(self, index: int, value: int, /) -> None: ...


class Lists(Protocol):
    """A list of numbers for each index. `lists` makes one."""

    bounds: Ints  # where each begins and ends in `values`
    values: Ints

    def __getitem__(self, index: int, /) -> Ints: ...


NUMBERS, ARRAYS = (int, float, Fixed), (Ints, Longs, Mutable)
fields_of: Callable[[type], dict[str, type]] = cache(partial(get_type_hints, include_extras=True))


@cache
def offsets_of(structure: type) -> dict[str, int]:
    """Give each field's place in 64-bit words, and under "" the whole size. An array is an address and a length."""
    fields = fields_of(structure)
    sizes = (1 if kind in NUMBERS else 2 if kind in ARRAYS else offsets_of(kind)[""] for kind in fields.values())
    return dict(zip([*fields, ""], accumulate(sizes, initial=0)))


class Fields(dict[str, Any]):
    """The values of a structure's fields while they are worked out. What is never given is 0, or empty.

    A `Mutable` array is given as the values that it starts from, or as its length if those are all 0.
    """

    def __init__(self, **fields: Any) -> None:
        super().__init__(fields)
        self._pools: dict[str, list[Column]] = defaultdict(list)
        self._ends: dict[str, int] = defaultdict(int)
        self._places: dict[tuple[str, Hashable], int] = {}

    def append(self, **values: int) -> int:
        """Add a value to each of several parallel arrays, and give its index."""
        for name, value in values.items():
            self.setdefault(name, []).append(value)
        return len(self[name]) - 1

    def pooled(self, name: str, key: Hashable, make: Callable[[], Column]) -> int:
        """Add a stretch of values to an array, once for each key, and give the index at which it begins."""
        if (name, key) not in self._places:
            self._places[name, key] = self._ends[name]
            self._pools[name].append(values := make())
            self._ends[name] += len(values)
        return self._places[name, key]

    def flattened(self, structure: type, prefix: str = "", base: int = 0) -> dict[str, tuple[type, int, Any]]:
        """Give the type, offset and value of each number and array, under names such as `counters.total`."""
        flat, given = dict[str, tuple[type, int, Any]](), self | {n: _joined(own) for n, own in self._pools.items()}
        for name, kind in fields_of(structure).items():
            value, offset = given.get(name, 0), base + offsets_of(structure)[name]
            if kind in ARRAYS and not isinstance(value, int):
                value = np.ascontiguousarray(value, np.int32 if kind is Ints else np.int64)
            if kind in (*NUMBERS, *ARRAYS):
                flat[prefix + name] = kind, offset, value
            else:
                flat |= self.get(name, Fields()).flattened(kind, f"{prefix}{name}.", offset)
        return flat


def lists(groups: Iterable[Column]) -> Fields:
    """Make the value of a `Lists`. A list that is given several times is stored once."""
    fields, groups = Fields(), list(groups)
    firsts = (fields.pooled("values", id(group), lambda: group) if len(group) else 0 for group in groups)  # noqa: B023
    fields["bounds"] = [end for first, group in zip(firsts, groups) for end in (first, first + len(group))]
    return fields


def _joined(columns: list[Column]) -> NDArray[np.int64]:
    return np.concatenate([np.asarray(each, np.int64) for each in columns])


class Memory:
    """One instance of a structure. Its numbers are read and set by name. Its `arrays` are never replaced."""

    def __init__(self, fields: dict[str, tuple[type, int, Any]]) -> None:
        self._fields, self.arrays = fields, dict[str, NDArray[np.integer]]()
        self._words = np.zeros(max(offset for _, offset, _ in fields.values()) + 2, np.int64)
        self._floats, self.address = self._words.view(np.float64), self._words.ctypes.data
        for name, (kind, offset, value) in fields.items():
            if kind in ARRAYS:
                own = (
                    np.zeros(value, np.int64) if isinstance(value, int) else value.copy() if kind is Mutable else value
                )
                self.arrays[name], self._words[offset : offset + 2] = own, (own.ctypes.data, len(own))
            else:
                self.set(**{name: value})

    def __getitem__(self, name: str) -> int:
        return int(self._words[self._fields[name][1]])

    def real(self, name: str) -> float:
        """Read a number that is declared as a float."""
        return float(self._floats[self._fields[name][1]])

    def set(self, **numbers: float) -> None:
        """Write some of the numbers."""
        for name, value in numbers.items():
            kind, offset, _ = self._fields[name]
            (self._floats if kind is float else self._words)[offset] = value

    def known(self) -> dict[str, Any]:
        """Give what specialised code may count on: the arrays, and the numbers that are `Fixed`."""
        return self.arrays | {name: self[name] for name, (kind, _, _) in self._fields.items() if kind is Fixed}

    def reset(self, *kept: str) -> None:
        """Give each `Mutable` array but those named the values that it started from."""
        for name, (kind, _, value) in self._fields.items():
            if kind is Mutable and name not in kept:
                self.arrays[name][:] = 0 if isinstance(value, int) else value
