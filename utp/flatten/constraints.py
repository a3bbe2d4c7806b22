"""Expands each rule to the constraints that it stands for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from utp.catalog import Signature, signature_of
from utp.flatten.engine import Bindings, EMap, Engine
from utp.model.model import Model
from utp.model.rules import Loop, Rule


@dataclass(frozen=True, slots=True)
class Constraint:
    """A rule's predicate on one tuple of e-maps. In `arguments`, rooms and teachers are numbers."""

    rule: Rule
    emaps: tuple[EMap, ...]
    arguments: Mapping[str, Any]
    pieces: tuple["Constraint", ...] | None = None  # for a user's predicate, the built-in ones that it stands for

    @property
    def built_in(self) -> tuple["Constraint", ...]:
        return (self,) if self.pieces is None else self.pieces


@dataclass(frozen=True, slots=True, kw_only=True)
class Definition(Signature):
    """A predicate of the user's own. `expander` gives what finds the pieces of its constraints in one model."""

    sets: int | None  # how many queries it takes, if that is fixed
    expander: Callable[[Model], Callable[[Constraint], tuple[Constraint, ...]]] = field(repr=False)


def flatten(model: Model) -> list[Constraint]:
    engine, found = Engine(model.index), list[Constraint]()
    for rule in model.rules:
        expand = rule.definition.expander(model) if rule.definition else None
        found += (replace(each, pieces=expand(each)) if expand else each for each in flatten_rule(rule, engine))
    return found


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
    for parameter in signature_of(rule).parameters:
        value: Any = given.get(parameter.name, parameter.default)
        match parameter.type:
            case _ if value is None:
                pass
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
