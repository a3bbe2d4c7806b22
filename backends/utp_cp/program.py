"""A CP-SAT model to hand over, and the way back from the solver's response."""

from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from google.protobuf import text_format
from google.protobuf.message import DecodeError
from ortools.sat import cp_model_pb2

from utp.diagnostics import Log, ModelError, failure
from utp.formats.files import read_bytes, read_source, whole_file
from utp.kernel.degrees import cost
from utp.kernel.encoding import Encoding
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Names, Problem
from utp.solving.backend import Outcome
from utp_cp.target import CpTarget, reduced


class CpProgram:
    def __init__(self, problem: Problem, names: Names) -> None:
        self.problem, self.target = problem, CpTarget(named=True)
        self.encoding = Encoding(problem, self.target, names)
        logic = self.encoding.logic

        def before(first: Linear, second: Linear) -> Linear:
            """CP-SAT has one objective, so a unit of one priority outweighs all of the next."""
            low, high = logic.bounds(second)
            return reduced(first, logic) * (high - low + 1) + second

        costs = self.encoding.costs
        objective = (
            reduce(lambda rest, first: before(first, rest), reversed(costs[:-1]), costs[-1]) if costs else Linear()
        )
        smallest = reduced(objective, logic)
        self.target.minimise(objective if max(map(abs, logic.bounds(objective))) < 2**53 else smallest)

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
            message = f"this answer has {len(values):,} values, and this model's program has {count:,} variables"
            raise failure("answer", message, whole_file(answer), "compile the model again, and solve what that writes")
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        if not all(d.cell >= 0 and self.problem.domain[s] >> d.cell & 1 for s, d in assignment.items()):
            raise failure("answer", "this is no answer to this model: a start is out of range", whole_file(answer))
        proved = response.status == cp_model_pb2.OPTIMAL
        return Outcome("optimal" if proved else "feasible", assignment, cost(self.problem, assignment))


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
