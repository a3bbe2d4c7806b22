"""A conflict as users see it."""

from dataclasses import dataclass
from typing import NamedTuple

from utp.diagnostics import Span, printable


class Cited(NamedTuple):
    """A place in the model, and what it says."""

    span: Span | None
    text: str


@dataclass(frozen=True, slots=True)
class Conflict:
    """Rules that, with the core constraints, leave some sessions no timetable."""

    rules: list[int]
    core: list[str]  # the core constraints, pins and implied rules that it rests on
    minimal: bool
    message: str
    hint: str  # what to change
    sessions: list[str]
    resources: list[str]
    weeks: list[int]  # in which its sessions can be, if time has to do with it
    sources: list[Cited]
    hurried: bool = False  # time ran out while it was being narrowed
    kind: str = ""  # what it has in common with others like it, as a phrase

    def __str__(self) -> str:
        lines = [self.message, *(f"  {f'{span}: ' if span else ''}{text}" for span, text in self.sources)]
        if self.hurried:
            lines.append("  note: time ran out before this was minimal, so some of it may be innocent")
        return "\n".join(map(printable, [*lines, f"  hint: {self.hint}"]))
