"""A modelling language and compiler for university timetabling. What `__all__` names is the public interface."""

from utp import conformance, plugin
from utp.api import check, compile, explain, load, load_timetable, loads, repair, section, solve
from utp.check.report import Report, Violation
from utp.diagnostics import Diagnostic, InternalError, ModelError
from utp.model.model import Model
from utp.model.timetable import Placement, Timetable
from utp.solving.conflicts.conflict import Conflict
from utp.solving.explain import Explanation
from utp.solving.result import Result

__all__ = [
    "Conflict",
    "Diagnostic",
    "Explanation",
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
    "explain",
    "load",
    "load_timetable",
    "loads",
    "plugin",
    "repair",
    "section",
    "solve",
]
