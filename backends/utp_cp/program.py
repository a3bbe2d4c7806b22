"""A CP-SAT model to hand over, and the way back from the solver's response."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from google.protobuf import text_format
from google.protobuf.message import DecodeError
from ortools.sat import cp_model_pb2

from utp.diagnostics import Log, ModelError, failure
from utp.formats.files import read_bytes, read_source, whole_file
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.logic import Logic
from utp.kernel.encoding.variables import Variables
from utp.kernel.problem import Names, Problem
from utp.solving.backend import Outcome, answered, wrong_answer
from utp_cp.target import CpTarget


class CpProgram:
    def __init__(self, problem: Problem, names: Names) -> None:
        self.problem, self.target = problem, CpTarget(named=True)
        self.encoding = Encoding(Variables(problem, Logic(self.target), names))
        self.target.minimise(self.encoding.objective())

    @property
    def live(self) -> Any:
        return self.target.model

    def dump(self, extension: str) -> bytes:
        with TemporaryDirectory() as folder:  # the library writes these forms only to a file
            path = Path(folder, f"model{extension}")
            self.target.model.export_to_file(str(path))
            return path.read_bytes()

    def decode(self, answer: Path) -> Outcome:
        response = _read_response(answer)
        if response.status == cp_model_pb2.MODEL_INVALID:
            raise failure("answer", f"the solver refused the program: {response.solution_info}", whole_file(answer))
        if response.status not in (cp_model_pb2.OPTIMAL, cp_model_pb2.FEASIBLE):
            return Outcome("infeasible" if response.status == cp_model_pb2.INFEASIBLE else "unknown")
        values, count = list(response.solution), self.encoding.logic.variables
        if len(values) != count:
            raise wrong_answer(answer, f"it has {len(values):,} values, and the program has {count:,} variables")
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        return answered(
            self.problem, "optimal" if response.status == cp_model_pb2.OPTIMAL else "feasible", assignment, answer
        )


def _read_response(path: Path) -> Any:
    """Text or binary, whatever the file is called."""
    response = cp_model_pb2.CpSolverResponse()
    data = read_bytes(path)
    try:
        if data[:1] == b"\x08":  # the tag of `status`, which comes first
            response.ParseFromString(data)
        else:
            text_format.Parse(read_source(path, Log()).text, response)
    except (text_format.ParseError, DecodeError, ModelError):
        hint = "it is a CpSolverResponse, in text or binary form"
        raise failure("answer", "this is no answer from CP-SAT", whole_file(path), hint) from None
    return response
