"""Turns the constraints that were set aside into preferences, ahead of the model's own."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS
from utp.kernel.problem import Problem
from utp.solving.relaxing.penalties import RelaxationPenalties

# The priorities: the violations that the checker counts by the session, people's double bookings, and the other rules.
_COUNT, _CLASHES, _RULES = range(3)
# Nearly the same, so that the violations are few first of all, and mild where that is all one.
_WEIGHTS = {"capacity": 10, "grid": 11, "rooms": 12, "rank_order": 24, "room_use": 24}


def softened(penalties: RelaxationPenalties, dropped: Collection[k.Origin]) -> tuple[Problem, bool]:
    """State the problem of breaking these constraints least, and say whether their number of violations is open."""
    problem = penalties.whole.without(dropped).problem
    soft = [p for p in penalties.whole.primitives if p.penalty.origin in dropped]
    tiered = [*_of_rooms(problem, soft, penalties.nowhere), *_of_others(soft)]
    levels = sorted({p.penalty.level for p in tiered})
    primitives = [p.priced(p.penalty.weight, levels.index(p.penalty.level)) for p in tiered]
    primitives += [p.priced(p.penalty.weight, p.penalty.level + len(levels)) for p in penalties.preferences]
    floor = (0,) * (len(levels) + penalties.levels)
    return replace(problem, primitives=[*problem.primitives, *primitives], floor=floor), _COUNT in levels


def _is(p: k.Primitive, *names: str) -> bool:
    return not p.penalty.origin.rule and p.penalty.origin.name in names


def _is_of_rooms(p: k.Primitive) -> bool:
    return _is(p, "capacity", "rooms") and p.reads_resources


def _of_others(soft: list[k.Primitive]) -> Iterator[k.Primitive]:
    for p in (p for p in soft if not _is_of_rooms(p)):
        if _is(p, *_WEIGHTS):
            yield p.priced(_WEIGHTS[p.penalty.origin.name], _COUNT)
        else:
            yield p.priced(1, _CLASHES if p.penalty.origin.double_booking else _RULES)


def _of_rooms(problem: Problem, soft: list[k.Primitive], nowhere: frozenset[int]) -> Iterator[k.Primitive]:
    """A session in too small a room and one in none are a violation each, but the second is graver."""
    lacking: dict[tuple[int, ...], tuple[k.Penalty, frozenset[int]]] = {}  # by sessions, the rooms that will not do
    for p in filter(_is_of_rooms, soft):
        sessions = tuple(p.sessions())
        if _is(p, "rooms"):
            rooms = nowhere
            yield p.priced(_WEIGHTS["rooms"] - _WEIGHTS["capacity"], _COUNT)
        elif problem.need_of(sessions[0], ROOMS).high > 1:
            yield p.priced(_WEIGHTS["capacity"], _COUNT)
            continue
        else:
            rooms = frozenset(room for room, seats in enumerate(problem.capacity) if seats < p.terms[0].size)
        lacking[sessions] = p.penalty, rooms | (lacking[sessions][1] if sessions in lacking else frozenset())
    for sessions, (penalty, rooms) in lacking.items():
        needs = ((session, problem.need_of(session, ROOMS)) for session in sessions)
        # A violation that a session is sure to have is left out, so that the search can tell when it is done.
        unsure = (
            s for s, need in needs if s in problem.optional or not (need.low and set(need.allowed) <= rooms | nowhere)
        )
        if terms := tuple(map(problem.term, unsure)):
            yield k.CostTable(penalty, (terms,), k.Uses(forbidden=rooms)).priced(_WEIGHTS["capacity"], _COUNT)
