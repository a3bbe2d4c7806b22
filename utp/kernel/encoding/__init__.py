"""The standard decomposition of every primitive, for any solver that takes linear constraints."""

from collections.abc import Callable
from math import gcd
from typing import Any

from utp.diagnostics import failure
from utp.kernel import primitives as k
from utp.kernel.encoding import frames, resources, sharing, timing
from utp.kernel.encoding.linear import Linear
from utp.kernel.encoding.statement import Statement
from utp.kernel.encoding.variables import Variables

_DECOMPOSITIONS: dict[type[k.Primitive], Callable[[Any, Statement], None]] = {
    k.Starts: timing.starts,
    k.Pairs: timing.pairs,
    k.Steps: timing.steps,
    k.Reach: timing.reach,
    k.Views: timing.views,
    k.Uses: resources.uses,
    k.Seats: resources.seats,
    k.Count: resources.counts,
    k.Resources: resources.resources,
    k.Connected: resources.connected,
    k.NoOverlap: sharing.no_overlap,
    k.Cumulative: sharing.cumulative,
    k.Load: frames.load,
    k.Days: frames.days,
    k.Idle: frames.idle,
    k.Pause: frames.pause,
    k.Gaps: frames.gaps,
    k.Runs: frames.runs,
}


# A solver's own way to state a primitive. It gives False for one that it leaves to the standard decomposition.
Native = Callable[[k.Primitive, Statement], bool]


class Encoding:
    """States a problem to a target. Each of `costs`, by level, is at least the true cost, and equal at its least."""

    def __init__(self, variables: Variables, native: Native = lambda primitive, statement: False) -> None:
        self.variables, self.logic, self.problem = variables, variables.logic, variables.problem
        parts = [[Linear(constant=floor)] for floor in self.problem.floor]
        for primitive in self.problem.primitives:
            self.logic.pulse()
            self.logic.target.section(primitive.stake.origin.text)
            statement = Statement(primitive, variables)
            if not native(primitive, statement):
                _DECOMPOSITIONS[type(primitive)](primitive, statement)
            if weight := primitive.stake.weight:
                parts[primitive.stake.level] += [penalty * weight for penalty in statement.penalties]
        self.costs = [Linear.total(level) for level in parts]

    def reduced(self, cost: Linear) -> Linear:
        """A cost that has the same best timetables, in the smallest numbers."""
        common = gcd(*cost.terms.values()) or 1
        smaller = Linear({variable: factor // common for variable, factor in cost.terms.items()})
        if max(map(abs, self.logic.bounds(smaller))) >= 2**self.logic.target.precision:
            message = f"the costs can go over the solver's limit of 2^{self.logic.target.precision}"
            raise failure("limit", message, hint="use smaller weights, or fewer priorities")
        return smaller

    def objective(self) -> Linear:
        """All the levels as one, in which a unit of each outweighs all of the next."""
        whole = self.costs[-1] if self.costs else Linear()
        for cost in reversed(self.costs[:-1]):
            low, high = self.logic.bounds(whole)
            whole += self.reduced(cost) * (high - low + 1)
        smallest = self.reduced(whole)
        return whole if max(map(abs, self.logic.bounds(whole))) < 2**40 else smallest
