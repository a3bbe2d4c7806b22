"""What compiled code may use: a small part of Python, and the few functions below.

Values are 64-bit integers, floats, booleans, ranges, and the structures and arrays of `structures`. A variable keeps
the type that it is first given. The statements are assignment, `if`, `while`, `for`, `break`, `continue` and `return`,
and the built-in functions are `abs`, `enumerate`, `int`, `len`, `max`, `min` and `range`. Tuples can be unpacked,
looped over and searched. Unlike in Python, integers wrap round, indices are not checked, and `x // 0` is 0.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from utp_search.jit.structures import Longs

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
INLINE: dict[Callable[..., Any], bool] = {}  # every function that compiled code may call
_PYTHON = "only compiled code has addresses"


def compiled(function: F) -> F:
    """Let compiled code call a function. Its annotations are its signature."""
    INLINE[function] = False
    return function


def inlined(function: F) -> F:
    """Let compiled code call a function, whose body is then copied into each caller."""
    INLINE[function] = True
    return function


def bit_count(word: int) -> int:
    """Count the bits that are set."""
    return (word % 2**64).bit_count()


def lowest_bit(word: int) -> int:
    """Give the place of the lowest bit that is set. There must be one."""
    return (word & -word).bit_length() - 1


def highest_bit(word: int) -> int:
    """Give the place of the highest bit that is set. There must be one."""
    return (word % 2**64).bit_length() - 1


def high_product(first: int, second: int) -> int:
    """Give the upper 64 bits of the product of two words, which are read as unsigned."""
    return ((first % 2**64 * (second % 2**64) >> 64) + 2**63) % 2**64 - 2**63


def address_of(array: Longs, index: int) -> int:
    """Give the address of an element."""
    raise TypeError(_PYTHON)


def poke(address: int, value: int) -> None:
    """Write to the element of a `Mutable` that has an address."""
    raise TypeError(_PYTHON)


def structure_at(structure: Callable[..., T], address: int) -> T:
    """Give the structure that begins at an address."""
    raise TypeError(_PYTHON)


@inlined
def advanced(seed: int) -> int:
    """Give the next state of Wang Yi's generator of random numbers, wyrand."""
    return seed + 0xA0761D6478BD642F


@inlined
def scrambled(seed: int) -> int:
    """Give that generator's output for a state."""
    other = seed ^ 0xE7037ED1A0B428DB
    return seed * other ^ high_product(seed, other)
