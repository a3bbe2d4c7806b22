"""Quotes a part, with those of its facts that bear on a conflict."""

from textwrap import shorten

from utp.diagnostics import listing, plural
from utp.model.entities import Part
from utp.model.forms import form_texts
from utp.model.model import Model
from utp.solving.conflicts.conflict import Cited
from utp.times import phrases
from utp.times.horizon import Length
from utp.times.patterns import pattern_text

_LONGEST_STARTS = 100


def cited_part(model: Model, number: int, with_starts: bool, with_rooms: bool, with_teachers: bool) -> Cited:
    """Sum up a part in one line, at its place."""
    horizon = model.horizon
    part = model.index.entities["part"][number]
    assert isinstance(part, Part)
    held = f"{part.held} sessions" if part.optional else plural(part.sessions, "session")
    forms = f"sessions {' or '.join(form_texts(horizon, part))}" if part.forms else ""
    forms = f"meets {shorten(pattern_text(horizon, part.patterns), _LONGEST_STARTS)}" if part.patterns else forms
    facts = [
        f"{plural(len(part.classes), 'class')}, {forms or f'{held} of {phrases.length(horizon, Length(part.length))}'}"
    ]
    if (
        with_starts
        and not part.patterns
        and len(starts := phrases.window(horizon, part.starts, starts=True)) <= _LONGEST_STARTS
    ):
        facts.append(f"starts {starts}")
    if own := [klass.name for klass in part.classes if klass.patterns or klass.rooms]:
        facts.append(f"other patterns or rooms for {listing(own)}")
    if with_rooms:
        facts.append(f"rooms {part.rooms.count} of {listing(part.rooms.allowed, joint='and') or 'none'}")
        margins = (("setup", part.setup), ("cleanup", part.cleanup))
        facts += (f"{word} {phrases.length(horizon, Length(slots))}" for word, slots in margins if slots)
    if with_teachers:
        services = dict(part.services)
        names = (f"{name}: {services[name]}" if name in services else name for name in part.teachers.allowed)
        facts.append(f"teachers {part.teachers.count} of {listing(names, most=8) or 'none'}")
    return Cited(part.span, f"part {model.index.id_of('part', number)}: {'; '.join(facts)}")
