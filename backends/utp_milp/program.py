"""A MILP to hand over, and the way back from a solver's solution file."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from utp.plugin import Outcome, Problem, Status, failure
from utp.plugin.compiling import (
    LIVE_ANSWER,
    TRUE,
    IndexedVariables,
    Log,
    Logic,
    Names,
    Program,
    answered,
    count,
    read_source,
    whole_file,
    wrong_answer,
)
from utp_milp.answers import read_answer
from utp_milp.formulation import formulate
from utp_milp.gaps import leaves_no_room
from utp_milp.model import PyomoModel
from utp_milp.target import MilpTarget


class MilpProgram(Program):
    """A problem as a Pyomo model with named variables and one objective."""

    def __init__(self, problem: Problem, names: Names) -> None:
        target = MilpTarget()
        self.encoding = formulate(problem, Logic(target), names)
        self.model = PyomoModel(target)
        self.model.update(self.encoding.objective())

    @property
    def live(self) -> Any:
        return self.model.live

    def dump(self, extension: str) -> bytes:
        with TemporaryDirectory() as folder:
            self.model.write(path := Path(folder, f"model{extension}"))
            return path.read_bytes()

    def moment(self, session: int) -> tuple[Any, Any, Any, Any]:
        variables = self.encoding.variables
        assert isinstance(variables, IndexedVariables)
        start, week, day, slot = map(self.model.expression, variables.moment(session))
        return start, week, day, slot

    def uses(self, session: int, resource: int) -> Any:
        return self.model.expression(count([self.encoding.variables.uses(session, resource)]))

    def read(self, answer: Any) -> Outcome:
        """Read the values that are in the model. What Pyomo's `solve` gave says only whether there are any."""
        if "infeasible" in str(getattr(getattr(answer, "solver", answer), "termination_condition", "")).lower():
            return Outcome("infeasible")
        values = {number: x.value for number, x in self.model.variables.items() if x.value is not None}
        return self._outcome("feasible", values, LIVE_ANSWER) if values else Outcome("unknown")

    def _outcome(self, status: Status, values: dict[int, float], answer: Path) -> Outcome:
        assignment = self.encoding.variables.decode(lambda variable: round(values.get(variable, variable == TRUE)))
        return answered(self.encoding.problem, status, assignment, answer)

    def decode(self, answer: Path) -> Outcome:
        status, values, bound = read_answer(read_source(answer, Log()).text)
        if "infeasible" in status or "empty" in status:
            return Outcome("infeasible")
        if not values and not status:
            hint = "save the solution with its variables' names, as HiGHS, CBC's `solu` and GLPK's `-o` do"
            raise failure("answer", "this is no answer from a MILP solver", whole_file(answer), hint)
        optimal = "optimal" in status and "non-optimal" not in status and "gap" not in status
        if not self.model.target.holds(values):
            if status and not optimal:
                return Outcome("unknown")
            raise wrong_answer(answer, "its values break the program's rows")
        proved = leaves_no_room(self.model.objective, values, bound)
        return self._outcome("optimal" if proved else "feasible", values, answer)
