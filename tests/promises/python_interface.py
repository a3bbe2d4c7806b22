"""Describes the public Python interface, and finds where it has broken with a recorded description."""

import inspect
from functools import cache
from importlib import import_module
from importlib.metadata import distribution

import utp
from utp.builder import Builder, Label, Window, each, of
from utp.plugin import Backend, Decision, Outcome

from .signatures import signature_breaks, signature_text

MODULES = ["utp", "utp.builder", "utp.conformance", "utp.plugin"]
PROTOCOLS = ["__iter__", "__len__", "__and__", "__or__", "__invert__", "_repr_html_"]
# Of these classes, only the members that the manual lists are promised.
DOCUMENTED = {
    "Backend": "description exact block whole solve close",
    "Budget": "exhausted spend seconds seed workers",
    "Outcome": "status assignment cost bound solved",
    "Problem": "sessions length domain anchor shift choice need meets primitives floor",
    "Problem.need[]": "allowed low high",
    "Problem.primitives[]": "hard sessions partial",
    "Model.horizon": "weeks days slots moment point",
    "Filter": "__and__ __or__ __invert__",
    "Query": "",
}
# The classes whose constructors are left out: only utpc makes these, or they take whatever they are given.
HANDED_OUT = {*DOCUMENTED, "InternalError", "Model", "Session"} - {"Outcome"}
_OUTCOME_PARAMETERS = 4  # those that the manual shows
_MODEL = """horizon { weeks 1 days 1 slots 3 } room r room s group g size 1
    event e { sessions 1 of 1slot rooms 1 of {r, s} class a {g} class b {g} } rule no_overlap(each group)"""


class _Spy(Backend):
    def solve(self, problem, budget, hint):
        self.problem, self.budget = problem, budget
        budget.spend(1000)
        return Outcome("unknown")


@cache
def samples():
    """Returns an object of each public class, by name, as a user's program would come by it."""
    sessions, spy, model = [], _Spy(), utp.loads(_MODEL)

    @utp.predicate()
    def noted(given):
        sessions.extend(given)
        yield utp.require("same_day", given)

    utp.flatten(utp.loads(f"{_MODEL} rule noted(all)", predicates=[noted]))
    utp.solve(model, spy, effort=10, presolve=False)
    result = utp.solve(model, effort=1000)
    report = utp.check(model, utp.Timetable(()))
    explanation = utp.explain(utp.loads(f"{_MODEL} rule forbidden_slots(all, day 1)"), effort=1000)
    try:
        utp.loads("nonsense")
    except utp.ModelError as caught:
        error = caught
    return {
        "Backend": spy,
        "Budget": spy.budget,
        "Builder": Builder(weeks=1, days=1, slots=1),
        "Conflict": explanation.conflicts[0],
        "Decision": Decision(0, frozenset()),
        "Diagnostic": error.diagnostics[0],
        "Explanation": explanation,
        "Filter": of("room", "r"),
        "InternalError": utp.InternalError("a fault"),
        "Label": Label("lab"),
        "Model": model,
        "Model.horizon": model.horizon,
        "ModelError": error,
        "Outcome": Outcome("unknown"),
        "Placement": next(iter(result.timetable)),
        "Problem": spy.problem,
        "Problem.need[]": spy.problem.need[spy.problem.choice[0]],
        "Problem.primitives[]": spy.problem.primitives[0],
        "Query": each("room"),
        "Report": report,
        "Requirement": utp.require("same_day", sessions),
        "Result": result,
        "Session": sessions[0],
        "Timetable": result.timetable,
        "Variables": utp.variables(utp.compile(model, "asp"), "a:1"),
        "Violation": report.violations[0],
        "Window": Window(),
    }


def _kind(value):
    """Returns the signature of a function, and for anything else a word."""
    if inspect.ismodule(value):
        return "module"
    if inspect.isclass(value):
        return "class"
    return signature_text(value) if callable(value) else "value"


def _builtin_base(sample):
    return next(base for base in type(sample).__mro__ if base.__module__ == "builtins")


def _members(name, sample):
    if name in DOCUMENTED:
        return DOCUMENTED[name].split()
    own = [member for member in dir(sample) if not hasattr(_builtin_base(sample), member)]
    return [member for member in own if member in PROTOCOLS or not member.startswith("_")]


def _constructor(name):
    return signature_text(type(samples()[name]), _OUTCOME_PARAMETERS if name == "Outcome" else None)


def _entry_points():
    return {f"{entry.group}: {entry.name}": entry for entry in distribution("utpc").entry_points}


def describe():
    """Returns the interface of the utpc that is imported, as plain data."""
    modules = {name: import_module(name) for name in MODULES}
    public = {f"{name}.{own}": getattr(module, own) for name, module in modules.items() for own in module.__all__}
    unsampled = [name for name, value in public.items() if _kind(value) == "class" and value.__name__ not in samples()]
    assert not unsampled, f"add these classes to `samples`: {unsampled}"
    bases = {name: _builtin_base(own).__name__ for name, own in samples().items() if name not in DOCUMENTED}
    return {
        "names": {name: _kind(value) for name, value in public.items()},
        "constructors": {name: _constructor(name) for name in samples() if name not in HANDED_OUT},
        "bases": {name: base for name, base in bases.items() if base != "object"},
        "members": {
            f"{name}.{member}": _kind(getattr(sample, member))
            for name, sample in samples().items()
            for member in _members(name, sample)
        },
        "entry points": sorted(_entry_points()),
        "constants": {name: value for name, value in public.items() if _kind(value) == "value"},
    }


def _changes(name, was, owner, attribute):
    if not hasattr(owner, attribute):
        yield f"{name} is gone"
    elif was.startswith("(") and callable(getattr(owner, attribute)):
        yield from (f"{name}: {each}" for each in signature_breaks(was, signature_text(getattr(owner, attribute))))
    elif (now := _kind(getattr(owner, attribute))) != was:
        yield f"{name} was {was}, and is {now}"


def breaks(record):
    """Yields each thing in a recorded interface that the imported utpc lacks, or has changed."""
    for name, was in record["names"].items():
        path, _, own = name.rpartition(".")
        yield from _changes(name, was, module := import_module(path), own)
        if own not in module.__all__:
            yield f"{name} is not in `__all__`"
        if name in record["constants"] and hasattr(module, own):
            old, new = record["constants"][name], getattr(module, own)
            if not (set(old) <= set(new) if isinstance(old, list) else old == new):
                yield f"{name} has lost its value"
    for name, was in record["constructors"].items():
        yield from (f"{name}: {each}" for each in signature_breaks(was, signature_text(type(samples()[name]))))
    for name, base in record["bases"].items():
        if base not in (each.__name__ for each in type(samples()[name]).__mro__):
            yield f"{name} is no longer a {base}"
    for name, was in record["members"].items():
        owner, _, member = name.rpartition(".")
        yield from _changes(name, was, samples()[owner], member)
    installed = _entry_points()
    for name in record["entry points"]:
        if name not in installed or not callable(installed[name].load()):
            yield f"the entry point {name} is gone"
