"""From a timetable's names to the model's numbers."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from utp.catalog import Booking
from utp.check.report import Violation
from utp.diagnostics import failure, listing, plural
from utp.flatten.engine import EMap
from utp.kinds import Kind
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.times import phrases


class Bookings(list[Booking | None]):
    """A timetable's bookings by session. One is None if the session is `left_out` or has yet to be placed.

    The variants that a placed session does not take are left out, and so is a session that is cancelled.
    """

    left_out: frozenset[int] = frozenset()
    past: frozenset[int] = frozenset()  # the sessions that are marked so
    unamended: "Bookings | None" = None

    @property
    def regular(self) -> "Bookings":
        """The bookings as they would be with no session amended."""
        return self if self.unamended is None else self.unamended

    @cached_property
    def around_the_past(self) -> tuple["Bookings", "Bookings"]:
        """Two parts of it: the sessions up to the last that is marked as past, and those that are not marked."""
        last = max(booking.start for s in self.past if (booking := self[s] or self.regular[s]))
        later = {b.session for b in self.regular if b and (self[b.session] or b).start > last}
        return self._without(frozenset(later)), self._without(self.past)

    def _without(self, sessions: frozenset[int]) -> "Bookings":
        part = Bookings(None if session in sessions else booking for session, booking in enumerate(self))
        part.left_out, part.unamended = self.left_out | sessions, self.unamended and self.unamended._without(sessions)
        return part

    @cached_property
    def of_emaps(self) -> dict[int, tuple[EMap, list[Booking], bool]]:
        """Each e-map that has been judged, by its identity, with its bookings and whether any is yet to be placed."""
        return {}

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """What the meanings of predicates have worked out about it."""
        return {}

    def is_open(self, session: int) -> bool:
        """Say whether the session has yet to be placed."""
        return self[session] is None and session not in self.left_out

    def any_open(self, sessions: Iterable[int]) -> bool:
        """Say whether any of the sessions has yet to be placed."""
        return not self.left_out.issuperset([session for session in sessions if self[session] is None])

    def all_past(self, involved: Sequence[Booking]) -> bool:
        """Say whether there are such bookings, and all are marked as past."""
        return bool(involved) and self.past.issuperset(booking.session for booking in involved)

    def leaves_out(self, sessions: Sequence[int]) -> bool:
        """Say whether there are such sessions, and none of them is held."""
        return bool(sessions) and self.left_out.issuperset(sessions)


def read_bookings(model: Model, timetable: Timetable, partial: bool) -> tuple[Bookings, list[Violation]]:
    """Turn a timetable into bookings.

    With them come violations for unknown resources and, unless `partial`, for sessions that are not placed.
    """
    if not any(each.regular for each in timetable):
        return _as_held(model, timetable, partial)
    regular, faults = _as_held(model, [each.as_regular() for each in timetable], partial)
    bookings, own = _as_held(model, timetable, partial)
    cancelled = (model.index.session(tuple(each.klass), each.rank) or 0 for each in timetable if each.cancelled)
    bookings.left_out = bookings.left_out.union(*map(model.index.variants, cancelled))
    bookings.past, bookings.unamended = regular.past, regular
    return bookings, [*(v for v in own if v.predicate != "unplaced"), *(v for v in faults if v.predicate == "unplaced")]


def _as_held(model: Model, timetable: Iterable[Placement], partial: bool) -> tuple[Bookings, list[Violation]]:
    index, faults, past = model.index, [], set[int]()
    bookings, unlisted, untaken = Bookings([None] * index.session_count), set(index.optional_ranks), set[int]()
    known: dict[tuple[Kind, tuple[str, ...]], frozenset[int]] = {}

    def numbers(kind: Kind, names: tuple[str, ...], session: int) -> frozenset[int]:
        if found := known.get((kind, names)):
            return found
        found = frozenset(index.numbers[kind][name,] for name in names if (name,) in index.numbers[kind])
        if not (strangers := [name for name in names if (name,) not in index.numbers[kind]]):
            known[kind, names] = found
        elif session not in past:
            id = index.id_of("session", session)
            faults.append(Violation(0, f"{kind}s", (id,), f"{id}: the model has no {kind} {listing(strangers)}"))
        return found

    for placement in timetable:
        session = index.session(tuple(placement.klass), placement.rank)
        if session is None or bookings[session] or session in untaken:
            problem = "is not in the model" if session is None else "is placed twice"
            raise failure(
                "timetable", f"session `{'.'.join(placement.klass)}:{placement.rank}` {problem}", placement.span
            )
        unlisted.discard(session)
        if placement.start is not None:
            length = index.part_of[klass_number := index.class_of[session]].length
            if klass_number in index.varied or placement.length is not None:
                length, variants = model.lengths_of(placement)[0], index.variants(session)
                faults += _length_faults(model, placement, session)
                session = next(iter(index.variants(session, length)), session)
                untaken.update(each for each in variants if each != session)
            if placement.past:
                past.add(session)
            rooms = numbers("room", tuple(placement.rooms or ()), session)
            teachers = numbers("teacher", tuple(placement.teachers or ()), session)
            bookings[session] = Booking(session, placement.start, placement.start + length, rooms, teachers)
    bookings.past = frozenset(past)
    bookings.left_out = frozenset(untaken.union(*(() if partial else map(index.variants, unlisted))))
    for number, (klass, sessions) in enumerate(() if partial else zip(index.classes, index.sessions_of)):
        if bookings.any_open(sessions) and (
            missing := tuple(index.id_of("session", s) for s in index.one_per_rank(sessions) if bookings.is_open(s))
        ):
            message = f"{plural(len(missing), 'session')} not placed: {model.original_name(number) or listing(missing)}"
            faults.append(Violation(0, "unplaced", missing, message, len(missing), span=klass.span))
    return bookings, faults


def _length_faults(model: Model, placement: Placement, session: int) -> Iterator[Violation]:
    part, meant = model.index.part_of[model.index.class_of[session]], model.lengths_of(placement)
    if len(meant) > 1:
        text = f"the timetable does not say whether it lasts {phrases.lengths(model.horizon, meant)}"
    elif meant[0] not in (allowed := part.lengths(placement.rank)):
        found, wanted = (phrases.lengths(model.horizon, each) for each in (meant, allowed))
        text = f"lasts {found}, and its part allows {wanted}"
    else:
        return
    id = model.index.id_of("session", session)
    yield Violation(0, "length", (id,), f"{id}: {text}", span=part.span)
