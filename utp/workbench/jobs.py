"""Runs a search in a thread of its own, and notes its progress for the page."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event, Thread

from utp import api
from utp.diagnostics import ModelError, printable
from utp.files import confined
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.budget import Budget, Progress
from utp.solving.conflicts.conflict import Conflict
from utp.workbench.folder import Folder
from utp.workbench.problems import error_text
from utp.workbench.requests import Json

LABELS = {"solve": "The new timetable", "repair": "The repair", "import": "Loading a timetable"}  # for Undo
_MOST_POINTS = 200


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a search has come to. `status` is that of a `Result`, or "error" with the `reason`."""

    kind: str  # "solve", "repair" or "import"
    model: Model  # as it was when the search began
    status: str
    timetable: Timetable | None = None
    cost: list[int] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    hardest: list[str] = field(default_factory=list)
    reason: str | None = None
    base: Timetable = field(default_factory=Timetable)  # what was on the page when the search began
    gap: str | None = None  # how far the cost can be from the best, in words

    def with_edits(self, present: Timetable) -> "Outcome":
        """Leave the classes that have been edited since the search began as they now are."""
        edited = {each.klass for each in set(self.base).symmetric_difference(present)}
        if self.timetable is None or not edited:
            return self
        found = (each for each in self.timetable if each.klass not in edited)
        placements = (*found, *(each for each in present if each.klass in edited))
        return replace(self, status="edited", timetable=replace(self.timetable, placements=placements))


Search = Callable[[Budget], Outcome]


class Job:
    """A search that starts at once. `outcome` is None until it has ended."""

    def __init__(self, kind: str, model: Model, search: Search, seconds: int, seed: int, folder: Folder) -> None:
        self.kind, self.model, self.stop = kind, model, Event()
        self.outcome: Outcome | None = None
        self._seconds, self._began, self._ended = seconds, time.monotonic(), 0.0
        self._latest = Progress(0, 0)
        self._costs: list[tuple[float, list[int]]] = []  # each better timetable's, with its time
        budget = replace(api.budget_of(seconds, seed, None, None, self.stop), report=self._report)
        Thread(target=self._run, args=(folder, search, budget), daemon=True).start()

    def _run(self, folder: Folder, search: Search, budget: Budget) -> None:
        try:
            with confined(folder.root):
                outcome = search(budget)
        except ModelError as error:
            outcome = Outcome(self.kind, self.model, "error", reason=error_text(error, folder))
        except Exception as error:
            print(fault := printable(f"internal error: {type(error).__name__}: {error}"), file=sys.stderr)
            outcome = Outcome(
                self.kind, self.model, "error", reason=f"This is a fault in utpc, not in your file ({fault})."
            )
        if outcome.cost:
            self._note(outcome.cost)
        self._ended, self.outcome = time.monotonic(), outcome

    def _report(self, progress: Progress) -> None:
        self._latest = replace(progress, timetable=None)
        if progress.cost and self.kind == "solve":
            self._note(list(progress.cost))

    def _note(self, cost: list[int]) -> None:
        if not self._costs or cost < self._costs[-1][1]:
            kept = self._costs[::2] if len(self._costs) >= _MOST_POINTS else self._costs
            self._costs = [*kept, (round(time.monotonic() - self._began, 2), cost)]

    def progress(self) -> Json:
        """Say how far it has got."""
        figures = ("placed", "sessions", "faults", "conflicts", "changes", "compiling")
        return {key: getattr(self._latest, key) for key in figures} | {
            "kind": self.kind,
            "stopping": self.stop.is_set(),
            "seconds": round((self._ended or time.monotonic()) - self._began, 2),
            "limit": self._seconds,
            "costs": self._costs,
        }
