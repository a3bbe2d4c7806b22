"""Rules that more sessions can mend, such as a daily minimum, cannot bind a partial timetable. So they wait."""

from collections import Counter
from collections.abc import Iterator

from utp.kernel import primitives as k
from utp.kernel.blocks import BlockExtractor
from utp.kernel.decisions import Assignment
from utp.kernel.problem import degree
from utp.solving.blocks.neighbourhoods import by_frame

_MOST_KIN = 128  # chains


class Postponed:
    """The primitives that wait, and the blocks that mend them. It follows the changes to `assignment`."""

    def __init__(self, extractor: BlockExtractor, assignment: Assignment) -> None:
        self._extractor, self._problem, self._assignment = extractor, extractor.problem, assignment
        self._all = {number: p for number, p in enumerate(self._problem.primitives) if self._may_wait(p)}
        self.numbers = set(self._all)  # of those that do not bind yet

    def blocks(self) -> Iterator[tuple[list[int], list[int]]]:
        """Yield, for one broken primitive after another, the chains to blame, and more to try if those are too few.

        Each binds from then on, so this ends.
        """
        before = None
        while before != (before := len(self.numbers)):
            for number in sorted(self.numbers):
                if block := self._offenders(self._all[number]):
                    self.numbers.remove(number)
                    yield block, list(dict.fromkeys([*block, *self._kin(self._all[number])]))

    def offenders(self) -> list[int]:
        """List the chains without which no primitive that has all its sessions is broken."""
        return [anchor for p in self._all.values() for anchor in self._offenders(p)]

    def _may_wait(self, p: k.Primitive) -> bool:
        return not (p.ties_sessions or p.partial() == p or self._is_placed(p))

    def _is_placed(self, p: k.Primitive) -> bool:
        return all(session in self._assignment for session in p.sessions())

    def _offenders(self, p: k.Primitive) -> list[int]:
        """The chains on the days or weeks that break it, or all its chains if it does not judge by those."""
        problem = self._problem
        if not (self._is_placed(p) and degree(p, problem, self._assignment)):
            return []
        frames = by_frame(problem, p, self._assignment, p.frame) if p.frame else []
        sessions = [session for frame in frames if degree(p, problem, frame) for session in frame]
        return list(dict.fromkeys(problem.anchor[session] for session in sessions or p.sessions()))

    def _chains(self, p: k.Primitive) -> list[int]:
        return list(dict.fromkeys(self._problem.anchor[s] for s in self._extractor.present(p, self._assignment)))

    def _kin(self, p: k.Primitive) -> list[int]:
        """Its chains, and those of the like primitives that share most of them, as the groups of one year do."""
        own = self._chains(p)
        near = sorted({number for anchor in own for number in self._extractor.primitives_of[anchor]} & self._all.keys())
        others = {number: self._chains(self._all[number]) for number in near}
        shared = Counter({number: len(set(chains).intersection(own)) for number, chains in others.items()})
        for number, _ in (+shared).most_common():
            if len(wider := list(dict.fromkeys([*own, *others[number]]))) <= _MOST_KIN:
                own = wider
        return own
