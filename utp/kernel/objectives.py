"""Other objectives for a problem, and bounds on its costs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import mul

from utp.kernel import primitives as k
from utp.kernel.presolve import Infeasible
from utp.kernel.problem import Problem, degree


def led_by(problem: Problem, level: int) -> Problem:
    """Make one level the most important. The others keep their order."""
    order = sorted(range(len(problem.floor)), key=lambda each: each != level)
    primitives = [p if p.hard else p.priced(p.penalty.weight, order.index(p.penalty.level)) for p in problem.primitives]
    return replace(problem, primitives=primitives, floor=tuple(problem.floor[each] for each in order))


def weighted_sum(problem: Problem, factors: Sequence[int]) -> Problem:
    """Give a problem a single cost: the sum of its levels, each times its factor."""
    primitives = [
        p if p.penalty.weight is None else p.priced(p.penalty.weight * factors[p.penalty.level])
        for p in problem.primitives
    ]
    return replace(problem, primitives=primitives, floor=(sum(map(mul, problem.floor, factors)),))


def cost_at_most(problem: Problem, level: int, most: int) -> Iterator[k.Primitive]:
    """Yield hard primitives that bound the cost of one level. Raises Infeasible if what is certain costs more."""
    penalty = k.Penalty(k.Origin(0, "the bound on a priority's cost"))
    allowance, by_weight = most - problem.floor[level], defaultdict[int, list[k.Primitive]](list)
    for p in problem.primitives:
        if p.penalty.weight and p.penalty.level == level:
            if p.sessions():
                by_weight[p.penalty.weight].append(p)
            else:
                allowance -= p.penalty.weight * degree(p, problem, {})
    if allowance < 0:
        raise Infeasible(0, "is in no timetable that costs so little")
    affordable = (k.AnyOf.of(penalty, [own], factor=weight) for weight, own in by_weight.items() if weight <= allowance)
    yield from filter(None, [k.AnyOf.of(penalty, [filter(None, affordable)], allowance=allowance)])
    yield from (p.priced(None) for weight, own in by_weight.items() if weight > allowance for p in own)
