"""What a back end is given: decisions to take, and primitives on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from utp.kernel.decisions import LEFT_OUT, ROOMS, TEACHERS, Assignment, Domains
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


def is_timetable(problem: Problem, whole: Assignment) -> bool:
    """Say whether an assignment of every session breaks nothing, the chains and shared choices of presolve included."""
    taken: dict[int, frozenset[int]] = {}
    for session, decision in ((s, decision) for s, decision in whole.items() if decision != LEFT_OUT):
        sets = [(problem.choice[2 * session + kind], problem.taken(decision, kind)) for kind in (ROOMS, TEACHERS)]
        in_step = decision.cell == whole[problem.anchor[session]].cell + problem.shift[session]
        if not in_step or any(taken.setdefault(choice, own) != own for choice, own in sets):
            return False
    return problem.allows(whole) and not any(degree(p, problem, whole) for p in problem.primitives if p.hard)
