"""States a problem in linear constraints, for any solver that takes those."""

from collections.abc import Callable, Mapping
from math import gcd
from typing import Any

from utp.diagnostics import failure
from utp.kernel.encoding.linear import Linear
from utp.kernel.encoding.statement import Statement
from utp.kernel.encoding.variables import Variables
from utp.kernel.primitives import Primitive

# A solver's own ways to state primitives. Each gives False for one that it leaves to the standard decomposition.
Natives = Mapping[type[Primitive], Callable[[Any, Statement], bool]]


class Encoding:
    """A problem as stated to a target. Each of `costs`, by level, is at least the true cost, and equal at its least."""

    def __init__(self, variables: Variables, natives: Natives | None = None) -> None:
        self.variables, self.logic, self.problem = variables, variables.logic, variables.problem
        parts = [[Linear(constant=floor)] for floor in self.problem.floor]
        for primitive in self.problem.primitives:
            self.logic.check_budget()
            self.logic.target.section(primitive.penalty.origin.text)
            statement, native = Statement(primitive, variables), (natives or {}).get(type(primitive))
            if not (native and native(primitive, statement)):
                statement.decompose()
            if weight := primitive.penalty.weight:
                parts[primitive.penalty.level] += [amount * weight for amount in statement.penalties]
        self.costs = [Linear.total(level) for level in parts]

    def reduced(self, cost: Linear) -> Linear:
        """Return a cost that has the same best timetables, in the smallest numbers."""
        common = gcd(*cost.terms.values()) or 1
        smaller = Linear({variable: factor // common for variable, factor in cost.terms.items()})
        if max(map(abs, self.logic.bounds(smaller))) >= 2**self.logic.target.precision:
            message = f"the costs can go over the solver's limit of 2^{self.logic.target.precision}"
            raise failure("limit", message, hint="use smaller weights, or fewer priorities")
        return smaller

    def objective(self) -> Linear:
        """Return all the levels as one, in which a unit of each outweighs all of the next."""
        whole = self.costs[-1] if self.costs else Linear()
        for cost in reversed(self.costs[:-1]):
            low, high = self.logic.bounds(whole)
            whole += self.reduced(cost) * (high - low + 1)
        smallest = self.reduced(whole)
        return whole if max(map(abs, self.logic.bounds(whole))) < 2**40 else smallest
