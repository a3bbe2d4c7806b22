"""Reads and writes of structures and arrays, with all that LLVM can be told about them.

It is always told what never changes, and which places cannot be the same. Code that is *specialised* also knows
the fields that never change. An array that follows a rule is then not read at all, and the tests that a problem never
passes drop out with all that is behind them.
"""

from collections.abc import Mapping
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from utp_search.jit.structures import ARRAYS, Fixed, Ints, Lists, Mutable, fields_of, offsets_of
from utp_search.jit.values import LONG, POINTER, Unsupported, Value, cast, constant, parts_of, type_of

_WORD, _ZERO = ir.IntType(32), LONG(0)
_ELEMENTS = "any element"
# What facts are sought about: an array as it is, or where each list begins and how long it is, given their bounds.
_WHOLE, _FIRSTS, _LENGTHS = np.asarray, itemgetter(slice(0, None, 2)), lambda bounds: bounds[1::2] - bounds[::2]


class _Facts(NamedTuple):
    """What is of use to know about an array."""

    least: int
    stop: int  # every value is below it
    first: int
    step: int | None  # from each value to the next, if that is always the same

    def at(self, builder: Any, index: Any) -> Any:
        """Work out a value from its index, by the step."""
        return builder.add(builder.mul(index, LONG(self.step)), LONG(self.first))


