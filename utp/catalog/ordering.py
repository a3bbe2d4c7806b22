"""Sessions that keep out of each other's way, or follow one another."""

from collections.abc import Iterable, Iterator
from itertools import compress, count, pairwise
from operator import attrgetter, gt

from utp.catalog.predicate import Booking, Case, Offence, Parameter, Predicate, Scope
from utp.kernel import primitives as k
from utp.kernel.timeline import AFTER, Distance
from utp.times import phrases

_START, _END = attrgetter("start"), attrgetter("end")


def overlapping(bookings: Iterable[Booking]) -> Iterator[tuple[Booking, Booking]]:
    """Yield each pair of bookings that overlap, the earlier first."""
    ordered = sorted(bookings, key=_START)
    for i in compress(count(), map(gt, map(_END, ordered), map(_START, ordered[1:]))):
        first, j = ordered[i], i + 1
        while j < len(ordered) and ordered[j].start < first.end:
            yield first, ordered[j]
            j += 1


def _no_overlap(case: Case) -> Iterator[Offence]:
    return (Offence(1, pair, "they overlap") for pair in overlapping(case.bookings))


def _pairwise_no_overlap(case: Case) -> Iterator[Offence]:
    sets = [set(bookings) for bookings in case.sets]
    for a, b in overlapping(dict.fromkeys(booking for bookings in case.sets for booking in bookings)):
        if any(a in first and b in second for first in sets for second in sets if first is not second):
            yield Offence(1, (a, b), "they overlap")


def _sequenced(case: Case) -> Iterator[Offence]:
    sets = case.sets if len(case.sets) > 1 else [[booking] for booking in case.bookings]
    frame = case.horizon.slots if case.arguments["per"] == "day" else None
    for earlier, later in pairwise(sets):
        for a in earlier:
            for b in later:
                if b.start < a.end and not (frame and a.start // frame != b.start // frame):
                    yield Offence(1, (a, b), "the first must end before the second starts")


def _lower_sequenced(scope: Scope) -> Iterator[k.Primitive]:
    pairing: k.Pairing = "listed" if len(scope.sets) == 1 else "across"
    yield k.PairCost(scope.penalty, scope.sets, pairing, AFTER, counted=True, same_day=scope.arguments["per"] == "day")


def _periodic(case: Case) -> Iterator[Offence]:
    every = case.arguments["every"]
    step = case.horizon.in_slots(every)
    for a, b in pairwise(case.in_time_order() if case.arguments["order"] == "time" else case.bookings):
        if b.start - a.start != step:
            yield Offence(1, (a, b), f"the second must start {phrases.length(case.horizon, every)} after the first")


def _lower_periodic(scope: Scope) -> Iterator[k.Primitive]:
    step = scope.problem.timeline.horizon.in_slots(scope.arguments["every"])
    distance = Distance("start", step, step, from_end=False)
    yield k.PairCost(
        scope.penalty, scope.sets, "timed" if scope.arguments["order"] == "time" else "listed", distance, True
    )


def _lower_no_overlap(scope: Scope) -> Iterator[k.Primitive]:
    yield k.NoOverlap(scope.penalty, scope.sets)


PREDICATES = (
    Predicate(
        name="no_overlap",
        holds="no two sessions overlap",
        degree="overlapping pairs",
        meaning=_no_overlap,
        relates=True,
        lower=_lower_no_overlap,
        local=True,
    ),
    Predicate(
        name="pairwise_no_overlap",
        queries="many",
        holds="no two different sessions of different sets overlap",
        degree="overlapping pairs",
        meaning=_pairwise_no_overlap,
        lower=_lower_no_overlap,
        local=True,
    ),
    Predicate(
        name="sequenced",
        queries="any",
        parameters=(Parameter("per", "word", required=False, default="horizon", words=("day", "horizon")),),
        holds="all of each set end before any of the next starts; with one query, its sessions in model order; "
        "with `per: day`, which needs two queries or more, only if they share a day",
        degree="pairs out of order",
        meaning=_sequenced,
        lower=_lower_sequenced,
        local=True,
    ),
    Predicate(
        name="periodic",
        parameters=(
            Parameter("every", "distance"),
            Parameter("order", "word", required=False, default="time", words=("time", "model")),
        ),
        holds="each session starts `every` after the one before, in time order unless `order: model`",
        degree="steps that differ",
        meaning=_periodic,
        relates=True,
        lower=_lower_periodic,
    ),
)
