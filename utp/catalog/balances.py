"""Loads that are shared fairly."""

from collections.abc import Iterator

from utp.catalog.predicate import Case, Offence, Parameter, ParameterType, Predicate, Scope
from utp.diagnostics import plural
from utp.kernel import primitives as k
from utp.times import phrases
from utp.times.horizon import Length


def _entry(name: str, measured: str, bound: ParameterType) -> Predicate:
    timed = bound == "length"

    def meaning(case: Case) -> Iterator[Offence]:
        loads = [sum(b.end - b.start for b in bookings) if timed else len(bookings) for bookings in case.sets]
        most, least, allowed = max(loads), min(loads), case.arguments["max"]
        if most - least > allowed:
            high, low, limit = (
                phrases.length(case.horizon, Length(n)) if timed else plural(n, "session")
                for n in (most, least, allowed)
            )
            busiest, idlest = loads.index(most), loads.index(least)
            text = f"{case.owner(busiest)} has {high} and {case.owner(idlest)} has {low}"
            yield Offence(most - least - allowed, case.sets[busiest], f"{text}; they may differ by {limit} at most")

    def lower(scope: Scope) -> Iterator[k.Primitive]:
        length, sets = scope.problem.length, scope.sets
        if timed:
            sets = tuple(tuple([term._replace(size=length[term.session]) for term in terms]) for terms in sets)
        if len(distinct := tuple(dict.fromkeys(sets))) > 1:  # students with the same classes are one
            yield k.Balance(scope.penalty, distinct, scope.arguments["max"])

    return Predicate(
        name=name,
        parameters=(Parameter("max", bound),),
        queries="pooled",
        holds=f"the {measured} differs by at most `max` between any two of all the e-maps; one that is idle has 0",
        degree="excess slots" if timed else "excess sessions",
        meaning=meaning,
        lower=lower,
    )


PREDICATES = (
    _entry("sessions_balance", "number of sessions", "number"),
    _entry("times_balance", "total length of the sessions", "length"),
)
