"""What all primitives have in common: sets of terms, a price, conditions, and a degree of violation."""

from abc import ABCMeta, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from utp.diagnostics import Span
from utp.kernel.decisions import Assignment, Domains, Term, Terms, any_guard
from utp.kinds import RESOURCE_KINDS, Kind

Frame = Literal["day", "week"]


@dataclass(slots=True, eq=False)  # never changed, but made too often to pay for `frozen`
class Origin:
    """The constraint that a primitive states. All the primitives of one constraint share this object."""

    rule: int  # 0 for a core constraint
    text: str
    span: Span | None = None
    name: str = ""  # its predicate, or what the checker calls the core constraint
    about: tuple[tuple[Kind, int], ...] = ()  # entities, by their numbers in the model
    side: str = ""  # the predicate of a side of an `and` that is an origin of its own, as it forbids double-booking

    @property
    def double_booking(self) -> bool:
        """Whether it keeps a person or a room from being in two sessions at once."""
        keeps_apart = (self.side or self.name) in ("no_overlap", "attendable", "room_use")
        return keeps_apart and any(kind in RESOURCE_KINDS for kind, _ in self.about)


@dataclass(slots=True, unsafe_hash=True)  # likewise
class Penalty:
    """Where a primitive came from, when it applies, and what each unit of its degree costs.

    A weight of None is hard. It applies only if each set in `when` has a term that is present.
    """

    origin: Origin = field(compare=False)
    weight: int | None = None
    level: int = 0
    when: tuple[Terms, ...] = ()


class Placed:
    """A primitive's terms that are present under an assignment, and where they are."""

    def __init__(self, domains: Domains, assignment: Assignment, sets: list[list[Term]]) -> None:
        self.domains, self.timeline, self.assignment = domains, domains.timeline, assignment
        self.sets, self.terms = [[term.session for term in terms] for terms in sets], sets[0]
        self.present = sets
        self.cell = {session: assignment[session].cell for sessions in self.sets for session in sessions}

    def start(self, session: int) -> int:
        """Return the time point at which a session starts."""
        return self.timeline.point(self.cell[session])

    def end(self, session: int) -> int:
        """Return the time point just after a session's last slot."""
        return self.start(session) + self.domains.length[session]

    def in_time_order(self) -> list[int]:
        """Return the sessions by start, then by length, then by number."""
        return sorted(self.cell, key=lambda session: (self.cell[session], self.domains.length[session], session))

    def grouped(self, cells: int) -> dict[int, list[int]]:
        """Return the sessions in time order, by stretches of so many cells."""
        stretches = defaultdict(list)
        for session in self.in_time_order():
            stretches[self.cell[session] // cells].append(session)
        return stretches


class _Abstract(ABCMeta):
    """Makes an abstract class with the plain `isinstance`, which is several times as quick as that of `ABC`."""

    __instancecheck__ = type.__instancecheck__


@dataclass(frozen=True, slots=True)
class Primitive(metaclass=_Abstract):
    """A constraint on sets of terms, of which only those that are present count. A set may be empty."""

    penalty: Penalty
    sets: tuple[Terms, ...]

    @abstractmethod
    def _measure(self, placed: Placed) -> int:
        """The degree, given that the primitive applies."""

    def degree(self, domains: Domains, assignment: Assignment) -> int:
        """Measure how badly an assignment breaks it: 0 if it holds."""
        decision = assignment.get
        if not all(any(term.is_present(decision(term.session)) for term in terms) for terms in self.penalty.when):
            return 0
        sets = [[term for term in terms if term.is_present(decision(term.session))] for terms in self.sets]
        return self._measure(Placed(domains, assignment, sets))

    def partial(self) -> "Primitive | None":
        """Return what it implies of any subset of its terms, so that a partial timetable can be held to it."""
        return self

    @property
    def holds_if_empty(self) -> bool:
        """Whether its degree is 0 when no term is present."""
        return True

    @property
    def frame(self) -> Frame | None:
        """The day or week, if each is judged on its own, so that a change in one leaves the others alone."""
        return None

    @property
    def ties_sessions(self) -> bool:
        """Whether it relates its sessions more closely than by letting them compete for time."""
        return False

    @property
    def reads_resources(self) -> bool:
        """Whether its degree depends on the rooms and teachers of its terms, and not only on which are present."""
        return False

    @property
    def terms(self) -> Terms:
        """Its first set, which for most primitives is the only one."""
        return self.sets[0]

    @property
    def hard(self) -> bool:
        """Whether it must hold, as opposed to having a price."""
        return self.penalty.weight is None

    @property
    def certain(self) -> bool:
        """Whether it is hard, and binds all of its terms whatever is decided."""
        return self.penalty.weight is None and not self.penalty.when and not any_guard(*self.sets)

    def sessions(self) -> list[int]:
        """Return every session that it speaks of, each once."""
        return list(dict.fromkeys(term.session for terms in (*self.sets, *self.penalty.when) for term in terms))

    def priced(self, weight: int | None, level: int = 0) -> Self:
        """Return the same primitive with another price. A weight of None makes it hard."""
        return replace(self, penalty=replace(self.penalty, weight=weight, level=level))

    def mapped(self, change: Callable[[Terms], Terms]) -> Self | None:
        """Return the primitive with each set and condition changed, or None if it can then never be broken."""
        when = tuple(map(change, self.penalty.when))
        changed = self._with_sets(change) if all(when) else None
        if changed is None or not when:
            return changed
        undecided = tuple(terms for terms in when if all(term.guard for term in terms))
        return replace(changed, penalty=replace(self.penalty, when=undecided))

    def _with_sets(self, change: Callable[[Terms], Terms]) -> Self | None:
        sets = tuple(map(change, self.sets))
        if self.holds_if_empty and sum(map(bool, sets)) < min(2, len(sets)):  # several sets are there to be compared
            return None
        return self if sets == self.sets else replace(self, sets=sets)
