"""Rules as they are written: a predicate, its queries and its arguments."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from utp.diagnostics import Span
from utp.model.entities import Bounds
from utp.model.queries import Pick, Query, Selection
from utp.times.horizon import Length
from utp.times.windows import Times

if TYPE_CHECKING:
    from utp.flatten.constraints import Definition

PRIVATE = "private: "  # a title that begins so is kept off the published page
Services = tuple[tuple[Pick, Bounds], ...]
Argument = int | str | Length | Times | Selection | Services | tuple[Selection, ...]


@dataclass(frozen=True, slots=True)
class Preference:
    weight: int = 1
    priority: int = 1
    per_student: bool = False


@dataclass(frozen=True, slots=True)
class Loop:
    """A `for` block around a rule: `variable` takes each entity that `over` names."""

    variable: str
    over: Query


@dataclass(frozen=True, slots=True)
class Rule:
    number: int  # from 1 in source order; 0 where implied
    predicate: str
    queries: tuple[Query, ...]
    arguments: tuple[tuple[str, Argument], ...] = ()
    preference: Preference | None = None  # None is hard
    title: str | None = None
    loops: tuple[Loop, ...] = ()
    span: Span | None = field(default=None, compare=False, repr=False)
    definition: "Definition | None" = field(default=None, compare=False, repr=False)  # of a user's own predicate

    @property
    def private(self) -> bool:
        return (self.title or "").casefold().startswith(PRIVATE.rstrip())

    def __str__(self) -> str:
        name = f"rule {self.number}" if self.number else "the implied rule"
        return f'{name} "{self.title}"' if self.title else f"{name} ({self.predicate})"
