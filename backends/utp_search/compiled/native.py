"""Teaches numba a `World`: one pointer, to the addresses of its arrays and to its numbers.

A tuple of NumPy arrays would be copied and reference-counted at each call, which costs more than a move does.
NUMBA_BOUNDSCHECK=1 checks every index.
"""

import operator
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any, get_type_hints

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from utp_search.compiled.world import Ints, Longs, State, World

_LONG = ir.IntType(64)


@cache
def fields_of(protocol: type) -> dict[str, type]:
    return get_type_hints(protocol)


@cache
def offsets_of(protocol: type) -> dict[str, int]:
    """In words of 64 bits. An array is its address and its length."""
    fields = fields_of(protocol)
    return dict(zip(fields, accumulate((1 if kind in (int, float) else 2 for kind in fields.values()), initial=0)))


class _World(types.Type):
    def __init__(self, protocol: type) -> None:
        self.fields, self.offsets = fields_of(protocol), offsets_of(protocol)
        super().__init__(protocol.__name__)


class _Column(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"Column{bits}")


TYPES: dict[type, Any] = {
    int: types.int64,
    float: types.float64,
    Ints: _Column(32),
    Longs: _Column(64),
    State: _Column(64),
}
TYPES |= {bool: types.boolean, type(None): types.none}


@register_model(_World)
class _WorldModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LONG.as_pointer())


@register_model(_Column)
class _ColumnModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        element = types.int32 if kind.bits == 32 else types.int64
        super().__init__(manager, kind, [("data", types.CPointer(element)), ("size", types.int64)])


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _World

    def generic_resolve(self, world: Any, name: str) -> Any:
        return TYPES[world.fields[name]]


def _field(builder: Any, world: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(world, [_LONG(offset)], inbounds=True), kind.as_pointer())


@lower_getattr_generic(_World)
def _get(context: Any, builder: Any, owner: Any, world: Any, name: str) -> Any:
    kind, offset = TYPES[owner.fields[name]], owner.offsets[name]
    if not isinstance(kind, _Column):
        return builder.load(_field(builder, world, offset, context.get_value_type(kind)))
    column = context.get_value_type(kind)(ir.Undefined)
    for place, part in enumerate(column.type.elements):
        value = builder.load(_field(builder, world, offset + place, part))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        column = builder.insert_value(column, value, place)
    return column


@lower_setattr_generic(_World)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    value = context.cast(builder, arguments[1], signature.args[1], TYPES[signature.args[0].fields[name]])
    builder.store(value, _field(builder, arguments[0], signature.args[0].offsets[name], value.type))


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    return lambda column, index: types.int64 if isinstance(column, _Column) else None


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    return lambda column, index, value: types.none if isinstance(column, _Column) else None


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, builder.extract_value(arguments[0], 1))
    return builder.gep(builder.extract_value(arguments[0], 0), [index], inbounds=True)


@lower_builtin(operator.getitem, _Column, types.Integer)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = builder.load(_element(context, builder, signature, arguments))
    return value if signature.args[0].bits == 64 else builder.sext(value, _LONG)


@lower_builtin(operator.setitem, _Column, types.Integer, types.Integer)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], types.int64)
    builder.store(value, _element(context, builder, signature, arguments))
    return context.get_dummy_value()


def _instruction(result: Any, emit: Callable[[Any, Any], Any]) -> Any:
    """A function of one integer."""
    return intrinsic(lambda _, word: (result(types.int64), lambda _, builder, __, words: emit(builder, words[0])))


def _address(_: Any, column: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(_element(context, builder, signature, arguments), _LONG)

    return types.int64(column, types.int64), emit


def _poke(_: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], builder.inttoptr(arguments[0], _LONG.as_pointer()))
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), emit


def _scramble(builder: Any, word: Any) -> Any:
    """The output function of Wang Yi's wyrand."""
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(word, wide), builder.zext(builder.xor(word, _LONG(0xE7037ED1A0B428DB)), wide))
    return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), _LONG)


def structure(protocol: Any) -> Callable[[int], Any]:
    """Makes a protocol of numbers and columns a type of compiled code. Gives what finds one at an address."""
    TYPES[protocol] = _World(protocol)
    found: Callable[[int], Any] = _instruction(TYPES[protocol], lambda b, word: b.inttoptr(word, _LONG.as_pointer()))
    return found


world_at: Callable[[int], World] = structure(World)
bit_count: Callable[[int], int] = _instruction(types.int64, lambda b, word: b.ctpop(word))
lowest_bit: Callable[[int], int] = _instruction(types.int64, lambda b, word: b.cttz(word, cgutils.true_bit))
advanced: Callable[[int], int] = _instruction(types.int64, lambda b, word: b.add(word, _LONG(0xA0761D6478BD642F)))
scrambled: Callable[[int], int] = _instruction(types.int64, _scramble)
address_of: Callable[[State, int], int] = intrinsic(_address)
poke: Callable[[int, int], None] = intrinsic(_poke)
