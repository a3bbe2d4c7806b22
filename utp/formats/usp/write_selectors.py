"""Writes queries: as they were said where the format allows, and otherwise by listing what they select."""

import re
from typing import NamedTuple

from utp import bits
from utp.flatten.engine import Bindings, EMap, Engine
from utp.formats.usp.markup import cannot_say, numbers, tag
from utp.kinds import COURSE_KINDS, Kind
from utp.model.model import Model
from utp.model.queries import Atom, Filter, Label, Not, Or, Query, Ranks, conjuncts


class _Test(NamedTuple):
    kind: Kind
    attribute: str
    value: str
    ranks: str = ""


class _Clause(NamedTuple):
    tests: list[_Test]
    wanted: bool = True


class SelectorWriter:
    """Writes the queries of one model as `<selector>` or `<sessions>` elements."""

    def __init__(self, model: Model) -> None:
        self.index, self.engine = model.index, Engine(model.index)
        self._events = any(course.event for course in model.courses)
        self._most = max(map(len, self.index.sessions_of), default=1)

    def selector(self, query: Query, bindings: Bindings) -> str | None:
        """Write a query of one kind. Return None if it selects nothing and cannot be written as it was said."""
        assert query.kind
        if text := self._as_said(query.kind, query, bindings):
            return text
        emaps = self.engine.emaps(query, bindings)
        return self._listed(query.kind, emaps, query) if emaps else None

    def by_course(self, query: Query, bindings: Bindings) -> list[str]:
        """Write the sessions of `all` as one selector for each course. Each gives one e-map."""
        found: dict[str, list[int]] = {}
        for session in (s for emap in self.engine.emaps(query, bindings) for s in emap.sessions):
            found.setdefault(self.index.paths["class"][self.index.class_of[session]][0], []).append(session)
        return [self._listed("course", (EMap(None, 0, tuple(sessions)),), query) for sessions in found.values()]

    def across_courses(self, query: Query, bindings: Bindings) -> str:
        """Write the sessions of `all` as one selector that gives an e-map for each course."""
        return self._listed("course", self.engine.emaps(query, bindings), query)

    def _as_said(self, kind: Kind, query: Query, bindings: Bindings) -> str | None:
        clauses = [self._clause(each, bindings) for each in conjuncts(query.filter)]
        # A test of a room or a person on its own kind would be read as picking the entities.
        misread = kind not in COURSE_KINDS and any(c and all(t.kind == kind for t in c.tests) for c in clauses)
        if query.own is not None:
            clauses.insert(0, self._clause(Atom(kind, query.own), bindings))
        mask = self._ranks(query.ranks)
        if (
            misread
            or query.largest
            or mask is None
            or None in clauses
            or (kind == "course" and self._events and query.own is None)
        ):
            return None
        return _render(kind, [clause for clause in clauses if clause], mask)

    def _clause(self, filter: Filter, bindings: Bindings) -> _Clause | None:
        body = filter.operand if isinstance(filter, Not) else filter
        tests = []
        for atom in body.operands if isinstance(body, Or) else (body,):
            if not isinstance(atom, Atom) or atom.kind == "session" or (ranks := self._ranks(atom.ranks)) is None:
                return None
            for pick in atom.selection:
                if isinstance(pick, Label):
                    kinds = (
                        [atom.kind] if atom.kind else [k for k in COURSE_KINDS if pick.text in self.index.labelled[k]]
                    )
                    tests += [_Test(kind, "label", pick.text, ranks) for kind in kinds]
                elif atom.kind:
                    picked = self.engine.entities(atom.kind, (pick,), bindings)
                    tests += [_Test(atom.kind, "id", self.index.id_of(atom.kind, number), ranks) for number in picked]
        return _Clause(tests, body is filter) if tests else None

    def _ranks(self, ranks: Ranks | None) -> str | None:
        if ranks is None:
            return ""
        highest = max([self._most, *[min(each.low, 10**6) for each in ranks.ranges]])
        return None if ranks.last else numbers(ranks.among(highest), 1) or None

    def _listed(self, kind: Kind, emaps: tuple[EMap, ...], query: Query) -> str:
        index, ranks_of = self.index, dict[int, set[int]]()
        for session in (s for emap in emaps for s in emap.sessions):
            ranks_of.setdefault(index.class_of[session], set()).add(index.rank_of(session))
        masks = {
            klass: "" if len(ranks) == len(index.sessions_of[klass]) else numbers(bits.of(ranks), 0)
            for klass, ranks in sorted(ranks_of.items())
        }
        common = next(iter(masks.values())) if len(set(masks.values())) == 1 else ""
        clauses = [
            _Clause([_Test("class", "id", index.id_of("class", c), "" if common else m) for c, m in masks.items()])
        ]
        if kind not in (*COURSE_KINDS, "session"):
            clauses.insert(0, _Clause([_Test(kind, "id", index.id_of(kind, emap.entity)) for emap in emaps]))
        if text := _render(kind, clauses, common):
            return text
        hint = "rename the entities in it that have a quote, a bracket, a comma or a space at an end"
        raise cannot_say("this query", query.span, hint)


def _render(kind: Kind, clauses: list[_Clause], mask: str) -> str | None:
    values = [test.value for clause in clauses for test in clause.tests]
    if any(value != value.strip() for value in values):
        return None
    if all(clause.wanted for clause in clauses) and not re.search(r"['\[\]]", "".join(values)):
        texts = [
            "|".join(f"{t.kind}[{t.attribute}='{t.value}']" + (t.ranks and f"{{{t.ranks}}}") for t in c.tests)
            for c in clauses
        ]
        first = clauses[0].tests if clauses else []
        head = texts.pop(0) if len(first) == 1 and first[0].kind == kind and not first[0].ranks else kind
        return tag("selector", generator=f"({head}, {f'{{{mask}}}' if mask else '*'})", filters=",".join(texts))
    uniform = all(
        len({(t.kind, t.attribute) for t in c.tests}) == 1 and not any(t.ranks for t in c.tests) for c in clauses
    )
    if not uniform or "," in "".join(values):
        return None
    filters = []
    for tests, wanted in clauses:
        side = {"in" if wanted else "notIn": ",".join(test.value for test in tests)}
        filters.append(tag("filter", type=tests[0].kind, attributeName=tests[0].attribute, **side))
    return tag("sessions", "".join(filters), groupBy=kind, sessionsMask=mask or None)
