"""The constraints that every model has, and its pins."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise

from utp.catalog import Booking
from utp.catalog.ordering import overlapping
from utp.check.bookings import Bookings
from utp.check.forms import misfit, outside_forms
from utp.check.patterns import pattern_faults
from utp.check.report import Violation, describe, session_ids
from utp.diagnostics import Span, listing, plural
from utp.kinds import Kind
from utp.model.entities import Entity, Part, Pool, Room
from utp.model.model import Model
from utp.model.timetable import Placement
from utp.times import phrases
from utp.times.horizon import Length

# A core constraint's name, the sessions that break it, what is wrong, and where the constraint comes from.
Fault = tuple[str, Sequence[Booking], str, Span | None]
Verdicts = dict[tuple[frozenset[int], frozenset[int]], list[tuple[str, str]]]  # by rooms and teachers


def core_violations(model: Model, bookings: Bookings) -> Iterator[Violation]:
    """Put the faults of a timetable into words."""
    return (core_violation(model, fault) for fault in core_faults(model, bookings))


def core_faults(model: Model, bookings: Bookings) -> Iterator[Fault]:
    """Find the breaches of grids, rank order, forms, needs, services, room use and pins.

    Rank order, forms and services are judged on the regular timetable. A breach by past sessions alone is none.
    """
    index = model.index
    hosted: list[list[Booking]] = [[] for _ in model.rooms]
    for booking in filter(None, bookings):
        for room in booking.rooms:
            hosted[room].append(booking)
    checks = chain(
        (session_faults(model, klass, bookings, {}) for klass in range(len(index.classes))),
        (form_faults(model, klass, bookings) for klass in range(len(index.classes))),
        (service_faults(model, part, teacher, bookings) for part, teacher in services(model)),
        (room_faults(model, room, guests) for room, guests in zip(model.rooms, hosted)),
        (pin_faults(model, pin, bookings) for pin in model.pinned),
    )
    return (fault for faults in checks for fault in faults if not bookings.all_past(fault[1]))


def core_violation(model: Model, fault: Fault) -> Violation:
    """Put a fault into words."""
    name, involved, text, span = fault
    message = f"{describe(model, involved)}: {text}" if involved else text
    return Violation(0, name, session_ids(model, involved), message, span=span)


def session_faults(model: Model, klass: int, bookings: Bookings, verdicts: Verdicts) -> Iterator[Fault]:
    """Find where a class's sessions are off their grid, out of order, or short of what their part needs.

    What is found of its rooms and teachers is kept in `verdicts`.
    """
    index = model.index
    part, sessions = index.part_of[klass], index.sessions_of[klass]
    placed = [booking for booking in bookings[sessions.start : sessions.stop] if booking]
    for booking in placed:
        if text := off_grid(model, part, booking):
            yield "grid", [booking], text, part.span
        if (verdict := verdicts.get(used := booking[3:])) is None:
            verdict = verdicts[used] = list(_resources(model, part, index.headcount[klass], booking))
        for name, text in verdict:
            yield name, [booking], text, part.span
    yield from _rank_order(model, klass, bookings.regular)
    for pair in overlapping(placed) if bookings.unamended else ():
        if any(booking != bookings.regular[booking.session] for booking in pair):
            yield "rank_order", pair, "two sessions of one class overlap", index.classes[klass].span


def _rank_order(model: Model, klass: int, bookings: Bookings) -> Iterator[Fault]:
    index, sessions, span = model.index, model.index.sessions_of[klass], model.index.classes[klass].span
    placed = [booking for booking in bookings[sessions.start : sessions.stop] if booking]
    for first, second in pairwise(placed):
        if second.start < first.end:
            yield "rank_order", [first, second], "a session must end before the next of its class starts", span
    optional = index.part_of[klass].optional and placed and index.rank_of(placed[-1].session) > len(placed)
    earlier = index.one_per_rank(range(sessions.start, placed[-1].session)) if optional else ()
    if gaps := [index.id_of("session", s) for s in earlier if bookings.leaves_out(index.variants(s))]:
        text = f"held without {listing(gaps)}, and a class may leave out only its last ranks"
        yield "rank_order", placed[-1:], text, span


def form_faults(model: Model, klass: int, bookings: Bookings) -> Iterator[Fault]:
    """Find whether a class fits none of its forms, or follows none of its patterns."""
    part, span = model.index.part_of[klass], model.index.classes[klass].span
    if part.patterns:
        yield from ((*fault, span) for fault in pattern_faults(model, klass, bookings.regular))
    elif len(part.forms) > 1 and (found := misfit(model, klass, bookings.regular)):
        yield "form", *found, span


def off_grid(model: Model, part: Part, booking: Booking) -> str | None:
    """Say why a session of a part cannot start when it does, if it cannot."""
    horizon = model.horizon
    day, slot = divmod(booking.start, horizon.slots)
    if not 0 <= day < horizon.weeks * horizon.days:
        return f"outside the horizon of {plural(horizon.weeks, 'week')}"
    if not part.starts.on(day) >> slot & 1:
        if part.patterns:
            return "no pattern of its class has a meeting that starts then"
        return f"not one of its part's starts, {phrases.window(horizon, part.starts, starts=True)}"
    if part.forms and (text := outside_forms(model, part, booking)):
        return text
    if model.closed_days >> day & 1:
        return "on a day that the calendar closes"
    return "does not end on the same day" if slot + booking.end - booking.start > horizon.slots else None


def _resources(model: Model, part: Part, headcount: int, booking: Booking) -> Iterator[tuple[str, str]]:
    rooms = [model.rooms[number] for number in sorted(booking.rooms)]
    if text := _outside_pool("room", rooms, part.rooms):
        yield "rooms", text
    if text := _outside_pool("teacher", [model.teachers[number] for number in sorted(booking.teachers)], part.teachers):
        yield "teachers", text
    if rooms and not part.oversize and all(room.capacity is not None for room in rooms):
        seats = sum(room.capacity or 0 for room in rooms)
        if seats < headcount:
            yield (
                "capacity",
                f"{plural(headcount, 'student')} and only {plural(seats, 'seat')} in {listing(r.name for r in rooms)}",
            )


def _outside_pool(kind: Kind, used: Sequence[Entity], pool: Pool) -> str | None:
    names = [entity.name for entity in used]
    if strangers := [name for name in names if name not in pool.allowed]:
        return f"its part does not allow {kind} {listing(strangers)}"
    if missing := [name for name in pool.required if name not in names]:
        return f"lacks {kind} {listing(missing)}, which its part includes"
    return None if len(names) in pool.count else f"has {plural(len(names), kind)}, and its part needs {pool.count}"


def services(model: Model) -> list[tuple[int, str]]:
    """List each part that has classes, by its number, with each teacher who has a service in it."""
    index = model.index
    parts = ((part, index.part_of[classes[0]]) for part, classes in enumerate(index.classes_of("part")) if classes)
    return [(number, name) for number, part in parts for name in dict(part.services)]


def service_faults(model: Model, number: int, name: str, bookings: Bookings) -> Iterator[Fault]:
    """Find whether a teacher gives too many or too few of the sessions of the part with that number."""
    index, regular = model.index, bookings.regular
    classes, teacher = index.classes_of("part")[number], index.numbers["teacher"][name,]
    part, sessions = index.part_of[classes[0]], [session for klass in classes for session in index.sessions_of[klass]]
    given = [booking for session in sessions if (booking := regular[session]) and teacher in booking.teachers]
    for service in (service for own, service in part.services if own == name and sessions):
        if len(given) not in service and (len(given) > service.low or not any(map(regular.is_open, sessions))):
            share = f"{plural(len(given), 'session')} of {index.id_of('part', number)}"
            yield "service", given, f"{name} gives {share}, and their service is {service}", part.span


def room_faults(model: Model, room: Room, guests: Sequence[Booking]) -> Iterator[Fault]:
    """Find when a room holds more of these sessions than it can."""
    if room.capacity is None:
        return
    parts = (model.index.part_of[klass] for klass in {model.index.class_of[booking.session] for booking in guests})
    if not any(part.setup or part.cleanup for part in parts) and not any(overlapping(guests)):
        return
    stays = {booking.session: _stay(model, booking) for booking in guests}

    def arrival(booking: Booking) -> int:
        return stays[booking.session].start

    present: list[Booking] = []
    # A room is at its fullest when some session takes it.
    for start, arriving in groupby(sorted(guests, key=arrival), arrival):
        present = [*(booking for booking in present if stays[booking.session].stop > start), *arriving]
        if len(present) > 1 and (text := _crowded(model, room, present)):
            yield "room_use", present, text + _margins_at_fault(model, present), room.span


def _stay(model: Model, booking: Booking) -> range:
    """The time points at which a session has its rooms."""
    part, slots = model.index.part_of[model.index.class_of[booking.session]], model.horizon.slots
    midnight = booking.start // slots * slots
    end = max(booking.end, min(booking.end + part.cleanup, midnight + slots))
    return range(max(booking.start - part.setup, midnight), end)


def _margins_at_fault(model: Model, present: list[Booking]) -> str:
    """Name the `setup` and `cleanup` of sessions that share a room though they are not all on at once."""
    index, first_end, last_start = model.index, min(b.end for b in present), max(b.start for b in present)
    margins = [
        f"the {phrases.length(model.horizon, Length(slots))} {word} of {index.id_of('session', booking.session)}"
        for booking in present
        for part in [index.part_of[index.class_of[booking.session]]]
        for word, slots, counts in (
            ("cleanup", part.cleanup, booking.end <= last_start),
            ("setup", part.setup, booking.start >= first_end),
        )
        if slots and counts
    ]
    return f", with {listing(margins)}" if margins else ""


def _crowded(model: Model, room: Room, present: list[Booking]) -> str | None:
    classes = [model.index.class_of[booking.session] for booking in present]
    if not all(model.index.part_of[klass].inclusive for klass in classes):
        return f"in room {room.name} at the same time"
    heads = sum(model.index.headcount[klass] for klass in classes)
    if heads <= (room.capacity or 0):
        return None
    split = any(len(booking.rooms) > 1 for booking in present)
    counting = ", counting all of a split class in each of its rooms" if split else ""
    return f"{heads} students at once in room {room.name}, which seats {room.capacity}{counting}"


def pin_faults(model: Model, pin: Placement, bookings: Bookings) -> Iterator[Fault]:
    """Find whether a session is held otherwise than it is pinned."""
    index = model.index
    session = index.session(pin.klass, pin.rank)
    variants = () if session is None else index.variants(session)
    if session is not None and bookings.leaves_out(variants):
        yield "pin", [], f"{index.id_of('session', session)} is left out, but a pinned session is held", pin.span
    if (booking := next(filter(None, (bookings[each] for each in variants)), None)) is None:
        return
    missed = [] if pin.start is None or pin.start == booking.start else [phrases.moment(model.horizon, pin.start)]
    if pin.length is not None and pin.length != booking.end - booking.start:
        missed.append(f"a length of {phrases.lengths(model.horizon, [pin.length])}")
    pairs: list[tuple[Kind, tuple[str, ...] | None, frozenset[int]]]
    pairs = [("room", pin.rooms, booking.rooms), ("teacher", pin.teachers, booking.teachers)]
    for kind, names, used in pairs:
        if names is not None and set(index.numbers_of(kind, names)) != used:
            missed.append(f"{kind} {listing(names)}" if names else f"no {kind}")
    if missed:
        yield "pin", [booking], f"pinned to {listing(missed)}", pin.span
