"""Works out which features a model has."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import gcd

from utp import bits
from utp.features.tree import branches, data
from utp.flatten.constraints import Constraint, flatten
from utp.kinds import RESOURCE_KINDS, Kind
from utp.model.entities import ANY_SIZE, Bounds, Part
from utp.model.model import Model
from utp.times.windows import Times

Grids = Counter[tuple[Times, int]]  # how many sessions have each set of starts and length


def features_of(model: Model, grouped: Model) -> list[str]:
    """List a model's features in the order of the tree. `grouped` is the model after sectioning, if it needs that."""
    index, horizon, calendar = model.index, model.horizon, model.calendar
    parts = [part for course in model.courses for part in course.parts if part.sessions and part.classes]
    grids, constraints = Grids(), flatten(grouped)
    for part in parts:
        for length in part.lengths():
            grids[part.starts, length] += part.sessions * len(part.classes)
    owners = [course for course in model.courses if any(part.sessions and part.classes for part in course.parts)]
    sharing = {part.inclusive for part in parts if part.rooms.allowed}
    first, last = (
        (calendar.usual_date(day, horizon) for day in (0, horizon.day_count - 1)) if calendar else (None, None)
    )
    calls = (call for each in constraints for call in (each.built_in if each.sides else [each]))
    held = {
        "course-hierarchy": any(not course.event for course in owners),
        "event": any(course.event for course in owners),
        "full-period": not (calendar and first and last and any(first < each < last for each in calendar.skipped)),
        "full-week": horizon.days == 7,
        "single-week": horizon.weeks == 1,
        "no-overlap": _never_astride(grids),
        "same-duration": len({length for _, length in grids}) <= 1,
        "modular": _modular(grids, horizon.slots),
        **dict(_demands("room", [part.rooms.count for part in parts])),
        "room-capacity": bool(sharing) and all(room.capacity not in (None, ANY_SIZE) for room in model.rooms),
        "all-exclusive": True not in sharing,
        "none-exclusive": sharing == {True},
        "some-exclusive": len(sharing) == 2,
        **dict(_demands("teacher", [part.teachers.count for part in parts])),
        "teaching.session-overlap": _kept_apart(grouped, constraints, "teacher"),
        "service": any(map(_has_service, parts)) or any(map(_counts_sessions, calls)),
        "attending.session-overlap": _kept_apart(grouped, constraints, "group"),
        "sectioning": any(klass.groups for klass in index.classes),
    }
    used = {piece.rule.predicate for each in constraints for piece in each.built_in if not _is_disjunctive(piece)}
    held |= {concern: not used.isdisjoint(predicates) for concern, predicates in data()["concerns"].items()}
    found = ((branch, [leaf for leaf in leaves if held[leaf]]) for branch, leaves in branches().items())
    return [
        name for branch, own in found if own or "mandatory" in data()["branches"][branch] for name in (branch, *own)
    ]


def _demands(noun: str, counts: Sequence[Bounds]) -> Iterator[tuple[str, bool]]:
    yield f"no-{noun}", Bounds(0, 0) in counts
    yield f"single-{noun}", Bounds(1, 1) in counts
    yield f"multi-{noun}", any(each.low >= 1 and each.high != 1 for each in counts)


def _has_service(part: Part) -> bool:
    return any(service != Bounds() for _, service in part.services)


def _counts_sessions(constraint: Constraint) -> bool:
    wanted = constraint.rule.predicate == "required_teachers"
    return wanted and any(service != Bounds() for service in constraint.arguments["teachers"].values())


def _is_disjunctive(constraint: Constraint) -> bool:
    """Say whether it only keeps a resource from being double-booked, which is no scheduling concern."""
    return constraint.rule.predicate == "no_overlap" and all(emap.kind in RESOURCE_KINDS for emap in constraint.emaps)


def _kept_apart(model: Model, constraints: Sequence[Constraint], kind: Kind) -> bool:
    """Whether a hard `no_overlap` covers all the sessions of some, and of each that is in several classes."""
    index, by_owner = model.index, defaultdict[int | None, set[frozenset[int]]](set)
    hard = (piece for each in constraints if not each.rule.preference for piece in each.binding)
    emaps = (each.emaps[0] for each in hard if each.rule.predicate == "no_overlap" and len(each.emaps) == 1)
    for emap in {
        (each.kind, each.entity if each.kind == "teacher" else 0, id(each.sessions)): each
        for each in emaps
        if each.kind != "room" and each.during is None
    }.values():
        by_owner[emap.entity if emap.kind == "teacher" else None].add(frozenset(emap.sessions))
    verdicts = []
    for number, classes in enumerate(index.classes_of(kind)):
        if own := {session for klass in classes for session in index.sessions_of[klass]}:
            sets = (*(by_owner.get(number, ()) if kind == "teacher" else ()), *by_owner.get(None, ()))
            verdicts.append((any(own <= sessions for sessions in sets), len(classes) == 1))
    return any(covered for covered, _ in verdicts) and all(map(any, verdicts))


def _by_day(grids: Grids) -> Iterator[list[tuple[int, int, int]]]:
    """For each day: the slots, the length and the number of sessions of each grid."""
    days = max((starts.days.bit_length() for starts, _ in grids), default=0)
    return ([(starts.on(day), length, count) for (starts, length), count in grids.items()] for day in range(days))


def _never_astride(grids: Grids) -> bool:
    """No session can start while another, that began earlier, is running."""
    for day in dict.fromkeys(map(tuple, _by_day(grids))):
        for number, (slots, length, count) in enumerate(day):
            others = bits.of(
                s for n, (own, _, _) in enumerate(day) if n != number or count > 1 for s in bits.members(own)
            )
            if any(others & bits.span(slot + 1, slot + length) for slot in bits.members(slots)):
                return False
    return True


def _modular(grids: Grids, slots_a_day: int) -> bool:
    """The distances between two sessions' starts are all multiples of the least, which is more than one slot."""
    common, least, before = 0, None, None
    for number, day in enumerate(_by_day(grids)):
        owners: dict[int, int | None] = {}  # by slot: the one session that can start then, or None for several
        for grid, (slots, _, count) in enumerate(day):
            for slot in bits.members(slots):
                owners[slot] = grid if count == 1 and slot not in owners else None
        for slot in sorted(owners):
            point = number * slots_a_day + slot
            if before and (common := gcd(common, point - before[0])) == 1:
                return False
            if before and (owners[slot] is None or owners[slot] != before[1]):
                least = min(least or point - before[0], point - before[0])
            before = point, owners[slot]
    return least == common
