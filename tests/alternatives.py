"""Random rules with `or` and `and` on one tiny term, and their degrees, worked out from those of single predicates."""

from functools import cache
from typing import NamedTuple

import utp
from utp.check import score
from utp.conformance.brute_force import core_valid
from utp.flatten.constraints import flatten

TERM = """horizon { weeks 1 days 2 slots 2 }
room r1 room r2 teacher ada teacher bao group g size 3 group h size 5
event e { sessions 2 of 1slot teachers 1 of ada class a {g} }
event f { sessions 1 of 1slot teachers 1 of {ada, bao} class b {g, h} }
event k { sessions 1 of 1slot starts slot 0 rooms 1 of {r1, r2} class c {h} }
"""
CALLS = [
    "forbidden_slots(teacher ada, day 1)",
    "forbidden_slots(teacher ada, slot 0)",
    "forbidden_slots(teacher bao, day 2)",
    "forbidden_slots(room r1, day 1)",
    "allowed_slots(all, day 1)",
    "allowed_slots(group h, day 2)",
    "allowed_rooms(class c, r1)",
    "same_teachers(group g)",
    "same_day(class a)",
    "same_start(group h)",
    "different_day(class a)",
    "no_overlap(all)",
    "sequenced(class b, class a)",
    "sequenced(teacher bao, room r2)",
    "sessions_workload(teacher bao, min: 1, per: day)",
    "sessions_workload(group g, min: 2, per: day)",
    "sessions_workload(teacher ada, max: 1, per: day)",
]


class Formula(NamedTuple):
    text: str
    degrees: list[int]  # in each of `candidates()`


@cache
def candidates():
    """Every timetable of the term that meets the core constraints."""
    return core_valid(utp.loads(TERM))


@cache
def _calls():
    model = utp.loads(TERM + "".join(f"prefer {call} priority {n}\n" for n, call in enumerate(CALLS, 1)))
    constraints = flatten(model)
    costs = [score(model, constraints, each).cost for each in candidates()]
    return [Formula(call, list(degrees)) for call, degrees in zip(CALLS, zip(*costs))]


def formula(rng, depth=2):
    """Two or three sides that are joined. Some are joined in their turn."""
    word, combine = rng.choice([(" or ", min), (" or ", min), (" and ", sum)])
    count = rng.choice([2, 2, 3])
    sides = [formula(rng, depth - 1) if depth and rng.random() < 0.3 else rng.choice(_calls()) for _ in range(count)]
    degrees = list(map(combine, zip(*(side.degrees for side in sides))))
    return Formula(f"({word.join(side.text for side in sides)})", degrees)


def hard_rules(rng, count):
    """The text of a model with so many hard rules, and for each candidate the numbers of those that it breaks."""
    rules = [formula(rng) for _ in range(count)]
    broken = [{n for n, degree in enumerate(own, 1) if degree} for own in zip(*(rule.degrees for rule in rules))]
    return TERM + "".join(f"rule {rule.text}\n" for rule in rules), broken
