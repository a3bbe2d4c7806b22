"""A whole model as one solver's program, and the way back from that solver's answer."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from utp.diagnostics import InternalError
from utp.flatten.constraints import flatten
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Names
from utp.lowering import lower
from utp.model.model import Model
from utp.solving.backend import LIVE_ANSWER, Outcome, find_compiler, wrong_answer
from utp.solving.pipeline import vetted
from utp.solving.result import Result


class Compiled:
    """A model that has its groups, lowered and stated as one back end's program."""

    def __init__(self, model: Model, backend: str, presolving: bool) -> None:
        self.model, self._backend, self._began = model, backend, time.monotonic()
        compiler, self._constraints = find_compiler(backend), flatten(model)
        self._problem = lower(model, self._constraints)
        with suppress(Infeasible):  # then the solver is left to find the same
            self._problem = presolve(self._problem) if presolving else self._problem
        resources = [f"room {room.name}" for room in model.rooms] + [f"teacher {each.name}" for each in model.teachers]
        names = Names(model.index.variant_id, resources.__getitem__)
        self.program = compiler.compile(self._problem, names)

    def decode(self, answer: Path) -> Result:
        """Turn a solver's answer file into a checked result."""
        return self._checked(lambda: self.program.decode(answer), answer)

    def read(self, answer: Any) -> Result:
        """Turn a live answer into a checked result.

        Its optimum proves nothing, as the user may have changed the model.
        """

        def outcome() -> Outcome:
            found = self.program.read(answer)
            return replace(found, status="feasible") if found.solved else found

        return self._checked(outcome, LIVE_ANSWER)

    def _checked(self, outcome: Callable[[], Outcome], answer: Path) -> Result:
        try:
            result = vetted(self.model, self._constraints, self._problem, outcome())
        except InternalError as error:
            raise wrong_answer(answer, str(error)) from None
        return replace(result, engines=[self._backend], seconds=time.monotonic() - self._began)
