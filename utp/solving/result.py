"""What solving gives."""

import os
from dataclasses import dataclass, field
from datetime import date
from html import escape
from pathlib import Path
from typing import Literal

from utp.check import Violation
from utp.check.forms import beyond_their_forms
from utp.diagnostics import failure
from utp.files import whole_file
from utp.flatten.constraints import through_the_term
from utp.formats.plot import Point, write_plot
from utp.formats.publishing import Publication
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.backend import Status
from utp.solving.comfort.figures import Comfort
from utp.solving.conflicts.conflict import Conflict
from utp.solving.gaps import gap_of, gap_text


@dataclass(frozen=True, slots=True)
class Result:
    """What solving or repairing has found.

    There is a checked timetable when the status is "optimal", "feasible" or "relaxed". The last has `violations`.
    """

    status: Status | Literal["relaxed"]
    model: Model = field(repr=False)
    timetable: Timetable | None = field(default=None, repr=False)
    cost: list[int] = field(default_factory=list)  # one total for each priority, most important first
    hard: int = 0
    engines: list[str] = field(default_factory=list)
    seconds: float = 0.0
    build_seconds: float = 0.0  # of those, what went into stating the problem and not into solving it
    reason: str | None = None  # why there is no timetable, if that showed without a search; or why no more is proved
    bound: list[int] = field(default_factory=list)  # no timetable has a lower cost, by the order of priorities
    violations: list[Violation] = field(default_factory=list, repr=False)
    conflicts: list[Conflict] = field(default_factory=list, repr=False)  # with "infeasible", those that need no solver
    hardest: list[str] = field(default_factory=list)  # with "unknown", the classes that were hardest to place
    moved: int | None = None  # by a repair: the sessions that it changes
    timetables: list["Result"] = field(default_factory=list, repr=False)  # if several were asked for; this is the first
    complete: bool = False  # it is proved that no further timetable belongs with those
    comfort: Comfort | None = None  # how humane the timetable is, if ties were broken by that

    @property
    def gap(self) -> list[int | None]:
        """Give the most by which each total of the cost can be above that of a best timetable, or None if unknown.

        It is empty for a repair, which does not seek the least cost.
        """
        return gap_of(self.cost, self.bound) if self.moved is None else []

    @property
    def gap_text(self) -> str | None:
        """Put the gap of a "feasible" timetable into words."""
        return gap_text(self.model, self.cost, self.bound) if self.status == "feasible" and self.gap else None

    @property
    def left_out(self) -> list[str]:
        """List the optional sessions that the timetable does not hold.

        A rank that its class's form lacks is none, nor is one of a weekly class that meets all through the term.
        """
        if self.timetable is None or not (index := self.model.index).optional_ranks:
            return []
        held = {index.session(each.klass, each.rank) for each in self.timetable}
        missing = index.optional_ranks - held - beyond_their_forms(self.model, self.timetable)
        missing -= through_the_term(self.model)
        return [index.id_of("session", session) for session in sorted(missing)]

    def _repr_html_(self) -> str:
        cost = f", cost {self.cost}" if self.cost else ""
        cost += f"; {self.gap_text}" if self.gap_text else ""
        reasons = "".join(f"<pre>{escape(str(each))}</pre>" for each in (*self.conflicts, *self.violations))
        return f"<p><b>{self.status}</b>{cost}</p>{reasons}{(self.timetable and self.timetable._repr_html_()) or ''}"

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        starts: date | None = None,
        zone: str | None = None,
        split: bool = False,
        private: bool = False,
    ) -> None:
        """Write the timetable, whole or not at all. The extension picks the format.

        `starts`, `zone` and `split` are for calendars, and `private` lets a page show the reasons for absences.
        """
        path = Path(path)
        if self.timetable is None:
            raise failure(
                "no-timetable", f"there is no timetable to save: the status is {self.status}", whole_file(path)
            )
        repaired = None if self.moved is None else path
        Publication([path], starts, zone, split, private, repaired).write(self.model, self.timetable)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the costs of `timetables`, as .svg, .png or .pdf. The file is written whole or not at all."""
        if not self.timetables:
            hint = "`solve` lists them when it is given `frontier` or `count`, and finds any"
            raise failure("no-timetable", "there are no timetables to plot", whole_file(Path(path)), hint)
        write_plot(Path(path), self.model, [Point(each.cost, each.status == "optimal") for each in self.timetables])
