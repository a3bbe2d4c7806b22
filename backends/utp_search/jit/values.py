"""The values of compiled code in LLVM's terms, and Python's operators on them."""

import ast
from typing import Any, NamedTuple

from llvmlite import ir

from utp_search.jit import language
from utp_search.jit.structures import ARRAYS

LONG, BIT, DOUBLE, POINTER = ir.IntType(64), ir.IntType(1), ir.DoubleType(), ir.PointerType()
_NUMBERS = bool, int, float  # each can stand for the later ones
_RANGE, _ARRAY = ir.LiteralStructType([LONG, LONG]), ir.LiteralStructType([POINTER, LONG, LONG])
_TYPES = {int: LONG, bool: BIT, float: DOUBLE, range: _RANGE, type(None): ir.VoidType()} | dict.fromkeys(ARRAYS, _ARRAY)
_ON_INTS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.BitAnd: "and_", ast.BitOr: "or_", ast.BitXor: "xor"}
_ON_FLOATS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


class Unsupported(Exception):
    """Raised for Python that cannot be compiled."""


class Value(NamedTuple):
    """A value at run time. An array is its memory, and the first index and the length of its stretch of that."""

    kind: Any  # as it is annotated
    code: Any  # for a range or an array, it may be a tuple of the parts
    path: str | None = None  # of a structure or an array: the fields that lead to it, if they are always the same


def type_of(kind: Any) -> Any:
    """Give LLVM's type for an annotation. A structure is a pointer."""
    return _TYPES.get(kind, POINTER)


def constant(number: float) -> Value:
    """Make a value of one of Python's numbers."""
    kind = next(kind for kind in _NUMBERS if isinstance(number, kind))
    return Value(kind, type_of(kind)((int(number) + 2**63) % 2**64 - 2**63 if kind is int else number))


def parts_of(builder: Any, value: Value) -> tuple[Any, ...]:
    """Take a range or an array apart."""
    if isinstance(value.code, tuple):
        return value.code
    return tuple(builder.extract_value(value.code, place) for place in range(len(value.code.type.elements)))


def _packed(builder: Any, value: Value) -> Any:
    whole = type_of(value.kind)(ir.Undefined)
    for place, part in enumerate(value.code):
        whole = builder.insert_value(whole, part, place)
    return whole


def widest(*kinds: Any) -> Any:
    """Give the kind that values of all these can stand for."""
    return max(kinds, key=_NUMBERS.index) if set(kinds) <= set(_NUMBERS) else kinds[0]


def cast(builder: Any, value: Value, kind: Any) -> Any:
    """Give the code of a value as a wider kind of number, or as a structure that it extends."""
    if value.kind is kind or (type_of(kind) is POINTER and kind in value.kind.__mro__):
        return _packed(builder, value) if isinstance(value.code, tuple) else value.code
    if value.kind not in _NUMBERS or kind not in _NUMBERS or widest(value.kind, kind) is not kind:
        raise Unsupported(f"{value.kind.__name__} cannot stand for {kind.__name__}")
    whole = builder.zext(value.code, LONG)
    return builder.sitofp(whole, DOUBLE) if kind is float else whole


def truth(builder: Any, value: Value) -> Any:
    """Give the bit that says whether a number is other than 0."""
    return value.code if value.kind is bool else compare(builder, ast.NotEq(), value, constant(0)).code


def compare(builder: Any, operator: ast.cmpop, left: Value, right: Value) -> Value:
    """Compare two numbers."""
    if type(operator) not in _COMPARISONS:
        raise Unsupported(f"numbers cannot be compared by {type(operator).__name__}")
    kind = widest(int, left.kind, right.kind)
    emit = builder.fcmp_ordered if kind is float else builder.icmp_signed
    return Value(bool, emit(_COMPARISONS[type(operator)], cast(builder, left, kind), cast(builder, right, kind)))


