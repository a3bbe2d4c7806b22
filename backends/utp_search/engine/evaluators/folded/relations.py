"""Says whether two classes are in a relation, from their patterns and rooms."""

from typing import Protocol, assert_never

import numpy as np
from numpy.typing import NDArray

from utp.plugin import Problem, bits
from utp.plugin import primitives as k
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Fields, Fixed, Ints

APART, NEAR, OVERLAPPING, BEFORE, AFTER, DAYS, START, TIME, ROOM = range(9)
_HOWS = EQUAL, NESTED, DISJOINT = 1, 2, 4  # the bits that say how two footprints compare
_WEEKDAYS, _WEEKS = 3, 6  # where those bits are in `compared`, after those of the days themselves


class Relations(Protocol):
    """The patterns, and the relations between them."""

    start: Ints  # by pattern, as are the next three
    end: Ints
    first_day: Ints
    days: Ints  # the number of its set of days
    day_sets: Fixed
    compared: Ints  # by two sets of days
    kind: Ints  # by relation, as are the next three
    amount: Ints  # slots, or a bit that must be set
    reach: Ints  # the least distance that is apart whatever the rooms
    first_way: Ints  # in `travel`
    places: Fixed  # the rooms and one more, which is no room
    travel: Ints  # by two places, one table after another


@inlined
def _compared(own: Relations, first: int, second: int) -> int:
    return own.compared[own.days[first] * own.day_sets + own.days[second]]


@inlined
def _between(own: Relations, first: int, second: int) -> int:
    return max(own.start[first] - own.end[second], own.start[second] - own.end[first])


@inlined
def overlap(own: Relations, first: int, second: int) -> bool:
    """Say whether two patterns are ever on at the same time."""
    return _between(own, first, second) < 0 and not _compared(own, first, second) & DISJOINT


@compiled
def _holds(own: Relations, relation: int, first: int, here: int, second: int, there: int) -> bool:
    kind, amount = own.kind[relation], own.amount[relation]
    if kind == DAYS:
        return _compared(own, first, second) & amount != 0
    if kind == NEAR:
        span = max(own.end[first], own.end[second]) - min(own.start[first], own.start[second])
        return span <= amount or _compared(own, first, second) & DISJOINT != 0
    if kind == OVERLAPPING:
        return overlap(own, first, second)
    if kind in (BEFORE, AFTER):
        first, second = (first, second) if kind == BEFORE else (second, first)
        later = own.first_day[second] - own.first_day[first]
        return later > 0 or (later == 0 and own.end[first] <= own.start[second])
    if kind != TIME:
        same = here == there if kind == ROOM else own.start[first] == own.start[second]
        return same != (amount == DISJOINT)
    early, late = own.start[first] - own.start[second], own.end[second] - own.end[first]
    if amount == DISJOINT:
        return _between(own, first, second) >= 0
    return early * late >= 0 if amount == NESTED else early == 0 and late == 0


@inlined
def fails(own: Relations, relation: int, first: int, here: int, second: int, there: int) -> bool:
    """Say whether a class with one pattern and place, and a class with another, are not in a relation."""
    if own.kind[relation] != APART:
        return not _holds(own, relation, first, here, second, there)
    between = _between(own, first, second)
    if between >= own.reach[relation] or _compared(own, first, second) & DISJOINT:
        return False
    return between < own.amount[relation] + own.travel[own.first_way[relation] + here * own.places + there]


class RelationsBuilder:
    """Numbers relations, and works out the fields of `Relations`."""

    def __init__(self, problem: Problem) -> None:
        options, rooms = problem.options, len(problem.capacity)
        self.fields, self._places, self._numbers = Fields(places=rooms + 1), rooms + 1, dict[object, int]()
        sets = {days: number for number, days in enumerate(dict.fromkeys(each.days for each in options.patterns))}
        self._start, self._end = (np.array([getattr(p, end) for p in options.patterns]) for end in ("start", "end"))
        self._days = np.array([sets[each.days] for each in options.patterns])
        weeks = -(-max(map(int.bit_length, sets)) // options.weekdays)
        held = np.zeros((len(sets), weeks * options.weekdays), bool)
        for days, number in sets.items():
            held[number, bits.members(days)] = True
        by_week = held.reshape(len(sets), weeks, options.weekdays)
        self._compared = _hows(held) | _hows(by_week.max(1)) << _WEEKDAYS | _hows(by_week.max(2)) << _WEEKS
        self.fields.update(start=self._start, end=self._end, days=self._days, compared=self._compared.ravel())
        self.fields.update(day_sets=len(sets), first_day=[bits.lowest(each.days) for each in options.patterns])

    def __len__(self) -> int:
        return len(self._numbers)

    def overlapping(self, pattern: int) -> NDArray[np.int64]:
        """List the patterns that are ever on at the same time as one."""
        together = self._compared[self._days[pattern]][self._days] & DISJOINT == 0
        return np.flatnonzero(together & (self._start < self._end[pattern]) & (self._start[pattern] < self._end))

    def number(self, relation: k.Relation, backwards: bool = False) -> int:
        """Give a relation's number, which with `backwards` is for the later of two classes first."""
        key = relation, backwards and relation == k.Ordered()
        if key not in self._numbers:
            kind, amount = _described(*key)
            travel = relation.travel if isinstance(relation, k.Apart) else None
            self.fields.append(first_way=self.fields.pooled("travel", travel, lambda: self._ways(travel)))
            reach = amount + max(travel.slots.values() if travel else (), default=0)
            self._numbers[key] = self.fields.append(kind=kind, amount=amount, reach=reach)
        return self._numbers[key]

    def _ways(self, travel: k.Travel | None) -> NDArray[np.int64]:
        table = np.zeros((self._places, self._places), np.int64)
        for rooms, slots in travel.slots.items() if travel else ():
            table[rooms] = slots
        return table.ravel()


def _hows(sets: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Compare every two of some sets, each of which is a row."""
    common, sizes = sets.astype(np.float32) @ sets.T.astype(np.float32), sets.sum(1)
    inside = common == sizes
    hows = EQUAL * (inside & inside.T) + NESTED * (inside | inside.T) + DISJOINT * (common == 0)
    return np.asarray(hows, np.int32)


def _described(relation: k.Relation, backwards: bool) -> tuple[int, int]:
    match relation:
        case k.Apart(gap):
            return APART, gap
        case k.Near(span):
            return NEAR, span
        case k.Overlapping():
            return OVERLAPPING, 0
        case k.Ordered():
            return AFTER if backwards else BEFORE, 0
        case k.Compared(how, by):
            bit = _HOWS[("equal", "nested", "disjoint").index(how)]
            kinds = {"weekday": (DAYS, bit << _WEEKDAYS), "week": (DAYS, bit << _WEEKS)}
            return (kinds | {"start": (START, bit), "time": (TIME, bit), "room": (ROOM, bit)})[by]
        case _:
            assert_never(relation)
