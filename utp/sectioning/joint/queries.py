"""Answers queries while it is still open who attends what."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product

from utp.flatten.engine import Bindings, EMap, Engine, Test
from utp.flatten.review import selects_people
from utp.kinds import STUDENT_KINDS, Kind
from utp.model.queries import Atom, Filter, Query, Selection, atoms
from utp.sectioning.joint.rolls import Condition, Rolls
from utp.sectioning.joint.takers import Takers, Unstatable
from utp.times.periods import times_of

_MOST_ATOMS = 5  # that name students or groups, in one filter


@dataclass(slots=True, unsafe_hash=True)
class OpenEMap(EMap):
    """An e-map that has each of its sessions only on a condition. With none of them, it does not exist."""

    conditions: tuple[Condition, ...] = ()


def conditions_of(emap: EMap) -> dict[int, Condition]:
    """Give the condition of each session of any e-map."""
    return dict(zip(emap.sessions, emap.conditions) if isinstance(emap, OpenEMap) else product(emap.sessions, [True]))


class OpenEngine(Engine):
    """Evaluates a query once for each way in which the people whom it names may attend a class, or not."""

    def __init__(self, takers: Takers, rolls: Rolls) -> None:
        super().__init__(takers.model.index)
        self._answers = {}  # as they are not those of other engines
        self._model, self._rolls, self._absent = takers.model, rolls, set[tuple[Kind | None, Selection]]()

    def student(self, kind: Kind | None, entity: int) -> int:
        """Give a student's number, or that of a group's first, whom all its others are like."""
        return self.index.numbers["student"][self._model.groups[entity].students[:1]] if kind == "group" else entity

    def _evaluate(self, query: Query, bindings: Bindings) -> tuple[EMap, ...]:
        if not selects_people(query):
            return super()._evaluate(query, bindings)
        if query.during is not None:
            window, whole = times_of(query.during, bindings), self.emaps(replace(query, during=None), bindings)
            return tuple(replace(emap, during=window) for emap in whole)
        named = {
            (kind, selection): [self.student(kind, each) for each in self.entities(kind, selection, bindings)]
            for kind, selection in ((atom.kind, atom.selection) for atom in atoms(query.filter))
            if kind and kind in STUDENT_KINDS
        }
        if len(named) > _MOST_ATOMS:
            raise Unstatable("a filter names students too many times")
        rows = defaultdict[int, dict[int, set[tuple[bool, ...]]]](dict)  # by entity and session
        for row in product((False, True), repeat=len(named)):
            self._absent = {atom for atom, attends in zip(named, row) if not attends}
            for emap in super()._evaluate(query, bindings):
                for session in emap.sessions:
                    rows[emap.entity].setdefault(session, set()).add((True, *row))
        self._absent = set()
        return tuple(filter(None, (self._emap(query.kind, e, rows[e], list(named.values())) for e in sorted(rows))))

    def _emap(
        self, kind: Kind | None, entity: int, rows: dict[int, set[tuple[bool, ...]]], named: list[list[int]]
    ) -> EMap | None:
        rolls, found = self._rolls, dict[int, Condition]()
        for session in sorted(rows):
            klass = self.index.class_of[session]
            own = kind not in STUDENT_KINDS or rolls.attends([self.student(kind, entity)], klass)
            if condition := rolls.condition([own, *(rolls.attends(each, klass) for each in named)], rows[session]):
                found[session] = condition
        if set(found.values()) == {True}:
            return EMap(kind, entity, tuple(found))
        return OpenEMap(kind, entity, tuple(found), None, tuple(found.values())) if found else None

    def _compile(self, filter: Filter, bindings: Bindings) -> Test:
        if isinstance(filter, Atom) and (filter.kind, filter.selection) in self._absent:
            return Test(filter, ())
        return super()._compile(filter, bindings)
