"""Leaves preferences out of a run while it is too hot to heed them.

One that keeps a class in few rooms, say, only slows moves in time until the temperature is well below its weight.
"""

from dataclasses import replace
from math import log

from utp.plugin import ROOMS, TEACHERS, Problem
from utp.plugin import primitives as k


def deferred(problem: Problem) -> tuple[Problem, float]:
    """Give a problem without its preferences for few rooms or teachers, and the temperature at which they take hold.

    That is 0 if there are none.
    """
    kept, temperature = [], 0.0
    for p in problem.primitives:
        if p.penalty.weight and isinstance(p, k.Count) and p.distinct and not (p.view or p.low):
            options = max(
                (len(problem.need_of(s, kind).allowed) for s in p.sessions() for kind in (ROOMS, TEACHERS)), default=1
            )
            temperature = max(temperature, p.penalty.weight / log(1 + max(1, options)))
        else:
            kept.append(p)
    return replace(problem, primitives=kept), temperature
