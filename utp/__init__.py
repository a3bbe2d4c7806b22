"""A modelling language and compiler for university timetabling. What `__all__` names is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from utp import plugin
from utp.api import (
    check,
    compile,
    decode,
    dumps,
    duties,
    enrol,
    explain,
    flatten,
    load,
    load_timetable,
    loads,
    repair,
    save_notice,
    save_seats,
    section,
    solve,
    variables,
)
from utp.check.report import Report, Violation
from utp.diagnostics import Diagnostic, InternalError, ModelError
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.solving.conflicts.conflict import Conflict
from utp.solving.explain import Explanation
from utp.solving.live import Variables
from utp.solving.result import Result

# A run on XML should not wait for these, most of which need the parser.
if TYPE_CHECKING:
    from utp import builder, conformance, editing
    from utp.builder import Builder
    from utp.defining import Requirement, Session, predicate, require
    from utp.enrolling.registration import Registration
else:

    def __getattr__(name: str) -> object:
        if name in ("builder", "Builder"):
            module = import_module("utp.builder")
            return module.Builder if name == "Builder" else module
        if name == "Registration":
            return import_module("utp.enrolling.registration").Registration
        if name in ("conformance", "editing"):
            return import_module(f"utp.{name}")
        if name in ("Requirement", "Session", "predicate", "require"):
            return getattr(import_module("utp.defining"), name)
        raise AttributeError(f"module 'utp' has no attribute {name!r}")


__all__ = [
    "Builder",
    "Conflict",
    "Diagnostic",
    "Explanation",
    "InternalError",
    "Model",
    "ModelError",
    "Placement",
    "Registration",
    "Report",
    "Requirement",
    "Result",
    "Session",
    "Timetable",
    "Variables",
    "Violation",
    "builder",
    "check",
    "compile",
    "conformance",
    "decode",
    "dumps",
    "duties",
    "editing",
    "enrol",
    "explain",
    "flatten",
    "load",
    "load_timetable",
    "loads",
    "plugin",
    "predicate",
    "repair",
    "require",
    "save_notice",
    "save_seats",
    "section",
    "solve",
    "variables",
]
