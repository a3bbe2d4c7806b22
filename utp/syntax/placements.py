"""Reads `place` and `pin` statements."""

from utp import bits
from utp.diagnostics import Log, plural
from utp.model.entities import Path
from utp.model.timetable import Placement, Timetable
from utp.syntax.names import Names
from utp.syntax.nodes import Node
from utp.syntax.times import TimeValues


def read_placements(nodes: list[Node], names: Names, time_values: TimeValues, counts: dict[Path, int]) -> Timetable:
    """Gather statements into a timetable.

    `counts` gives each part's number of sessions. Statements on one session may decide different things.
    """
    found: dict[tuple[Path, int], Placement] = {}
    for node in nodes:
        with names.values.log:
            new = _placement(node, names, time_values, counts)
            if old := found.get((new.klass, new.rank)):
                pairs = ((old.start, new.start), (old.rooms, new.rooms), (old.teachers, new.teachers))
                if any(a is not None and b is not None for a, b in pairs):
                    raise node.error("repeated", f"this session already has a `{node.text}`", f"it is at {old.span}")
                (new,) = Timetable((new,)).over(Timetable((old,)))
            found[new.klass, new.rank] = new
    return Timetable(tuple(found.values()))


def _placement(node: Node, names: Names, time_values: TimeValues, counts: dict[Path, int]) -> Placement:
    at, rooms_node, by = node.one("at"), node.one("in"), node.one("by")
    errors, start = Log(), None
    with errors:
        path = names.entity(node.value, ("class",))[1]
        count, rank_node = counts.get(path[:-1]), node.children[1]
        rank = count or 1 if rank_node.text == "last" else names.values.number(rank_node, 1)
        if count is not None and rank > count:
            raise rank_node.error("value", f"`{'.'.join(path)}` has {plural(count, 'session')}, so no rank {rank}")
    with errors:
        if at:
            ((days, slots),) = time_values.moment(at.value).pairs
            start = bits.lowest(days) * time_values.horizon.slots + bits.lowest(slots)
    with errors:
        rooms = names.members(rooms_node.value, "room") if rooms_node else None
    with errors:
        teachers = names.members(by.value, "teacher") if by else None
    errors.raise_errors()
    return Placement(path, rank, start, rooms, teachers, node.span)
