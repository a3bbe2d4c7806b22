"""Rows and columns, as a target of the standard decomposition. Conditions become the least big-M that will do."""

from collections.abc import Sequence
from typing import NamedTuple

from utp.plugin.compiling import Linear, Literal, Ranges, Target, count


class Column(NamedTuple):
    """An integer variable, with its bounds."""

    low: int
    high: int
    name: str


class Row(NamedTuple):
    """A linear constraint, with the name of the rule that it comes from. A bound of None is no bound."""

    terms: dict[int, int]
    low: int | None
    high: int | None
    title: str


# Columns that the target adds for its own ends are numbered from here, clear of the encoding's.
OWN = 10**9


class MilpTarget(Target):
    """Collects the rows and columns of a model, each row once."""

    precision = 40  # of a double's 53 bits, with room for a solver's tolerances

    def __init__(self) -> None:
        self.columns: dict[int, Column] = {}
        self.rows = [Row({1: 1}, 1, 1, "true")]  # no solver takes a model without a row
        self._title, self._own = "the choice of starts, rooms and teachers", 0
        self._seen: set[object] = set()

    def section(self, title: str) -> None:
        self._title = title

    def variable(self, domain: Ranges, name: str) -> None:
        assert len(domain) == 1, "starts are indexed, so no variable has holes"
        self.columns[len(self.columns) - self._own + 1] = Column(*domain[0], name)

    def clause(self, literals: Sequence[Literal]) -> None:
        self._row(count(literals), 1, None)

    def linear(self, terms: dict[int, int], ranges: Ranges, when: Sequence[Literal]) -> None:
        if len(ranges) > 1:
            picks = list(range(OWN + self._own, OWN + self._own + len(ranges)))
            self.columns |= dict.fromkeys(picks, Column(0, 1, ""))
            self._own += len(ranges)
            self.clause([*picks, *(-literal for literal in when)])
            for pick, each in zip(picks, ranges):
                self.linear(terms, [each], [pick])
            return
        (low, high), value, least, most = ranges[0], Linear(terms), 0, 0
        for variable, factor in terms.items():
            column = self.columns[variable]
            least += factor * (column.low if factor > 0 else column.high)
            most += factor * (column.high if factor > 0 else column.low)
        if not when and low == high:
            self._row(value, low, high)
            return
        failing = count(-literal for literal in when)
        if low > least:
            self._row(value + failing * (low - least) if when else value, low, None)
        if high < most:
            self._row(value - failing * (most - high) if when else value, None, high)

    def rounded(self, values: dict[int, float]) -> dict[int, int]:
        """Round a solver's values. A variable that is in no row may have none, and takes its least."""
        return {number: round(values.get(number, column.low)) for number, column in self.columns.items()}

    def holds(self, values: dict[int, float]) -> bool:
        """Say whether the values meet every row once they are rounded."""
        whole = self.rounded(values)
        sums = ((sum(factor * whole[n] for n, factor in terms.items()), low, high) for terms, low, high, _ in self.rows)
        return all((low is None or low <= total) and (high is None or total <= high) for total, low, high in sums)

    def _row(self, value: Linear, low: int | None, high: int | None) -> None:
        low, high = (None if bound is None else bound - value.constant for bound in (low, high))
        terms = value.terms
        if not terms:  # a solver takes no empty row, so it is said of the variable that is always 1
            terms, low, high = {1: 1}, None if low is None else low + 1, None if high is None else high + 1
        key = frozenset(terms.items()), low, high
        if key not in self._seen:  # a weekly class gives the same row week after week
            self._seen.add(key)
            self.rows.append(Row(terms, low, high, self._title))
