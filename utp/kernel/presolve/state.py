"""A problem while the passes work on it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from utp.kernel.decisions import ROOMS, TEACHERS, Need
from utp.kernel.primitives import Origin, Primitive
from utp.kernel.problem import Problem

P = TypeVar("P", bound=Primitive)
_ANY: Any = Primitive


class Infeasible(Exception):
    """No timetable exists. `what` is said of `session`; `origin` is the last constraint that was applied."""

    def __init__(self, session: int, what: str, origin: Origin | None = None) -> None:
        super().__init__(what)
        self.session, self.what, self.origin = session, what, origin


class PresolveState:
    """A problem that the passes can change. Its lists are those of `problem`, which follows every change."""

    def __init__(self, original: Problem, check_budget: Callable[[], None]) -> None:
        self.check_budget = check_budget
        self.timeline = original.timeline
        self.anchor, self.shift = list(original.anchor), list(original.shift)
        self.domain = list(original.domain)
        self.choice, self.need = list(original.choice), list(original.need)
        self.primitives = list(original.primitives)
        self.problem = replace(
            original,
            anchor=self.anchor,
            shift=self.shift,
            domain=self.domain,
            choice=self.choice,
            need=self.need,
            primitives=self.primitives,
        )
        self.narrowed = {ROOMS, TEACHERS}  # the kinds of choice that have changed since guards were last resolved
        self._tight: dict[Need, Need | None] = {}
        tight: dict[int, Need] = {}  # by the identity of a need, as most are shared
        for session in original.sessions:
            if not self.domain[session]:
                raise Infeasible(session, "has no start")
            for choice in self.choice[2 * session : 2 * session + 2]:
                if (key := id(original.need[choice])) not in tight:
                    self.set_need(choice, original.need[choice], None)
                    tight[key] = self.need[choice]
                self.need[choice] = tight[key]

    def rewrite(self, change: Callable[[P], Iterable[Primitive]], kind: type[P] = _ANY) -> None:
        """Replace each primitive, or each of one kind, by those that `change` gives for it."""
        changed: list[Primitive] = []
        for first in range(0, len(self.primitives), 64):
            self.check_budget()
            for old in self.primitives[first : first + 64]:
                if isinstance(old, kind):
                    changed += change(old)
                else:
                    changed.append(old)
        self.primitives[:] = changed

    def restrict(self, session: int, cells: int, origin: Origin) -> bool:
        """Narrow a session's starts, through its anchor. Say whether that changed anything."""
        anchor = self.anchor[session]
        left = self.domain[anchor] & (cells >> shift if (shift := self.shift[session]) else cells)  # even `>> 0` copies
        if not left:
            raise Infeasible(session, "has no start left", origin)
        if left == self.domain[anchor]:
            return False
        self.domain[anchor] = left
        return True

    def starts(self, session: int) -> int:
        """Return the cells in which a session may still start, by its anchor's domain."""
        return self.domain[self.anchor[session]] << self.shift[session]

    def set_need(self, choice: int, need: Need, origin: Origin | None) -> None:
        """Give a choice a narrower need, tightened. Raises Infeasible if no set meets it."""
        if (tight := self._tight.get(need) or self._tight.setdefault(need, self.problem.tightened(need))) is None:
            raise Infeasible(choice // 2, self._lack(choice % 2, need), origin)
        if tight != self.need[choice]:
            self.need[choice] = tight
            self.narrowed.add(choice % 2)

    def _lack(self, kind: int, need: Need) -> str:
        if need.seats and self.problem.tightened(need._replace(seats=0)):
            return f"fits none of its rooms: it has {need.seats} students"
        return f"has no choice of {'rooms' if kind == ROOMS else 'teachers'} left"
