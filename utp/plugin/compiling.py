"""What a back end also needs if it states the problem to a solver, by the standard decomposition or its own."""

from utp.diagnostics import Log, Span, printable
from utp.files import read_bytes, read_source, whole_file
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.indexed import IndexedVariables
from utp.kernel.encoding.linear import Linear, Literal, Ranges, Target, Task
from utp.kernel.encoding.logic import FALSE, TRUE, Logic, count
from utp.kernel.encoding.size import enforce_size
from utp.kernel.encoding.statement import Statement
from utp.kernel.encoding.variables import TabulatedVariables, Variables
from utp.kernel.problem import Names
from utp.kernel.relaxation.program import IntegerProgram
from utp.solving.backend import (
    LIVE_ANSWER,
    Compiler,
    Method,
    Program,
    RelaxationSolver,
    answered,
    check_claim,
    wrong_answer,
)
from utp.solving.lexicographic import LexicographicSearch, Mode
from utp.solving.worker import Worker
from utp.times import phrases

__all__ = [
    "FALSE",
    "LIVE_ANSWER",
    "TRUE",
    "Compiler",
    "Encoding",
    "IndexedVariables",
    "IntegerProgram",
    "LexicographicSearch",
    "Linear",
    "Literal",
    "Log",
    "Logic",
    "Method",
    "Mode",
    "Names",
    "Program",
    "Ranges",
    "RelaxationSolver",
    "Span",
    "Statement",
    "TabulatedVariables",
    "Target",
    "Task",
    "Variables",
    "Worker",
    "answered",
    "check_claim",
    "count",
    "enforce_size",
    "phrases",
    "printable",
    "read_bytes",
    "read_source",
    "whole_file",
    "wrong_answer",
]
