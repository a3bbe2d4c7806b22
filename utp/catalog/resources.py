"""Which rooms and teachers sessions take."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from utp.catalog.predicate import Booking, Case, Offence, Parameter, ParameterType, Predicate, Scope
from utp.diagnostics import listing, plural
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS
from utp.model.entities import Bounds

Numbers = frozenset[int]
_NOUNS: tuple[ParameterType, ...] = ("rooms", "teachers")


def _used(booking: Booking, kind: int) -> Numbers:
    return booking.rooms if kind == ROOMS else booking.teachers


def _names(case: Case, kind: int, numbers: Iterable[int]) -> str:
    entities = case.model.rooms if kind == ROOMS else case.model.teachers
    return listing(entities[number].name for number in sorted(numbers)) or f"no {_NOUNS[kind][:-1]}"


def _restriction(
    verb: str,
    kind: int,
    relation: str,
    accepts: Callable[[Numbers, Numbers], bool],
    uses: Callable[[Numbers, Numbers], tuple[Numbers, Numbers]],
) -> Predicate:
    """`accepts` takes the used and the given; `uses` turns given and candidates to required and forbidden."""
    noun = _NOUNS[kind]

    def meaning(case: Case) -> Iterator[Offence]:
        given = case.arguments[noun]
        for booking in case.bookings:
            if not accepts(used := _used(booking, kind), given):
                text = f"has {_names(case, kind, used)}; its {noun} must {relation} {_names(case, kind, given)}"
                yield Offence(1, [booking], text)

    def lower(scope: Scope) -> Iterator[k.Primitive]:
        given = scope.resources(kind, scope.arguments[noun])
        yield k.CostTable(scope.penalty, scope.sets, k.Uses(*uses(given, scope.candidates(kind))))

    return Predicate(
        name=f"{verb}_{noun}",
        parameters=(Parameter(noun, noun),),
        holds=f"each session's {noun} {relation.replace('be ', 'are ')} the set",
        degree="sessions that offend",
        meaning=meaning,
        lower=lower,
        counts_sessions=True,
        local=True,
    )


def _restrictions(kind: int) -> Iterator[Predicate]:
    none: Numbers = frozenset()
    yield _restriction("allowed", kind, "be among", frozenset.issubset, lambda given, pool: (none, pool - given))
    yield _restriction("forbidden", kind, "avoid", frozenset.isdisjoint, lambda given, _: (none, given))
    yield _restriction("assign", kind, "be exactly", frozenset.__eq__, lambda given, pool: (given, pool - given))
    if kind == ROOMS:
        yield _restriction("required", kind, "include", frozenset.issuperset, lambda given, _: (given, none))


def _required_teachers(case: Case) -> Iterator[Offence]:
    services: dict[int, Bounds] = case.arguments["teachers"]
    for booking in case.bookings:
        if strangers := booking.teachers.difference(services):
            yield Offence(1, [booking], f"taught by {_names(case, TEACHERS, strangers)}, who is not listed")
    for teacher, service in services.items():
        taught = [booking for booking in case.bookings if teacher in booking.teachers]
        if len(taught) not in service:
            name = case.model.teachers[teacher].name
            yield Offence(1, taught, f"{name} gives {plural(len(taught), 'session')}, not {service}")


def _lower_required_teachers(scope: Scope) -> Iterator[k.Primitive]:
    services: dict[int, Bounds] = scope.arguments["teachers"]
    strangers = scope.candidates(TEACHERS) - scope.resources(TEACHERS, services)
    yield k.CostTable(scope.penalty, scope.sets, k.Uses(forbidden=strangers))
    for number, service in services.items():
        teacher = k.ResourceBins(scope.resources(TEACHERS, [number]))
        yield k.Count(scope.penalty, scope.sets, teacher, service.low, service.high, counted=True)


def _comparisons(kind: int) -> Iterator[Predicate]:
    def same(case: Case) -> Iterator[Offence]:
        if len({_used(booking, kind) for booking in case.bookings}) > 1:
            groups = case.grouped(lambda booking: _used(booking, kind))
            text = f"{_NOUNS[kind]} differ: " + " / ".join(_names(case, kind, used) for used in groups)
            yield Offence(len(groups) - 1, [group[0] for group in groups.values()], text)

    def different(case: Case) -> Iterator[Offence]:
        users: dict[int, list[Booking]] = {}
        for booking in case.bookings:
            for resource in _used(booking, kind):
                users.setdefault(resource, []).append(booking)
        for resource, bookings in sorted(users.items()):
            if len(bookings) > 1:
                yield Offence(len(bookings) - 1, bookings, f"they share {_names(case, kind, [resource])}")

    yield Predicate(
        name=f"same_{_NOUNS[kind]}",
        holds=f"all sessions have the same set of {_NOUNS[kind]}",
        degree="distinct sets - 1",
        meaning=same,
        relates=True,
        lower=lambda scope: [k.Count(scope.penalty, scope.sets, k.SetBins(kind), high=1, distinct=True)],
        regular=True,
        local=True,
    )
    yield Predicate(
        name=f"different_{_NOUNS[kind]}",
        holds=f"no two sessions share a {_NOUNS[kind][:-1]}",
        degree=f"uses - distinct {_NOUNS[kind]}",
        meaning=different,
        relates=True,
        lower=lambda scope: [k.Count(scope.penalty, scope.sets, k.ResourceBins(scope.candidates(kind)), high=1)],
        local=True,
    )


def _adjacent_rooms(case: Case) -> Iterator[Offence]:
    neighbours: dict[int, set[int]] = {}
    for a, b in (pair for chain in case.arguments["chain"] for pair in pairwise(chain)):
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    for together in case.grouped(lambda booking: booking.start).values():
        rooms = {room for booking in together for room in booking.rooms}
        unreached, pieces = set(rooms), 0
        while unreached:
            pieces += 1
            frontier = {unreached.pop()}
            while frontier:
                frontier = {near for room in frontier for near in neighbours.get(room, ())} & unreached
                unreached -= frontier
        if pieces > 1:
            yield Offence(pieces - 1, together, f"{_names(case, ROOMS, rooms)} are not next to each other")


def _lower_adjacent_rooms(scope: Scope) -> Iterator[k.Primitive]:
    edges = frozenset(pair for chain in scope.arguments["chain"] for pair in pairwise(chain))
    yield k.Connected(scope.penalty, scope.sets, edges)


def _count(kind: int) -> Predicate:
    noun = _NOUNS[kind]

    def meaning(case: Case) -> Iterator[Offence]:
        given, wanted = case.arguments[noun], Bounds(case.arguments["min"] or 0, case.arguments["max"])
        for bookings in [[each] for each in case.bookings] if case.arguments["per"] == "session" else [case.bookings]:
            if (count := len({one for each in bookings for one in _used(each, kind)} & given)) not in wanted:
                off = max(wanted.low - count, count - (wanted.high or 0) if count > wanted.low else 0)
                text = f"{plural(count, noun[:-1])} of {_names(case, kind, given)} in use"
                amount = 1 if case.arguments["per"] == "session" else off
                yield Offence(amount, bookings, f"{text}, and the number must be {wanted}")

    def lower(scope: Scope) -> Iterator[k.Primitive]:
        bins = k.ResourceBins(scope.resources(kind, scope.arguments[noun]))
        low, high = scope.arguments["min"] or 0, scope.arguments["max"]
        if scope.arguments["per"] != "session":
            yield k.Count(scope.penalty, scope.sets, bins, low, high, distinct=True)
            return
        for term in scope.terms:
            count = k.Count(scope.penalty, ((term,),), bins, low, high, distinct=True, counted=True)
            absent = k.Count(scope.penalty, ((term,),), k.TimeBins("horizon"), high=0, counted=True)
            yield from filter(None, [k.AnyOf.of(scope.penalty, [[count], [absent]]) if low and term.guard else count])

    return Predicate(
        name=f"{noun[:-1]}_count",
        parameters=(
            Parameter(noun, noun),
            Parameter("min", "number", required=False),
            Parameter("max", "number", required=False),
            Parameter("per", "word", required=False, default="session", words=("session", "horizon")),
        ),
        holds=f"the number of those {noun} that each session has (the default), or that any of them has, is in range",
        degree=f"sessions that offend; with `per: horizon`, {noun} out of range",
        meaning=meaning,
        lower=lower,
        monotone="max",
        has_minimum=lambda arguments: bool(arguments["min"]) and arguments["per"] != "session",
    )


def _fits(case: Case) -> Iterator[Offence]:
    index = case.model.index
    for booking in case.bookings:
        capacities = [case.model.rooms[room].capacity for room in booking.rooms]
        heads = index.headcount[index.class_of[booking.session]]
        if capacities and None not in capacities and (short := heads - sum(filter(None, capacities))) > 0:
            text = f"{short} of its {plural(heads, 'student')} without a seat in {_names(case, ROOMS, booking.rooms)}"
            yield Offence(short, [booking], text)


def _lower_fits(scope: Scope) -> Iterator[k.Primitive]:
    terms = tuple(term._replace(size=scope.headcount(term.session)) for term in scope.terms)
    yield k.CostTable(scope.penalty, (terms,), k.Seats())


PREDICATES = (
    *_restrictions(ROOMS),
    Predicate(
        name="fits",
        holds="the rooms of a session that has any seat its class, which only an `oversize` part can miss",
        degree="students without a seat",
        meaning=_fits,
        lower=_lower_fits,
        local=True,
    ),
    _count(ROOMS),
    *_restrictions(TEACHERS),
    Predicate(
        name="required_teachers",
        parameters=(Parameter("teachers", "services"),),
        holds="only these teach, each a number of the sessions within their range",
        degree="sessions with a stranger + teachers whose count is out of range",
        meaning=_required_teachers,
        lower=_lower_required_teachers,
        has_minimum=lambda arguments: any(service.low for service in arguments["teachers"].values()),
    ),
    _count(TEACHERS),
    *_comparisons(ROOMS),
    *_comparisons(TEACHERS),
    Predicate(
        name="adjacent_rooms",
        parameters=(Parameter("chain", "chains"),),
        holds="the rooms of sessions that start together are connected, neighbours in a chain being adjacent",
        degree="pieces - 1, at each start",
        meaning=_adjacent_rooms,
        lower=_lower_adjacent_rooms,
    ),
)
