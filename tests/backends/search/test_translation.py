"""Compiled functions against Python itself, which runs the same source."""

from itertools import product
from random import Random
from types import SimpleNamespace
from typing import Protocol

import pytest

from utp_search.jit.cache import specialised
from utp_search.jit.language import (
    address_of,
    bit_count,
    compiled,
    high_product,
    highest_bit,
    inlined,
    lowest_bit,
    poke,
)
from utp_search.jit.structures import Fields, Fixed, Ints, Lists, Longs, Memory, Mutable, lists
from utp_search.jit.translation import translate

SCALE = 2.5


class Inner(Protocol):
    groups: Lists
    count: int


class Table(Protocol):
    size: Fixed
    rate: float
    rising: Ints
    mixed: Ints
    wide: Longs
    out: Mutable
    inner: Inner


@inlined
def note(table: Table, value: int) -> None:
    table.out[table.inner.count] = value
    table.inner.count += 1


@compiled
def span(first: int, stop: int) -> range:
    return range(first, stop) if first else range(stop)


@compiled
def total(values: Ints) -> int:
    found = 0
    for place, value in enumerate(values):
        if value == 4:
            continue
        found += (place + 1) * value
    return found


@compiled
def arithmetic(table: Table, a: int, b: int) -> None:
    for value in (a + b * 3 - ~a, -a & b | a ^ 5, a // 4, a % 8, a >> 1, a << 3, abs(a), min(a, b, 2), max(a, b > 0)):
        note(table, value)
    if b:
        note(table, a // b)
        note(table, a % b)
        note(table, int(a / b * SCALE * table.rate) + int(a * 0.75 % 2 * 4) + int(2.0 ** abs(b)))
        note(table, bit_count(b) + 100 * lowest_bit(b) + 10_000 * highest_bit(b))
    note(table, high_product(a << 40, b << 50))


@compiled
def logic(table: Table, a: int, b: int) -> None:
    seen = a > 0
    seen |= b == 2
    for value in (a and b, a or b or 7, not a, seen, -2 < a <= b != 3, a in (1, b, -3), (a >= 1) + (b < 1)):
        note(table, value)
    low, high = (a, b) if a < b else (b, a)
    while low < high:
        low, high = low + 2, high - 1
        if low == 0:
            break
    note(table, low + len(span(a, b)) + span(a, b).stop)
    for step in range(a, b, -2):
        note(table, step)
    for step in span(a, b):
        note(table, step)
        step += 5


def exercise(table: Table, a: int, b: int) -> int:
    table.inner.count = 0
    arithmetic(table, a, b)
    logic(table, a, b)
    groups, place = table.inner.groups, a % table.size
    note(table, table.rising[place] + table.mixed[place] + table.wide[place] + len(groups[place]))
    note(table, total(groups[place]) + total(table.rising if b > 0 else table.mixed))
    return table.inner.count


@pytest.mark.parametrize("knowing", [False, True])
@pytest.mark.parametrize("groups", [[[4, 1], [], [7, 2, 9]], [[1], [2], [3]]])
def test_compiled_code_does_what_python_does(groups, knowing):
    values = {"size": 3, "rate": 0.5, "rising": [5, 3, 1], "mixed": [-4, 9, 4], "wide": [2**40, -1, 7]}
    memory = Memory(Fields(**values, out=60, inner=Fields(groups=lists(groups))).flattened(Table))
    table = SimpleNamespace(**values, out=[0] * 60, inner=SimpleNamespace(groups=groups))
    code = specialised(exercise, memory.known() if knowing else {})
    for a, b in product(range(-7, 8), repeat=2):
        assert code(memory.address, a, b) == exercise(table, a, b)
        assert memory.arrays["out"].tolist() == table.out, (a, b)


def unlike_python(table: Table, a: int) -> int:
    before = table.out[1]
    poke(address_of(table.out, 1), a * a)
    return table.out[1] - before + a // table.size + a % table.size


def test_integers_wrap_round_and_dividing_by_zero_gives_zero():
    memory, a = Memory(Fields(out=2).flattened(Table)), Random(0).getrandbits(62)
    assert specialised(unlike_python, {})(memory.address, a) == (a * a + 2**63) % 2**64 - 2**63


def narrows(table: Table) -> None:
    count = 1
    count += table.rate


def writes_what_is_shared(table: Table) -> None:
    table.mixed[0] = 1


def writes_what_is_fixed(table: Table) -> None:
    table.size = 1


def calls_python(table: Table) -> None:
    round(table.size)


def makes_a_list(table: Table) -> None:
    table.inner.count = len([1])


@pytest.mark.parametrize(
    ("function", "cause", "line"),
    [
        (narrows, "float cannot stand for int", 2),
        (writes_what_is_shared, "Ints cannot be changed", 1),
        (writes_what_is_fixed, "`size` cannot be changed", 1),
        (calls_python, "`round` is not compiled", 1),
        (makes_a_list, "List is not compiled", 1),
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_line(function, cause, line):
    with pytest.raises(SyntaxError) as raised:
        translate(function, {}, False)
    assert str(raised.value) == f"{cause}, at {__file__}:{function.__code__.co_firstlineno + line}"
