"""A timetable, in names, so that it outlives the numbering of any one model."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from utp.diagnostics import Span
from utp.model.entities import Path
from utp.times.horizon import Horizon

if TYPE_CHECKING:
    from utp.model.model import Model
    from utp.model.records import Record


@dataclass(frozen=True, slots=True)
class Placement:
    """The decisions for one session. Each is None where it is not taken."""

    klass: Path
    rank: int
    start: int | None = None  # a time point of the horizon
    rooms: tuple[str, ...] | None = None
    teachers: tuple[str, ...] | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    length: int | None = None  # in slots; it need not be given where the session can have only one


class Section(NamedTuple):
    """A group that sectioning has made."""

    name: str
    students: tuple[str, ...]
    classes: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Timetable:
    """Placements, at most one for each session. It may be partial, or break rules."""

    placements: tuple[Placement, ...] = ()
    sections: tuple[Section, ...] = field(default=(), compare=False, repr=False)  # those that it was made for
    model: "Model | None" = field(default=None, compare=False, repr=False)  # if it was solved or read for one

    def records(self, model: "Model | None" = None) -> "list[Record]":
        """List a plain dict for each placement. A timetable that was made from placements needs its model."""
        from utp.model.records import record

        if (model := model or self.model) is None:
            raise TypeError("this timetable was not solved or read for a model, so `records` needs one")
        return [record(model, each) for each in self if model.index.session(each.klass, each.rank) is not None]

    def _repr_html_(self) -> str | None:
        from utp.model.notebook import grids

        return grids(self.model, self) if self.model else None

    def __iter__(self) -> Iterator[Placement]:
        return iter(self.placements)

    def __len__(self) -> int:
        return len(self.placements)

    def renumbered(self, old: Horizon, new: Horizon) -> "Timetable":
        """Keep each session's week and weekday, in a horizon whose week begins on another day."""
        if old.weekdays == new.weekdays:
            return self
        moved = (p if p.start is None else replace(p, start=new.point_from(old, p.start)) for p in self)
        return replace(self, placements=tuple(moved))

    def over(self, base: "Timetable") -> "Timetable":
        """Merge two timetables: these decisions, and those of `base` where this takes none."""
        merged = {(p.klass, p.rank): p for p in base}
        for new in self:
            old = merged.get((new.klass, new.rank), new)
            merged[new.klass, new.rank] = Placement(
                new.klass,
                new.rank,
                old.start if new.start is None else new.start,
                old.rooms if new.rooms is None else new.rooms,
                old.teachers if new.teachers is None else new.teachers,
                new.span,
                old.length if new.length is None else new.length,
            )
        return Timetable(tuple(merged.values()))
