"""Defines two predicates, and uses them in a model as the built-in ones are."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import utp


@utp.predicate(weeks=("odd", "even"))
def alternate(sessions: Sequence[utp.Session], weeks: str) -> Iterator[utp.Requirement]:
    """each session is in an odd week, or each in an even one"""
    yield utp.require("allowed_grids", sessions, grid=lambda week, day, slot: week % 2 == (weeks == "odd"))


@utp.predicate(within="distance")
def rank_by_rank(first: Sequence[utp.Session], second: Sequence[utp.Session], within: str) -> Iterator[utp.Requirement]:
    """each session of the second set follows the one of its rank in the first, within that distance"""
    for a in first:
        for b in (b for b in second if b.rank == a.rank):
            yield utp.require("sequenced", a, b)
            yield utp.require("last_first_gap", a, b, max=within)


term = (Path(__file__).parent.parent / "first-term.utp").read_text(encoding="utf-8")
rules = """
    rule rank_by_rank(class lab.a, class lab.b, within: 1day)
    prefer alternate(class seminar.all ranks 1, weeks: even)
"""
model = utp.loads(term + rules, predicates=[alternate, rank_by_rank])

result = utp.solve(model)
print(result.status, result.cost, "violations:", utp.check(model, result.timetable).hard)
