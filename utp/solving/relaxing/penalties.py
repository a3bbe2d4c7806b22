"""Every constraint that may give way, and at what price. Pins never do."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache

from utp import bits
from utp.check.report import Violation
from utp.flatten.constraints import Constraint
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS, Assignment, Need
from utp.kernel.problem import Problem
from utp.lowering import lower, to_hint, to_timetable
from utp.model.entities import Room
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.conflicts.subproblems import Subproblem, restatements, whole_subproblem

LAST_RESORT = 10**9
FEW_SESSIONS = 64  # up to which each session's grid and seats are weighed on their own, and not a class's together
_FEW_MARKS = 48
_NOWHERE = "\0"  # which no room of a model is called


class RelaxationPenalties:
    """A model's hard constraints, grids among them, as `whole`, with the `price` of setting each aside."""

    def __init__(self, model: Model, constraints: list[Constraint], check_budget: Callable[[], None]) -> None:
        self._stated, few = model, model.index.session_count <= FEW_SESSIONS
        # In a large model a session may go without a room, by taking one more that holds any number.
        self._model = model = model if few else model.but(rooms=(*model.rooms, Room(name=_NOWHERE, capacity=None)))
        self.nowhere = frozenset(range(len(self._stated.rooms), len(model.rooms)))
        lowered = lower(model, constraints, check_budget, _further_marks(model))
        self.preferences, self.levels = [p for p in lowered.primitives if not p.hard], len(model.priorities)
        self._restating = [(p.penalty.origin, restated) for p, restated in restatements(lowered)]
        strict = whole_subproblem(model, lowered)
        needs, domains = self._needs(strict), self._domains(lowered)
        self._needs_changed = needs != strict.base.need
        primitives = (*strict.primitives, *self._grids(lowered, domains), *self._rooms(lowered, needs))
        if few:
            primitives = tuple(each for p in primitives for each in _by_session(p))
        self.whole = Subproblem(replace(strict.base, domain=domains, need=needs), strict.sessions, primitives)
        self.price = {p.penalty.origin: _price(p) for p in primitives if self._may_give_way(p)}

    def hint(self) -> Assignment:
        """Return the model's own timetable as a starting point."""
        return to_hint(self._model, self.whole.base)

    def timetable(self, assignment: Assignment) -> Timetable:
        """Turn an assignment of `whole` into a timetable of the model."""
        found = to_timetable(self._model, self.whole.base, assignment)
        placements = (replace(each, rooms=()) if each.rooms == (_NOWHERE,) else each for each in found)
        return replace(found, placements=tuple(placements), model=self._stated)

    def unexcused(self, dropped: Collection[k.Origin], violations: list[Violation]) -> Violation | None:
        """Find a violation that setting these constraints aside does not account for.

        Rooms or teachers that a part does not allow can break any rule about them, and so can the lack of a room.
        """
        if self._needs_changed or any(origin.name == "rooms" for origin in dropped):
            return None
        restating = (origin for origin, restated in self._restating if restated in dropped)
        excused = {(0, "rooms"), (0, "teachers"), *((origin.rule, origin.name) for origin in (*dropped, *restating))}
        return next((each for each in violations if (each.rule, each.predicate) not in excused), None)

    def _may_give_way(self, p: k.Primitive) -> bool:
        """Say no of a pin, of taking one length, and of what keeps out an optional session that outlasts a day."""
        index, name = self._model.index, p.penalty.origin.name
        if name == "grid":
            return index.length_of(p.terms[0].session) <= self._model.horizon.slots
        return name not in ("pin", "length")

    def _needs(self, strict: Subproblem) -> list[Need]:
        """A need that cannot be met asks for what it can have. A pin outranks it."""
        needs = list(strict.base.need)
        for choice, need in enumerate(needs):
            high = max(need.high, len(need.required))
            needs[choice] = need._replace(low=min(need.low, high), high=high)
        for pin in self._model.pinned:
            session, index = self._model.index.session(pin.klass, pin.rank), self._model.index
            assert session is not None
            for kind, names in ((ROOMS, pin.rooms), (TEACHERS, pin.teachers)):
                numbers = index.numbers_of("teacher" if kind else "room", names or ())
                taken = frozenset(number + kind * len(self._model.rooms) for number in numbers)
                if names is not None and not strict.base.meets(needs[2 * session + kind], taken):
                    for variant in index.variants(session):
                        needs[2 * variant + kind] = Need.exactly(taken)
        return needs

    def _domains(self, lowered: Problem) -> list[int]:
        """Any start on an open day, and on a closed one for a session that is pinned."""
        model, timeline = self._model, lowered.timeline
        pinned = {model.index.session(pin.klass, pin.rank) for pin in model.pinned if pin.start is not None}
        open_days, all_days = model.horizon.whole_days(~model.closed_days), model.horizon.whole_days(-1)

        @cache
        def cells(is_pinned: bool, length: int) -> int:
            return (not is_pinned and timeline.inside(open_days, length)) or timeline.inside(all_days, length)

        return [
            cells(model.index.variants(session)[0] in pinned, length) for session, length in enumerate(lowered.length)
        ]

    def _grids(self, lowered: Problem, domains: list[int]) -> Iterator[k.Primitive]:
        index = self._model.index
        startless = {p.terms[0].session for p in lowered.primitives if p.penalty.origin.name == "grid"}
        for number, ranks in enumerate(index.sessions_of):
            origin = k.Origin(0, f"the starts of {index.id_of('class', number)}", index.part_of[number].span, "grid")
            alike = defaultdict(list)  # by identity, as domains are long, and a class mostly has one
            for session in (session for session in ranks if session not in startless):
                alike[id(lowered.domain[session])].append(session)
            for sessions in alike.values():
                grid, own = lowered.domain[sessions[0]], {id(domains[s]): domains[s] for s in sessions}
                if any(cells != grid for cells in own.values()):
                    yield k.CostTable(k.Penalty(origin), (tuple(map(lowered.term, sessions)),), k.Starts(grid))

    def _rooms(self, lowered: Problem, needs: list[Need]) -> Iterator[k.Primitive]:
        """Lets each session that takes one room of its choice take `nowhere`, and forbids that class by class."""
        index, table = self._model.index, k.Uses(forbidden=self.nowhere)
        widened = cache(lambda need: need._replace(allowed=(*need.allowed, *self.nowhere)))
        for number, sessions in enumerate(index.sessions_of if self.nowhere else ()):
            if own := [s for s in sessions if needs[2 * s].low == needs[2 * s].high == 1 and not needs[2 * s].required]:
                for session in own:
                    needs[2 * session] = widened(needs[2 * session])
                origin = k.Origin(0, f"a room for {index.id_of('class', number)}", index.part_of[number].span, "rooms")
                yield k.CostTable(k.Penalty(origin), (tuple(map(lowered.term, own)),), table)


