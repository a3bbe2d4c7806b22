"""Reads a part's `sessions` line: its forms, each with a number of sessions, their lengths and their times."""

from typing import Any

from utp.diagnostics import Log
from utp.model.entities import Bounds, Form
from utp.syntax.nodes import Node
from utp.syntax.times import TimeValues
from utp.times.windows import Times


def read_sessions(node: Node, grids: list[Times], time_values: TimeValues) -> dict[str, Any]:
    """Work out the fields of a part that its `sessions` line decides. `grids` are those of its `starts` lines."""
    errors, forms = Log(), dict[Form, Node]()
    for child in node.children:
        with errors:
            if forms.setdefault(_form(child, time_values), child) is not child:
                raise child.error("repeated", "this form is given twice", "leave one out")
    errors.raise_errors()
    first, *others = forms
    starts = Times.union(grids) if grids else time_values.horizon.window()
    most, least = max(form.most for form in forms), min(form.held.low for form in forms)
    shortest = min((form.lengths[0] for form in forms if form.most), default=first.lengths[0])
    fields = {"sessions": most, "optional": most - least, "length": shortest, "starts": starts}
    if others or len(first.lengths) > 1:
        return fields | {"forms": tuple(forms)}
    return fields if first.starts is None else fields | {"starts": starts & first.starts}


def _form(node: Node, time_values: TimeValues) -> Form:
    count, length, *clauses = node.children
    errors, values = Log(), time_values.values
    with errors:
        held = _held(count, time_values)
    with errors:
        lengths = values.gather(length, "lengths", lambda item: [time_values.slots(item, positive=True)])
        if not lengths:
            raise length.error("value", "a session needs a length, and this set has none", "write it like `{1h, 2h}`")
    with errors:
        starts = time_values.grid(tuple(clauses)) if clauses else None
    errors.raise_errors()
    return Form(held, tuple(sorted(lengths)), None if clauses and starts == time_values.horizon.window() else starts)


def _held(node: Node, time_values: TimeValues) -> Bounds:
    held = time_values.values.bounds(node)
    if held.high is None:
        hint = f"give the most that a class may hold, as in `{held.low}..{held.low + 2}`"
        raise node.error("value", "a range of sessions needs an end", hint)
    return held
