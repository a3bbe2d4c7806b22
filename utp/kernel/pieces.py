"""Smaller and stricter problems, made from a whole one."""

from collections.abc import Iterable
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, Terms, once_for_each
from utp.kernel.problem import Problem
from utp.partitions import merged


def components(problem: Problem) -> list[Problem]:
    """Split a problem into those that share no session, choice or primitive, smallest first. Their floors are 0."""
    groups = _connected(problem, problem.primitives)
    home = {session: number for number, group in enumerate(groups) for session in group}
    primitives: list[list[k.Primitive]] = [[] for _ in groups]
    for primitive in problem.primitives:
        primitives[home[primitive.sessions()[0]]].append(primitive)
    floor = (0,) * len(problem.floor)
    return [
        replace(problem, sessions=group, optional=problem.optional.intersection(group), primitives=own, floor=floor)
        for group, own in zip(groups, primitives)
    ]


def clusters(problem: Problem) -> list[list[int]]:
    """Group the sessions that hard rules tie to each other by more than sharing time. A group is often a course."""
    return _connected(problem, (p for p in problem.primitives if p.certain and p.ties_sessions))


def _connected(problem: Problem, primitives: Iterable[k.Primitive]) -> list[list[int]]:
    ties = [primitive.sessions() for primitive in primitives]
    for session in problem.sessions:
        choices = problem.choice[2 * session : 2 * session + 2]
        ties.append([session, problem.anchor[session], *(c // 2 for c in choices if not problem.need[c].decided)])
    return sorted(map(sorted, merged(ties)), key=lambda group: (len(group), group[0]))


def without_preferences(problem: Problem) -> Problem:
    """Return the problem with only its hard primitives."""
    return replace(problem, primitives=[p for p in problem.primitives if p.hard], floor=())


def holding_only(problem: Problem, held: frozenset[int], undecided: frozenset[int] = frozenset()) -> Problem:
    """Hold some optional sessions, and leave the others out, but for those that are to stay `undecided`.

    A primitive that is left with no session goes, even if it is broken.
    """
    out = problem.optional - held - undecided

    @once_for_each
    def settled(terms: Terms) -> Terms:
        kept = (term for term in terms if term.session not in out)
        return tuple(t._replace(guard=()) if t.guard == (HELD,) and t.session not in undecided else t for t in kept)

    primitives = [cut for p in problem.primitives if (cut := p.mapped(settled)) and cut.sessions()]
    sessions = [session for session in problem.sessions if session not in out]
    return replace(problem, sessions=sessions, optional=undecided, primitives=primitives)


def hardened(problem: Problem, levels: int) -> Problem:
    """Make the preferences of the first so many levels hard."""
    primitives = [p.priced(None) if not p.hard and p.penalty.level < levels else p for p in problem.primitives]
    return replace(problem, primitives=primitives)
