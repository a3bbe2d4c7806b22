"""What a solver must offer to get the standard decomposition: whole-number variables and linear constraints."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Variables count from 1. A literal is a variable of 0..1, or minus one for its negation.
Literal = int
Ranges = Sequence[tuple[int, int]]  # ascending, both ends included


class Linear:
    """A linear expression: a factor for each of some variables, and a constant."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int] | None = None, constant: int = 0) -> None:
        self.terms, self.constant = terms or {}, constant

    @staticmethod
    def total(parts: Iterable["Linear"]) -> "Linear":
        """Add up expressions in one pass."""
        terms, constant = dict[int, int](), 0
        for part in parts:
            constant += part.constant
            for variable, factor in part.terms.items():
                terms[variable] = terms.get(variable, 0) + factor
        return Linear({variable: factor for variable, factor in terms.items() if factor}, constant)

    def __add__(self, other: "Linear | int") -> "Linear":
        return Linear(self.terms, self.constant + other) if isinstance(other, int) else Linear.total((self, other))

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + other * -1

    def __mul__(self, by: int) -> "Linear":
        return Linear({variable: factor * by for variable, factor in self.terms.items() if by}, self.constant * by)


class Task(NamedTuple):
    """An interval that takes `demand` from `start` for `size` steps, if it is present."""

    start: Linear  # one variable at most
    size: int
    present: Literal
    demand: int = 1


class Target(ABC):
    """A solver's model. It takes natively what it overrides; the rest is decomposed."""

    precision: int  # the bits of the largest cost that it tells from the next

    @abstractmethod
    def variable(self, domain: Ranges, name: str) -> None:
        """Add the next variable."""

    @abstractmethod
    def clause(self, literals: Sequence[Literal]) -> None:
        """Require at least one of the literals to hold."""

    @abstractmethod
    def linear(self, terms: dict[int, int], ranges: Ranges, when: Sequence[Literal]) -> None:
        """Require the sum to be in one of the ranges if all of `when` hold."""

    def section(self, title: str) -> None:  # noqa: B027
        """Say where the constraints that follow come from."""

    def disjoint(self, tasks: Sequence[Task]) -> bool:
        """Require that no two tasks overlap. Return False if that is not taken natively."""
        return False

    def cumulative(self, tasks: Sequence[Task], capacity: int) -> bool:
        """Keep the demand of the tasks that run at once within `capacity`. Return False if that is not native."""
        return False

    @property
    def has_cumulative(self) -> bool:
        """Whether it has a `cumulative` of its own, so that it is worth making the tasks for one."""
        return type(self).cumulative is not Target.cumulative
