"""The standard decomposition of every primitive, for any solver that takes linear constraints."""

from collections.abc import Callable
from typing import Any

from utp.kernel import primitives as k
from utp.kernel.encoding import resources, sharing, timing
from utp.kernel.encoding.linear import Linear, Target
from utp.kernel.encoding.logic import Logic
from utp.kernel.encoding.statement import Statement
from utp.kernel.encoding.variables import Variables
from utp.kernel.problem import Names, Problem

_DECOMPOSITIONS: dict[type[k.Primitive], Callable[[Any, Statement], None]] = {
    k.Starts: timing.starts,
    k.Pairs: timing.pairs,
    k.Steps: timing.steps,
    k.Reach: timing.reach,
    k.Views: timing.views,
    k.Uses: resources.uses,
    k.Count: resources.counts,
    k.Resources: resources.resources,
    k.Connected: resources.connected,
    k.NoOverlap: sharing.no_overlap,
    k.Cumulative: sharing.cumulative,
    k.Load: sharing.load,
    k.Idle: sharing.idle,
    k.Pause: sharing.pause,
}


class Encoding:
    """States a problem to a target. Each of `costs`, by level, is at least the true cost, and equal at its least."""

    def __init__(
        self, problem: Problem, target: Target, names: Names, pulse: Callable[[], None] = lambda: None
    ) -> None:
        self.logic = Logic(target, pulse)
        self.variables = Variables(problem, self.logic, names)
        parts = [[Linear(constant=floor)] for floor in problem.floor]
        for primitive in problem.primitives:
            pulse()
            target.section(primitive.stake.origin.text)
            self.logic.origin = primitive.stake.origin.span
            statement = Statement(primitive, self.variables)
            _DECOMPOSITIONS[type(primitive)](primitive, statement)
            if weight := primitive.stake.weight:
                parts[primitive.stake.level] += [penalty * weight for penalty in statement.penalties]
        self.costs = [Linear.total(level) for level in parts]
