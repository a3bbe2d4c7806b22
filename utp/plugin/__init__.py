"""What a back end needs, ours or your own. docs/how-to/write-a-back-end.md says how to write one."""

from utp import bits
from utp.diagnostics import Diagnostic, InternalError, ModelError, did_you_mean, failure, listing
from utp.kernel import indexing, primitives
from utp.kernel.decisions import HELD, LEFT_OUT, ROOMS, TEACHERS, Assignment, Decision, Need, Term, Terms
from utp.kernel.links import Link, holding, links
from utp.kernel.pieces import holding_only, without_preferences
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import Cost, Problem, cost, degree, is_timetable
from utp.kernel.ties import TieBreak
from utp.kernel.timeline import AFTER, Distance, Timeline, View
from utp.solving.backend import Backend, Heuristic, Outcome, Status, judged
from utp.solving.budget import Budget, OutOfBudget, Progress, silently

__all__ = [
    "AFTER",
    "HELD",
    "LEFT_OUT",
    "ROOMS",
    "TEACHERS",
    "Assignment",
    "Backend",
    "Budget",
    "Cost",
    "Decision",
    "Diagnostic",
    "Distance",
    "Heuristic",
    "Infeasible",
    "InternalError",
    "Link",
    "ModelError",
    "Need",
    "OutOfBudget",
    "Outcome",
    "Problem",
    "Progress",
    "Status",
    "Term",
    "Terms",
    "TieBreak",
    "Timeline",
    "View",
    "bits",
    "cost",
    "degree",
    "did_you_mean",
    "failure",
    "holding",
    "holding_only",
    "indexing",
    "is_timetable",
    "judged",
    "links",
    "listing",
    "presolve",
    "primitives",
    "silently",
    "without_preferences",
]
