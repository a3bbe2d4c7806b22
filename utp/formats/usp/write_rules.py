"""Writes a model's rules, and as further rules what the format's entities cannot hold."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby

from utp.catalog import signature_of
from utp.diagnostics import Log
from utp.flatten.constraints import iterations, resolve_arguments
from utp.flatten.engine import Bindings
from utp.formats.usp.markup import block, cannot_say, tag
from utp.formats.usp.reader import lacking_no_overlap
from utp.formats.usp.write_constraints import write_constraint
from utp.formats.usp.write_selectors import SelectorWriter
from utp.kinds import Kind
from utp.model.entities import Bounds, Part
from utp.model.model import Model
from utp.model.queries import Atom, Name, Query, Ranks
from utp.model.rules import Argument, Rule

# Stands where a rule that only repeated a core constraint stood, so that the others keep their numbers.
_FILLER = block(
    "rule", [tag("selector", generator="(part, *)", filters=""), tag("constraint", name="teacher_service", type="hard")]
)


def write_rules(model: Model, log: Log) -> tuple[list[str], dict[int, str]]:
    """Write the `<rule>` elements, and return them with the titles by their numbers."""
    selectors, written, titles = SelectorWriter(model), list[str](), dict[int, str]()
    numbered = [rule for rule in model.rules if rule.number]
    for number, rules in groupby(numbered, key=lambda rule: rule.number):
        written += [_FILLER] * (number - 1 - len(written))
        with log:
            together = list(rules)
            for text in _elements(together, model, selectors):
                written.append(text)
                titles |= {len(written): together[0].title} if together[0].title else {}
    said = set(written)
    implied = (rule for rule in model.rules if not rule.number and rule.predicate != "no_overlap")
    for rule in (*_grids(model), *_pins(model), *implied, *_double_booking(model, numbered, selectors)):
        with log:
            written += [text for text in _elements([rule], model, selectors) if text not in said]
    return written, titles


def _elements(rules: list[Rule], model: Model, selectors: SelectorWriter) -> Iterator[str]:
    """The rules of one number have the same queries. Each round of their `for` blocks is an element."""
    if rules[0].sides:
        raise cannot_say(f"the `{rules[0].predicate}` between the sides of {rules[0]}", rules[0].span)
    if loop := next((loop for loop in rules[0].loops if loop.exceptions), None):
        raise cannot_say(f"the `except any` around {rules[0]}", loop.span)
    if query := next((query for query in rules[0].queries if query.during is not None), None):
        raise cannot_say(f"the `during` in {rules[0]}", query.span)
    for bindings in iterations(rules[0].loops, selectors.engine):
        queries = _selectors(rules[0], bindings, selectors)
        constraints = [
            write_constraint(
                replace(rule, queries=rule.queries * 2) if len(queries) > len(rule.queries) else rule,
                resolve_arguments(rule, selectors.engine, bindings),
                model,
            )
            for rule in rules
        ]
        if queries:
            yield block("rule", [*queries, *constraints])


def _selectors(rule: Rule, bindings: Bindings, selectors: SelectorWriter) -> list[str]:
    """Write a rule's queries: none at all if it stands for no constraint, and one of them cannot be written."""
    predicate, texts = signature_of(rule), []
    if predicate.queries == "pooled":
        raise cannot_say(f"the predicate `{rule.predicate}`, which {rule} uses", rule.span)
    for query in rule.queries:
        pieces = [selectors.selector(query, bindings)] if query.kind else selectors.by_course(query, bindings)
        if not any(pieces):
            return []
        if len(pieces) > 1 and predicate.queries != "one":
            # The format has no e-map wider than a course. Between two sets, every pair of courses will do.
            by_pairs = rule.predicate == "sequenced" or (
                rule.predicate == "pairwise_no_overlap" and not rule.preference
            )
            if not by_pairs or len(rule.queries) != 2:
                raise cannot_say(f"`all` over several courses in {rule}", query.span)
            pieces = [selectors.across_courses(query, bindings)]
        texts += [piece for piece in pieces if piece]
    return texts


def _implied(predicate: str, query: Query, **arguments: Argument) -> Rule:
    return Rule(0, predicate, (query,), tuple(arguments.items()), span=query.span)


def _grids(model: Model) -> Iterator[Rule]:
    horizon, factors = model.horizon, cache(model.horizon.factors)
    for path, part in zip(model.index.paths["part"], model.index.entities["part"]):
        if isinstance(part, Part) and len(factors(part.starts)) > 1:
            yield _implied("allowed_grids", Query("part", (Name(path),), span=part.span), grid=part.starts)
    if model.closed_days:
        yield _implied("forbidden_slots", Query("part"), windows=horizon.whole_days(model.closed_days))


def _pins(model: Model) -> Iterator[Rule]:
    for pin in model.pinned:
        query = Query("class", (Name(pin.klass),), ranks=Ranks((Bounds(pin.rank, pin.rank),)), span=pin.span)
        if pin.start is not None:
            yield _implied("assign_start", query, time=model.horizon.between(pin.start, pin.start + 1))
        for noun, names in (("rooms", pin.rooms), ("teachers", pin.teachers)):
            if names is not None:
                yield _implied(f"assign_{noun}", query, **{noun: tuple(Name((name,)) for name in names)})


def _double_booking(model: Model, numbered: list[Rule], selectors: SelectorWriter) -> Iterator[Rule]:
    """A reader adds `no_overlap` where a file has none. A rule on a single session keeps it from doing so."""
    lacking = list(lacking_no_overlap(model.but(rules=tuple(numbered))))
    own = (rule for rule in model.rules if not rule.number and rule.predicate == "no_overlap")
    implied: dict[Kind | None, Rule] = {rule.queries[0].kind: rule for rule in own}
    yield from (rule for kind, rule in implied.items() if kind not in lacking)
    for kind in (kind for kind in lacking if kind not in implied):
        index, emap = model.index, selectors.engine.emaps(Query(kind), {})[0]
        klass = Atom("class", (Name(index.paths["class"][index.class_of[emap.sessions[0]]]),))
        yield _implied(
            "no_overlap", Query(kind, (Name(index.paths[kind][emap.entity]),), klass, Ranks((Bounds(1, 1),)))
        )
