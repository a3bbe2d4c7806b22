"""The things that construction decides, each with its current state. Chains are known by their number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from utp.plugin import Need, View
from utp.plugin import primitives as k
from utp_search.construction.calendars import Calendar, Shape
from utp_search.construction.days import Member


@dataclass(slots=True, eq=False)
class Quota:
    """How large a load some sessions may put on a resource. `used <= high` and `used + open >= low` always hold."""

    resource: int
    low: int
    high: int
    sizes: dict["Choice", int]
    used: int = 0
    open: int = 0  # the load that may still come


@dataclass(slots=True, eq=False)
class Choice:
    """A set of rooms or teachers. It stays `taken` for as long as any chain that shares it is placed."""

    need: Need
    order: tuple[int, ...] = ()  # the optional resources, those that others want least first
    chains: list["Chain"] = field(default_factory=list)
    quotas: dict[int, list[Quota]] = field(default_factory=dict)  # by resource
    taken: frozenset[int] | None = None
    users: int = 0
    single: bool = False  # it takes exactly one resource, and any will do

    def bind(self, taken: frozenset[int] | None) -> None:
        """Take a set of resources, or with None gives it up, and keep the quotas up to date."""
        if self.quotas and taken != self.taken:
            opened, before, after = (taken is None) - (self.taken is None), self.taken or (), taken or ()
            for resource, quotas in self.quotas.items():
                for quota in quotas:
                    quota.open += opened * (size := quota.sizes[self])
                    quota.used += size * ((resource in after) - (resource in before))
        self.taken = taken

    def candidates(self) -> Sequence[int]:
        """List the optional resources that the quotas let it take, in their order. It must be without any now."""
        if not self.quotas:
            return self.order
        full, owed = set[int](), set[int]()
        for resource, quotas in self.quotas.items():
            for quota in quotas:
                if quota.used + (size := quota.sizes[self]) > quota.high:
                    full.add(resource)
                if self.single and quota.used + quota.open - size < quota.low:
                    owed.add(resource)
        return [resource for resource in self.order if resource not in full and owed <= {resource}]


@dataclass(slots=True, eq=False)
class ResourceUse:
    """What a choice means for one chain, by resource: the calendars that it enters, and the starts that are left."""

    choice: Choice
    calendars: dict[int, tuple[tuple[Calendar, Shape], ...]] = field(default_factory=dict)
    starts: dict[int, int] = field(default_factory=dict)
    hinted: frozenset[int] = frozenset()  # those of the hint, taken where they cost no more

    def free(self, resource: int) -> int:
        """Give the cells in which the chain can have a resource."""
        cells = self.starts.get(resource, -1)
        for calendar, shape in self.calendars.get(resource, ()):
            cells &= ~shape.blocked(calendar.busy, calendar.hits)
        return cells

    def is_free(self, resource: int, cell: int) -> bool:
        """Say whether the chain can have a resource in one cell."""
        for calendar, shape in self.calendars.get(resource, ()):
            if calendar.busy & shape.footprint(cell):
                return False
        return self.starts.get(resource, -1) >> cell & 1 == 1

    def by_preference(self, resources: Sequence[int]) -> Sequence[int]:
        """Sort some of the choice's optional resources, with those first that it had best take."""
        if len(resources) < 2:
            return resources
        if quotas := self.choice.quotas:  # first whoever is furthest from their service
            return sorted(resources, key=lambda r: -max([(q.low - q.used) / q.open for q in quotas.get(r, ())] or [0]))
        if len(self.choice.chains) > 1:  # the sessions still to come need a calendar with room in it
            return sorted(resources, key=lambda r: sum([own.busy.bit_count() for own, _ in self.calendars.get(r, ())]))
        return resources


class Tie(NamedTuple):
    """A distance between a session of this chain and one of another."""

    other: "Chain"
    shift: int
    other_shift: int
    reach: Callable[[int], tuple[int, int]]  # by the other's cell, the range of this one's
    leads: bool


class Agreement(NamedTuple):
    """A view that is the same, or differs, for some sessions: by chain, their shifts."""

    view: View
    same: bool
    shifts: dict["Chain", list[int]]
    step: int  # the view of a cell is `cell // step % values`
    values: int


@dataclass(slots=True, eq=False)
class Check:
    """Any other hard primitive, judged by its degree: `early` at each step, and `whole` when its last chain comes."""

    whole: k.Primitive | None  # None if `early` says it all
    early: k.Primitive | None
    frame: int  # `early` is judged on stretches of so many cells, each on its own
    cells: int  # a session that starts elsewhere does not count
    guards: dict[int, list[tuple[int, ...]]]  # by session
    chains: list["Chain"]
    missing: int


@dataclass(slots=True, eq=False)
class Chain:
    """Sessions that move as one, with all that constrains them."""

    number: int
    sessions: list[int]
    domain: int
    shape: Shape  # of all its sessions
    marks: int
    takers: list[tuple[Choice, Choice, list[int]]]  # its sessions, by their choices of rooms and of teachers
    calendars: dict[Shape, list[Calendar]] = field(default_factory=dict)
    uses: dict[int, ResourceUse] = field(default_factory=dict)  # by choice
    ties: list[Tie] = field(default_factory=list)
    agreements: list[Agreement] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    limits: list[Member] = field(default_factory=list)  # in daily rules that a partial timetable keeps
    minimums: list[Member] = field(default_factory=list)  # and in those that only a whole one can
    preferred: list[int] = field(default_factory=list)  # preferred cells, most important first
    target: int = 0  # where it leaves most room for what comes before and after it
    leeway: int = 0
    weight: int = 1  # the price of ejecting it, which rises each time that it finds no place
    cell: int = -1
    work: int = 0  # about how many things a look at one cell goes through
