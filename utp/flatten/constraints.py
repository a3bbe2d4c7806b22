"""Expands each rule to the constraints that it stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from utp.catalog import CATALOG
from utp.flatten.engine import Bindings, EMap, Engine
from utp.model.model import Model
from utp.model.rules import Loop, Rule


@dataclass(frozen=True, slots=True)
class Constraint:
    """A rule's predicate on one tuple of e-maps. In `arguments`, rooms and teachers are numbers."""

    rule: Rule
    emaps: tuple[EMap, ...]
    arguments: Mapping[str, Any]


def flatten(model: Model) -> list[Constraint]:
    engine = Engine(model.index)
    return [constraint for rule in model.rules for constraint in flatten_rule(rule, engine)]


def flatten_rule(rule: Rule, engine: Engine) -> Iterator[Constraint]:
    for bindings in iterations(rule.loops, engine):
        arguments = resolve_arguments(rule, engine, bindings)
        for emaps in product(*(engine.emaps(query, bindings) for query in rule.queries)):
            yield Constraint(rule, emaps, arguments)


def iterations(loops: Sequence[Loop], engine: Engine, outer: Bindings | None = None) -> Iterator[Bindings]:
    """Each way to bind the variables of nested `for` blocks. Without any, the one empty binding."""
    bindings = outer or {}
    if not loops:
        yield bindings
        return
    for emap in engine.emaps(loops[0].over, bindings):
        yield from iterations(loops[1:], engine, {**bindings, loops[0].variable: emap.entity})


def resolve_arguments(rule: Rule, engine: Engine, bindings: Bindings) -> dict[str, Any]:
    given: dict[str, Any] = dict(rule.arguments)
    resolved = {}
    for parameter in CATALOG[rule.predicate].parameters:
        value: Any = given.get(parameter.name, parameter.default)
        match parameter.type:
            case "rooms":
                value = frozenset(engine.entities("room", value, bindings))
            case "teachers":
                value = frozenset(engine.entities("teacher", value, bindings))
            case "chains":
                value = tuple(tuple(engine.entities("room", chain, bindings)) for chain in value)
            case "services":
                value = {t: n for pick, n in value for t in engine.entities("teacher", (pick,), bindings)}
        resolved[parameter.name] = value
    return resolved
