"""From a model and its constraints to a problem, and from an assignment back to a timetable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import chain, groupby, pairwise, repeat
from operator import or_

from utp import bits
from utp.catalog import CATALOG, Scope
from utp.catalog.predicate import Attendees
from utp.flatten.constraints import Constraint
from utp.flatten.engine import EMap
from utp.kernel import primitives as k
from utp.kernel.decisions import (
    LEFT_OUT,
    ROOMS,
    TEACHERS,
    Assignment,
    Decision,
    Need,
    Term,
    Terms,
    guarded,
    once_for_each,
    union,
)
from utp.kernel.primitives import Origin, Penalty
from utp.kernel.problem import Problem
from utp.kernel.timeline import AFTER, Timeline
from utp.kernel.windowing import Windowing
from utp.kinds import Kind
from utp.model.blocks import Block
from utp.model.entities import Form, Part, Pool
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.times.patterns import Pattern, starts_of
from utp.times.windows import Times

_UNLIMITED = 2**40
_IN_ALL = k.TimeBins("horizon")


def lower(
    model: Model,
    constraints: Iterable[Constraint],
    check_budget: Callable[[], None] = lambda: None,
    marks: Iterable[int] = (),
    optional: Iterable[int] = (),
    kept: Mapping[int, Pattern] | None = None,
) -> Problem:
    """State a model and its constraints in primitives.

    `marks` are further times of day to have cells for, and `optional` further sessions that may be left out.
    `kept` is a further pattern that each of some classes may follow.
    """
    primitives: list[k.Primitive] = []
    problem = _sessions(model, primitives, marks)
    problem = replace(problem, optional=problem.optional.union(optional))
    problem = _without_hopeless(model, problem, primitives) if problem.optional else problem
    rules = RuleLowering(model, problem)
    primitives += _rank_order(model, problem, rules.plain)
    primitives += _lengths(model, problem)
    primitives += _forms(model, problem)
    primitives += _patterns(model, problem, kept or {})
    primitives += _services(model, rules.plain)
    primitives += _room_use(model)
    primitives += _pins(model, problem)
    for count, primitive in enumerate(rules.lower(constraints)):
        if not count % 16:
            check_budget()
        primitives.append(primitive)
    return problem


def to_timetable(model: Model, problem: Problem, assignment: Assignment) -> Timetable:
    """Turn an assignment into a timetable in the model's names, without sessions that are undecided or left out."""
    index, named, placements = model.index, cache(partial(resource_names, model)), []
    point = cache(problem.timeline.point)
    for klass, (path, sessions) in enumerate(zip(index.paths["class"], index.sessions_of)):
        varied = klass in index.varied
        for rank, session in enumerate(sessions, 1):
            if (decision := assignment.get(session, LEFT_OUT)) != LEFT_OUT:
                rank, length = (index.rank_of(session), index.length_of(session)) if varied else (rank, None)
                placements.append(Placement(path, rank, point(decision.cell), *named(decision.resources), None, length))
    return Timetable(tuple(placements), model.sections, model)


def to_hint(model: Model, problem: Problem) -> Assignment:
    """Turn the model's own timetable into a starting point. A cell of -1 says nothing of the start."""
    hint, timeline = Assignment(), problem.timeline
    for placement in model.pinned.over(model.placed):
        session = model.index.session(placement.klass, placement.rank)
        if session is not None:
            cell = -1 if placement.start is None else timeline.first_from(placement.start)
            exact = 0 <= cell < timeline.size and timeline.point(cell) == placement.start
            resources = resource_numbers(model, ROOMS, placement.rooms) | resource_numbers(
                model, TEACHERS, placement.teachers
            )
            if len(variants := model.index.variants(session)) > 1:
                hint |= dict.fromkeys(variants, LEFT_OUT)
                session = next(iter(model.index.variants(session, model.lengths_of(placement)[0])), session)
            hint[session] = Decision(cell if exact else -1, resources)
    spare = model.index.optional_ranks
    if model.placed and all(
        session in hint or session in spare for session in model.index.one_per_rank(problem.sessions)
    ):
        return dict.fromkeys(problem.optional, LEFT_OUT) | hint  # it is a whole timetable, which leaves those out
    return hint


