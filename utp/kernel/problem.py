"""What a back end is given: decisions to take, and primitives on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from utp.kernel.decisions import Assignment, Domains
from utp.kernel.primitives import Primitive

Cost = tuple[int, ...]  # by level, the most important first


class Names(NamedTuple):
    """What the user calls sessions and resources, for a program that people will read."""

    session: Callable[[int], str] = str
    resource: Callable[[int], str] = str


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Problem(Domains):
    """Sessions to decide so that every hard primitive holds, and the soft ones cost as little as they can."""

    primitives: Sequence[Primitive]
    floor: Cost  # the cost that every timetable has, on top of that of the primitives


def degree(primitive: Primitive, problem: Problem, assignment: Assignment) -> int:
    """Measure how badly an assignment breaks a primitive: 0 if it holds. Undecided sessions are not present."""
    return primitive.degree(problem, assignment)


def cost(problem: Problem, assignment: Assignment) -> Cost:
    """Add up what the soft primitives cost under an assignment, with the problem's floor."""
    totals = list(problem.floor)
    for primitive in problem.primitives:
        if weight := primitive.penalty.weight:
            totals[primitive.penalty.level] += weight * primitive.degree(problem, assignment)
    return tuple(totals)
