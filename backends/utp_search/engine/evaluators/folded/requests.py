"""Evaluates `Seating` and `Attendance`. A student who changes classes changes the weights of the pairs of those."""

from typing import Protocol

from utp_search.engine.evaluators.folded.classes import Classes, reweigh
from utp_search.engine.evaluators.folded.relations import fails
from utp_search.engine.state import ABSENT, State, charged, put, surcharged
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Lists, Longs, Mutable

NO_OFFERING = -1


class Requests(Protocol):
    """Each request's enrolment, and the students in each class."""

    offering: Ints  # by session, as are the next six: that of a request
    offered_in: Ints  # and that of a class, if it has a choice of enrolments
    rules: Lists  # each `Attendance` of a request
    cell: Mutable
    seated: Mutable
    limit: Ints
    seat_fault: Ints
    seat_weight: Longs
    requests: Lists  # by offering, as is the next
    first_enrolment: Ints
    classes: Lists  # by enrolment
    members: Lists  # by rule, as are the next two: the student's requests
    relation: Ints
    weight: Longs


@inlined
def classes_in(own: Requests, request: int, cell: int) -> Ints:
    """Give the classes of one of a request's enrolments. The first list is empty."""
    return own.classes[0 if cell == ABSENT else own.first_enrolment[own.offering[request]] + cell]


@inlined
def _has(classes: Ints, klass: int) -> bool:
    found = False
    for each in classes:
        found |= each == klass
    return found


@inlined
def _pair(state: State, own: Requests, pairs: Classes, rule: int, a: int, b: int, step: int) -> int:
    if step:
        return reweigh(state, pairs, a, b, own.relation[rule], step * own.weight[rule])
    failing = fails(pairs.relations, own.relation[rule], pairs.cell[a], pairs.place[a], pairs.cell[b], pairs.place[b])
    return own.weight[rule] if failing else 0


@compiled
def clashes(state: State, own: Requests, pairs: Classes, request: int, cell: int, beside: int, step: int) -> int:
    """Give the cost of the pairs that a student has with one enrolment, and would not have with one `beside` it.

    With a `step` of 1 or -1, the student is instead added to those pairs or taken from them.
    """
    classes, kept, total = classes_in(own, request, cell), classes_in(own, request, beside), 0
    for place, klass in enumerate(classes):
        stays = _has(kept, klass)
        for rule in own.rules[request]:
            for earlier in range(place):
                if not (stays and _has(kept, classes[earlier])):
                    total += _pair(state, own, pairs, rule, klass, classes[earlier], step)
            for other in own.members[rule]:
                if other != request and not stays:
                    for each in classes_in(own, other, own.cell[other]):
                        total += _pair(state, own, pairs, rule, klass, each, step)
            state.work += 1 + len(own.members[rule]) // 3
    return total


@compiled
def seat_cost(state: State, own: Requests, request: int, cell: int, commit: bool) -> int:
    """Give the change in the cost of full classes if a request takes another enrolment. `commit` seats it there."""
    old, new, change = classes_in(own, request, own.cell[request]), classes_in(own, request, cell), 0
    for step in (-1, 1):
        for klass in new if step > 0 else old:
            if not _has(old if step > 0 else new, klass):
                seated, fault = own.seated[klass], own.seat_fault[klass]
                over = step * own.seat_weight[klass] if max(seated, seated + step) > own.limit[klass] else 0
                change += charged(state, fault, over) if commit else surcharged(state, fault, over)
                if commit:
                    put(state, own.seated, klass, seated + step)
    return change


@inlined
def move(state: State, own: Requests, pairs: Classes, request: int, cell: int) -> int:
    """Give a request an enrolment, and give the change of cost."""
    old = own.cell[request]
    change = seat_cost(state, own, request, cell, True) + clashes(state, own, pairs, request, old, cell, -1)
    change += clashes(state, own, pairs, request, cell, old, 1)
    put(state, own.cell, request, cell)
    return change
