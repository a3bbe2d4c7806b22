"""Expands each rule to the constraints that it stands for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, assert_never

from utp.catalog import Signature, signature_of
from utp.diagnostics import ModelError, failure, listing
from utp.flatten.absences import is_weekly, with_absences
from utp.flatten.engine import Bindings, EMap, Engine
from utp.model.blocks import Block, in_blocks
from utp.model.entities import Bounds
from utp.model.index import Index
from utp.model.model import Model
from utp.model.queries import Query
from utp.model.rules import Loop, Rule
from utp.times.horizon import Length
from utp.times.patterns import on_open_days
from utp.times.periods import Periods, times_of

_ALL = Rule(0, "and", ())


@dataclass(slots=True, unsafe_hash=True)  # never changed, but made too often to pay for `frozen`
class Constraint:
    """A rule's predicate on one tuple of e-maps. In `arguments`, rooms and teachers are numbers.

    That of a rule with `or` or `and` has a constraint for each of its `sides` that can fail, and all their e-maps.
    That of a `Block` has a side for each value of its variable that can fail, an `and` with that "value" as argument.
    """

    rule: Rule
    emaps: tuple[EMap, ...]
    arguments: Mapping[str, Any]
    pieces: tuple["Constraint", ...] | None = None  # for a user's predicate, the built-in ones that it stands for
    sides: tuple["Constraint", ...] = ()
    bindings: Bindings | None = field(default=None, compare=False)  # of the `for` blocks around its rule, if it has any

    @property
    def built_in(self) -> tuple["Constraint", ...]:
        """Lists the constraints of built-in predicates in it, even those that are only alternatives."""
        if self.sides:
            return tuple([piece for side in self.sides for piece in side.built_in])
        return (self,) if self.pieces is None else self.pieces

    @property
    def binding(self) -> tuple["Constraint", ...]:
        """Lists the constraints of built-in predicates that must each hold for it to hold."""
        if not self.sides:
            return self.built_in
        return tuple([piece for side in self.sides for piece in side.binding]) if self.rule.predicate == "and" else ()

    def mapped(self, change: Callable[["Constraint"], "Constraint | None"]) -> "Constraint | None":
        """Change the constraint of each predicate in it. None, given or returned, is one that always holds."""
        if not self.sides:
            return change(self)
        joined = _joined(self.rule, [side.mapped(change) for side in self.sides], **self.arguments)
        return joined and replace(joined, bindings=self.bindings)


def _joined(rule: Rule, sides: Sequence[Constraint | None], **arguments: Any) -> Constraint | None:
    """Joins the constraints of a rule's sides. One that always holds drops out of an `and`, and meets an `or`."""
    kept = tuple(filter(None, sides))
    if not kept or (rule.predicate == "or" and len(kept) < len(sides)):
        return None
    if isinstance(rule, Block):
        return Constraint(rule, _in_all(kept), {}, sides=kept) if len(kept) > rule.loops[-1].exceptions else None
    return Constraint(rule, tuple(dict.fromkeys(emap for side in kept for emap in side.emaps)), arguments, sides=kept)


def _in_all(sides: Sequence[Constraint]) -> tuple[EMap, ...]:
    """Gives an e-map for each entity that all the sides speak of, which is what the whole is about."""
    common = set.intersection(*({(emap.kind, emap.entity) for emap in side.emaps} for side in sides))
    found = {(e.kind, e.entity): replace(e, during=None) for e in sides[0].emaps if (e.kind, e.entity) in common}
    return tuple(found.values())


@dataclass(frozen=True, slots=True, kw_only=True)
class Definition(Signature):
    """A predicate of the user's own. `expander` gives what finds the pieces of its constraints in one model."""

    sets: int | None  # how many queries it takes, if that is fixed
    expander: Callable[[Model], Callable[[Constraint], tuple[Constraint, ...]]] = field(repr=False)


def flatten(model: Model, engine: Engine | None = None) -> list[Constraint]:
    """List the constraints of all of a model's rules, with users' predicates expanded."""
    engine, found = engine or Engine(model.index), list[Constraint]()
    # Programs written against release 0.1 know what a sheet's `every` implies as `periodic`, so it stays so if it can.
    for rule in in_blocks([rule if rule.number else _as_periodic(rule, model, engine) for rule in model.rules]):
        found += _expanded(rule, _constraints(rule, rule.loops, engine, {}), model)
    return with_absences(model, found)


