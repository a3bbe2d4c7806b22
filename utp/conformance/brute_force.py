"""Every timetable that a tiny model could have, and what the checker says of each."""

from itertools import chain, combinations, islice, product
from math import prod
from random import Random

from utp.check import score
from utp.flatten.constraints import flatten
from utp.model.entities import Pool
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable

_MOST = 800


def timetables(model: Model) -> list[Timetable]:
    """List every timetable on the parts' grids and pools that skips no rank, or none if there are too many to try."""
    options, slots = [], model.horizon.slots
    for path, part in zip(model.index.paths["class"], model.index.part_of):
        starts = [point for point in range(model.horizon.points) if part.starts.on(point // slots) >> point % slots & 1]
        decisions = list(product(starts, _subsets(part.rooms), _subsets(part.teachers)))
        lengths = sorted({length for form in part.forms for length in form.lengths})
        choices: list[int | None] = [*lengths] or [None]
        ranks = [
            [Placement(path, rank + 1, *each, length=length) for each in decisions for length in choices]
            for rank in range(part.sessions)
        ]
        options.append([ranks[:held] for held in range(part.held.low, part.sessions + 1)])
    if prod(sum(prod(map(len, ranks)) for ranks in own) for own in options) > _MOST:
        return []
    by_class = ([each for ranks in own for each in product(*ranks)] for own in options)
    return [Timetable(tuple(chain(*each))) for each in product(*by_class)]


def _subsets(pool: Pool) -> list[tuple[str, ...]]:
    sizes = range(len(pool.allowed) + 1)
    return [chosen for size in sizes if size in pool.count for chosen in combinations(pool.allowed, size)]


def core_valid(model: Model) -> list[Timetable]:
    """List the timetables that meet the core constraints."""
    return [timetable for timetable in timetables(model) if not score(model, [], timetable).hard]


def core_valid_sample(model: Model, size: int, rng: Random) -> list[Timetable]:
    """Draw up to so many timetables that meet the core constraints, from a limited number of tries."""
    drawn = rng.sample(every := timetables(model), min(len(every), 8 * size))
    return list(islice((timetable for timetable in drawn if not score(model, [], timetable).hard), size))


def scores(model: Model, candidates: list[Timetable]) -> list[list[int] | None]:
    """List each timetable's cost, or None where it is not valid."""
    constraints = flatten(model)
    reports = (score(model, constraints, timetable) for timetable in candidates)
    return [None if report.hard else report.cost for report in reports]
