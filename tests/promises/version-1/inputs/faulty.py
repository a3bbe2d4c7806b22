"""A back end for the exit statuses that no model can cause."""

from utp.plugin import Backend, Decision, Outcome


class Faulty(Backend):
    description = "gives a timetable that the checker refuses"
    options = ("interrupt",)

    def __init__(self, interrupt=None):
        if interrupt:
            raise KeyboardInterrupt

    def solve(self, problem, budget, hint):
        return Outcome("optimal", dict.fromkeys(problem.sessions, Decision(0)), problem.floor)
