"""What a back end of your own needs. docs/how-to/write-a-back-end.md says how to write one."""

from utp.kernel.degrees import cost, degree
from utp.kernel.primitives import ROOMS, TEACHERS
from utp.kernel.problem import Decision, Problem
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget

__all__ = ["ROOMS", "TEACHERS", "Backend", "Budget", "Decision", "Outcome", "Problem", "cost", "degree"]
