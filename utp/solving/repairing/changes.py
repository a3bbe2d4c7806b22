"""The old timetable in the kernel's terms, and how far another is from it."""

from collections.abc import Iterator
from typing import NamedTuple

from utp.kernel import primitives as k
from utp.kernel.decisions import LEFT_OUT, ROOMS, TEACHERS, Assignment, Decision
from utp.kernel.problem import Problem
from utp.kinds import Kind
from utp.model.model import Model
from utp.model.timetable import Timetable

_GONE = -1


class OldDecision(NamedTuple):
    """What the old timetable says of one session.

    Each is None where nothing was decided. A start or a resource that the model no longer has is -1.
    An optional session that the timetable lacks was left out, and has the cell of `LEFT_OUT`.
    """

    cell: int | None
    rooms: frozenset[int] | None
    teachers: frozenset[int] | None

    @property
    def decision(self) -> Decision:
        """The same as a hint, without what is open or gone."""
        resources = frozenset[int]().union(self.rooms or (), self.teachers or ())
        return Decision(_GONE if self.cell is None else self.cell, resources - {_GONE})


class OldTimetable:
    """The timetable that a repair begins from, by the sessions of a problem that is not presolved."""

    def __init__(self, model: Model, problem: Problem, timetable: Timetable) -> None:
        self.problem, index, timeline = problem, model.index, problem.timeline
        self.was = dict.fromkeys(problem.optional, OldDecision(LEFT_OUT.cell, None, None))
        self.starts: dict[int, int] = {}

        def numbers(kind: Kind, names: tuple[str, ...] | None, offset: int) -> frozenset[int] | None:
            known = index.numbers[kind]
            own = (known[name,] + offset if (name,) in known else _GONE for name in names or ())
            return None if names is None else frozenset(own)

        for each in timetable:
            if (session := index.session(tuple(each.klass), each.rank)) is not None:
                cell = None
                if each.start is not None:
                    self.starts[session], cell = each.start, timeline.first_from(each.start)
                    cell = cell if 0 <= cell < timeline.size and timeline.point(cell) == each.start else _GONE
                rooms, teachers = numbers("room", each.rooms, 0), numbers("teacher", each.teachers, len(model.rooms))
                self.was[session] = OldDecision(cell, rooms, teachers)
        self.hint = {session: was.decision for session, was in sorted(self.was.items())}

    def undecided(self, session: int) -> bool:
        """Say whether the old timetable leaves anything about it open."""
        cell, *sets = self.was.get(session) or OldDecision(None, None, None)
        needs = self.problem.need[2 * session : 2 * session + 2]
        if cell == LEFT_OUT.cell:
            return False
        return cell is None or any(taken is None and need.allowed for taken, need in zip(sets, needs))

    def retimed(self, session: int, decision: Decision) -> bool:
        """Say whether a decision moves a session from the start that it had, drops it or adds it."""
        if session not in self.was:
            return False
        return decision == LEFT_OUT if (cell := self.was[session].cell) is None else cell != decision.cell

    def changed(self, session: int, decision: Decision) -> bool:
        """Say whether a decision changes a session's old start, rooms or teachers."""
        _, rooms, teachers = self.was.get(session) or OldDecision(None, None, None)
        own = frozenset(r for r in decision.resources if self.problem.kind_of(r) == ROOMS)
        moved = rooms not in (None, own) or teachers not in (None, decision.resources - own)
        return moved or self.retimed(session, decision)

    def distance(self, assignment: Assignment) -> tuple[int, int]:
        """Count the sessions that change, and those that change their time."""
        items = assignment.items()
        return sum(self.changed(*item) for item in items), sum(self.retimed(*item) for item in items)

    def same_presence(self, session: int, penalty: k.Penalty) -> Iterator[k.Primitive]:
        """Yield the primitive that keeps an optional session from being dropped, or added."""
        if session in self.problem.optional:
            term, absent = self.problem.term(session), self.was[session].cell == LEFT_OUT.cell
            yield k.CostTable(penalty, ((term,),), k.Starts(0)) if absent else k.Count.held(penalty, term)

    def same_start(self, session: int, penalty: k.Penalty) -> Iterator[k.Primitive]:
        """Yield the primitives that keep a session at its old start, if it had one, or keep it left out."""
        yield from self.same_presence(session, penalty)
        if (cell := self.was[session].cell) is not None and cell != LEFT_OUT.cell:
            yield k.CostTable(penalty, ((self.problem.term(session),),), k.Starts(0 if cell == _GONE else 1 << cell))

    def same_resources(self, session: int, penalty: k.Penalty) -> Iterator[k.Primitive]:
        """Yield the primitives that keep a session's old rooms and teachers."""
        sets = ((self.problem.term(session),),)
        for kind, taken in zip((ROOMS, TEACHERS), self.was[session][1:]):
            allowed = frozenset(self.problem.need_of(session, kind).allowed)
            if taken is not None and not taken <= allowed:
                yield k.CostTable(penalty, sets, k.Starts(0))
            elif taken is not None and allowed:
                yield k.CostTable(penalty, sets, k.Uses(taken, allowed - taken))

    def unchanged(self, session: int, penalty: k.Penalty) -> list[k.Primitive]:
        """List the primitives that keep a session just as it was."""
        return [*self.same_start(session, penalty), *self.same_resources(session, penalty)]
