"""Priorities are annealed one at a time. Each becomes a problem with a single cost, which holds the earlier ones."""

from dataclasses import dataclass, replace
from math import gcd

from utp.plugin import Cost, Problem

_MOST_WEIGHT, _MOST_COST, _MOST_TOTAL = 2**20, 2**26, 2**33  # a total must stay well below a hard degree of 1
_BEYOND_REACH = 512  # times the dearest step of a priority: no temperature allows as much


@dataclass(frozen=True, slots=True)
class Stage:
    """A problem with a single cost, for annealing its last priority."""

    problem: Problem
    factors: dict[int, float]  # by level, for those that are not hard: what their weights were multiplied by

    @property
    def level(self) -> int:
        """The priority that it lowers."""
        return len(self.problem.floor) - 1

    def unscaled(self, amount: int) -> int:
        """Turn an amount of its single cost into the cost of that priority."""
        return self.problem.floor[-1] + round(max(0, amount) / self.factors[self.level])


def levels_above_floor(problem: Problem, cost: Cost) -> list[int]:
    """List the priorities at which a cost could still fall."""
    return [level for level, floor in enumerate(problem.floor) if cost[level] > floor]


def staged(problem: Problem, cost: Cost, level: int, grain: int = 1) -> Stage:
    """Make the stage for a priority. An earlier one is hard if `cost` is at its floor, and else far heavier.

    Its weights are multiples of `grain`, unless that would make them too large.
    """
    factors = _factors(problem, cost, level, grain)
    primitives = []
    for p in problem.primitives:
        if p.penalty.weight is None:
            primitives.append(p)
        elif p.penalty.level <= level:
            weight = max(1, round(p.penalty.weight * factors[p.penalty.level])) if p.penalty.level in factors else None
            primitives.append(replace(p, penalty=replace(p.penalty, weight=weight)))
    return Stage(replace(problem, primitives=primitives, floor=problem.floor[: level + 1]), factors)


def _factors(problem: Problem, cost: Cost, level: int, grain: int) -> dict[int, float]:
    """If the numbers would be too large, the priorities are put closer together, and so a run may prove useless."""
    levels = [each for each in reversed(levels_above_floor(problem, cost)) if each <= level]
    plain, sizes, outweighing = [], [], []
    for each in levels:
        weights = {p.penalty.weight for p in problem.primitives if p.penalty.weight and p.penalty.level == each}
        amount = cost[each] - problem.floor[each]
        plain.append(min(grain / gcd(*weights), _MOST_WEIGHT / max(weights), _MOST_COST / amount))
        sizes.append(amount * plain[-1])
        reach = _BEYOND_REACH * max(weights) * max(problem.length) if each == level else 0
        outweighing.append(1 + round(max(amount, reach) * plain[-1]))
    for widest in (2**power for power in range(32, -1, -1)):
        multipliers = [1]
        for ratio in outweighing[:-1]:
            multipliers.append(multipliers[-1] * min(ratio, widest))
        if sum(multiplier * size for multiplier, size in zip(multipliers, sizes)) < _MOST_TOTAL:
            break
    return {each: factor * multiplier for each, factor, multiplier in zip(levels, plain, multipliers)}
