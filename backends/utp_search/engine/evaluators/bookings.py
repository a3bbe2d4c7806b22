"""Evaluates a hard `NoOverlap` on all the uses of one room or teacher, by counting its users at each checkpoint."""

from collections import Counter
from collections.abc import Iterable
from typing import Protocol

from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, guard_of
from utp_search.engine.evaluators.conflicts import fits_checkpoints
from utp_search.engine.layout import Layout
from utp_search.engine.state import CLASH, State, charged, covered, first_of, pair, put
from utp_search.jit.language import inlined
from utp_search.jit.structures import Ints, Mutable


class Bookings(Protocol):
    """Who has each resource when."""

    exclusive: Ints  # by resource: whether its users are kept apart here
    users: Mutable  # by `checkpoint * resources + resource`: a pair of how many there are and the sum of their choices


@inlined
def users_of(state: State, own: Bookings, resource: int, checkpoint: int) -> int:
    """Give a pair: how many use an exclusive resource then and, if that is one, its choice."""
    return own.users[checkpoint * state.resources + resource]


@inlined
def update(state: State, own: Bookings, session: int, choice: int, resource: int, entering: bool) -> int:
    """Book a resource for a session where it is, or cancels that, and give the change of cost."""
    change, cell = 0, state.cell[session]
    if cell >= 0 and own.exclusive[resource]:
        for checkpoint in covered(state, session, cell):
            index = checkpoint * state.resources + resource
            before = own.users[index]
            put(state, own.users, index, before + pair(1, choice) if entering else before - pair(1, choice))
            change += first_of(before) if entering else 1 - first_of(before)
    return charged(state, state.sessions + resource, CLASH * change)


@inlined
def count_others(state: State, own: Bookings, session: int, resource: int) -> int:
    """Count the other users of a resource that a session has, at each checkpoint that it covers."""
    others = 0
    if own.exclusive[resource]:
        for checkpoint in covered(state, session, state.cell[session]):
            others += first_of(users_of(state, own, resource, checkpoint)) - 1
    return others


class BookingsBuilder(Builder):
    """Takes a primitive whose terms are exactly the possible uses of one resource."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.exclusive, self._uses = set[int](), Counter[int]()
        choices = (choice for side, choice in enumerate(self.problem.choice) if side // 2 not in layout.unbooked)
        for allowed, count in Counter(self.problem.need[choice].allowed for choice in choices).items():
            self._uses.update(dict.fromkeys(allowed, count))

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        guard = next(filter(None, map(guard_of, p.terms)), ()) if fits_checkpoints(p, self.layout) else ()
        if len(guard) != 1 or len(p.sets) > 1 or len(p.terms) != self._uses[resource := guard[0]]:
            return [p]
        for term in p.terms:
            need = self.problem.need_of(term.session, self.problem.kind_of(resource))
            if not (term.guard == guard and resource in need.allowed if guard_of(term) else resource in need.required):
                return [p]
        self.exclusive.add(resource)
        return []

    def finish(self) -> None:
        self.fields["exclusive"] = [resource in self.exclusive for resource in range(self.layout.resources)]
        self.fields["users"] = self.layout.checkpoints * self.layout.resources if self.exclusive else 0
