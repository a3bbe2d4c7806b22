"""How much falls in each slot, day or week, or in the whole term."""

from collections.abc import Iterator
from itertools import pairwise

from utp.catalog.predicate import Case, Offence, Parameter, ParameterType, Predicate, Scope, days_in
from utp.diagnostics import plural
from utp.kernel import primitives as k
from utp.times import phrases
from utp.times.horizon import Length


def _at_once(case: Case) -> Iterator[Offence]:
    horizon, arguments, by_day = case.horizon, case.arguments, case.by_day()
    skip_empty = arguments["frames"] == "active" or not arguments["min"]
    for day in by_day if skip_empty else range(horizon.day_count):
        bookings, ends = by_day.get(day, []), (day * horizon.slots, (day + 1) * horizon.slots)
        for first, stop in pairwise(sorted({*ends, *(b.start for b in bookings), *(b.end for b in bookings)})):
            running = [booking for booking in bookings if booking.start <= first < booking.end]
            for limit, sign, word in ((arguments["min"], 1, "least"), (arguments["max"], -1, "most")):
                if limit is not None and (off := sign * (limit - len(running))) > 0 and (running or not skip_empty):
                    found = (
                        f"{plural(len(running), 'session')} under way at {phrases.moment(horizon, first, stop - first)}"
                    )
                    yield Offence(off * (stop - first), running, f"{found}, and the {word} is {limit}")


def _entry(name: str, measured: str, bound: ParameterType) -> Predicate:
    timed = bound == "length"

    def meaning(case: Case) -> Iterator[Offence]:
        horizon, arguments = case.horizon, case.arguments
        if arguments["per"] == "slot":
            yield from _at_once(case)
            return
        size = horizon.slots * days_in(horizon, arguments["per"])
        frames = case.grouped(lambda booking: booking.start // size)
        skip_empty = arguments["frames"] == "active" or not arguments["min"]
        for frame in frames if skip_empty else range(horizon.points // size):
            bookings = frames.get(frame, [])
            load = sum(b.end - b.start for b in bookings) if timed else len(bookings)
            for limit, sign, word in ((arguments["min"], 1, "least"), (arguments["max"], -1, "most")):
                if limit is not None and (off := sign * (limit - load)) > 0:
                    found, wanted = (
                        phrases.length(horizon, Length(n)) if timed else plural(n, "session") for n in (load, limit)
                    )
                    when = {"day": f"on {phrases.day(horizon, frame)}", "week": f"in week {frame + 1}"}
                    yield Offence(
                        off, bookings, f"{found} {when.get(arguments['per'], 'in all')}, and the {word} is {wanted}"
                    )

    def lower(scope: Scope) -> Iterator[k.Primitive]:
        arguments, length = scope.arguments, scope.problem.length
        terms = tuple(t._replace(size=length[t.session]) for t in scope.terms) if timed else scope.terms
        low, high = arguments["min"] or 0, arguments["max"]
        active = arguments["frames"] == "active" and bool(low)
        if arguments["per"] == "slot":
            yield k.Occupancy(scope.penalty, (terms,), low, high, active)
        else:
            yield k.Count(scope.penalty, (terms,), k.TimeBins(arguments["per"]), low, high, active=active)

    return Predicate(
        name=name,
        parameters=(
            Parameter("min", bound, required=False),
            Parameter("max", bound, required=False),
            Parameter("per", "word", words=("day", "week", "horizon", *(() if timed else ("slot",)))),
            Parameter("frames", "word", required=False, default="all", words=("all", "active")),
        ),
        holds=f"the {measured} in every day or week, or in all, {'' if timed else 'or under way in every slot, '}"
        "is in range; with `frames: active`, where there is any",
        degree="slots out of range" if timed else "sessions out of range",
        meaning=meaning,
        lower=lower,
        monotone="max",
        has_minimum=lambda arguments: bool(arguments["min"]) and arguments["frames"] != "active",
    )


PREDICATES = (
    _entry("sessions_workload", "number of sessions", "number"),
    _entry("times_workload", "total length of the sessions", "length"),
)
