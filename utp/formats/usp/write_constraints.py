"""Writes a predicate and its arguments as a `<constraint>`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, assert_never

from utp import bits
from utp.catalog import CATALOG
from utp.catalog.predicate import ParameterType
from utp.diagnostics import Diagnostic
from utp.formats.usp.markup import bounds, cannot_say, escape, numbers, tag
from utp.formats.usp.names import SHARED
from utp.kinds import Kind
from utp.model.entities import Bounds
from utp.model.model import Model
from utp.model.rules import Rule
from utp.times.horizon import Horizon, Length
from utp.times.windows import Times

Parameters = list[tuple[str, object]]


def write_constraint(rule: Rule, arguments: Mapping[str, Any], model: Model) -> str:
    """Write a rule's predicate and resolved arguments. Raises ModelError if the format cannot say them."""
    if (preference := rule.preference) and (preference.weight != 1 or preference.per_student):
        raise cannot_say(f"the weight of {rule}", rule.span)
    if preference and str(preference.cost):
        raise cannot_say(f"the cost function of {rule}", rule.span)
    if preference and preference.priority != model.priorities[0]:
        raise cannot_say(f"the priority of {rule}", rule.span)
    name, parameters = _call(rule, arguments, model)
    listed = "".join(tag("parameter", escape(str(value)), name=key) for key, value in parameters)
    return tag("constraint", listed and tag("parameters", listed), name=name, type="soft" if preference else "hard")


def stricter_rules(model: Model) -> list[Diagnostic]:
    """Warn if a sheet's weekly classes are written as `periodic`."""
    message = "USP XML has no classes that pass over holidays and absences, so weekly ones may not miss a week in it"
    return [Diagnostic("warning", "stricter", message, rule.span) for rule in model.rules if _is_every(rule)][:1]


def _is_every(rule: Rule) -> bool:
    """Say whether a rule is what `every` in a sheet stands for. It is written as `periodic`, which is stricter."""
    return rule.predicate == "weekly" and not rule.number and dict(rule.arguments).keys() <= {"every"}


def _call(rule: Rule, arguments: Mapping[str, Any], model: Model) -> tuple[str, Parameters]:
    name, low, high = rule.predicate, arguments.get("min"), arguments.get("max")
    ranked = len(rule.queries) == 1 and rule.queries[0].kind == "class"
    for extra in (
        key for key, _ in rule.arguments if key in ("pairs", "values") or (name, key) == ("sequenced", "per")
    ):
        raise cannot_say(f"the `{extra}` of {rule}", rule.span)
    match name:
        case "weekly" if _is_every(rule):
            return "periodic", [("value", (arguments["every"] or Length(1, "week")).amount), ("unit", "week")]
        case "periodic" if arguments["order"] == "time" or ranked:
            return name, [("value", arguments["every"].amount), ("unit", arguments["every"].unit)]
        case "periodic" if arguments["every"] == Length(1, "week"):
            return "weekly", []
        case "periodic":
            raise cannot_say(f"`order: model` in {rule}, but for `every: 1week`", rule.span)
        case "sessions_workload" | "times_workload":
            if low and arguments["frames"] == "active":
                raise cannot_say(f"`frames: active` in {rule}", rule.span)
            if arguments["per"] in ("slot", "horizon"):
                raise cannot_say(f"`per: {arguments['per']}` in {rule}", rule.span)
            unit = "session" if name == "sessions_workload" else "slot"
            return "workload", [("value", bounds(Bounds(low or 0, high))), ("unit", unit), ("scope", arguments["per"])]
        case "gap" | "span" | "separation" | "first_last_gap" | "last_first_gap":
            return _distance(rule, low, high, ranked)
    if name not in SHARED:
        raise cannot_say(f"the predicate `{name}`, which {rule} uses", rule.span)
    parameters = [
        each for p in CATALOG[name].parameters for each in _parameters(p.type, arguments[p.name], model, rule)
    ]
    return name.replace("start", "slot"), parameters


def _distance(rule: Rule, low: Length | None, high: Length | None, ranked: bool) -> tuple[str, Parameters]:
    name, unit = rule.predicate, next(bound.unit for bound in (low, high) if bound)
    # The format's least bound is 0, which also forbids going backwards.
    if low is None and not (len(rule.queries) == 1 if unit != "slot" else ranked):
        raise cannot_say(f"{rule} without a `min`", rule.span, "add `min: 0` if the sessions may not overlap")
    if name == "last_first_gap" and high:
        raise cannot_say(f"the `max` of {rule}", rule.span)
    if name in ("gap", "span") and len(rule.queries) > 1:
        raise cannot_say(f"{rule} on the union of several e-maps", rule.span)
    value = bounds(Bounds(low.amount if low else 0, high.amount if high else None))
    if name != "separation":
        return "gap", [
            ("value", value),
            ("unit", unit),
            ("scope", "ALL" if name in ("gap", "last_first_gap") else "FL"),
        ]
    if unit != "slot":
        raise cannot_say(f"{rule} in {unit}s", rule.span)
    return "compactness", [("separation", value)]


def _parameters(type: ParameterType, value: Any, model: Model, rule: Rule) -> Iterator[tuple[str, object]]:
    def ids(kind: Kind, chosen: Iterable[int]) -> str:
        names = [model.index.id_of(kind, number) for number in chosen]
        if odd := [name for name in names if "," in name or name != name.strip()]:
            raise cannot_say(f"the {kind} `{odd[0]}` in {rule}: it has a comma, or a space at an end", rule.span)
        return ",".join(names)

    horizon = model.horizon
    match type:
        case "window":
            yield from _windows(horizon, value)
        case "grid":
            for weeks, days, slots in horizon.factors(value) or [(0, 0, 0)]:
                yield from (("weeks", numbers(weeks, 1)), ("days", numbers(days, 1)), ("dailySlots", numbers(slots, 0)))
        case "time" if value.size() != 1:
            raise cannot_say(f"the start in {rule}, which is no moment on some day or week", rule.span)
        case "time":
            ((days, slots),) = value.pairs
            yield "slot", bits.lowest(days) * horizon.slots + bits.lowest(slots)
        case "rooms" | "teachers":
            yield type, ids("room" if type == "rooms" else "teacher", sorted(value))
        case "patterns" | "spans" | "weights" | "scores":
            raise cannot_say(f"the {type} of {rule}", rule.span)
        case "chains":
            yield from (("roomChain", ids("room", chain)) for chain in value)
        case "services":
            for teacher, service in value.items():
                yield from (("teacherId", ids("teacher", [teacher])), ("nrSessions", bounds(service)))
        case "length" | "distance" | "number" | "numbers" | "word":
            pass  # `_call` itself writes these, or refuses them
        case _:
            assert_never(type)


def _windows(horizon: Horizon, times: Times) -> Iterator[tuple[str, object]]:
    rows = [times.on(day) for day in range(horizon.day_count)]
    periods = (("day", 1), ("week", horizon.days), (None, horizon.day_count))
    period, days = next((period, days) for period, days in periods if rows == rows[:days] * (len(rows) // days))
    spans, runs = list[list[int]](), {row: bits.runs(row) for row in set(rows)}
    for day, row in enumerate(rows[:days]):
        for first, stop in ((day * horizon.slots + a, day * horizon.slots + b) for a, b in runs[row]):
            if spans and spans[-1][1] == first:
                spans[-1][1] = stop
            else:
                spans.append([first, stop])
    if not spans:
        spans, period = [[horizon.points, horizon.points + 1]], None
    for first, stop in spans:
        yield from (("first", first), ("last", stop - 1))
    if period:
        yield "period", period
