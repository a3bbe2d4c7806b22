"""Tells whether a problem is too large for the local search, before anything is laid out or loaded."""

from utp.plugin import Problem

_MOST_ENTRIES = 2**27  # of the arrays that grow with the product of two sizes


def fits(problem: Problem) -> bool:
    """Say whether the local search's arrays for a problem are of a size that a run can afford."""
    timeline, needs = problem.timeline, [problem.need[choice] for choice in problem.choice]
    entries = timeline.size * (12 + len(set(problem.length)) + len(set(problem.domain)) // 64)
    entries += sum(len(need.allowed) for need in needs) + len(problem.primitives) * timeline.horizon.day_count
    entries += len(problem.options.patterns) * (1 + len(problem.capacity))  # each room's users, by pattern
    return entries + (len(problem.sessions) ** 2 // 256 if problem.timed else 0) < _MOST_ENTRIES
