"""What a back end of your own needs. docs/how-to/write-a-back-end.md says how to write one."""

from utp.kernel.decisions import ROOMS, TEACHERS, Decision
from utp.kernel.problem import Problem, cost, degree
from utp.solving.backend import Backend, Outcome
from utp.solving.budget import Budget

__all__ = ["ROOMS", "TEACHERS", "Backend", "Budget", "Decision", "Outcome", "Problem", "cost", "degree"]
