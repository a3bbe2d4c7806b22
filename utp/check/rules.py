"""Judges the constraints that rules stand for, by the catalog's meanings."""

from collections.abc import Iterable, Iterator

from utp.catalog import CATALOG, Booking, Case, Offence, is_regular
from utp.check.bookings import Bookings
from utp.check.report import Violation, describe, session_ids
from utp.diagnostics import listing, plural
from utp.flatten.constraints import Constraint, pools_emaps, value_name
from utp.flatten.engine import EMap
from utp.flatten.records import during_text
from utp.model.blocks import Block
from utp.model.model import Model

_OFFENCES_SHOWN = 3


def rule_violations(
    model: Model, constraints: Iterable[Constraint], bookings: Bookings, anonymous: bool, worded: bool = True
) -> Iterator[Violation]:
    """Yield a violation for each constraint that fails. With `anonymous`, it names no student.

    Unless it is `worded`, a soft one has only its cost.
    """
    for same in alike(constraints):
        offences, judged = standing_offences(model, same[0], bookings)
        if not offences:
            continue
        if (rule := same[0].rule).preference and not worded:
            cost = cost_of(model, same[0], offences) * len(same)
            yield Violation(rule.number, rule.predicate, (), "", cost=cost, priority=rule.preference.priority)
        else:
            yield violation_of(model, same, offences, judged, anonymous)


def alike(constraints: Iterable[Constraint]) -> list[list[Constraint]]:
    """Group the constraints of students with the same classes, who break a rule together and are reported once."""
    found: dict[object, list[Constraint]] = {}
    for constraint in constraints:
        key: object = id(constraint)
        if "student" in [emap.kind for emap in constraint.emaps]:
            emaps = [(id(e.sessions), e.during) if e.kind == "student" else id(e) for e in constraint.emaps]
            key = id(constraint.arguments), *emaps
        found.setdefault(key, []).append(constraint)
    return list(found.values())


def standing_offences(model: Model, constraint: Constraint, bookings: Bookings) -> tuple[list[Offence], Bookings]:
    """Give a constraint's offences but for those that the past excuses, and the bookings that were judged."""
    offences = offences_of(model, constraint, bookings, _counts_heads(constraint))
    if offences and _broken_in_the_past(model, constraint, bookings):
        return offences_of(model, constraint, bookings.around_the_past[1]), bookings.around_the_past[1]
    return offences, bookings


def _broken_in_the_past(model: Model, constraint: Constraint, bookings: Bookings) -> bool:
    """Say whether it is hard, and was broken by the time of the last session that is marked as past."""
    if constraint.rule.preference or not bookings.past:
        return False
    return bool(offences_of(model, constraint, bookings.around_the_past[0]))


def offences_of(model: Model, constraint: Constraint, bookings: Bookings, by_heads: bool = False) -> list[Offence]:
    """Judge one constraint. Of alternatives that all fail, it gives the offences of the one that fails least.

    With `by_heads`, that is the one whose offending sessions have the fewest students.
    """
    if not constraint.sides:
        if constraint.pieces is None:
            return _judged(model, constraint, bookings)
        return [offence for piece in constraint.built_in for offence in _judged(model, piece, bookings)]
    sides = [offences_of(model, side, bookings, by_heads) for side in constraint.sides]
    if isinstance(constraint.rule, Block):  # each value that is broken beyond the exceptions counts once
        broken, allowed = [side[0] for side in sides if side], constraint.rule.loops[-1].exceptions
        return [each._replace(amount=int(n >= allowed)) for n, each in enumerate(broken)] if broken[allowed:] else []
    if constraint.rule.predicate == "and":
        return [offence for side in sides for offence in side]
    return min(sides, key=lambda side: (by_heads and _heads(model, side), sum(offence.amount for offence in side)))


def _judged(model: Model, constraint: Constraint, bookings: Bookings) -> list[Offence]:
    """Judges one constraint of a built-in predicate."""
    predicate, sets = CATALOG[constraint.rule.predicate], []
    bookings = bookings.regular if is_regular(constraint.rule.number, predicate.name) else bookings
    for emap in constraint.emaps:
        if (known := bookings.of_emaps.get(id(emap))) is None:
            placed = list(filter(None, map(bookings.__getitem__, emap.sessions)))
            incomplete = len(placed) < len(emap.sessions) and bookings.any_open(emap.sessions)
            known = bookings.of_emaps[id(emap)] = emap, counted(emap, placed), incomplete
        _, own, incomplete = known
        if incomplete and not predicate.local:
            return []
        sets.append(own if emap.during is None else _within(model, emap, own))
        if predicate.queries == "pooled":
            continue
        # An empty set is judged if its sessions are all left out, or among sets that are related two at a time.
        judged = own or predicate.queries == "sets" or bookings.leaves_out(emap.sessions)
        if not judged or (not own and emap.kind in ("room", "teacher")):
            return []
    if predicate.queries == "one" and len(sets) > 1:
        sets = [list(dict.fromkeys(booking for each in sets for booking in each))]
    owners = [(emap.kind, emap.entity) for emap in constraint.emaps] if predicate.queries in ("pooled", "sets") else ()
    return list(predicate.meaning(Case(sets, constraint.arguments, model, owners, bookings.memo)))


