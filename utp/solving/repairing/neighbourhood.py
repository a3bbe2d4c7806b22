"""Which classes of a repair are free so far, and the least that it costs to change each other session."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from math import inf

from utp.kernel.primitives import CostTable
from utp.kernel.problem import Problem, degree
from utp.solving.repairing.changes import OldTimetable


class Neighbourhood:
    """The classes that a repair may change so far, and the least that it costs to change each other session.

    `problem` is hard and not presolved; `tight` is what presolve makes of it.
    """

    def __init__(
        self, problem: Problem, tight: Problem, old: OldTimetable, check_budget: Callable[[], None] = lambda: None
    ) -> None:
        self.problem, self.tight, self.old, self.check_budget = problem, tight, old, check_budget
        self.primitives_of: dict[int, list[int]] = defaultdict(list)
        self._classes: dict[int, list[int]] = defaultdict(list)
        for number, p in enumerate(problem.primitives):
            for session in p.sessions():
                self.primitives_of[session].append(number)
        for session in problem.sessions:
            self._classes[problem.series[session]].append(session)
        standing = self._standing = {s: each for s, each in old.hint.items() if self._stands(s)}
        self.broken = [number for number, p in enumerate(problem.primitives) if degree(p, problem, standing)]
        self.free: set[int] = set()
        self.set_free(session for session in problem.sessions if session not in standing)
        for p in map(problem.primitives.__getitem__, self.broken):
            if isinstance(p, CostTable) and not p.penalty.when:
                self.set_free(s for s in p.sessions() if s in standing and degree(p, problem, {s: standing[s]}))

    def _stands(self, session: int) -> bool:
        self.check_budget()
        old, decision = self.old, self.old.hint[session]
        return not (old.undecided(session) or old.changed(session, old.hint)) and self.tight.allows({session: decision})

    def set_free(self, sessions: Iterable[int]) -> None:
        """Let these sessions change, with all others of their classes."""
        for series in dict.fromkeys(self.problem.series[session] for session in sessions):
            self.free.update(self._classes[series])

    def units(self) -> dict[int, tuple[int, float, float]]:
        """Map each soft-fixed session to the one whose indicator it shares.

        With that come the least changes, and changes of time, if it does not stay.
        """
        units: dict[int, tuple[int, float, float]] = {}
        for key, sessions in self._tied(s for s in self.tight.sessions if s not in self.free).items():
            price = len(set(map(self.old.counted_as, sessions))) if key else inf
            units |= dict.fromkeys(sessions, (sessions[0], price, price if all(tie[0] == "time" for tie in key) else 0))
        return units

    def free_units(self) -> list[list[int]]:
        """Return the free sessions that had a place, in sets that change all together or not at all."""
        was = sorted({self.old.counted_as(session) for session in self.free & self.old.was.keys()})
        tied = self._tied(session for session in was if session in self._standing)
        return [*tied.values(), *([session] for session in was if session not in self._standing)]

    def _tied(self, sessions: Iterable[int]) -> dict[tuple[tuple[object, ...], ...], list[int]]:
        """By each thing that they can change. They must stand."""
        tight, hint = self.tight, self.old.hint
        together = defaultdict(list)
        for member in sessions:
            self.check_budget()
            session = self.old.counted_as(member)
            (cell, resources), anchor = hint[session], tight.anchor[session]
            ties: list[tuple[object, ...]] = [("length", session)] if self.old.may_resize(session) else []
            if tight.domain[anchor].bit_count() > 1 or session in tight.optional:
                ties.append(("time", anchor, cell - tight.shift[session]))
            for choice in tight.choice[2 * session : 2 * session + 2]:
                if not (need := tight.need[choice]).decided:
                    ties.append(("choice", choice, resources.intersection(need.allowed)))
            together[tuple(ties)].append(member)
        return together
