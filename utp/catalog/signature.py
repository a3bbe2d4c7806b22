"""What must hold of a rule's queries and arguments, whichever format it came from."""

from typing import Any

from utp.catalog import CATALOG, Signature, signature_of
from utp.catalog.weekly import WEEKLY
from utp.diagnostics import Log, failure, plural
from utp.model.rules import Rule
from utp.times.horizon import Length


def check_rule(rule: Rule) -> None:
    """Raise ModelError if a predicate of the rule cannot take what it is given."""
    errors = Log()
    for call in rule.calls():
        with errors:
            _check_call(call)
    errors.raise_errors()
    if rule.sides and rule.preference and rule.preference.per_student:
        _check_headcounts(rule)


def _check_headcounts(rule: Rule) -> None:
    """Makes sure that `per student` weighs all sides alike: by one group or student, or each session by its class."""
    people = [next((q for q in call.queries if q.kind in ("group", "student")), None) for call in rule.calls()]
    named = {query and (query.kind, query.own) for query in people}
    if any(people) and not (len(named) == 1 and people[0] and people[0].names_one):
        message = "`per student` needs every side to name the same group or student, or none to name any"
        raise failure("per-student", message, rule.span, "use `for g in group { ... }`, and query `g` on each side")


def _check_weekly(rule: Rule, arguments: dict[str, Any]) -> None:
    if "times" in arguments and "hours" in arguments:
        raise failure("arguments", "`weekly` takes `times` or `hours`, but not both", rule.span)
    if "every" in arguments and arguments["every"].unit != "week":
        hint = "write `every: 2weeks`; for a step of days or hours, use `periodic`"
        raise failure("units", "the `every` of `weekly` is a number of weeks", rule.span, hint)


def _check_spread(rule: Rule, arguments: dict[str, Any]) -> None:
    if "gap" in arguments and "costs" in arguments:
        hint = "`costs: {4, 1}` reaches as far as `gap: 2`"
        raise failure("arguments", "`spread` takes `gap` or `costs`, but not both", rule.span, hint)
    if arguments.keys().isdisjoint(("gap", "costs", "per")):
        hint = "`gap: 1` is against two in a row, and `per: day` against two in a day"
        raise failure("arguments", "`spread` needs `gap`, `costs` or `per: day`", rule.span, hint)


def _usage(predicate: Signature) -> str:
    return f"it is written `{predicate.signature()}`"


def _check_call(rule: Rule) -> None:
    predicate = signature_of(rule)
    arguments: dict[str, Any] = dict(rule.arguments)
    if predicate.queries == "many" and len(rule.queries) < 2:
        raise failure("arguments", f"`{predicate.name}` needs two queries or more", rule.span, _usage(predicate))
    if predicate is CATALOG["sequenced"] and "per" in arguments and len(rule.queries) < 2:
        raise failure("arguments", "`sequenced` with `per: day` needs two queries or more", rule.span)
    if rule.definition:
        if rule.definition.sets not in (None, len(rule.queries)):
            count = plural(rule.definition.sets or 0, "set")
            raise failure("arguments", f"`{predicate.name}` takes {count} of sessions, each a query", rule.span)
        arguments = {}  # its `min` and `max` mean what it says
    low, high = arguments.get("min"), arguments.get("max")
    if low is None and high is None and not rule.definition and any(p.name == "max" for p in predicate.parameters):
        raise failure("arguments", f"`{predicate.name}` needs `min`, `max` or both", rule.span, _usage(predicate))
    if isinstance(low, Length) and isinstance(high, Length):
        if low.unit != high.unit:
            hint = "give both on the clock, both in days or both in weeks: each is measured differently"
            raise failure("units", "`min` and `max` are in different units", rule.span, hint)
        low, high = low.amount, high.amount
    if low is not None and high is not None and low > high:
        raise failure("arguments", "`min` is more than `max`", rule.span)
    if arguments.get("per", "day") != "day" and "exceptions" in arguments:
        raise failure("arguments", f"the `exceptions` of `{predicate.name}` need `per: day`", rule.span)
    if predicate is CATALOG["spread"]:
        _check_spread(rule, arguments)
    if predicate is WEEKLY:
        _check_weekly(rule, arguments)
    if rule.preference and rule.preference.per_student and predicate.queries == "pooled":
        message = f"`per student` has no headcount to use: `{predicate.name}` is one constraint for all its e-maps"
        raise failure("per-student", message, rule.span, "give it a larger `weight` instead")
    by_heads = any(query.kind in ("group", "student") for query in rule.queries)
    if rule.preference and rule.preference.per_student and not (by_heads or predicate.counts_sessions):
        message = f"`per student` has no headcount to use: `{predicate.name}` counts {predicate.degree}"
        raise failure("per-student", message, rule.span, "query `each group` or `each student`")
