"""Says what a count has shown."""

from collections.abc import Callable
from typing import NamedTuple, assert_never

from utp.diagnostics import plural
from utp.kernel import primitives as k
from utp.solving.conflicts.proof import Kind, Proof
from utp.solving.conflicts.subproblems import Subproblem

# What conflicts of one kind have in common. That of an overload depends on whose it is.
KINDS: dict[Kind, str] = {
    "start": "no start is left",
    "seats": "a class is too large for its rooms",
    "rooms": "no choice of rooms is left",
    "teachers": "no choice of teachers is left",
    "surplus": "services ask for too many sessions",
    "shortfall": "services cover too few sessions",
    "limit": "too much for a limit",
    "cycle": "an order goes round in a circle",
}


class Terms(NamedTuple):
    """The words for what a proof is about."""

    subject: str  # its classes
    parts: str
    names: str  # of its rooms or teachers
    who: str  # lacks the time
    sessions: list[str]
    time: Callable[[int], str]  # for so many slots


def sentence(proof: Proof, subproblem: Subproblem, terms: Terms) -> str:
    """Put a proof about a subproblem into one sentence."""
    (kind, _, resources, needed, available), (subject, parts, names, who, sessions, time) = proof, terms

    def amounts(timed: bool, noun: str) -> list[str]:
        return [time(amount) if timed else plural(amount, noun) for amount in (needed, available)]

    match kind:
        case "start":
            return f"There is no start left for {subject}."
        case "rooms" | "teachers":
            return f"There is no choice of {kind} left for {subject}."
        case "seats":
            best = f"the most that it can have of {names} is" if len(resources) > 1 else f"its room {names} has"
            return f"Class {subject} has {plural(needed, 'student')}, and {best} {plural(available, 'seat')}."
        case "surplus":
            return f"In {parts}, {names} must give {plural(needed, 'session')}, but can have only {available}."
        case "shortfall":
            return f"In {parts}, {names} may give only {plural(available, 'session')}, but must cover {needed}."
        case "cycle":
            return f"The order goes round in a circle: {' before '.join([*sessions, sessions[0]])}."
        case "limit":
            limits = (p for p in subproblem.primitives if isinstance(p, k.Count) and p.view)
            total, most = amounts(any(term.size > 1 for p in limits for term in p.terms), "session")
            return f"Too much for a limit in {subject}: they have {total}, and it allows {most} in all."
        case "hours" | "sessions":
            work, room = amounts(kind == "hours", "period")
            return f"Too little time for {subject}: {work} must fit in the {room} open to {who}."
        case "packing":
            work = plural(needed, "session" if needed == len(sessions) else "booking")
            return f"Too little time for {subject}: at most {available:,} of {work} fit in the time open to {who}."
        case _:
            assert_never(kind)
