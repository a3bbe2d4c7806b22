"""Sets of small whole numbers, held as the bits of one integer."""

import re
from collections.abc import Iterable
from itertools import compress

_RUN, _ONE = re.compile("1+"), re.compile("1")


def span(low: int, stop: int) -> int:
    """Return the bits from `low` up to but not including `stop`."""
    low = max(low, 0)
    return ((1 << (stop - low)) - 1) << low if stop > low else 0


def of(numbers: Iterable[int]) -> int:
    """Make the set of some numbers."""
    numbers = list(numbers)
    packed = bytearray(max(numbers, default=0) // 8 + 1)
    for number in numbers:
        packed[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(packed, "little")


def runs(mask: int) -> list[tuple[int, int]]:
    """List each run of set bits as (first, stop)."""
    return [found.span() for found in _RUN.finditer(bin(mask)[:1:-1])]


def members(mask: int) -> list[int]:
    """List the numbers in a set, in ascending order."""
    first = max(0, lowest(mask))
    digits = bin(mask >> first)[:1:-1]
    if 16 * mask.bit_count() < len(digits):
        return [first + found.start() for found in _ONE.finditer(digits)]
    return list(compress(range(first, first + len(digits)), digits.encode().replace(b"0", b"\0")))


def lowest(mask: int) -> int:
    """Return the least number in a set, or -1 if it is empty."""
    return (mask & -mask).bit_length() - 1


def repeat(pattern: int, step: int, count: int) -> int:
    """Join `count` copies of `pattern`, each `step` bits above the one before."""
    whole, done = 0, 0
    copies = 1
    while count:
        if count & 1:
            whole |= pattern << (done * step)
            done += copies
        count >>= 1
        if count:
            pattern |= pattern << (copies * step)
            copies *= 2
    return whole


def spread(pattern: int, step: int, places: int) -> int:
    """Join a copy of `pattern` at `step` times each member of `places`."""
    whole = 0
    for first, stop in runs(places):
        whole |= repeat(pattern, step, stop - first) << (first * step)
    return whole


def shift(mask: int, by: int) -> int:
    """Add a number, which may be negative, to each member. Those that fall below 0 are lost."""
    return mask << by if by >= 0 else mask >> -by


def rows(mask: int, width: int) -> list[int]:
    """Cut a set into pieces of `width` bits, lowest first, up to its last set bit."""
    digits = bin(mask)[2:]
    return [int(digits[max(stop - width, 0) : stop], 2) for stop in range(len(digits), 0, -width)]


def folded(mask: int, period: int) -> int:
    """Return the remainders that the members of a set leave when divided by `period`."""
    while (size := mask.bit_length()) > period:
        half = (size + period - 1) // period // 2 * period
        mask = mask >> half | mask & (1 << half) - 1
    return mask
