"""An integer linear program, as plain lists."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from utp.kernel.encoding.linear import Linear


class Row(NamedTuple):
    """A sum of variables, each with its factor, that lies from `low` to `high`."""

    terms: dict[int, int]
    low: int
    high: int


class IntegerProgram:
    """Variables that go from 0 to their `most`, rows on them, and an `objective` with no negative factor."""

    def __init__(self) -> None:
        self.most: list[int] = []
        self.rows: list[Row] = []
        self.objective = Linear()
        self.size = 0  # the factors in all its rows
        self.largest = 0  # that any row's sum can be, either way
        self._flags: dict[frozenset[int], Linear] = {}

    def variable(self, most: int) -> int:
        """Add a variable, and return its number."""
        self.most.append(most)
        return len(self.most) - 1

    def amount(self, most: int) -> Linear:
        """Add a variable, and return it as an expression."""
        return Linear({self.variable(most): 1})

    def span(self, value: Linear) -> tuple[int, int]:
        """Return the least and the greatest that an expression can be."""
        ends, most = [value.constant, value.constant], self.most
        for variable, factor in value.terms.items():
            ends[factor > 0] += factor * most[variable]
        return ends[0], ends[1]

    def between(self, value: Linear, low: int | None, high: int | None) -> None:
        """Require a value to be from `low` to `high`. None is no bound."""
        least, most = self.span(value)
        low, high = least if low is None else max(low, least), most if high is None else min(high, most)
        if (low, high) != (least, most):
            self.rows.append(Row(value.terms, low - value.constant, high - value.constant))
            self.size += len(value.terms)
            self.largest = max(self.largest, most - least)

    def at_least(self, *values: Linear) -> Linear:
        """Make an amount that is no less than 0, or than any of the values."""
        if (most := max((self.span(value)[1] for value in values), default=0)) <= 0:
            return Linear()
        amount = self.amount(most)
        for value in values:
            self.between(amount - value, 0, None)
        return amount

    def positive(self, value: Linear) -> Linear:
        """Make an amount of 0 or 1, which is 1 if the value is over 0."""
        if (most := self.span(value)[1]) <= 0:
            return Linear()
        self.between((flag := self.amount(1)) * most - value, 0, None)
        return flag

    def any_of(self, variables: Iterable[int]) -> Linear:
        """Return an amount that is exactly 1 if any of the variables is over 0, and otherwise 0."""
        key = frozenset(variables)
        if len(key) < 2 and all(self.most[variable] == 1 for variable in key):
            return total(key)
        if key not in self._flags:
            flag = self._flags[key] = self.amount(1)
            self.between(total(sorted(key)) - flag, 0, None)
            for variable in sorted(key):
                own = self.any_of([variable]) if len(key) > 1 else total([variable])
                self.between(flag * self.span(own)[1] - own, 0, None)
        return self._flags[key]

    def sum_of(self, variables: Sequence[int]) -> int:
        """Return a variable that is the sum of some others."""
        if len(variables) == 1:
            return variables[0]
        whole = self.variable(self.span(value := total(variables))[1])
        self.between(value - total([whole]), 0, 0)
        return whole


def total(variables: Iterable[int]) -> Linear:
    """Add up some variables. One that comes twice counts twice."""
    terms: dict[int, int] = {}
    for variable in variables:
        terms[variable] = terms.get(variable, 0) + 1
    return Linear(terms)
