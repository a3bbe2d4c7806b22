"""What a back end is, and how one is found: by the entry-point group `utp.backends`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Protocol

from utp.diagnostics import InternalError, ModelError, did_you_mean, failure, listing
from utp.files import whole_file
from utp.kernel import primitives as k
from utp.kernel.decisions import Assignment
from utp.kernel.problem import Cost, Names, Problem, cost
from utp.kernel.relaxation.program import IntegerProgram
from utp.kernel.ties import TieBreak
from utp.solving.budget import Budget

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Ability = Literal["construct", "prove"]
Method = Literal["cores", "linear"]  # to bound an objective: by sets of costs that cannot all be avoided, or by an LP
# What every back end must take. The plug-in interface of the first release knows no more.
BASIC_PRIMITIVES = frozenset[type[k.Primitive]](
    (k.CostTable, k.PairCost, k.Count, k.DayPattern, k.NoOverlap, k.Cumulative, k.Connected)
)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a back end has found.

    With "unknown", the assignment is as far as the search got. `cost` may be too high unless it is optimal.
    """

    status: Status
    assignment: Assignment = field(default_factory=dict)
    cost: Cost = ()
    bound: Cost = ()  # if it is proved that no timetable costs less than this, by the order of priorities
    strain: Mapping[int, int] = field(default_factory=dict)  # with "unknown": how often a session found no place

    @property
    def solved(self) -> bool:
        """Whether the assignment is a whole, valid timetable."""
        return self.status in ("optimal", "feasible")


def judged(problem: Problem, assignment: Assignment) -> Outcome:
    """Make the outcome of a search that proves nothing itself: it is optimal only at the problem's floor."""
    if len(assignment) < len(problem.sessions):
        return Outcome("unknown", assignment)
    found = cost(problem, assignment)
    return Outcome("optimal" if found == problem.floor else "feasible", assignment, found)


class Backend(ABC):
    """A way to solve problems. Importing one must be quick: a solver is imported where it is first needed."""

    description: ClassVar[str] = ""
    # Given time, it finds the best timetable or proves that there is none. It is then handed large problems in blocks.
    exact: ClassVar[bool] = True
    options: ClassVar[tuple[str, ...]] = ()  # the keyword arguments that it may be made with
    block: int = 48  # how many chains it decides at once with ease
    whole: int = 64  # a problem of no more chains than this is not cut up
    lists_starts: ClassVar[bool] = False  # its work grows with the number of starts, so it is offered few at first
    takes_optional_sessions: ClassVar[bool] = False
    takes_folded: ClassVar[bool] = False  # a problem whose cells are patterns; otherwise it gets the meetings
    serves_auto: ClassVar[tuple[Ability, ...]] = ()  # what `auto`, explaining and repairing may turn to it for

    def takes(self, primitive: k.Primitive) -> bool:
        """Say whether it can solve a problem with this primitive. One that it cannot is refused by name."""
        newer = isinstance(primitive, k.DayPattern) and isinstance(primitive.pattern, k.Extent)
        if isinstance(primitive, k.PairCost):
            newer = primitive.pairing == "all" or (primitive.pairing == "across" and primitive.same_day)
        return type(primitive) in BASIC_PRIMITIVES and not newer

    @abstractmethod
    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        """Decide `problem.sessions`. The hint may be partial or faulty, and a cell of -1 in it says nothing."""

    def close(self) -> None:  # noqa: B027
        """Free what it has kept from one call of `solve` to the next."""


class Heuristic(Backend):
    """A back end whose steps `auto` takes one by one. Each `turn` is longer than the last, and has another seed."""

    exact = False

    @abstractmethod
    def construct(self, problem: Problem, budget: Budget, hint: Assignment, turn: int) -> Outcome:
        """Build a timetable session by session. If it gives up, what it has placed breaks nothing."""

    def mends_best(self, problem: Problem) -> bool:
        """Say whether, once `construct` has failed, `mend` is much the likeliest to find a timetable."""
        return False

    def prepare(self, problem: Problem, budget: Budget, meanwhile: Callable[[Budget], bool]) -> None:
        """Get ready to mend. If that takes long, `meanwhile` gets the wait as a budget, and gives True to end it."""

    @abstractmethod
    def mend(self, problem: Problem, budget: Budget, partial: Assignment, turn: int) -> Outcome:
        """Complete what `construct` could not. If it gives up, its assignment is only fit to be a hint.

        Given back that very object, it may resume the search that it gave up, with all that this had learnt. Any
        other assignment, even an equal one, starts a new search.
        """

    @abstractmethod
    def improve(self, problem: Problem, budget: Budget, best: Outcome, briefly: bool) -> tuple[Outcome, Cost]:
        """Lower a timetable's cost.

        `briefly` takes a few hundredths of the budget. With the outcome comes what the last of them gained.
        """

    def break_ties(self, problem: Problem, budget: Budget, assignment: Assignment, wishes: TieBreak) -> Assignment:
        """Find a timetable of exactly the same cost that meets the wishes better. By default it is the same one."""
        return assignment


class RelaxationSolver(Backend):
    """A back end that also takes the integer programs from which lower bounds come."""

    @abstractmethod
    def least(self, program: IntegerProgram, method: Method, known: int, budget: Budget) -> tuple[int, int]:
        """Return a range that is proved to hold the least objective. Some solution is `known` to be no higher."""


