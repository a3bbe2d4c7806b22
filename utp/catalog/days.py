"""The shape of a day."""

from collections.abc import Iterator

from utp import bits
from utp.catalog.predicate import Case, Offence, Parameter, Predicate
from utp.kernel import primitives as k
from utp.model import phrases
from utp.model.horizon import Length


def _compactness(case: Case) -> Iterator[Offence]:
    for day, bookings in case.by_day().items():
        idle = max(b.end for b in bookings) - bookings[0].start - sum(b.end - b.start for b in bookings)
        allowed = case.arguments["max"] * (len(bookings) - 1)
        if idle > allowed:
            found, most = (phrases.length(case.horizon, Length(slots)) for slots in (idle, allowed))
            text = f"{found} idle on {phrases.day(case.horizon, day)}, and the most is {most}"
            yield Offence(idle - allowed, bookings, text)


def _free_window(case: Case) -> Iterator[Offence]:
    horizon, window, least = case.horizon, case.arguments["window"], case.arguments["min"]
    by_day = case.by_day()
    for day in bits.members(window.days):
        midnight, longest = day * horizon.slots, 0
        inside = []
        for first, stop in bits.runs(window.on(day)):
            free_from, until = midnight + first, midnight + stop
            for booking in by_day.get(day, ()):
                if booking.start < until and booking.end > midnight + first:
                    inside.append(booking)
                    longest = max(longest, booking.start - free_from)
                    free_from = max(free_from, booking.end)
            longest = max(longest, until - free_from)
        if longest < least:
            wanted, slots = phrases.length(horizon, Length(least)), phrases.slots(horizon, window.on(day))
            yield Offence(1, inside, f"no free {wanted} in {slots} on {phrases.day(horizon, day)}")


PREDICATES = (
    Predicate(
        name="compactness",
        parameters=(Parameter("max", "length"),),
        holds="on each day with k sessions, last end - first start - their lengths is at most `max` x (k - 1)",
        degree="excess slots",
        meaning=_compactness,
        relates=True,
        lower=lambda scope: [k.Idle(scope.stake, scope.sets, scope.arguments["max"])],
    ),
    Predicate(
        name="free_window",
        parameters=(Parameter("window", "window"), Parameter("min", "length", positive=True)),
        holds="on each of its days, the window has a free stretch that long",
        degree="days that offend",
        meaning=_free_window,
        lower=lambda scope: [k.Pause(scope.stake, scope.sets, scope.arguments["window"], scope.arguments["min"])],
        local=True,
    ),
)
