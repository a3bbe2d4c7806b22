"""A CP-SAT model to hand over, and the way back from the solver's response."""

from contextlib import suppress
from math import gcd
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from google.protobuf import text_format
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet
from ortools.sat import cp_model_pb2
from ortools.sat.python.cp_model import CpSolver

from utp.plugin import ModelError, Outcome, Problem, failure
from utp.plugin.compiling import (
    LIVE_ANSWER,
    Encoding,
    Log,
    Logic,
    Names,
    Program,
    Variables,
    answered,
    read_bytes,
    read_source,
    whole_file,
    wrong_answer,
)
from utp_cp.target import CpTarget

_STATUS_TAG = b"\x08"


class CpProgram(Program):
    """A problem as a CP-SAT model with named variables and one objective."""

    def __init__(self, problem: Problem, names: Names) -> None:
        self.problem, self.target = problem, CpTarget(named=True)
        self.encoding = Encoding(Variables(problem, Logic(self.target), names))
        self._objective = self.encoding.objective()
        self.target.minimise(self._objective)
        self._moments: dict[int, tuple[Any, Any, Any, Any]] = {}

    @property
    def live(self) -> Any:
        return self.target.model

    def dump(self, extension: str) -> bytes:
        with TemporaryDirectory() as folder:  # the library writes these forms only to a file
            path = Path(folder, f"model{extension}")
            self.target.model.export_to_file(str(path))
            return path.read_bytes()

    def decode(self, answer: Path) -> Outcome:
        return self._outcome(_read_response(answer), answer)

    def read(self, answer: Any) -> Outcome:
        if not isinstance(answer, CpSolver):
            raise TypeError("expected the CpSolver that has solved this model")
        return self._outcome(answer.response_proto, LIVE_ANSWER)

    def moment(self, session: int) -> tuple[Any, Any, Any, Any]:
        """Return variables for a session's start, week, day and slot, adding them when they are first asked for."""
        if session not in self._moments:
            model, timeline, variables = self.target.model, self.problem.timeline, self.encoding.variables
            horizon, axis = timeline.horizon, variables.start(session)
            at = axis.constant + sum(model.get_int_var_from_proto_index(variable - 1) for variable in axis.terms)
            start, week = model.new_int_var(0, horizon.points - 1, ""), model.new_int_var(1, horizon.weeks, "")
            day, slot = model.new_int_var(1, horizon.days, ""), model.new_int_var(0, horizon.slots - 1, "")
            days = (week - 1) * horizon.days + day - 1
            model.add(start == days * horizon.slots + slot)
            if variables.in_cells:
                model.add(at == days * timeline.width + (mark := model.new_int_var(0, timeline.width - 1, "")))
                model.add_element(mark, timeline.marks, slot)
            else:
                model.add(start == at)
            self._moments[session] = start, week, day, slot
        return self._moments[session]

    def uses(self, session: int, resource: int) -> Any:
        literal = self.encoding.variables.uses(session, resource)
        variable = self.target.model.get_bool_var_from_proto_index(abs(literal) - 1)
        return variable if literal > 0 else ~variable

    def _outcome(self, response: Any, answer: Path) -> Outcome:
        status = int(response.status)
        if status == cp_model_pb2.MODEL_INVALID:
            raise failure("answer", f"the solver refused the program: {response.solution_info}", whole_file(answer))
        if status not in (cp_model_pb2.OPTIMAL, cp_model_pb2.FEASIBLE):
            return Outcome("infeasible" if status == cp_model_pb2.INFEASIBLE else "unknown")
        values, count = list(response.solution), self.encoding.logic.variables
        if len(values) < count or (len(values) > count and answer != LIVE_ANSWER):
            raise wrong_answer(answer, f"it has {len(values):,} values, and the program has {count:,} variables")
        assignment = self.encoding.variables.decode(lambda variable: values[variable - 1])
        proved = status == cp_model_pb2.OPTIMAL and self._leaves_no_room(response, values)
        return answered(self.problem, "optimal" if proved else "feasible", assignment, answer)

    def _leaves_no_room(self, response: Any, values: list[int]) -> bool:
        """Tells whether its bound rules out a better solution. CP-SAT also says OPTIMAL when it meets a gap limit."""
        if not (terms := self._objective.terms):
            return True
        value = sum(factor * values[variable - 1] for variable, factor in terms.items())
        bound: int = response.inner_objective_lower_bound  # unlike `best_objective_bound`, it is exact
        return value - bound < gcd(*terms.values())


def _read_response(path: Path) -> Any:
    """Reads a response as text or else as binary, whatever the file is called.

    The binary form has no mark to know it by: it leaves out each field that is 0, as the status UNKNOWN is.
    """
    data, response = read_bytes(path), cp_model_pb2.CpSolverResponse()
    with suppress(text_format.ParseError, ModelError):
        return text_format.Parse(read_source(path, Log()).text, cp_model_pb2.CpSolverResponse())
    with suppress(DecodeError, UnicodeError):
        response.ParseFromString(data)
        # Other files can happen to parse, as fields that a response does not have.
        if data.startswith(_STATUS_TAG) or (response.ListFields() and not UnknownFieldSet(response)):
            return response
    hint = "it is a CpSolverResponse, in text or binary form"
    raise failure("answer", "this is no answer from CP-SAT", whole_file(path), hint)
