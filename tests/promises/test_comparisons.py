"""The comparisons behind the first promise let additions pass, and nothing else."""

import pytest

from . import command_line
from .signatures import signature_breaks

SOLVE = "(model, backend='auto', *, seed=0)"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (SOLVE, "(model, backend='auto', more=1, *, first=None, seed=0, **options)", None),
        (SOLVE, "(model=None, backend='auto', seed=0)", None),
        ("(name, /, *sets)", "(predicate, *sets, weight=1)", None),
        (SOLVE, "(model, backend='auto')", "`seed` is gone"),
        (SOLVE, "(model, /, backend='auto', *, seed=0)", "`model` is gone"),
        (SOLVE, "(model, more=1, backend='auto', *, seed=0)", "`backend` has moved"),
        (SOLVE, "(model, *, backend='auto', seed=0)", "`backend` has moved"),
        (SOLVE, "(model, backend='cp', *, seed=0)", "`backend` has another default"),
        (SOLVE, "(model, backend='auto', *, seed)", "`seed` is now required"),
        (SOLVE, "(model, backend='auto', *, seed=0, more)", "`more` is new and required"),
        ("(name, *sets)", "(name, more=1, *sets)", "`*sets` is gone or has moved"),
        ("(name, **arguments)", "(name)", "`**arguments` is gone"),
    ],
)
def test_signatures(old, new, cause):
    assert next(signature_breaks(old, new), None) == cause


def described(flags=None, status=0, cost=0, keys=None):
    run = {
        "exit": status,
        "answers": {"cost": cost},
        "keys": {"a": "list", "a[].b": "number"} if keys is None else keys,
    }
    return {"arguments": {"utpc": {"-o": {"values": 1}} if flags is None else flags}, "runs": {"run": run}}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"flags": {"-o": {"values": "+", "repeats": True}, "--new": {"values": 0}}}, None),
        ({"keys": {"a": "list", "a[].b": "number", "a[].c": "string"}}, None),
        ({"flags": {}}, "utpc: -o is gone"),
        ({"flags": {"-o": {"values": 0}}}, "utpc: -o takes another number of values"),
        ({"flags": {"-o": {"values": 1, "choices": ["x"]}}}, "utpc: -o has fewer choices"),
        ({"flags": {"-o": {"values": 1, "required": True}}}, "utpc: -o is now required"),
        ({"status": 1}, "run: exits with 1, not 0"),
        ({"cost": 1}, "run: `cost` is 1, not 0"),
        ({"keys": {"a": "list"}}, "run: `a[].b` is gone"),
        ({"keys": {"a": "list", "a[].b": "string"}}, "run: `a[].b` is no longer of the type number"),
    ],
)
def test_command_lines(change, cause):
    assert next(command_line.breaks(described(), described(**change)), None) == cause