class Program(Protocol):
    """A problem in a solver's own terms."""

    @property
    def live(self) -> Any:
        """The solver library's object for it."""

    def dump(self, extension: str) -> bytes:
        """Return the program as the content of a file with that extension."""

    def decode(self, answer: Path) -> Outcome:
        """Read the file that a solver wrote for this program. Raises ModelError if it is no such answer."""

    def moment(self, session: int) -> tuple[Any, Any, Any, Any]:
        """Return a session's start, week, day and slot, in the library's terms."""

    def uses(self, session: int, resource: int) -> Any:
        """Return, in the library's terms, whether a session takes a resource."""

    def read(self, answer: Any) -> Outcome:
        """Read the library's own answer to `live`, which a user may have extended."""


class Compiler(Backend):
    """A back end that hands a program to a solver.

    What it has no form of its own for gets the standard decomposition.
    """

    takes_optional_sessions = True
    extensions: ClassVar[tuple[str, ...]]  # the first is text, fit for standard output

    def takes(self, primitive: k.Primitive) -> bool:
        return True

    @abstractmethod
    def compile(self, problem: Problem, names: Names) -> Program:
        """State a problem as a program for someone else to run."""


def refusal(backend: Backend, name: str, problem: Problem) -> ModelError | None:
    """Make the error for a problem that has something the back end does not take, or return None."""
    hint = "use `--backend auto`"
    if problem.optional and not backend.takes_optional_sessions:
        return failure("unsupported", f"the back end `{name}` does not take sessions that may be left out", hint=hint)
    for p in (p for p in problem.primitives if not backend.takes(p)):
        what = "alternatives (`AnyOf`)" if isinstance(p, k.AnyOf) else f"the primitive `{type(p).__name__}`"
        what += f" with the pattern `{type(p.pattern).__name__}`" if isinstance(p, k.DayPattern) else ""
        what = "`during` (`During`)" if isinstance(p, k.During) else what
        message = f"the back end `{name}` does not take {what}, which {p.penalty.origin.text} needs"
        return failure("unsupported", message, p.penalty.origin.span, hint)
    return None


def answered(problem: Problem, status: Status, assignment: Assignment, answer: Path) -> Outcome:
    """Make the outcome of a solver that someone else ran. Raises ModelError if the answer is to another program."""
    if status in ("infeasible", "unknown"):
        return Outcome(status)
    if len(assignment) < len(problem.sessions) or not problem.allows(assignment):
        raise wrong_answer(answer, "its starts or resources are none that the model allows")
    return Outcome(status, assignment, cost(problem, assignment))


LIVE_ANSWER = Path("<solver>")


def wrong_answer(answer: Path, cause: str) -> ModelError:
    """Make the error for a solver's answer that does not belong to this model."""
    hint = "compile the model again, and solve what that writes"
    return failure("answer", f"this is no answer to this model: {cause}", whole_file(answer), hint)


def check_claim(true: Cost, claimed: Sequence[int]) -> None:
    """Raise InternalError if a solver's cost is below the true one. It may be higher."""
    if any(amount > bound for amount, bound in zip(true, claimed)):
        raise InternalError(f"the solver gives the cost {list(claimed)} for a timetable that costs {list(true)}")


def split_option(text: str) -> tuple[str, str]:
    """Read a back end's option, in whose key a `-` stands for `_`. Raises ValueError unless it is KEY=VALUE."""
    key, sign, value = text.partition("=")
    if not sign:
        raise ValueError(f"expected KEY=VALUE, found {text!r}")
    return key.strip().replace("-", "_"), value.strip()


def backend_names() -> list[str]:
    """List the back ends that are installed."""
    from importlib.metadata import entry_points

    return sorted(entry_points(group="utp.backends").names)


def find_backend(name: str, /, **options: str) -> Backend:
    """Make a back end by its name. Raises ModelError for an unknown name or option."""
    kind = _installed(name)
    for option in (option for option in options if option not in kind.options):
        raise failure("usage", f"the back end `{name}` takes no `{option}`", hint=did_you_mean(option, kind.options))
    return kind(**options)


@cache
def _installed(name: str) -> type[Backend]:
    """Load a back end's class, once: looking through the installed packages takes longer than solving a small block."""
    from importlib.metadata import entry_points

    for entry in entry_points(group="utp.backends", name=name):
        kind: type[Backend] = entry.load()
        return kind
    known = ["auto", *backend_names()]
    hint = did_you_mean(name, known) or f"there are {listing((f'`{each}`' for each in known), most=len(known))}"
    raise failure("usage", f"no back end is named `{name}`", hint=hint)


@cache
def name_for(ability: Ability) -> str:
    """Find the installed back end that offers to construct timetables, or to prove."""
    for name in reversed(backend_names()):  # an easy model then imports no back end but the one that constructs
        with suppress(Exception):  # someone else's plug-in that fails to load must not stop a run that does not use it
            if ability in _installed(name).serves_auto:
                return name
    raise failure("usage", f"no back end that can {ability} is installed", hint="install utpc again")


def find_heuristic() -> Heuristic:
    """Make the back end that constructs and improves timetables."""
    found = find_backend(name_for("construct"))
    assert isinstance(found, Heuristic)
    return found


def find_compiler(name: str) -> Compiler:
    """Make a back end by its name. Raises ModelError unless it can write a program."""
    if name != "auto" and isinstance(backend := find_backend(name), Compiler):
        return backend
    able = (f"`{each}`" for each in backend_names() if isinstance(find_backend(each), Compiler))
    raise failure("usage", f"the back end `{name}` has no program to write", hint=f"use {listing(able, joint='or')}")
