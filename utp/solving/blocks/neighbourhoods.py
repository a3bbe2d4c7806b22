"""Chooses the chains to free around a primitive that is broken, or around a block that does not fit."""

from collections import Counter
from collections.abc import Collection
from random import Random

from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Problem, degree
from utp.kernel.timeline import View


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
    days = by_frame(problem, primitive, assignment, "day")
    order = random.sample(days, len(days))
    sessions = BlockExtractor.present(primitive, assignment)
    return next((list(day) for day in order if degree(primitive, problem, day)), sessions)


def by_frame(problem: Problem, primitive: k.Primitive, assignment: Assignment, frame: View) -> list[Assignment]:
    """Split the decisions of a primitive's present sessions by day, or by week."""
    frames: dict[int, Assignment] = {}
    for session in BlockExtractor.present(primitive, assignment):
        frames.setdefault(problem.timeline.value(frame, assignment[session].cell), {})[session] = assignment[session]
    return list(frames.values())


def tied_to(extractor: BlockExtractor, block: list[int], assignment: Assignment, more: int) -> list[int]:
    """Add to a block up to so many placed chains that rules or shared choices tie to it, the nearest first."""
    problem, found, seen = extractor.problem, list(block), set(block)
    for session in (session for anchor in found for session in extractor.members[anchor]):  # `found` grows meanwhile
        ties = [extractor.sharers.get(choice, []) for choice in problem.choice[2 * session : 2 * session + 2]]
        primitives = (problem.primitives[number] for number in extractor.primitives_of[session])
        ties += [p.sessions() for p in primitives if p.ties_sessions]
        for anchor in (problem.anchor[other] for tie in ties for other in tie if other in assignment):
            if len(found) == len(block) + more:
                return found
            if anchor not in seen:
                seen.add(anchor)
                found.append(anchor)
    return found


def closeness(extractor: BlockExtractor, anchors: Collection[int], assignment: Assignment) -> Counter[int]:
    """Measure how much each placed chain has to do with some chains, by the primitives that they share."""
    problem, found = extractor.problem, Counter[int]()
    sessions = (session for anchor in anchors for session in extractor.members[anchor])
    for number, uses in Counter(n for session in sessions for n in extractor.primitives_of[session]).items():
        present = extractor.present(problem.primitives[number], assignment)
        for session in present:
            found[problem.anchor[session]] += uses * 1000 // len(present) + 1
    return found
