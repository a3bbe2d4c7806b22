"""Writes a signature as text, and tells whether every call that fits an old one fits a new one."""

import ast
import inspect
from typing import NamedTuple

_PLAIN = (bool, int, float, str, type(None))


class _Source(str):
    __repr__ = str.__str__


def signature_text(function, first=None):
    """Returns the parameters, or the first few, without their types. A default that is no plain value is `...`."""
    parameters = []
    for each in list(inspect.signature(function).parameters.values())[:first]:
        plain = each.default is each.empty or each.default == () or type(each.default) in _PLAIN
        parameters.append(each.replace(annotation=each.empty, default=each.default if plain else _Source("...")))
    return str(inspect.Signature(parameters))


class _Parameter(NamedTuple):
    position: int | None
    by_name: bool
    default: str | None


def _parse(text):
    found = ast.parse(f"def f{text}: pass").body[0].args
    positional = found.posonlyargs + found.args
    defaults = [None] * (len(positional) - len(found.defaults)) + found.defaults + found.kw_defaults
    parameters = {}
    for position, (each, default) in enumerate(zip(positional + found.kwonlyargs, defaults)):
        by_name = each not in found.posonlyargs
        parameters[each.arg if by_name else f"argument {position + 1}"] = _Parameter(
            position if each in positional else None, by_name, default and ast.unparse(default)
        )
    return parameters, found.vararg, found.kwarg


def signature_breaks(old_text, new_text):
    """Yields each way in which a call of the old signature would fail, or mean something else, with the new."""
    (old, old_rest, old_keywords), (new, new_rest, new_keywords) = _parse(old_text), _parse(new_text)
    by_position = {each.position: name for name, each in new.items()}
    kept = set()
    for name, was in old.items():
        kept.add(successor := name if was.by_name else by_position.get(was.position))
        if successor not in new:
            yield f"`{name}` is gone"
        elif was.position not in (None, new[successor].position):
            yield f"`{name}` has moved"
        elif was.default is not None and new[successor].default is None:
            yield f"`{name}` is now required"
        elif was.default not in (None, "...", new[successor].default):
            yield f"`{name}` has another default"
    yield from (f"`{name}` is new and required" for name in new if name not in kept and new[name].default is None)
    if old_rest and (not new_rest or _positional(old) != _positional(new)):
        yield f"`*{old_rest.arg}` is gone or has moved"
    if old_keywords and not new_keywords:
        yield f"`**{old_keywords.arg}` is gone"


def _positional(parameters):
    return sum(each.position is not None for each in parameters.values())