def _further_marks(model: Model) -> list[int]:
    """Times of day that are on no grid: those of pins, one for a part that has none, and others if they are few."""
    horizon, parts = model.horizon, set(model.index.part_of)
    marks = [pin.start % horizon.slots for pin in model.pinned if pin.start is not None]
    used = bits.of(mark for part in parts for _, slots in part.starts.pairs for mark in bits.members(slots))
    first, longest = max(0, bits.lowest(used)), max((part.lengths()[-1] for part in parts), default=0)
    between = range(first, min(horizon.slots, used.bit_length() + longest)) if horizon.clock else range(horizon.slots)
    early = [max(0, horizon.slots - longest)] if first + longest > horizon.slots or not used else []
    return [*marks, *early, *(between if len(between) <= _FEW_MARKS else ())]


def _by_session(p: k.Primitive) -> Iterator[k.Primitive]:
    if p.penalty.origin.name in ("grid", "capacity"):
        yield from (replace(p, penalty=k.Penalty(replace(p.penalty.origin)), sets=((term,),)) for term in p.terms)
    else:
        yield p


def _price(p: k.Primitive) -> int:
    """In violations as the checker counts them, in halves, so that a grid is left first of the last resorts."""
    origin = p.penalty.origin
    if origin.double_booking or origin.name == "rank_order":
        return LAST_RESORT + 2
    if origin.name in ("grid", "rooms"):
        return LAST_RESORT + (origin.name == "rooms")
    return 2 * len(p.terms) if origin.name == "capacity" else 2
