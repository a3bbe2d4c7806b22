"""Evaluates queries to e-maps.

Filters work on whole classes, each with a bit set of ranks. A query walks only the smallest indexed set of
classes that can hold its answer, so its work follows its output and not the size of the model.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, assert_never

from utp import bits
from utp.kinds import COURSE_KINDS, Kind
from utp.model.index import Index
from utp.model.queries import And, Atom, Filter, Label, Name, Not, Or, Pick, Query, Selection
from utp.times.periods import times_of
from utp.times.windows import Times

# What the variables of the enclosing `for` blocks stand for.
Bindings = Mapping[str, int]
_members = lru_cache(256)(bits.members)  # most classes have the same few sets of ranks


@dataclass(slots=True, unsafe_hash=True)  # never changed, but made too often to pay for `frozen`
class EMap:
    """An entity and sessions, in model order. `kind` is None for the e-map of `all`."""

    kind: Kind | None
    entity: int
    sessions: tuple[int, ...]
    during: Times | None = None  # in a timetable, only the sessions that touch it count


class Test(NamedTuple):
    """A filter with its atoms looked up. `within` holds every class that can pass; None is any."""

    filter: Filter
    within: Collection[int] | None
    operands: tuple["Test", ...] = ()
    sessions: Collection[int] | None = None  # of an atom that names single sessions


class Engine:
    """Answers queries on one model's entities, and remembers its answers. Engines on one index share them."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._labelled: dict[tuple[Kind | None, str], frozenset[int]] = {}
        self._answers: dict[tuple[Query, tuple[int, ...]], list[tuple[EMap, ...]]] = index.memo.setdefault("e-maps", {})

    def emaps(self, query: Query, bindings: Bindings) -> tuple[EMap, ...]:
        """Evaluate a query to its e-maps, none of which is empty."""
        key = query, tuple(bindings[name] for name in query.variables()) if bindings else ()
        if not (kept := self._answers.setdefault(key, [])):  # as a query is slow to hash, it is looked up once
            kept.append(self._evaluate(query, bindings))
        return kept[0]

    def entities(self, kind: Kind, selection: Selection, bindings: Bindings) -> list[int]:
        """Return the selected entities, each once, in the order written."""
        return self.index.picked(kind, selection, bindings)

    def _evaluate(self, query: Query, bindings: Bindings) -> tuple[EMap, ...]:
        if query.during is not None:
            window, whole = times_of(query.during, bindings), self.emaps(replace(query, during=None), bindings)
            return tuple([EMap(emap.kind, emap.entity, emap.sessions, window) for emap in whole])
        if (classes := self._listed_classes(query)) is not None:
            return self._group(None, None, {klass: self.index.numbered[klass] for klass in classes})
        kind, tests = query.kind, []
        own = None
        if kind and query.own is not None:
            tests.append(self._compile(Atom(kind, query.own), bindings))
            own = None if kind in (*COURSE_KINDS, "session") else set(self.entities(kind, query.own, bindings))
        if query.filter:
            tests.append(self._compile(query.filter, bindings))
        narrowest = _narrowest(tests)
        chosen: dict[int, Sequence[int]] = {}
        for klass in range(len(self.index.classes)) if narrowest is None else sorted(narrowest):
            sessions = self.index.numbered[klass]
            every = (1 << (count := self.index.part_of[klass].sessions)) - 1
            ranks = query.ranks.among(count) if query.ranks else every
            for test in tests:
                ranks &= self._passing(test, klass)
            if ranks and (varied := self.index.varied.get(klass)):
                chosen[klass] = [session for rank in _members(ranks) for session in varied[rank]]
            elif ranks:
                chosen[klass] = sessions if ranks == every else [sessions[r] for r in _members(ranks)]
        if query.largest:
            kept = set(sorted(chosen, key=lambda klass: -self.index.headcount[klass])[: query.largest])
            chosen = {klass: sessions for klass, sessions in chosen.items() if klass in kept}
        return self._group(kind, own, chosen)

    def _listed_classes(self, query: Query) -> list[int] | None:
        """The classes of `all in {a, b}`, which need no filtering. Other programs' files have thousands of these."""
        atom = query.filter
        if (
            query.kind
            or query.ranks
            or query.largest
            or not isinstance(atom, Atom)
            or atom.kind != "class"
            or atom.ranks
        ):
            return None
        numbers = self.index.numbers["class"]
        classes = [numbers[pick.path] for pick in atom.selection if isinstance(pick, Name)]
        return sorted(classes) if len(classes) == len(atom.selection) else None

    def _group(self, kind: Kind | None, own: set[int] | None, chosen: Mapping[int, Sequence[int]]) -> tuple[EMap, ...]:
        if kind is None:
            return (EMap(None, 0, tuple(s for sessions in chosen.values() for s in sessions)),) if chosen else ()
        if kind == "session":
            firsts = self.index.one_per_rank([s for sessions in chosen.values() for s in sessions])
            return tuple(EMap(kind, s, tuple(self.index.variants(s))) for s in firsts)
        if kind == "class":
            return tuple([EMap(kind, klass, tuple(sessions)) for klass, sessions in chosen.items()])
        classes_of: dict[int, list[int]] = {}
        ties = self.index.ties(kind)
        for klass in chosen:
            for entity in ties[klass] if own is None else own.intersection(ties[klass]):
                classes_of.setdefault(entity, []).append(klass)
        # Entities with the same classes, such as the students of a group, share one tuple of sessions.
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        emaps = []
        for entity in sorted(classes_of):
            classes = tuple(classes_of[entity])
            if classes not in shared:
                shared[classes] = tuple(chain.from_iterable(map(chosen.__getitem__, classes)))
            emaps.append(EMap(kind, entity, shared[classes]))
        return tuple(emaps)

    def _compile(self, filter: Filter, bindings: Bindings) -> Test:
        match filter:
            case Atom("session", selection):
                sessions = set(self.entities("session", selection, bindings))
                return Test(filter, {self.index.class_of[s] for s in sessions}, sessions=sessions)
            case Atom(kind, selection):
                sets = [self._classes(kind, pick, bindings) for pick in selection]
                return Test(filter, sets[0] if len(sets) == 1 else frozenset().union(*sets))
            case Not(operand):
                return Test(filter, None, (self._compile(operand, bindings),))
            case And(operands):
                tests = [self._compile(operand, bindings) for operand in operands]
                return Test(filter, _narrowest(tests), tuple(tests))
            case Or(operands):
                tests = [self._compile(operand, bindings) for operand in operands]
                bounded = [test.within for test in tests if test.within is not None]
                return Test(filter, _Union(bounded) if len(bounded) == len(tests) else None, tuple(tests))
            case _:
                assert_never(filter)

    def _classes(self, kind: Kind | None, pick: Pick, bindings: Bindings) -> frozenset[int]:
        if isinstance(pick, Label) and (kind, pick.text) in self._labelled:
            return self._labelled[kind, pick.text]
        classes = frozenset(
            klass
            for each in ((kind,) if kind else COURSE_KINDS)
            for entity in self.entities(each, (pick,), bindings)
            for klass in self.index.classes_of(each)[entity]
        )
        if isinstance(pick, Label):
            self._labelled[kind, pick.text] = classes
        return classes

    def _passing(self, test: Test, klass: int) -> int:
        """The ranks of a class that pass, as bits; those beyond its last session mean nothing."""
        match test.filter:
            case Atom(ranks=ranks):
                sessions = self.index.sessions_of[klass]
                if test.within is None or klass not in test.within:
                    return 0
                mask = ranks.among(self.index.part_of[klass].sessions) if ranks else -1
                if test.sessions is not None:
                    mask &= bits.of(self.index.rank_of(s) - 1 for s in test.sessions if s in sessions)
                return mask
            case Not():
                return ~self._passing(test.operands[0], klass)
            case And():
                mask = -1
                for operand in test.operands:
                    mask &= self._passing(operand, klass)
                return mask
            case Or():
                mask = 0
                for operand in test.operands:
                    mask |= self._passing(operand, klass)
                return mask
            case _:
                assert_never(test.filter)


class _Union(Collection[int]):
    """A union that is built only if it turns out to be the narrowest set. Its length is an upper bound."""

    def __init__(self, sets: list[Collection[int]]) -> None:
        self._sets = sets

    def __len__(self) -> int:
        return sum(map(len, self._sets))

    def __contains__(self, item: object) -> bool:
        return any(item in each for each in self._sets)

    def __iter__(self) -> Iterator[int]:
        return iter(set[int]().union(*self._sets))


def _narrowest(tests: list[Test]) -> Collection[int] | None:
    bounded = [test.within for test in tests if test.within is not None]
    return min(bounded, key=len) if bounded else None
