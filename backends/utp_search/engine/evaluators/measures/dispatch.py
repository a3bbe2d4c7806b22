"""Finds the measures that lie beside this module, and calls the one for a primitive's kind."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from utp.plugin import failure
from utp.plugin import primitives as k
from utp_search.engine.evaluators.measures import Description, Present
from utp_search.engine.layout import Layout
from utp_search.engine.state import State
from utp_search.jit.language import inlined, structure_at

_NAMES = sorted(found.name for found in iter_modules([str(Path(__file__).parent)]) if found.name != "dispatch")
_MODULES = [import_module(f"{__package__}.{name}") for name in _NAMES]


def describe(p: k.Primitive, layout: Layout) -> tuple[int, Description]:
    """Give the kind of a primitive's measure, and what that needs. Raises ModelError if there is none."""
    if (name := type(p).__module__.rpartition(".")[2]) not in _NAMES:
        message = f"the local search has no measure for `{type(p).__name__}`, which {p.penalty.origin.text} needs"
        raise failure("unsupported", message, p.penalty.origin.span, "use `--backend cp`")
    return _NAMES.index(name), _MODULES[_NAMES.index(name)].describe(p, layout)


def _switch(number: int) -> Callable[[State, Present, int, int], int]:
    """Make the compiled function that calls the measure of any kind up to `number`, with parameters at an address."""
    own, parameters = _MODULES[number].measure, _MODULES[number].Parameters

    @inlined
    def call(state: State, terms: Present, kind: int, address: int) -> int:
        return int(own(state, terms, structure_at(parameters, address)))

    earlier = _switch(number - 1) if number else call

    @inlined
    def choose(state: State, terms: Present, kind: int, address: int) -> int:
        return call(state, terms, kind, address) if kind == number else earlier(state, terms, kind, address)

    return choose if number else call


measure = _switch(len(_MODULES) - 1)
