"""Reads the solution files of HiGHS, CBC and GLPK, with the lower bound that each really proves."""

import re
from typing import NamedTuple

from utp_milp.gaps import glpk_bound

_NUMBER = r"(-?\d+\.?\d*(?:[eE][-+]?\d+)?)"
_VALUE = re.compile(rf"\bx\w*_v(\d+)\s+\*?\s*{_NUMBER}")  # a variable's name and then its value
_TABLE_VALUE = re.compile(rf"{_NUMBER} +Integer +x\w*_v(\d+)")  # in HiGHS's "pretty" style, the name comes last
_STATUS = re.compile(r"Model status:?\s+(.*)|Status:\s+(.*)|\A\s*(.*) - objective value")
_HIGHS_BOUND = re.compile(rf"(?m)^Objective[_ ]bound:? +{_NUMBER}")
_CBC_OPTIMUM = re.compile(rf"\A\s*Optimal - objective value +{_NUMBER}")  # at a gap, it says more than "Optimal"
_GLPK_OPTIMUM = re.compile(rf"(?m)^Status: +INTEGER OPTIMAL\s+Objective: +cost = {_NUMBER}")
_COST_ROW = re.compile(r"(?m)^ *\d+ cost ")  # HiGHS lists it when it imitates GLPK, and then does not give its gap


class Answer(NamedTuple):
    """What a solver's solution file says."""

    status: str  # the solver's own words, in lower case
    values: dict[int, float]  # by variable; some solvers leave out those that are 0
    bound: float | None  # on the objective


def read_answer(text: str) -> Answer:
    """Find the status, the values and the bound in a solution file. What it lacks is left empty."""
    status = "".join(found.groups("")).lower() if (found := _STATUS.search(text)) else ""
    pairs = [(number, value) for value, number in _TABLE_VALUE.findall(text)] or _VALUE.findall(text)
    values = {int(number): float(value) for number, value in reversed(pairs)}  # a name's first value is the primal one
    return Answer(status, values, _bound(text))


def _bound(text: str) -> float | None:
    if found := _HIGHS_BOUND.search(text) or _CBC_OPTIMUM.search(text):
        return float(found[1])
    if (found := _GLPK_OPTIMUM.search(text)) and not _COST_ROW.search(text):
        return glpk_bound(float(found[1]))
    return None
