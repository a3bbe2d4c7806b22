"""When each session, on its own, may take place."""

from collections.abc import Callable, Iterator

from utp import bits
from utp.catalog.predicate import Booking, Case, Offence, Parameter, Predicate, Scope
from utp.kernel import primitives as k
from utp.kernel.timeline import Timeline
from utp.times import phrases
from utp.times.windows import Times


def _slots_within(case: Case, booking: Booking, times: Times) -> int:
    day, slot = divmod(booking.start, case.horizon.slots)
    slots = times.on(day)
    return slots and (slots & bits.span(slot, slot + booking.end - booking.start)).bit_count()


def _starts_within(case: Case, booking: Booking, times: Times) -> bool:
    day, slot = divmod(booking.start, case.horizon.slots)
    return bool(times.on(day) >> slot & 1)


def _entry(
    name: str,
    parameter: Parameter,
    holds: str,
    fault: str,
    accepts: Callable[[Case, Booking, Times], bool],
    cells: Callable[[Timeline, Times, int], int],
) -> Predicate:
    def meaning(case: Case) -> Iterator[Offence]:
        times = case.arguments[parameter.name]
        if offenders := [booking for booking in case.bookings if not accepts(case, booking, times)]:
            text = f"{fault} {phrases.window(case.horizon, times, starts=parameter.type != 'window')}"
            yield from (Offence(1, [booking], text) for booking in offenders)

    def lower(scope: Scope) -> Iterator[k.Primitive]:
        for length, terms in scope.by_length(scope.terms).items():
            allowed = cells(scope.problem.timeline, scope.arguments[parameter.name], length)
            yield k.CostTable(scope.penalty, (terms,), k.Starts(allowed))

    return Predicate(
        name=name,
        parameters=(parameter,),
        holds=holds,
        degree="sessions that offend",
        meaning=meaning,
        lower=lower,
        counts_sessions=True,
        local=True,
    )


PREDICATES = (
    _entry(
        "allowed_slots",
        Parameter("windows", "window"),
        "each session lies wholly inside the union of the windows",
        "not within",
        lambda case, booking, times: _slots_within(case, booking, times) == booking.end - booking.start,
        lambda timeline, times, length: timeline.inside(times, length),
    ),
    _entry(
        "forbidden_slots",
        Parameter("windows", "window"),
        "no session touches a window",
        "runs into",
        lambda case, booking, times: _slots_within(case, booking, times) == 0,
        lambda timeline, times, length: timeline.everything & ~timeline.touching(times, length),
    ),
    _entry(
        "allowed_grids",
        Parameter("grid", "grid"),
        "each session starts on one of the grids",
        "does not start on",
        _starts_within,
        lambda timeline, times, _: timeline.starting(times),
    ),
    _entry(
        "assign_start",
        Parameter("time", "time"),
        "each session starts at that time",
        "does not start at",
        _starts_within,
        lambda timeline, times, _: timeline.starting(times),
    ),
)
