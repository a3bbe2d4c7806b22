"""A degree for each value of one session's decisions."""

from dataclasses import dataclass, field

from utp.kernel.decisions import ROOMS, Decision, Domains, Need
from utp.kernel.primitives.base import Placed, Primitive


@dataclass(frozen=True, slots=True)
class Starts:
    """Charges a term its size unless it starts in one of `cells`."""

    cells: int = field(repr=False)

    def degree(self, domains: Domains, decision: Decision, size: int) -> int:
        """Return what a term of that size is charged for its start."""
        return 0 if self.cells >> decision.cell & 1 else size


@dataclass(frozen=True, slots=True)
class Uses:
    """Charges a term its size if it lacks a required resource or uses a forbidden one."""

    required: frozenset[int] = frozenset()
    forbidden: frozenset[int] = frozenset()

    def degree(self, domains: Domains, decision: Decision, size: int) -> int:
        """Return what a term of that size is charged for its rooms and teachers."""
        return 0 if self.required <= decision.resources and self.forbidden.isdisjoint(decision.resources) else size

    def narrowed(self, domains: Domains, need: Need, kind: int, size: int) -> Need:
        """Return the sets of a need for which the degree is 0."""
        required = need.required.union(r for r in self.required if domains.kind_of(r) == kind)
        return need._replace(allowed=tuple(r for r in need.allowed if r not in self.forbidden), required=required)


@dataclass(frozen=True, slots=True)
class Seats:
    """Charges a term that has a room for as much of its size as its rooms do not seat."""

    def degree(self, domains: Domains, decision: Decision, size: int) -> int:
        """Count the students that a decision's rooms do not seat."""
        rooms = domains.taken(decision, ROOMS)
        return max(0, size - sum(domains.capacity[room] for room in rooms)) if rooms else 0

    def narrowed(self, domains: Domains, need: Need, kind: int, size: int) -> Need:
        """Return the sets of a need for which the degree is 0."""
        return need._replace(seats=max(need.seats, size)) if kind == ROOMS and need.allowed else need


@dataclass(frozen=True, slots=True)
class CostTable(Primitive):
    """Judges each term on its own, by a table of its start or of its resources. The degree is their sum."""

    table: Starts | Uses | Seats

    def _measure(self, placed: Placed) -> int:
        look_up, domains, assignment = self.table.degree, placed.domains, placed.assignment
        return sum(look_up(domains, assignment[session], size) for session, _, size in placed.terms)

    @property
    def reads_resources(self) -> bool:
        return not isinstance(self.table, Starts)
