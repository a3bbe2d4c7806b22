"""Warns where a timetable meets a teacher's or a room's minimum only by giving them nothing."""

from collections.abc import Iterable, Iterator

from utp.catalog import CATALOG
from utp.check.bookings import Bookings
from utp.diagnostics import Diagnostic
from utp.flatten.constraints import Constraint
from utp.flatten.engine import EMap
from utp.flatten.minimums import waived_minimum
from utp.kinds import Kind
from utp.model.model import Model
from utp.model.rules import Rule

IDLE = "idle-minimum"


def idle_minimums(model: Model, constraints: Iterable[Constraint], bookings: Bookings) -> Iterator[Diagnostic]:
    """Yield a warning for each rule whose minimum some teachers, or some rooms, escape by having no session."""
    idle: dict[tuple[int, Kind], tuple[Rule, set[int]]] = {}
    for constraint in constraints:
        for piece in constraint.built_in:
            if CATALOG[piece.rule.predicate].has_minimum(piece.arguments):
                for emap in piece.emaps:
                    if emap.kind in ("room", "teacher") and _is_idle(emap, bookings):
                        idle.setdefault((id(constraint.rule), emap.kind), (constraint.rule, set()))[1].add(emap.entity)
    for (_, kind), (rule, entities) in idle.items():
        yield waived_minimum(IDLE, rule, model.index, kind, entities, "none of the rule's sessions is given to")


def _is_idle(emap: EMap, bookings: Bookings) -> bool:
    """Say whether the room or teacher has none of its sessions. One that is not placed may yet be theirs."""
    own = (bookings[session] for session in emap.sessions if session not in bookings.left_out)
    return all(each and emap.entity not in (each.rooms if emap.kind == "room" else each.teachers) for each in own)
