"""Chooses the chains to free around a primitive that has a cost."""

from random import Random

from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem, degree


def around(
    extractor: BlockExtractor, number: int, assignment: Assignment, size: float, by_class: bool, random: Random
) -> set[int]:
    """Choose about so many chains around a session of that primitive: either whole classes, or what is near in time."""
    problem = extractor.problem
    primitive = problem.primitives[number]
    centre = random.choice(_suspects(problem, primitive, assignment, random) or primitive.sessions())
    cell = assignment[centre].cell
    chosen, noise = {problem.anchor[centre]}, dict[int, float]()

    def distance(session: int) -> float:
        if not by_class:
            return abs(assignment[session].cell - cell) * random.uniform(0.7, 1.3)
        series, drawn = problem.series[session], random.random()
        return noise.setdefault(series, 0 if series == problem.series[centre] else drawn)

    for _ in range(4 * int(size)):  # a walk along shared primitives, each giving a part of what is missing
        sessions = sorted(BlockExtractor.present(primitive, assignment), key=distance)
        fresh = [a for a in dict.fromkeys(map(problem.anchor.__getitem__, sessions)) if a not in chosen]
        chosen.update(fresh[: max(1, int((size - len(chosen)) * 0.7))])
        if len(chosen) >= int(size):
            break
        session = random.choice(extractor.members[random.choice(sorted(chosen))])
        sharers = (
            s for choice in problem.choice[2 * session : 2 * session + 2] for s in extractor.sharers.get(choice, ())
        )
        chosen.update([problem.anchor[s] for s in sharers if by_class and len(chosen) < size])
        primitive = problem.primitives[random.choice(extractor.primitives_of[session] or [number])]
    return chosen


def _suspects(problem: Problem, primitive: k.Primitive, assignment: Assignment, random: Random) -> list[int]:
    """The sessions of a day that has a degree on its own, if there is one."""
    sessions, width = BlockExtractor.present(primitive, assignment), problem.timeline.width
    days: dict[int, Assignment] = {}
    for session in sessions:
        days.setdefault(assignment[session].cell // width, {})[session] = assignment[session]
    order = random.sample(list(days.values()), len(days))
    return next((list(day) for day in order if degree(primitive, problem, day)), sessions)
