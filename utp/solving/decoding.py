"""A solver's program for a model that may have to be sectioned first, and what its answer proves of that model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from utp.model.model import Model
from utp.sectioning import with_groups
from utp.sectioning.relaxation import relaxation
from utp.solving.budget import Budget
from utp.solving.compiling import Compiled
from utp.solving.conflicts.quick import plain_bound
from utp.solving.result import Result
from utp.solving.verdicts import MAY_DO_BETTER, open_choices, within_bound


class SectionedProgram(Compiled):
    """A program for one sectioning of a model. The solver's proofs say nothing of the other sectionings."""

    def __init__(self, model: Model, backend: str, presolving: bool) -> None:
        super().__init__(with_groups(model), backend, presolving)
        self._written = model

    def decode(self, answer: Path) -> Result:
        return self._of_the_model(super().decode(answer))

    def read(self, answer: Any) -> Result:
        return self._of_the_model(super().read(answer))

    def _of_the_model(self, result: Result) -> Result:
        choices = open_choices(self._written)
        if choices is None or result.status == "unknown" or choices.leave_only(self.model.sections):
            return result
        floor = plain_bound(*relaxation(choices), Budget())
        if result.timetable is not None:
            result = within_bound(result, floor or ())
            return result if result.status == "optimal" else replace(result, reason=MAY_DO_BETTER)
        if floor is None:
            return result
        reason = "the program is for one sectioning of the students, which has no timetable; `utpc solve` tries others"
        return replace(result, status="unknown", reason=reason)