class Access:
    """States the accesses of one module. `known` has fields by their paths; of a `Mutable`, only the length counts."""

    def __init__(self, module: Any, known: Mapping[str, Any], checking: bool) -> None:
        self._module, self._known, self._checking = module, known, checking
        self._region, self._nothing = cache(self._tag), module.add_metadata([])
        self._facts = cache(lambda path, part: _facts(part(known[path])) if path in known else None)

    def _tag(self, *names: str) -> Any:
        """Make the tag of a region of memory, which overlaps only those that it is in, and those that are in it."""
        node = self._module.add_metadata(["memory"])
        for name in names:
            node = self._module.add_metadata([name, node, LONG(0)])
        return self._module.add_metadata([node, node, LONG(0)])

    def _load(self, builder: Any, place: Any, kind: Any, region: Any = None) -> Any:
        """Read from a region, or else from what never changes."""
        value = builder.load(place, typ=kind)
        value.set_metadata(*(("tbaa", region) if region else ("invariant.load", self._nothing)))
        return value

    def field(self, builder: Any, owner: Value, name: str) -> Value:
        """Read a field of a structure."""
        kind, place = _field(builder, owner, name)
        path = None if owner.path is None else f"{owner.path}.{name}".lstrip(".")
        known: Any = self._known.get(path or "")
        if kind in ARRAYS:
            own = known is None or kind is Mutable
            data = self._load(builder, place, POINTER) if own else LONG(known.ctypes.data).inttoptr(POINTER)
            length = self._load(builder, _step(builder, place, LONG(1)), LONG) if known is None else LONG(len(known))
            return Value(kind, (data, _ZERO, length), path)
        if kind is Fixed:
            return Value(int, self._load(builder, place, LONG)) if known is None else constant(known)
        if kind in (int, float):
            return Value(kind, self._load(builder, place, type_of(kind), self._region(name)))
        return Value(kind, place, path)

    def set_field(self, builder: Any, owner: Value, name: str, value: Value) -> None:
        """Write a number of a structure."""
        kind, place = _field(builder, owner, name)
        if kind not in (int, float):
            raise Unsupported(f"`{name}` cannot be changed")
        builder.store(cast(builder, value, kind), place).set_metadata("tbaa", self._region(name))

    def address(self, builder: Any, array: Value, index: Any) -> Any:
        """Give the pointer to an element."""
        if array.kind not in ARRAYS:
            raise Unsupported(f"{array.kind.__name__} has no elements")
        data, _, length = parts_of(builder, array)
        if self._checking:
            with builder.if_then(builder.icmp_unsigned(">=", index, length), likely=False):
                self._abort(builder, f"An index is out of range in {builder.function.name}.\n")
        return _step(builder, data, _position(builder, array, index), _WORD if array.kind is Ints else LONG)

    def element(self, builder: Any, array: Value, index: Any) -> Value:
        """Read an element of an array, or one of some `Lists`."""
        if array.kind is Lists:
            return self._list(builder, array, index)
        place = self.address(builder, array, index)
        if array.kind is Mutable:
            return Value(int, self._load(builder, place, LONG, self._region(_ELEMENTS, *_named(array))))
        if (facts := self._facts(array.path, _WHOLE)) and facts.step is not None:
            return Value(int, facts.at(builder, _position(builder, array, index)))
        value = self._load(builder, place, word := _WORD if array.kind is Ints else LONG)
        if facts and facts.stop < 2 ** (word.width - 1):
            value.set_metadata("range", self._module.add_metadata([word(facts.least), word(facts.stop)]))
        return Value(int, builder.sext(value, LONG))

    def _list(self, builder: Any, owner: Value, index: Any) -> Value:
        bounds, values = (self.field(builder, owner, name) for name in ("bounds", "values"))
        twice = builder.add(index, index)
        first, stop = (self.element(builder, bounds, builder.add(twice, LONG(end))).code for end in (0, 1))
        first, length = (
            facts.at(builder, index) if (facts := self._facts(bounds.path, part)) and facts.step is not None else read
            for part, read in ((_FIRSTS, first), (_LENGTHS, builder.sub(stop, first)))
        )
        return Value(Ints, (values.code[0], first, length), values.path)

    def set_element(self, builder: Any, array: Value, index: Any, value: Value) -> None:
        """Write an element of a `Mutable`."""
        if array.kind is not Mutable:
            raise Unsupported(f"{array.kind.__name__} cannot be changed")
        self.poke(builder, self.address(builder, array, index), value, *_named(array))

    def poke(self, builder: Any, place: Any, value: Value, *path: str) -> None:
        """Write to an element of the `Mutable` with a path, or else of any."""
        builder.store(cast(builder, value, int), place).set_metadata("tbaa", self._region(_ELEMENTS, *path))

    def _abort(self, builder: Any, message: str) -> None:
        module, text = self._module, ir.ArrayType(ir.IntType(8), len(message))(bytearray(message.encode()))
        stored = ir.GlobalVariable(module, text.type, module.get_unique_name("message"))
        stored.initializer, stored.linkage = text, "private"
        write = module.declare_intrinsic("write", fnty=ir.FunctionType(LONG, [_WORD, POINTER, LONG]))
        builder.call(write, [_WORD(2), stored, LONG(len(message))])
        builder.call(module.declare_intrinsic("llvm.trap", fnty=ir.FunctionType(ir.VoidType(), [])), [])
        builder.unreachable()


def _named(array: Value) -> list[str]:
    return [array.path] if array.path else []


def _position(builder: Any, array: Value, index: Any) -> Any:
    first = parts_of(builder, array)[1]
    return index if first is _ZERO else builder.add(first, index)


def _step(builder: Any, pointer: Any, count: Any, word: Any = LONG) -> Any:
    return builder.gep(pointer, [count], inbounds=True, source_etype=word)


def _field(builder: Any, owner: Value, name: str) -> tuple[Any, Any]:
    """Give the kind of a field, and the pointer to it."""
    if type_of(owner.kind) is not POINTER or name not in fields_of(owner.kind):
        raise Unsupported(f"{owner.kind.__name__} has no field `{name}`")
    return fields_of(owner.kind)[name], _step(builder, owner.code, LONG(offsets_of(owner.kind)[name]))


def _facts(values: NDArray[np.integer]) -> _Facts:
    values = values if len(values) else np.zeros(1, np.int64)
    steps = np.diff(values)
    step = int(steps[0]) if len(steps) else 0
    return _Facts(int(values.min()), int(values.max()) + 1, int(values[0]), None if (steps != step).any() else step)
