"""A modelling language and compiler for university timetabling. What `__all__` names is the public interface."""

from utp import conformance, plugin
from utp.api import check, compile, load, load_timetable, loads, solve
from utp.check.report import Report, Violation
from utp.diagnostics import Diagnostic, InternalError, ModelError
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.solving.result import Result

__all__ = [
    "Diagnostic",
    "InternalError",
    "Model",
    "ModelError",
    "Placement",
    "Report",
    "Result",
    "Timetable",
    "Violation",
    "check",
    "compile",
    "conformance",
    "load",
    "load_timetable",
    "loads",
    "plugin",
    "solve",
]
