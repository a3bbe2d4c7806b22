"""The way from a solver's live model back to sessions, and to a checked timetable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from utp.diagnostics import did_you_mean, failure, listing
from utp.kernel.decisions import HELD
from utp.model.entities import Path
from utp.model.model import Model
from utp.solving.compiling import Compiled

_KEY = "_utp_compiled"


@dataclass(frozen=True, slots=True)
class Variables:
    """A session's decisions in the solver's own terms. `rooms` and `teachers` have all that its part allows."""

    start: Any
    week: Any
    day: Any
    slot: Any
    rooms: Mapping[str, Any]
    teachers: Mapping[str, Any]
    held: Any = None  # whether it is held, in the form of those; None unless it is optional or a variant


class _Text(str):
    """A program that is only text, and can still carry what it came from."""


def attached(compiled: Compiled) -> Any:
    """Return the solver's live model, marked so that `compiled_of` can find what it came from."""
    live = _Text(compiled.program.live) if isinstance(compiled.program.live, str) else compiled.program.live
    object.__setattr__(live, _KEY, lambda: compiled)  # a function, which a copy of the model shares and does not copy
    return live


def compiled_of(live: Any) -> Compiled:
    """Find what a live model was compiled from. Raises TypeError for any other object."""
    if not hasattr(live, _KEY):
        raise TypeError("expected the very object that `utp.compile` gave")
    compiled: Compiled = getattr(live, _KEY)()
    return compiled


def variables_of(compiled: Compiled, session: str | tuple[Path, int], length: int | None = None) -> Variables:
    """Return a session's decisions in the solver's terms. It is named by its id, or by its class's path and rank."""
    model, program = compiled.model, compiled.program
    first = _find(model, session)
    if len(variants := model.index.variants(first, length)) != 1:
        lengths = listing(
            (f"`length={model.index.length_of(each)}`" for each in model.index.variants(first)), joint="or"
        )
        problem = "has variables for each of its lengths" if variants else "cannot have that length"
        raise failure("usage", f"session `{model.index.id_of('session', first)}` {problem}", hint=f"give {lengths}")
    (number,) = variants
    part, rooms = model.index.part_of[model.index.class_of[number]], len(model.rooms)
    return Variables(
        *program.moment(number),
        {name: program.uses(number, model.index.numbers["room"][name,]) for name in part.rooms.allowed},
        {name: program.uses(number, rooms + model.index.numbers["teacher"][name,]) for name in part.teachers.allowed},
        program.uses(number, HELD) if number in model.index.optional else None,
    )


def _find(model: Model, session: str | tuple[Path, int]) -> int:
    index = model.index
    if isinstance(session, str):
        written, _, digits = session.rpartition(":")
        paths = index.named("class", written) or [path for _, path in index.find(["class"], tuple(written.split(".")))]
        rank = int(digits) if digits.isdecimal() else 0
    else:
        paths, rank = [tuple(session[0])], session[1]
    if len(paths) > 1:
        raise failure("ambiguous-name", f"`{session}` may mean more than one session", hint="write its class's path")
    if not paths or (number := index.session(paths[0], rank)) is None:
        known = (f"{index.id_of('class', klass)}:1" for klass in range(len(index.classes)))
        raise failure("unknown-name", f"there is no session `{session}`", hint=did_you_mean(str(session), known))
    return number