def resource_numbers(model: Model, kind: int, names: Iterable[str] | None) -> frozenset[int]:
    """Number some rooms, or teachers, as the kernel does."""
    numbers = model.index.numbers["room" if kind == ROOMS else "teacher"]
    return frozenset(numbers[name,] + kind * len(model.rooms) for name in names or () if (name,) in numbers)


def resource_names(model: Model, resources: Iterable[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Name the rooms, and the teachers, among some of the kernel's resources."""
    taken, rooms = sorted(resources), len(model.rooms)
    teachers = [model.teachers[each - rooms].name for each in taken if each >= rooms]
    return tuple([model.rooms[each].name for each in taken if each < rooms]), tuple(teachers)


def _parts(model: Model) -> Iterator[tuple[Part, list[int]]]:
    """Each part that has sessions, with its classes. One with its own patterns or rooms has a part to itself."""
    part_of = model.index.part_of
    for _, run in groupby(range(len(part_of)), key=lambda klass: id(part_of[klass])):
        if (part := part_of[(classes := list(run))[0]]).sessions:
            yield part, classes


def _sessions(model: Model, primitives: list[k.Primitive], marks: Iterable[int]) -> Problem:
    """Core constraints 1, 3 and 5, which are the sessions' domains."""
    index, horizon = model.index, model.horizon
    grids = {(part.starts, part.length) for part, _ in _parts(model)}
    early = (slots & bits.span(0, horizon.slots - n + 1) for starts, n in grids for _, slots in starts.pairs)
    timeline = Timeline(horizon, bits.members(reduce(or_, early, bits.of(marks))))
    open_days = horizon.whole_days(~model.closed_days)
    length: list[int] = []
    domain: list[int] = []
    need: list[Need] = []
    needs, seated = cache(partial(need_of, model)), cache(lambda rooms, seats: rooms._replace(seats=seats))
    for part, classes in _parts(model):
        on_grid = timeline.starting(part.starts)
        if part.forms:
            lengths, cells = _variant_domains(model, classes[0], timeline, on_grid, open_days)
        else:
            lengths = [part.length] * part.sessions
            cells = [on_grid & timeline.inside(open_days, part.length)] * part.sessions
        rooms, teachers = needs(ROOMS, part.rooms), needs(TEACHERS, part.teachers)
        for klass in classes:
            seats = 0 if part.oversize or not rooms.allowed else index.headcount[klass]
            length += lengths
            domain += cells
            need += [seated(rooms, seats), teachers] * len(lengths)
    count = index.session_count
    return Problem(
        timeline=timeline,
        sessions=range(count),
        length=length,
        series=index.class_of,
        anchor=range(count),
        shift=[0] * count,
        domain=domain,
        choice=range(2 * count),
        need=need,
        capacity=[_UNLIMITED if room.capacity is None else room.capacity for room in model.rooms],
        optional=frozenset(index.optional),
        primitives=primitives,
        floor=(0,) * len(model.priorities),
    )


def _variant_domains(
    model: Model, klass: int, timeline: Timeline, on_grid: int, open_days: Times
) -> tuple[list[int], list[int]]:
    """The length of each variant of a class with forms, and the starts that some form allows it."""
    index, sessions = model.index, model.index.sessions_of[klass]

    @cache
    def cells(length: int, forms: tuple[Form, ...]) -> int:
        allowed = (on_grid if form.starts is None else timeline.starting(form.starts) for form in forms)
        return on_grid & reduce(or_, allowed) & timeline.inside(open_days, length)

    lengths, forms = list(map(index.length_of, sessions)), index.part_of[klass].forms
    return lengths, [cells(n, tuple(f for f in forms if _has(model, f, s))) for s, n in zip(sessions, lengths)]


def _has(model: Model, form: Form, session: int) -> bool:
    return model.index.rank_of(session) <= form.most and model.index.length_of(session) in form.lengths


def _without_hopeless(model: Model, problem: Problem, primitives: list[k.Primitive]) -> Problem:
    """Keep out each optional session that has no start, rooms or teachers, and give it some to keep domains whole."""
    index, length, domain, need = model.index, list(problem.length), list(problem.domain), list(problem.need)

    def keep_out(session: int, name: str, noun: str, table: k.Starts | k.Seats, size: int = 1) -> None:
        klass = index.class_of[session]
        origin = Origin(0, f"the {noun} {index.id_of('class', klass)}", index.part_of[klass].span, name)
        primitives.append(k.CostTable(Penalty(origin), ((problem.term(session, size),),), table))

    for session in sorted(problem.optional):
        if not domain[session]:
            domain[session] = 1
            length[session] = min(length[session], model.horizon.slots - problem.timeline.marks[0])
            keep_out(session, "grid", "starts of", k.Starts(0))
        for choice, name in enumerate(("rooms", "teachers"), 2 * session):
            if problem.tightened(own := need[choice]):
                continue
            if problem.tightened(unseated := own._replace(seats=0)):
                need[choice] = unseated
                keep_out(session, "capacity", "seats for", k.Seats(), own.seats)
            else:
                need[choice] = Need()
                keep_out(session, name, f"{name} of", k.Starts(0))
    return replace(problem, length=length, domain=domain, need=need)


def need_of(model: Model, kind: int, pool: Pool) -> Need:
    """Give the sets that a pool of rooms, or of teachers, allows."""
    allowed = tuple(sorted(resource_numbers(model, kind, pool.allowed)))
    high = len(allowed) if pool.count.high is None else min(pool.count.high, len(allowed))
    return Need(allowed, resource_numbers(model, kind, pool.required), pool.count.low, high)


def _rank_order(model: Model, problem: Problem, plain: Terms) -> Iterator[k.Primitive]:
    for number, (klass, sessions) in enumerate(zip(model.index.classes, model.index.sessions_of)):
        if (part := model.index.part_of[number]).sessions > 1:
            origin = Origin(0, f"the rank order of {model.index.id_of('class', number)}", klass.span, "rank_order")
            yield k.PairCost(Penalty(origin), (plain[sessions.start : sessions.stop],), "listed", AFTER, counted=True)
            ranks = model.index.by_rank(number)[part.held.low :] if part.optional else []
            for earlier, later in pairwise(tuple(map(problem.term, variants)) for variants in ranks):
                yield k.Count(Penalty(origin, when=(later,)), (earlier,), _IN_ALL, low=1)


def _lengths(model: Model, problem: Problem) -> Iterator[k.Primitive]:
    """A session with a choice of lengths takes one, or none if it may be left out."""
    index = model.index
    for klass, ranks in index.varied.items():
        for variants in (each for each in ranks if len(each) > 1):
            text = f"the choice of a length for {index.id_of('session', variants[0])}"
            penalty = Penalty(Origin(0, text, index.part_of[klass].span, "length"))
            low = 0 if variants[0] in index.optional_ranks else 1
            yield k.Count(penalty, (tuple(map(problem.term, variants)),), _IN_ALL, low, 1)


def _forms(model: Model, problem: Problem) -> Iterator[k.Primitive]:
    """A class with several forms takes one: it holds enough of that form's variants, at its starts, and no other."""
    index, starting = model.index, cache(problem.timeline.starting)

    def branch(penalty: Penalty, sessions: range, form: Form) -> Iterator[k.Primitive]:
        inside = tuple(problem.term(s) for s in sessions if _has(model, form, s))
        if outside := tuple(problem.term(s) for s in sessions if not _has(model, form, s)):
            yield k.CostTable(penalty, (outside,), k.Starts(0))
        if inside and form.starts is not None:
            yield k.CostTable(penalty, (inside,), k.Starts(starting(form.starts)))
        if form.held.low:
            yield k.Count(penalty, (inside,), _IN_ALL, form.held.low)

    for part, classes in _parts(model):
        for klass in classes if len(part.forms) > 1 and not part.patterns else ():
            penalty = Penalty(Origin(0, f"the forms of {index.id_of('class', klass)}", part.span, "form"))
            branches = (branch(penalty, index.sessions_of[klass], form) for form in part.forms)
            yield from filter(None, [k.AnyOf.of(penalty, branches)])


def _patterns(model: Model, problem: Problem, kept: Mapping[int, Pattern]) -> Iterator[k.Primitive]:
    """A class with patterns takes one, as a form with just its starts, and keeps its rooms and teachers."""
    index, cells = model.index, cache(lambda pattern: problem.timeline.starting(starts_of([pattern])))

    def branches(penalty: Penalty, klass: int) -> Iterator[list[k.Primitive]]:
        @cache
        def split(meetings: int, length: int) -> tuple[Terms, Terms]:
            fitting = {s for s in sessions if index.rank_of(s) <= meetings and index.length_of(s) == length}
            return tuple(map(problem.term, sorted(fitting))), tuple(
                problem.term(s) for s in sessions if s not in fitting
            )

        sessions = index.sessions_of[klass]
        for pattern in dict.fromkeys([*index.patterns_of(klass), *([kept[klass]] if klass in kept else [])]):
            inside, outside = split(pattern.meetings, pattern.length)
            branch: list[k.Primitive] = [k.CostTable(penalty, (inside,), k.Starts(cells(pattern)))]
            branch += [k.CostTable(penalty, (outside,), k.Starts(0))] if outside else []
            yield branch + [k.Count(penalty, (inside,), _IN_ALL, pattern.meetings)] * any(t.guard for t in inside)

    for klass, part in ((klass, part) for klass, part in enumerate(index.part_of) if part.patterns):
        name, span = index.id_of("class", klass), index.classes[klass].span
        penalty = Penalty(Origin(0, f"the patterns of {name}", span, "form"))
        yield from filter(None, [k.AnyOf.of(penalty, branches(penalty, klass))])
        terms = tuple(map(problem.term, index.sessions_of[klass]))
        for kind, noun, pool in ((ROOMS, "rooms", part.rooms), (TEACHERS, "teachers", part.teachers)):
            if len(terms) > 1 and pool.allowed:
                origin = Origin(0, f"keeping the {noun} of {name}", span, f"same_{noun}")
                yield k.Count(Penalty(origin), (terms,), k.SetBins(kind), high=1, distinct=True)


def _services(model: Model, plain: Terms) -> Iterator[k.Primitive]:
    index = model.index
    for number, classes in enumerate(index.classes_of("part")):
        if not (classes and (part := index.part_of[classes[0]]).services):
            continue
        terms = plain[index.sessions_of[classes[0]].start : index.sessions_of[classes[-1]].stop]
        for name, service in part.services if terms else ():
            (teacher,) = resource_numbers(model, TEACHERS, [name])
            text, about = f"the service of {name} in {index.id_of('part', number)}", teacher - len(model.rooms)
            origin = Origin(0, text, part.span, "service", (("teacher", about),))
            yield k.Count(
                Penalty(origin), (terms,), k.ResourceBins(frozenset([teacher])), service.low, service.high, counted=True
            )


def _room_use(model: Model) -> Iterator[k.Primitive]:
    index = model.index
    for number, (room, classes) in enumerate(zip(model.rooms, index.classes_of("room"))):
        if room.capacity is None or not any(index.sessions_of[c] for c in classes):
            continue
        penalty = Penalty(Origin(0, f"the use of room {room.name}", room.span, "room_use", (("room", number),)))
        guard = (number,)
        sharing = {c for c in classes if index.part_of[c].inclusive and index.headcount[c] <= room.capacity}
        margins = {c: (index.part_of[c].setup, index.part_of[c].cleanup) for c in classes}
        # A class of no students still keeps an exclusive session out: it takes a fraction of a seat.
        crumbs = sum(len(index.sessions_of[c]) if any(margins[c]) else 1 for c in sharing if index.headcount[c] == 0)
        whole = room.capacity * (crumbs + 1) + crumbs if sharing else 1
        sizes = dict.fromkeys(classes, whole) | {c: index.headcount[c] * (crumbs + 1) or 1 for c in sharing}
        if len(sharing) < 2:
            yield k.NoOverlap(penalty, (guarded(chain.from_iterable(index.numbered[c] for c in classes), guard),))
        else:
            terms = tuple(Term(s, guard, sizes[c]) for c in classes for s in index.sessions_of[c])
            yield k.Cumulative(penalty, (terms,), whole)
        if any(map(any, margins.values())):  # this implies the above, which solvers and proofs make more of
            sets: dict[tuple[int, int], list[Term]] = {}
            for c in classes:
                sets.setdefault(margins[c], []).extend(Term(s, guard, sizes[c]) for s in index.sessions_of[c])
            yield k.Occupancy(penalty, tuple(map(tuple, sets.values())), high=whole, margins=tuple(sets))


def _pins(model: Model, problem: Problem) -> Iterator[k.Primitive]:
    for pin in model.pinned:
        session = model.index.session(pin.klass, pin.rank)
        assert session is not None
        penalty = Penalty(Origin(0, f"the pin of {model.index.id_of('session', session)}", pin.span, "pin"))
        sets = (tuple(map(problem.term, model.index.variants(session))),)
        if session in problem.optional:
            yield k.Count(penalty, (tuple(map(problem.term, model.index.variants(session, pin.length))),), _IN_ALL, 1)
        if pin.start is not None:
            cells = problem.timeline.starting(model.horizon.between(pin.start, pin.start + 1))
            yield k.CostTable(penalty, sets, k.Starts(cells))
        yield from (k.CostTable(penalty, sets, uses) for uses in pinned_uses(model, pin, problem.need, session))


def pinned_uses(model: Model, pin: Placement, needs: Sequence[Need], session: int) -> Iterator[k.Uses]:
    """Yield the tables that keep a session to the rooms, and to the teachers, that a pin names."""
    for kind, names in ((ROOMS, pin.rooms), (TEACHERS, pin.teachers)):
        if names is not None:
            taken = resource_numbers(model, kind, names)
            yield k.Uses(taken, frozenset(needs[2 * session + kind].allowed) - taken)


def _about(constraint: Constraint) -> tuple[tuple[Kind, int], ...]:
    return tuple([(emap.kind, emap.entity) for emap in constraint.emaps if emap.kind])


def _students_together(constraints: Iterable[Constraint]) -> Iterator[tuple[Constraint, int]]:
    """Yields each constraint with the number that it stands for: students with the same classes share a preference."""
    for _, run in groupby(constraints, key=lambda each: (id(each.rule), id(each.arguments))):
        own = list(run)
        if not (own[0].rule.preference and [query.kind for query in own[0].rule.queries] == ["student"]):
            yield from zip(own, repeat(1))
            continue
        alike = defaultdict[object, list[Constraint]](list)
        for each in own:
            plain = each.pieces is None and not each.sides
            alike[(each.emaps[0].sessions, id(each.emaps[0].during)) if plain else id(each)].append(each)
        yield from ((same[0], len(same)) for same in alike.values())


class RuleLowering:
    """States the constraints of a model's rules in primitives."""

    def __init__(self, model: Model, problem: Problem) -> None:
        self.model, self.problem = model, problem
        self._by_length = once_for_each(self._split_by_length)
        self._travel = k.Travel(model.travel_slots) if model.travel_slots else None
        self.plain = tuple(map(problem.term, problem.sessions)) if problem.optional else guarded(problem.sessions, ())
        self._terms: dict[tuple[tuple[int, ...], tuple[int, ...], bool], Terms] = {}

    def lower(self, constraints: Iterable[Constraint]) -> Iterator[k.Primitive]:
        """Yield the primitives of some constraints, with their prices. One of weight 0 has none."""
        rule = None
        for constraint, students in _students_together(constraints):
            if constraint.rule is not rule:
                rule, text = constraint.rule, self.model.name_of(constraint.rule)
            weight, level, by_headcount = self._price(constraint)
            if weight == 0:
                continue
            weight = weight and weight * students
            origin = Origin(rule.number, text, rule.span, rule.predicate, _about(constraint))
            if not rule.preference:
                yield from self._conjunction(constraint, Penalty(origin), False)
            elif (cost := rule.preference.cost).proportional:
                scaled = Penalty(origin, weight and weight * cost.factor // cost.divisor, level)
                yield from self._conjunction(constraint, scaled, by_headcount)
            else:
                penalty = Penalty(origin, weight, level)
                whole = [self._conjunction(constraint, penalty, by_headcount)]
                yield from filter(None, [k.AnyOf.of(penalty, whole, cost.function, 0, cost.factor, cost.divisor)])

    def _conjunction(self, constraint: Constraint, penalty: Penalty, by_headcount: bool) -> Iterator[k.Primitive]:
        """Lowers a constraint to primitives whose degrees add up to its own."""
        if not constraint.sides:
            for piece in constraint.built_in:
                yield from self._primitives(piece, penalty, by_headcount)
        elif isinstance(constraint.rule, Block):
            steps = (k.AnyOf.of(penalty, [self._conjunction(x, penalty, False)], "step") for x in constraint.sides)
            allowed = constraint.rule.loops[-1].exceptions
            yield from filter(None, [k.AnyOf.of(penalty, [filter(None, steps)], allowance=allowed)])
        elif constraint.rule.predicate == "and":
            for side in constraint.sides:
                # Double-booking is the last thing to be relaxed, so it must not give way along with another side.
                origin = replace(penalty.origin, about=_about(side), side=side.rule.predicate)
                own = replace(penalty, origin=origin) if origin.double_booking else penalty
                yield from self._conjunction(side, own, by_headcount)
        else:
            branches = (self._conjunction(side, penalty, by_headcount) for side in constraint.sides)
            yield from filter(None, [k.AnyOf.of(penalty, branches)])

    def _primitives(self, constraint: Constraint, penalty: Penalty, by_headcount: bool) -> Iterator[k.Primitive]:
        """Lowers one built-in predicate. It applies only if every room and teacher of its e-maps is used."""
        sets = tuple([self._terms_of(emap, by_headcount) for emap in constraint.emaps])
        return self._stated(constraint, penalty, sets, self._guards(constraint, sets))

    @staticmethod
    def _guards(constraint: Constraint, sets: tuple[Terms, ...]) -> tuple[Terms, ...]:
        guards = tuple([terms for terms, emap in zip(sets, constraint.emaps) if emap.kind in ("room", "teacher")])
        return () if CATALOG[constraint.rule.predicate].queries == "pooled" else guards

    def _stated(
        self, constraint: Constraint, penalty: Penalty, sets: tuple[Terms, ...], guards: tuple[Terms, ...]
    ) -> Iterator[k.Primitive]:
        predicate = CATALOG[constraint.rule.predicate]
        merged = predicate.queries == "one" and len(sets) > 1
        windows = [emap.during for emap in constraint.emaps]
        windowing = Windowing(self.problem, sets, windows) if windows.count(None) < len(windows) else None
        sets = windowing.marked if windowing else sets
        own = (union(sets),) if merged else sets
        scope = Scope(
            penalty,
            own,
            constraint.arguments,
            self.problem,
            self._headcount,
            self._by_length,
            self.model.calendar,
            self._travel,
            self.model.starts,
            self._attendees,
        )
        for p in chain(*map(windowing.confined, predicate.lower(scope))) if windowing else predicate.lower(scope):
            # With one set, or two that are compared, most primitives hold anyway once a set has no term.
            needless = not merged and len(sets) <= 2 and p.holds_if_empty
            yield p if needless or not guards else replace(p, penalty=replace(penalty, when=guards))

    def _split_by_length(self, terms: Terms) -> dict[int, Terms]:
        lengths = dict.fromkeys(self.problem.length[term.session] for term in terms)
        return {n: tuple([t for t in terms if self.problem.length[t.session] == n]) for n in lengths}

    def _headcount(self, session: int) -> int:
        return self.model.index.headcount[self.model.index.class_of[session]]

    def _attendees(self, session: int) -> Attendees:
        index = self.model.index
        return Attendees(self._headcount(session), index.ties("student")[index.class_of[session]], {})

    def _price(self, constraint: Constraint) -> tuple[int | None, int, bool]:
        """The weight, the level, and whether each session counts for its own headcount."""
        preference = constraint.rule.preference
        if preference is None:
            return None, 0, False
        level = self.model.priorities.index(preference.priority)
        if not preference.per_student:
            return preference.weight, level, False
        for emap in constraint.emaps:
            if emap.kind in ("group", "student"):
                heads = self.model.groups[emap.entity].size if emap.kind == "group" else 1
                return preference.weight * heads, level, False
        return preference.weight, level, True

    def _guard_of(self, emap: EMap) -> tuple[int, ...]:
        if emap.kind == "teacher":
            return (emap.entity + len(self.model.rooms),)
        return (emap.entity,) if emap.kind == "room" else ()

    def _terms_of(self, emap: EMap, by_headcount: bool) -> Terms:
        guard = self._guard_of(emap)
        key = emap.sessions, guard, by_headcount
        if (terms := self._terms.get(key)) is None:
            if by_headcount:
                terms = tuple([Term(s, guard or self.plain[s].guard, self._headcount(s)) for s in emap.sessions])
            else:
                terms = guarded(emap.sessions, guard) if guard else tuple(map(self.plain.__getitem__, emap.sessions))
            self._terms[key] = terms
        return terms
