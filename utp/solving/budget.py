"""How long a search may go on: by the clock, by counted work, and until it is told to stop."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import inf
from threading import Event

from utp.diagnostics import Diagnostic
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Cost


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a search has got. `cost` is that of the best timetable, once there is one."""

    placed: int
    sessions: int
    cost: Cost | None = None
    trying: int | None = None  # while annealing, what the timetable in hand costs at the last of those priorities
    faults: int = 0  # while every session is placed, but not yet validly
    conflicts: int = 0
    changes: int | None = None  # in a repair, the sessions that the best timetable changes
    compiling: bool = False  # the search is being compiled, as it is once after installing
    timetable: Assignment | None = None  # of the whole problem, if the best is at hand; it is only lent


def silently(progress: Progress) -> None:
    """Ignore a report of progress."""


class OutOfBudget(Exception):
    """Raised by `Budget.check`, to leave work that has nothing to show yet."""


@dataclass(slots=True, kw_only=True)
class Budget:
    """The time and effort that a search may use.

    A unit of effort is about a millisecond's work, but it is counted, so it is the same in every run.
    """

    deadline: float = inf  # by time.monotonic
    effort: float = inf
    patience: float = inf  # the effort without progress after which an incomplete search gives up
    seed: int = 0
    workers: int = 1
    light: bool = False  # a solver that has a search with no LP and no portfolio keeps to it
    stop: Event = field(default_factory=Event)
    report: Callable[[Progress], None] = silently
    building: float = 0.0  # the seconds so far that went into stating problems, not solving them
    paused: float = 0.0  # the seconds so far for which the clock has stood still
    parent: "Budget | None" = None
    notes: list[Diagnostic] = field(default_factory=list)  # for the user; one list for all copies and shares

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return max(0.0, self.deadline - time.monotonic())

    @property
    def exhausted(self) -> bool:
        """Whether the time or the effort has run out, or the search has been told to stop."""
        return self.effort <= 0 or self.stop.is_set() or time.monotonic() >= self.deadline

    def check(self) -> None:
        """Raise OutOfBudget if the budget is exhausted."""
        if self.exhausted:
            raise OutOfBudget

    def spend(self, effort: float) -> None:
        """Use up effort, here and in each budget that this is a share of."""
        self.effort -= effort
        if self.parent:
            self.parent.spend(effort)

    def extend(self, seconds: float) -> None:
        """Move the deadline back by time that is not to count, here and in each budget that this is a share of."""
        self.deadline += seconds
        self.paused += seconds
        if self.parent:
            self.parent.extend(seconds)

    def note(self, diagnostic: Diagnostic) -> None:
        """Leave a message that the user is shown with the result, once however often it is left."""
        if diagnostic not in self.notes:
            self.notes.append(diagnostic)

    def count_building(self, since: float) -> None:
        """Count the time since a moment, by time.monotonic, as building and not as solving."""
        self.building += time.monotonic() - since
        if self.parent:
            self.parent.count_building(since)

    @contextmanager
    def stating(self) -> Iterator[None]:
        """Count the time in its block as building."""
        began = time.monotonic()
        try:
            yield
        finally:
            self.count_building(began)

    def share(
        self,
        fraction: float = 1.0,
        effort: float = inf,
        patience: float = inf,
        seed: int = 0,
        report: Callable[[Progress], None] | None = None,
    ) -> "Budget":
        """Make a budget of a part of what is left.

        What it spends is spent here too, and its `seed` is added to this one.
        """
        return replace(
            self,
            deadline=min(self.deadline, time.monotonic() + self.seconds * fraction),
            effort=min(effort, self.effort * fraction),
            patience=patience,
            seed=self.seed + seed,
            report=report or self.report,
            parent=self,
        )