def _as_periodic(rule: Rule, model: Model, engine: Engine) -> Rule:
    """Restate a hard `weekly` whose classes meet once a period and fill the term, and so have no week to pass over."""
    given = dict(rule.arguments)
    every = given.pop("every", Length(1, "week"))
    plain = given.items() <= {("times", 1), ("through", "sessions")}
    if not (is_weekly(rule) and plain and isinstance(every, Length)) or rule.preference or rule.queries[1:]:
        return rule
    emaps = (emap for constraint in flatten_rule(rule, engine) for emap in constraint.emaps)
    fills = (
        emap.kind == "class"
        and model.index.optional.isdisjoint(emap.sessions)
        and len(emap.sessions) * every.amount >= model.horizon.weeks
        for emap in emaps
    )
    return replace(rule, predicate="periodic", arguments=(("every", every),)) if all(fills) else rule


def through_the_term(model: Model) -> set[int]:
    """Find the sessions of which a hard `weekly` with `through: term` holds as many as holidays and absences allow."""

    def is_through(call: Rule) -> bool:
        return is_weekly(call) and ("through", "term") in call.arguments

    engine = Engine(model.index)
    rules = (rule for rule in model.rules if not rule.preference and any(map(is_through, rule.calls())))
    binding = (each for rule in rules for whole in flatten_rule(rule, engine) for each in whole.binding)
    return {session for each in binding if is_through(each.rule) for emap in each.emaps for session in emap.sessions}


def _expanded(rule: Rule, constraints: Iterator[Constraint], model: Model) -> Iterator[Constraint]:
    """Gives each constraint of a user's predicate its pieces."""
    expanders = {call.predicate: call.definition.expander(model) for call in rule.calls() if call.definition}

    def with_pieces(constraint: Constraint) -> Constraint:
        expand = expanders.get(constraint.rule.predicate)
        return replace(constraint, pieces=expand(constraint)) if expand else constraint

    return filter(None, (each.mapped(with_pieces) for each in constraints)) if expanders else constraints


def flatten_rule(rule: Rule, engine: Engine) -> Iterator[Constraint]:
    """Yield a rule's constraints. In a block with exceptions, it is taken to have them all to itself.

    Raises ModelError if a query beside `or` or `and` gives several e-maps.
    """
    (whole,) = in_blocks([rule])
    return _constraints(whole, whole.loops, engine, {})


def _excepted(block: Block, engine: Engine, outer: Bindings) -> Constraint | None:
    """Gives the one constraint of a block with exceptions, once the blocks around it are bound."""
    depth, loop, sides = len(block.loops), block.loops[-1], []
    for value in values_of(loop, engine, outer):
        bindings = {**outer, loop.variable: value}
        own = [each for rule in block.sides for each in _constraints(rule, rule.loops[depth:], engine, bindings)]
        sides.append(_joined(_ALL, own, value=value))
    return _joined(block, sides)


def _constraints(rule: Rule, loops: Sequence[Loop], engine: Engine, outer: Bindings) -> Iterator[Constraint]:
    """Yields a rule's constraints, given the `loops` around it that are not yet bound."""
    if isinstance(rule, Block):
        yield from filter(None, (_excepted(rule, engine, each) for each in iterations(loops[:-1], engine, outer)))
        return
    for bindings in iterations(loops, engine, outer):
        if not rule.sides and not pools_emaps(rule):
            arguments = resolve_arguments(rule, engine, bindings)
            tuples = product(*(engine.emaps(query, bindings) for query in rule.queries))
            for emaps in filter(None, map(_distinct, tuples)) if _relates_emaps(rule) else tuples:
                yield Constraint(rule, emaps, arguments, bindings=bindings or None)
        elif constraint := _side(rule, engine, bindings):
            yield replace(constraint, bindings=bindings or None)


def pools_emaps(rule: Rule) -> bool:
    """Say whether a rule calls a predicate that makes one constraint of all the e-maps of its queries."""
    return not rule.sides and signature_of(rule).queries == "pooled"


def _relates_emaps(rule: Rule) -> bool:
    return len(rule.queries) > 1 and signature_of(rule).queries == "sets"


