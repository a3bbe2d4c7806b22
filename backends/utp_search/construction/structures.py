"""The things that construction decides, each with its current state. Chains are known by their number."""

from dataclasses import dataclass, field
from typing import NamedTuple

from utp.plugin import Distance, Need, View
from utp.plugin import primitives as k
from utp_search.construction.calendars import Calendar, Shape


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

    def bind(self, taken: frozenset[int] | None) -> None:
        """Take a set of resources, or with None gives it up, and keep the quotas up to date."""
        for sign, held in ((-1, self.taken), (1, taken)):
            for resource, quotas in self.quotas.items() if held is not None else ():
                for quota in quotas:
                    quota.open -= sign * quota.sizes[self]
                    quota.used += sign * quota.sizes[self] * (held is not None and resource in held)
        self.taken = taken


@dataclass(slots=True, eq=False)
class ResourceUse:
    """What a choice means for one chain, by resource: the calendars that it enters, and the starts that are left."""

    choice: Choice
    calendars: dict[int, list[tuple[Calendar, Shape]]] = field(default_factory=dict)
    starts: dict[int, int] = field(default_factory=dict)
    hinted: frozenset[int] = frozenset()  # those of the hint, taken where they cost no more


class Tie(NamedTuple):
    """A distance between a session of this chain and one of another."""

    other: "Chain"
    shift: int
    other_shift: int
    length: int  # of whichever comes first
    distance: Distance
    leads: bool


class Agreement(NamedTuple):
    """A view that is the same, or differs, for some sessions: by chain, their shifts."""

    view: View
    same: bool
    shifts: dict["Chain", list[int]]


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
    calendars: dict[Shape, list[Calendar]] = field(default_factory=dict)
    uses: dict[int, ResourceUse] = field(default_factory=dict)  # by choice
    ties: list[Tie] = field(default_factory=list)
    agreements: list[Agreement] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    preferred: list[int] = field(default_factory=list)  # preferred cells, most important first
    target: int = 0  # where it leaves most room for what comes before and after it
    leeway: int = 0
    weight: int = 1  # the price of ejecting it, which rises each time that it finds no place
    cell: int = -1
    work: int = 0  # about how many things a look at one cell goes through
