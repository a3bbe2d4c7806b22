"""Primitives that are measured afresh when a term changes: that term's days if they allow it, and else all of them."""

from collections import defaultdict
from itertools import accumulate, chain
from typing import NamedTuple

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.problem import Problem
from utp_search.annealing.hooks import Hooks
from utp_search.annealing.tables import Tables
from utp_search.compiled import world as w

_BLANK = {"flags": 0, "low": 0, "high": w.FAR, "unit": 1, "amount": 0, "data_from": 0}
_BOTH = 2  # kinds of resource
Fields = dict[str, int]


class _Lane(NamedTuple):
    sets: tuple[k.Terms, ...]
    when: tuple[k.Terms, ...]
    daily: bool
    ordered: bool
    watched: int | None  # the kind of resource that its primitives look at
    alone: int  # not 0 for a primitive that must have its lane to itself


class Lanes:
    def __init__(self, problem: Problem, tables: Tables, hooks: Hooks) -> None:
        self.problem, self.timeline, self.tables, self.hooks = problem, problem.timeline, tables, hooks
        self._lanes: dict[_Lane, list[Fields]] = defaultdict(list)

    def take(self, p: k.Primitive, weight: int, cap: int) -> None:
        fields = _BLANK | self._fields(p) | {"weight": weight, "cap": 1 if isinstance(p, k.Count) else cap}
        guards = [len(term.guard) for terms in p.sets for term in terms]
        # Whether an empty set anywhere can change what a day costs.
        gated = p.stake.when or (len(p.sets) > 2 and max(guards)) or (isinstance(p, k.Pause) and fields["low"])
        daily = p.frame == "day" and not gated and max(guards) < 2
        ordered = isinstance(p, k.Sharing | k.Connected) or (isinstance(p, k.Steps) and p.by_time)
        fields["flags"] |= w.SORTED * ordered
        alone = len(self._lanes) + 1 if isinstance(p, k.Views) else 0
        self._lanes[_Lane(p.sets, p.stake.when, daily, ordered, self._watched(p), alone)].append(fields)

    def _watched(self, p: k.Primitive) -> int | None:
        match p:
            case k.Resources():
                return p.kind
            case k.Count():
                return self.problem.kind_of(p.resource)
            case k.Uses():
                kinds = set(map(self.problem.kind_of, p.required | p.forbidden))
                return kinds.pop() if len(kinds) == 1 else _BOTH
        return k.ROOMS if isinstance(p, k.Seats | k.Connected) or (isinstance(p, k.Steps) and p.between) else None

    def _data(self, *lists: list[int]) -> int:
        """Each list goes in after its length."""
        values = tuple(value for own in lists for value in (len(own), *own))
        return self.tables.pooled("data", values, values)

    def _fields(self, p: k.Primitive) -> Fields:
        timeline, horizon = self.timeline, self.timeline.horizon
        match p:
            case k.Starts():
                return {"kind": w.STARTS, "amount": self.tables.cells(p.cells)}
            case k.Uses():
                return {"kind": w.USES, "data_from": self._data(sorted(p.required), sorted(p.forbidden))}
            case k.Seats():
                return {"kind": w.SEATS}
            case k.Pairs() | k.Steps() | k.Reach():
                return self._distance(p)
            case k.Views():
                unit, amount = timeline.digit(p.view)
                return {"kind": w.VIEWS, "flags": w.SAME * p.same, "unit": unit, "amount": amount}
            case k.Resources():
                return {"kind": w.RESOURCES, "flags": w.SAME * p.same, "amount": p.kind}
            case k.Connected():
                return {"kind": w.CONNECTED, "data_from": self._data(list(chain.from_iterable(sorted(p.edges))))}
            case k.NoOverlap():
                return {"kind": w.NO_OVERLAP, "amount": len(p.sets)}
            case k.Cumulative():
                return {"kind": w.CUMULATIVE, "high": p.capacity}
            case k.Count():
                return {"kind": w.COUNT, "amount": p.resource, **_bounds(p.low, p.high)}
            case k.Load():
                unit = 1 if p.view == "day" else horizon.days
                return {"kind": w.LOAD, "flags": w.ACTIVE * p.active, "unit": unit, **_bounds(p.low, p.high)}
            case k.Days():
                return {"kind": w.DAYS, "unit": p.days, **_bounds(p.low, p.high)}
            case k.Gaps():
                return {"kind": w.GAPS, "unit": p.days, "high": p.most}
            case k.Runs():
                return {"kind": w.RUNS, "amount": p.pause, **_bounds(p.low, p.high)}
            case k.Idle():
                return {"kind": w.IDLE, "amount": p.allowance}
            case k.Pause():
                return self._pause(p)
        raise TypeError(f"annealing has no measure for {type(p).__name__}")

    def _distance(self, p: k.Pairs | k.Steps | k.Reach) -> Fields:
        distance = p.distance
        fields = {"unit": self.timeline.slots_in(distance.view), **_bounds(distance.low, distance.high)}
        flags = w.FROM_END * (distance.view == "start" and distance.from_end)
        if isinstance(p, k.Pairs):
            return fields | {"kind": w.PAIRS, "flags": flags | w.COUNTED}
        if isinstance(p, k.Reach):
            return fields | {"kind": w.REACH, "flags": flags | w.OUTER * p.outer}
        flags |= w.SAME_DAY * p.same_day | w.COUNTED * p.counted | w.CROSSING * bool(p.between)
        return fields | {"kind": w.STEPS, "flags": flags, "data_from": self._data(*map(sorted, p.between))}

    def _pause(self, p: k.Pause) -> Fields:
        places, hopeless = [-1] * self.timeline.horizon.day_count, 0
        for days, slots in p.window.pairs:
            runs = [end for first, stop in bits.runs(slots) if stop - first >= p.length for end in (first, stop)]
            hopeless += 0 if runs else days.bit_count()
            for day in bits.members(days) if runs else ():
                places[day] = self._data(runs)
        return {"kind": w.PAUSE, "amount": p.length, "low": hopeless, "data_from": self._data(places) + 1}

    def finish(self) -> None:
        tables, days = self.tables, self.timeline.horizon.day_count
        guards: list[tuple[int, ...]] = []
        for number, (lane, primitives) in enumerate(self._lanes.items()):
            sides = 0 if lane.daily else len(lane.sets) + len(lane.when)
            tables.row(term_at=len(guards), sides=sides, row_at=len(tables.lists["row_lane"]))
            tables.lists["row_lane"] += [number] * (days if lane.daily else 1)
            for fields in primitives:
                tables.row(**fields)
            guards += self._terms(number, lane)
        tables.row(term_at=len(guards))
        tables.grouped("guard", guards)
        tables.columns["measure_at"] = list(accumulate(map(len, self._lanes.values()), initial=0))
        rows, widest = len(tables.lists["row_lane"]), max(tables.lists["sides"], default=0)
        tables.blank |= dict.fromkeys(("row_cost", "row_head", "row_mark", "stale_row"), rows)
        tables.blank |= {"term_next": len(guards), "items": len(guards) + 1}
        tables.blank["seen"] = max(widest, tables.numbers["resources"])

    def _terms(self, number: int, lane: _Lane) -> list[tuple[int, ...]]:
        """Gives their guards."""
        problem = self.problem
        terms = [(t, side) for side, own in enumerate((*lane.when, *lane.sets), -len(lane.when)) for t in own]
        if lane.ordered:
            terms.sort(key=lambda pair: (problem.length[pair[0].session], pair[0].session))
        kinds = () if lane.watched is None else (k.ROOMS, k.TEACHERS) if lane.watched == _BOTH else (lane.watched,)
        for (session, guard, size), side in terms:
            length = problem.length[session]
            term = self.tables.row(term_session=session, term_length=length, term_size=size, term_side=side)
            for resource in guard or (None,):
                self.hooks.add(session, resource, w.ROW if lane.daily else w.WHOLE, number, term)
            for resource in (r for kind in kinds for r in problem.need_of(session, kind).allowed):
                self.hooks.add(session, resource, w.STIR if lane.daily else w.WHOLE, number, term)
        return [term.guard for term, _ in terms]


def _bounds(low: int | None, high: int | None) -> Fields:
    return {"low": -w.FAR if low is None else low, "high": w.FAR if high is None else high}
