"""From a timetable's names to the model's numbers."""

from collections.abc import Sequence

from utp.catalog import Booking
from utp.check.report import Violation
from utp.diagnostics import failure, listing, plural
from utp.kinds import Kind
from utp.model.model import Model
from utp.model.timetable import Timetable

# By session; None where it has no start.
Bookings = Sequence[Booking | None]


def read_bookings(model: Model, timetable: Timetable, partial: bool) -> tuple[Bookings, list[Violation]]:
    index, faults = model.index, []
    bookings: list[Booking | None] = [None] * index.session_count
    known: dict[tuple[Kind, tuple[str, ...]], frozenset[int]] = {}

    def numbers(kind: Kind, names: tuple[str, ...], session: int) -> frozenset[int]:
        if (kind, names) in known:
            return known[kind, names]
        found = frozenset(index.numbers[kind][name,] for name in names if (name,) in index.numbers[kind])
        if strangers := [name for name in names if (name,) not in index.numbers[kind]]:
            id = index.id_of("session", session)
            faults.append(Violation(0, f"{kind}s", (id,), f"{id}: the model has no {kind} {listing(strangers)}"))
        else:
            known[kind, names] = found
        return found

    for placement in timetable:
        session = index.session(tuple(placement.klass), placement.rank)
        if session is None or bookings[session]:
            problem = "is not in the model" if session is None else "is placed twice"
            raise failure(
                "timetable", f"session `{'.'.join(placement.klass)}:{placement.rank}` {problem}", placement.span
            )
        if placement.start is not None:
            end = placement.start + index.part_of[index.class_of[session]].length
            rooms = numbers("room", tuple(placement.rooms or ()), session)
            teachers = numbers("teacher", tuple(placement.teachers or ()), session)
            bookings[session] = Booking(session, placement.start, end, rooms, teachers)
    for klass, sessions in () if partial else zip(index.classes, index.sessions_of):
        if missing := tuple(index.id_of("session", s) for s in sessions if bookings[s] is None):
            message = f"{plural(len(missing), 'session')} not placed: {listing(missing)}"
            faults.append(Violation(0, "unplaced", missing, message, len(missing), span=klass.span))
    return bookings, faults
