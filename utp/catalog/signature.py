"""What must hold of a rule's queries and arguments, whichever format it came from."""

from typing import Any

from utp.catalog import signature_of
from utp.diagnostics import failure, plural
from utp.model.rules import Rule
from utp.times.horizon import Length


def check_rule(rule: Rule) -> None:
    predicate = signature_of(rule)
    arguments: dict[str, Any] = dict(rule.arguments)
    usage = f"it is written `{predicate.signature()}`"
    if predicate.queries == "many" and len(rule.queries) < 2:
        raise failure("arguments", f"`{predicate.name}` needs two queries or more", rule.span, usage)
    if rule.definition:
        if rule.definition.sets not in (None, len(rule.queries)):
            count = plural(rule.definition.sets or 0, "set")
            raise failure("arguments", f"`{predicate.name}` takes {count} of sessions, each a query", rule.span)
        arguments = {}  # its `min` and `max` mean what it says
    low, high = arguments.get("min"), arguments.get("max")
    if low is None and high is None and not rule.definition and any(p.name == "max" for p in predicate.parameters):
        raise failure("arguments", f"`{predicate.name}` needs `min`, `max` or both", rule.span, usage)
    if isinstance(low, Length) and isinstance(high, Length):
        if low.unit != high.unit:
            hint = "give both on the clock, both in days or both in weeks: each is measured differently"
            raise failure("units", "`min` and `max` are in different units", rule.span, hint)
        low, high = low.amount, high.amount
    if low is not None and high is not None and low > high:
        raise failure("arguments", "`min` is more than `max`", rule.span)
    by_heads = any(query.kind in ("group", "student") for query in rule.queries)
    if rule.preference and rule.preference.per_student and not (by_heads or predicate.counts_sessions):
        message = f"`per student` has no headcount to use: `{predicate.name}` counts {predicate.degree}"
        raise failure("per-student", message, rule.span, "query `each group` or `each student`")
