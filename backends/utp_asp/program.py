"""A whole clingo program, and the way back from an answer set."""

import re
from collections.abc import Iterable
from dataclasses import replace
from importlib.resources import files
from operator import sub
from pathlib import Path
from typing import Any

from utp.plugin import HELD, LEFT_OUT, Assignment, Cost, Decision, Outcome, Problem, Status, failure
from utp.plugin.compiling import LIVE_ANSWER, Log, Names, Program, answered, read_source, whole_file
from utp_asp.facts import Facts

INSTANCE = "% The instance\n"
_ATOM = re.compile(r"\b(start|take)\((\d+)(?:,|\)=|\),)(\d+)")
_BETWEEN_ANSWERS = re.compile(r'(?m)^Answer: |^Optimization: |"Value":')
_OPTIMUM = re.compile(r'(?:Optimization +:|"Costs": *\[)([\d\s,]+)')


def program_text(problem: Problem, layer: str, *further: Iterable[str]) -> str:
    """Join the encoding, the problem's facts and any further lines into one program."""
    encoding = [
        files("utp_asp").joinpath(name).read_text(encoding="utf-8") for name in ("kernel.lp", f"time-{layer}.lp")
    ]
    lines = (line for each in (Facts(problem, by_moments=layer == "asp").all(), *further) for line in each)
    return "\n".join([*encoding, INSTANCE, *lines, ""])


def read_atoms(problem: Problem, text: str) -> Assignment:
    """Read an assignment from `start` and `take`, as clingo or clingcon prints them. It may be partial."""
    starts, taken = dict[int, int](), dict[int, set[int]]()
    for name, owner, value in _ATOM.findall(text):
        if name == "start":
            starts[int(owner)] = problem.timeline.first_from(int(value))
        else:
            taken.setdefault(int(owner), set()).add(int(value))
    left_out = set(map(int, re.findall(r"\bleft_out\((\d+)\)", text)))
    return {
        s: LEFT_OUT
        if s in left_out
        else Decision(
            starts[problem.anchor[s]] + problem.shift[s],
            frozenset(r for choice in problem.choice[2 * s : 2 * s + 2] for r in taken.get(choice, ())),
        )
        for s in problem.sessions
        if problem.anchor[s] in starts
    }


class AspProgram(Program):
    """A problem as the text of a clingo or clingcon program."""

    def __init__(self, problem: Problem, layer: str, names: Names) -> None:
        self.problem, self._layer = problem, layer
        self._text = program_text(problem, layer, Facts(problem, False).names(names))

    @property
    def live(self) -> Any:
        return self._text

    def dump(self, extension: str) -> bytes:
        return self._text.encode()

    def moment(self, session: int) -> tuple[Any, Any, Any, Any]:
        """Give clingo an atom that binds a variable, and terms of that; give clingcon a linear term for the start."""
        problem, horizon = self.problem, self.problem.timeline.horizon
        if self._layer == "casp":
            shift = problem.shift[session] // problem.timeline.width * horizon.slots
            return f"(start({problem.anchor[session]})+{shift})", None, None, None
        time, slots, days = f"T{session}", horizon.slots, horizon.days
        return (
            f"at({session},{time})",
            f"({time}/{slots * days}+1)",
            f"({time}/{slots}\\{days}+1)",
            f"({time}\\{slots})",
        )

    def uses(self, session: int, resource: int) -> str:
        return f"uses({session},{2 if resource == HELD else self.problem.kind_of(resource)},{resource})"

    def read(self, answer: Any) -> Outcome:
        """Read the shown atoms of an answer set, with clingcon's values, as text or as anything that prints so."""
        if answer is None:
            return Outcome("unknown")
        return answered(self.problem, "feasible", read_atoms(self.problem, str(answer)), LIVE_ANSWER)

    def decode(self, answer: Path) -> Outcome:
        text = read_source(answer, Log()).text
        verdict = re.search(r'(?m)^\s*(?:"Result": *")?(UNSATISFIABLE|SATISFIABLE|OPTIMUM FOUND|UNKNOWN)\b', text)
        if verdict is None:
            raise failure("answer", "this is no answer from clingo", whole_file(answer), "save all that clingo prints")
        statuses: dict[str, Status] = {"UNSATISFIABLE": "infeasible", "UNKNOWN": "unknown"}
        last = next(filter(_ATOM.search, reversed(_BETWEEN_ANSWERS.split(text))), "")
        outcome = answered(self.problem, statuses.get(verdict[1], "feasible"), read_atoms(self.problem, last), answer)
        proved = verdict[1] == "OPTIMUM FOUND" and self._is_optimum(outcome.cost, text[verdict.end() :])
        return replace(outcome, status="optimal") if proved else outcome

    def _is_optimum(self, found: Cost, summary: str) -> bool:
        """Tells whether clingo's summary gives this cost. It also says OPTIMUM FOUND after a mere enumeration."""
        if not (stated := _OPTIMUM.search(summary)):
            return False
        # It may leave out a priority at which nothing can cost anything.
        theirs, ours = map(int, re.findall(r"\d+", stated[1])), map(sub, found, self.problem.floor)
        return list(filter(None, theirs)) == list(filter(None, ours))
