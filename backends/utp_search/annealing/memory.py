"""A structure that compiled code can work on: the addresses of its arrays, and its numbers."""

import numpy as np
from numpy.typing import NDArray

from utp_search.compiled.native import fields_of, offsets_of

Arrays = dict[str, NDArray[np.integer]]


class Memory:
    """Its numbers are read and set by name, as in `memory["total"]`. Its arrays may be written to, never replaced."""

    def __init__(self, protocol: type, arrays: Arrays) -> None:
        self.arrays, self._fields, self._offsets = arrays, fields_of(protocol), offsets_of(protocol)
        self._words = np.zeros(max(self._offsets.values()) + 2, np.int64)
        self._floats, self.address = self._words.view(np.float64), self._words.ctypes.data
        for name, at in self._offsets.items():
            if self._fields[name] not in (int, float):
                self._words[at : at + 2] = arrays[name].ctypes.data, len(arrays[name])

    def __getitem__(self, name: str) -> int:
        return int(self._words[self._offsets[name]])

    def real(self, name: str) -> float:
        return float(self._floats[self._offsets[name]])

    def set(self, **numbers: float) -> None:
        for name, value in numbers.items():
            (self._floats if self._fields[name] is float else self._words)[self._offsets[name]] = value