def calculate(builder: Any, operator: ast.operator, left: Value, right: Value) -> Value:
    """Apply an operator to two numbers."""
    bitwise = isinstance(operator, ast.BitAnd | ast.BitOr | ast.BitXor)
    kind = widest(float if isinstance(operator, ast.Div) else bool if bitwise else int, left.kind, right.kind)
    a, b = cast(builder, left, kind), cast(builder, right, kind)
    if name := (_ON_FLOATS if kind is float else _ON_INTS).get(type(operator)):
        return Value(kind, getattr(builder, name)(a, b))
    if kind is float and isinstance(operator, ast.Pow):
        return Value(float, builder.call(builder.module.declare_intrinsic("llvm.pow", [DOUBLE]), [a, b]))
    if kind is float and isinstance(operator, ast.Mod):
        times = builder.call(builder.module.declare_intrinsic("llvm.floor", [DOUBLE]), [builder.fdiv(a, b)])
        return Value(float, builder.fsub(a, builder.fmul(times, b)))
    if kind is int and isinstance(operator, ast.LShift | ast.RShift):
        shift = builder.shl if isinstance(operator, ast.LShift) else builder.ashr
        return Value(int, shift(a, builder.and_(b, LONG(63))))
    if kind is int and isinstance(operator, ast.FloorDiv | ast.Mod):
        return Value(int, _divide(builder, a, b)[isinstance(operator, ast.Mod)])
    raise Unsupported(f"{kind.__name__} has no {type(operator).__name__}")


def _divide(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """Give the quotient and the remainder. Python rounds down, and the processor towards 0."""
    if isinstance(b, ir.Constant) and b.constant > 0 and b.constant.bit_count() == 1:
        return builder.ashr(a, LONG(b.constant.bit_length() - 1)), builder.and_(a, LONG(b.constant - 1))
    zero = builder.icmp_signed("==", b, LONG(0))
    a, b = builder.select(zero, LONG(0), a), builder.select(zero, LONG(1), b)
    quotient, rest = builder.sdiv(a, b), builder.srem(a, b)
    over = builder.and_(builder.icmp_signed("!=", rest, LONG(0)), builder.icmp_signed("<", builder.xor(a, b), LONG(0)))
    return builder.sub(quotient, builder.zext(over, LONG)), builder.select(over, builder.add(rest, b), rest)


def apply(builder: Any, function: Any, values: list[Value]) -> Value:
    """Call one of the built-in functions on numbers."""
    first = values[0]
    if function is min or function is max:
        kind = widest(*(value.kind for value in values))
        for value in values[1:]:
            better = compare(builder, ast.Lt() if function is min else ast.Gt(), value, first).code
            first = Value(kind, builder.select(better, cast(builder, value, kind), cast(builder, first, kind)))
        return first
    if function is abs:
        return apply(builder, max, [first, calculate(builder, ast.Sub(), constant(0), first)])
    if function is int and first.kind is float:
        return Value(int, builder.fptosi(first.code, LONG))
    words = [cast(builder, value, int) for value in values]
    if function is range and len(words) < 3:
        return Value(range, (LONG(0), *words)[-2:])
    if function not in _ON_WORDS:
        raise Unsupported(f"`{function.__name__}` is not compiled")
    return Value(int, _ON_WORDS[function](builder, *words))


def _high_product(builder: Any, a: Any, b: Any) -> Any:
    wide = ir.IntType(128)
    return builder.trunc(builder.lshr(builder.mul(builder.zext(a, wide), builder.zext(b, wide)), wide(64)), LONG)


_ON_WORDS: dict[Any, Any] = {
    int: lambda builder, word: word,
    language.bit_count: lambda builder, word: builder.ctpop(word),
    language.lowest_bit: lambda builder, word: builder.cttz(word, BIT(0)),
    language.highest_bit: lambda builder, word: builder.sub(LONG(63), builder.ctlz(word, BIT(0))),
    language.high_product: _high_product,
}