def _distinct(emaps: tuple[EMap, ...]) -> tuple[EMap, ...]:
    """Keeps each e-map once, so that none is related to itself. Gives none if that leaves no pair."""
    kept = tuple(dict.fromkeys(emaps))
    return kept if len(kept) > 1 else ()


def _side(rule: Rule, engine: Engine, bindings: Bindings) -> Constraint | None:
    """Gives the one constraint that a side stands for, or None if it holds for want of an e-map."""
    if rule.sides:
        return _joined(rule, [_side(side, engine, bindings) for side in rule.sides])
    if pools_emaps(rule):
        pooled = tuple([emap for query in rule.queries for emap in engine.emaps(query, bindings)])
        return Constraint(rule, pooled, resolve_arguments(rule, engine, bindings)) if pooled else None
    emaps = tuple(filter(None, [only_emap(query, engine, bindings) for query in rule.queries]))
    if len(emaps) < len(rule.queries) or (_relates_emaps(rule) and not (emaps := _distinct(emaps))):
        return None
    return Constraint(rule, emaps, resolve_arguments(rule, engine, bindings))


def only_emap(query: Query, engine: Engine, bindings: Bindings) -> EMap | None:
    """Return the e-map of a query in a rule with `or` or `and`, if it has one. Raises ModelError if it has several."""
    emaps = engine.emaps(query, bindings)
    if len(emaps) > 1:
        owners = listing((engine.index.id_of(emap.kind, emap.entity) for emap in emaps if emap.kind), most=2)
        raise several_emaps(query, f"gives {len(emaps):,} e-maps ({owners})")
    return emaps[0] if emaps else None


def several_emaps(query: Query, cause: str) -> ModelError:
    """Word the error for a query in a rule with `or` or `and` that is not limited to one e-map."""
    message = f"this query {cause}, and in a rule with `or` or `and` a query may give one at most"
    hint = f"to speak of each {query.kind}, put the rule in `for x in {query.kind} {{ ... }}` and query `x`"
    return failure("several-emaps", message, query.span, hint)


def iterations(loops: Sequence[Loop], engine: Engine, outer: Bindings | None = None) -> Iterator[Bindings]:
    """Yield each way to bind the variables of nested `for` blocks. Without any, the one empty binding."""
    bindings = outer or {}
    if not loops:
        yield bindings
        return
    for value in values_of(loops[0], engine, bindings):
        yield from iterations(loops[1:], engine, {**bindings, loops[0].variable: value})


def values_of(loop: Loop, engine: Engine, outer: Bindings) -> list[int]:
    """List the entities, days or weeks that a `for` block goes through, by their numbers."""
    if isinstance(loop.over, Periods):
        return loop.over.numbers(outer)
    return [emap.entity for emap in engine.emaps(loop.over, outer)]


def value_name(loop: Loop, index: Index, value: int) -> str:
    """Name one of the entities, days or weeks that a `for` block goes through."""
    return loop.over.name(value) if isinstance(loop.over, Periods) else index.id_of(loop.over.kind or "class", value)


def resolve_arguments(rule: Rule, engine: Engine, bindings: Bindings) -> dict[str, Any]:
    """Return a rule's arguments with their defaults, with rooms and teachers as numbers, and windows as times."""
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
            case "patterns":
                value = frozenset(on_open_days(value, engine.index.closed_days))
            case "chains":
                value = tuple(tuple(engine.entities("room", chain, bindings)) for chain in value)
            case "services":
                listed = [(t, n) for pick, n in value for t in engine.entities("teacher", (pick,), bindings)]
                value = dict(listed) | {t: n for t, n in listed if n != Bounds()}  # a count outweighs a bare mention
            case "spans":
                value = tuple(times_of(each, bindings) for each in value)
            case "weights":
                parts = ((part, n) for pick, n in value for part in engine.entities("part", (pick,), bindings))
                value = {klass: n for part, n in parts for klass in engine.index.classes_of("part")[part]}
            case "scores":
                value = {student: n for pick, n in value for student in engine.entities("student", (pick,), bindings)}
            case "window" | "grid" | "time":
                value = times_of(value, bindings)
            case "length" | "distance" | "number" | "numbers" | "word":
                pass
            case _:
                assert_never(parameter.type)
        resolved[parameter.name] = value
    return resolved
