"""Reads the two forms of query: `<selector>` and `<sessions>`."""

import re
from typing import NamedTuple

from utp.diagnostics import did_you_mean, listing
from utp.formats.usp.instance import Instance
from utp.formats.xml_tree import Element
from utp.kinds import COURSE_KINDS, KINDS, Kind
from utp.model.entities import Bounds, Path
from utp.model.queries import And, Atom, Filter, Label, Name, Not, Or, Query, Ranks, Selection, join

_KINDS: dict[str, Kind] = {
    **{kind + ending: kind for kind in KINDS for ending in ("", "es" if kind == "class" else "s")},
    "lecturer": "teacher",
    "lecturers": "teacher",
}
_GENERATOR = re.compile(r"\s*\(\s*(\w+)\s*(\[.*?)?,\s*(\*|\{[^})]*\}?|[0-9][-0-9,\s]*?)\s*(\))?\s*", re.DOTALL)
_OPENING = re.compile(r"""[\s(]*(\w+)\s*\[\s*(\w+)\s*=\s*(['"])""")
# How a value ends, from the intended to the most damaged.
_ENDINGS = {
    quote: [re.compile(each) for each in (rf"{quote}\s*\]", r"\]", rf"{quote}(?=\s*(?:[,|){{]|$))", r"\s*$")]
    for quote in "'\""
}
_FOLLOWING = re.compile(r"""[,|][\s(]*\w+\s*\[\s*\w+\s*=\s*['"]""")
_AFTER = re.compile(r"\s*(\{[^}\[]*\}|\{[-0-9\s]*(?:,\s*[0-9][-0-9\s]*)*)?[\s)]*(?:([,|])|$)")
_SINGLE_RANKS = {f"{{{rank}}}": Ranks((Bounds(rank, rank),)) for rank in range(1, 20)}  # as most ranks are
_EXAMPLE = "a filter is like `part[label='TD'],class[id='a']{1,3}|class[id='b']`"


class _Test(NamedTuple):
    kind: Kind
    selection: Selection
    ranks: Ranks | None = None
    wanted: bool = True


# Every clause must hold, and one of its tests is enough.
Clauses = list[list[_Test]]