def offences_among(model: Model, constraint: Constraint, bookings: list[Booking]) -> list[Offence]:
    """Judge a constraint of a built-in predicate as if its one e-map had only these sessions."""
    (emap,) = constraint.emaps
    own = _within(model, emap, counted(emap, bookings))
    return list(CATALOG[constraint.rule.predicate].meaning(Case([own], constraint.arguments, model)))


def _within(model: Model, emap: EMap, bookings: list[Booking]) -> list[Booking]:
    window = emap.during
    return bookings if window is None else [each for each in bookings if each.slots_within(model.horizon, window)]


def counted(emap: EMap, bookings: list[Booking]) -> list[Booking]:
    """Pick the bookings that have the room or the teacher, if any, that an e-map is about."""
    if emap.kind == "room":
        return [booking for booking in bookings if emap.entity in booking.rooms]
    if emap.kind == "teacher":
        return [booking for booking in bookings if emap.entity in booking.teachers]
    return bookings


def _lead(model: Model, constraint: Constraint, bookings: Bookings, anonymous: bool) -> str:
    """Says how a constraint with alternatives or exceptions fails as a whole, ahead of its offences."""
    if not isinstance(constraint.rule, Block):
        return "no alternative holds; in the nearest, " if constraint.rule.predicate == "or" else ""
    loop = constraint.rule.loops[-1]
    broken = [side.arguments["value"] for side in constraint.sides if offences_of(model, side, bookings)]
    hidden = anonymous and loop.over.kind == "student"
    names = "" if hidden else f" ({listing(value_name(loop, model.index, value) for value in broken)})"
    return f"it may be broken for {plural(loop.exceptions, loop.over.kind or '')}, and is for {len(broken)}{names}: "


def violation_of(
    model: Model, same: list[Constraint], offences: list[Offence], bookings: Bookings, anonymous: bool = False
) -> Violation:
    """Put into words, and price, the offences of some constraints that are alike."""
    rule, lead = same[0].rule, _lead(model, same[0], bookings, anonymous)
    sentences = [": ".join(filter(None, [describe(model, o.bookings), o.text])) for o in offences[:_OFFENCES_SHOWN]]
    if len(offences) > _OFFENCES_SHOWN:
        sentences.append(f"and {len(offences) - _OFFENCES_SHOWN} more")
    subjects = [
        plural(len(_entities(model, emaps)), "student")
        if anonymous and emaps[0].kind == "student"
        else f"{emaps[0].kind} {listing(_entities(model, emaps), most=2)}"
        for emaps in zip(*(constraint.emaps for constraint in same))
        if emaps[0].kind not in (None, "session") and not any(map(pools_emaps, rule.calls()))
    ]
    subject = f" for {listing(dict.fromkeys(subjects))}" if subjects else ""
    subject += "".join({during_text(model.horizon, emap) for emap in same[0].emaps}) if _one_window(same[0]) else ""
    return Violation(
        rule.number,
        rule.predicate,
        session_ids(model, (booking for offence in offences for booking in offence.bookings)),
        f"{model.name_of(rule)}{subject}: {lead}{'; '.join(sentences)}",
        degree=sum(offence.amount for offence in offences),
        cost=cost_of(model, same[0], offences) * len(same),
        priority=rule.preference.priority if rule.preference else None,
        span=rule.span,
    )


def _one_window(constraint: Constraint) -> bool:
    return len({emap.during for emap in constraint.emaps}) == 1


def _entities(model: Model, emaps: Iterable[EMap]) -> dict[str, None]:
    return dict.fromkeys(model.index.id_of(emap.kind, emap.entity) for emap in emaps if emap.kind)


def cost_of(model: Model, constraint: Constraint, offences: list[Offence]) -> int:
    """Price a constraint's offences. Those of a hard one cost nothing."""
    preference = constraint.rule.preference
    if preference is None:
        return 0
    degree = _heads(model, offences) if _counts_heads(constraint) else sum(offence.amount for offence in offences)
    cost = preference.weight * preference.cost.of(degree)
    if preference.per_student and (people := _people(constraint)) and people.kind == "group":
        return cost * model.groups[people.entity].size
    return cost


def _people(constraint: Constraint) -> EMap | None:
    return next((emap for emap in constraint.emaps if emap.kind in ("group", "student")), None)


def _counts_heads(constraint: Constraint) -> bool:
    """Says whether each session that offends is paid for once for each student of its class."""
    preference = constraint.rule.preference
    return preference is not None and preference.per_student and _people(constraint) is None


def _heads(model: Model, offences: list[Offence]) -> int:
    index = model.index
    return sum(index.headcount[index.class_of[b.session]] for offence in offences for b in offence.bookings)
