"""What differs between two timetables of one model."""

from typing import NamedTuple

from utp.model.model import Model
from utp.model.timetable import Placement, Timetable


class Change(NamedTuple):
    """One session, and the teachers and groups whom it concerns. It is None in a timetable that lacks it."""

    session: str
    before: Placement | None
    after: Placement | None
    teachers: tuple[str, ...]
    groups: tuple[str, ...]


def differences(model: Model, old: Timetable, new: Timetable) -> list[Change]:
    """List the sessions that differ, in model order. What the old timetable left undecided is no change."""
    index, changes = model.index, []
    before, after = ({index.session(tuple(each.klass), each.rank): each for each in own} for own in (old, new))
    for session in range(index.session_count):
        was, now = before.get(session), after.get(session)
        if _differ(model, was, now) if was and now else was or now:
            teachers = tuple(dict.fromkeys(name for each in (was, now) if each for name in each.teachers or ()))
            groups = index.classes[index.class_of[session]].groups
            changes.append(Change(index.id_of("session", session), was, now, teachers, groups))
    return changes


def _differ(model: Model, was: Placement, now: Placement) -> bool:
    if (was.length or now.length) and set(model.lengths_of(was)).isdisjoint(model.lengths_of(now)):
        return True
    pairs = (was.rooms, now.rooms), (was.teachers, now.teachers)
    return was.start not in (None, now.start) or any(a is not None and set(a) != set(b or ()) for a, b in pairs)