class Selectors:
    """Translates the selectors of an instance's rules into queries."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.log = instance, instance.log

    def query(self, element: Element) -> Query:
        """Read a `<selector>` or a `<sessions>` as a query."""
        kind, own, clauses, ranks = self._selector(element) if element.tag == "selector" else self._sessions(element)
        if kind in (*COURSE_KINDS, "session"):
            # A plain first test of its own kind reads better as the query's selection, and means the same.
            rest, selection = own + clauses, None
            first = rest[0][0] if rest and len(rest[0]) == 1 else None
            plain = first and first.kind == kind and first.wanted and not first.ranks
            if first and plain and (own or all(isinstance(pick, Name) for pick in first.selection)):
                selection = rest.pop(0)[0].selection
        else:
            on_itself = [clause for clause in own + clauses if all(test.kind == kind for test in clause)]
            selection = self._own(kind, on_itself, element)
            rest = [clause for clause in own + clauses if clause not in on_itself]
        filter = join(And, [_clause(clause) for clause in rest]) if rest else None
        return Query(kind, selection, filter, ranks, element.span)

    def _own(self, kind: Kind, clauses: Clauses, element: Element) -> Selection | None:
        """Tests of a room, teacher, group or student on itself pick the entities, not their sessions."""
        if any(test.ranks for clause in clauses for test in clause):
            self.log.warn("selector", f"ranks after a {kind} that picks the e-maps have no effect", element.span)
        if len(clauses) == 1 and clauses[0][0].wanted:
            return tuple(pick for test in clauses[0] for pick in test.selection)

        def passes(path: Path, test: _Test) -> bool:
            labels = self.instance.elements[kind][path].attributes.get("label", "").split(",")
            picks = [Name(path), *(Label(text.strip()) for text in labels)]
            return any(pick in test.selection for pick in picks) == test.wanted

        paths = self.instance.elements[kind] if clauses else ()
        chosen = tuple(Name(p) for p in paths if all(any(passes(p, test) for test in clause) for clause in clauses))
        return chosen if clauses else None

    def _sessions(self, element: Element) -> tuple[Kind, Clauses, Clauses, Ranks | None]:
        kind = kind_of(element.value("groupBy"), element, "groupBy")
        mask = "sessionsMask" if element.attributes.get("sessionsMask") else "sessionMask"
        own = self._filter(element, kind) if {"attributeName", "in", "notIn"} & element.attributes.keys() else []
        clauses = [c for f in element.all("filter") for c in self._filter(f, kind_of(f.value("type"), f, "type"))]
        return kind, own, clauses, _ranks(element.attributes.get(mask, ""), element, mask)

    def _filter(self, element: Element, kind: Kind) -> Clauses:
        sides = [side for side in ("in", "notIn") if side in element.attributes]
        if not sides:
            raise element.error(f"`<{element.tag}>` has no `in` and no `notIn`")
        attribute, clauses = element.value("attributeName"), []
        for side in sides:
            values = filter(None, map(str.strip, element.attributes[side].split(",")))
            picks = [pick for value in values for pick in self._picks(kind, attribute, value, element, side)]
            clauses.append([_Test(kind, tuple(picks), wanted=side == "in")])
        return clauses

    def _selector(self, element: Element) -> tuple[Kind, Clauses, Clauses, Ranks | None]:
        found = _GENERATOR.fullmatch(element.need("generator"))
        if found is None:
            hint = "a generator is like `(class, *)` or `(part[id='x'], {1,3-5})`"
            raise element.error("this generator cannot be read", "generator", hint)
        word, test, mask, closed = found.groups()
        if not closed or mask.count("{") != mask.count("}"):
            self._unclosed(element, "generator")
        kind = kind_of(word, element, "generator")
        own = self._clauses(word + test, element, "generator") if test else []
        clauses = self._clauses(element.attributes.get("filters", ""), element, "filters")
        return kind, own, clauses, _ranks(mask, element, "generator")

    def _clauses(self, text: str, element: Element, attribute: str) -> Clauses:
        """`|` binds tighter than `,`, so brackets add nothing; those that try to are refused."""
        clauses: Clauses = [[]]
        at, marks = 0, ""
        while text[at:].strip():
            opening = _OPENING.match(text, at)
            if opening is None:
                raise element.error(f"`{text[at:].strip()}` cannot be read as a filter", attribute, _EXAMPLE)
            value, stop = self._value(text, opening.end(), opening[3], element, attribute)
            after = _AFTER.match(text, stop)
            if after is None:
                raise element.error(f"expected `,` or `|` before `{text[stop:].strip()}`", attribute, _EXAMPLE)
            if after[1] and not after[1].endswith("}"):
                self._unclosed(element, attribute)
            kind = kind_of(opening[1], element, attribute)
            picks = self._picks(kind, opening[2], value.strip(), element, attribute)
            clauses[-1].append(_Test(kind, picks, _ranks(after[1] or "", element, attribute)))
            clauses += [[]] if after[2] == "," else []
            marks += "(" * opening[0].count("(") + ")" * after[0].count(")") + (after[2] or "")
            at = after.end()
        if marks and re.search(r"\|\([^()]*,|\([^()]*,[^()]*\)\|", marks):
            raise element.error(
                "`,` in brackets cannot be joined by `|`", attribute, "write a rule for each side of `|`"
            )
        if marks.count("(") != marks.count(")"):
            self._unclosed(element, attribute)
        return [clause for clause in clauses if clause]

    def _value(self, text: str, start: int, quote: str, element: Element, attribute: str) -> tuple[str, int]:
        """The value from `start`, and where its atom ends. It never runs on into the next atom."""
        following = _FOLLOWING.search(text, start)
        piece = text[start : following.start() if following else None]
        for damage, ending in enumerate(_ENDINGS[quote]):
            if found := ending.search(piece):
                if damage:
                    self._unclosed(element, attribute)
                return piece[: found.start()], start + found.end()
        raise AssertionError("the last ending matches any text")

    def _unclosed(self, element: Element, attribute: str) -> None:
        self.log.warn(
            "selector", "a closing quote or bracket is missing; read as if it were there", element.place(attribute)
        )

    def _picks(self, kind: Kind, attribute: str, value: str, element: Element, where: str) -> Selection:
        if kind == "session":
            raise element.error("a filter cannot test a session", where, "give ranks, as in `class[id='a']{2}`")
        if attribute == "label":
            return (Label(value),)
        if attribute == "id":
            return tuple(map(Name, self.instance.find(kind, value, element, where, "this test picks nothing")))
        elements = self.instance.elements[kind]
        if attribute != "parent" and not any(attribute in each.attributes for each in elements.values()):
            hint = did_you_mean(attribute, ("id", "label", "parent"))
            raise element.error(f"no {kind} has the attribute `{attribute}`", where, hint)
        return tuple(
            Name(path) for path, each in elements.items() if each.attributes.get(attribute, "").strip() == value
        )


def _clause(tests: list[_Test]) -> Filter:
    merged: dict[tuple[Kind, Ranks | None, bool], Selection] = {}
    for test in tests:
        key = test.kind, test.ranks, test.wanted
        merged[key] = (*merged.get(key, ()), *test.selection)
    atoms = [(Atom(kind, selection, ranks), wanted) for (kind, ranks, wanted), selection in merged.items()]
    return join(Or, [atom if wanted else Not(atom) for atom, wanted in atoms])


def kind_of(word: str, element: Element, attribute: str) -> Kind:
    """Read the name of a kind of entity, in the singular or the plural."""
    if word.lower() not in _KINDS:
        hint = did_you_mean(word, KINDS) or f"the types are {listing(KINDS, most=len(KINDS))}"
        raise element.error(f"`{word}` is no type of entity", attribute, hint)
    return _KINDS[word.lower()]


def _ranks(text: str, element: Element, attribute: str) -> Ranks | None:
    if text.strip() in ("", "*"):
        return None
    if text in _SINGLE_RANKS:
        return _SINGLE_RANKS[text]
    joined: list[Bounds] = []
    for each in sorted(element.ranges(attribute, text), key=lambda each: each.low):
        last = joined[-1] if joined else None
        if last and (last.high is None or each.low <= last.high + 1):
            joined[-1] = Bounds(last.low, last.high and each.high and max(last.high, each.high))
        elif each.high != 0:
            joined.append(Bounds(max(each.low, 1), each.high))
    return Ranks(tuple(joined))
