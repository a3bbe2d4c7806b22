"""Primitives that are measured afresh when a term changes: that term's days if they allow it, and else all of them."""

from collections import defaultdict
from itertools import accumulate, chain
from typing import NamedTuple

from utp.plugin import ROOMS, TEACHERS, Problem, Terms, bits
from utp.plugin import primitives as k
from utp_search.annealing.hooks import Hooks
from utp_search.annealing.tables import Tables
from utp_search.compiled import world as w

_BLANK = {"flags": 0, "low": 0, "high": w.FAR, "unit": 1, "amount": 0, "data_from": 0}
_UNORDERED = (w.STARTS, w.USES, w.SEATS, w.PAIRS, w.REACH, w.VIEWS, w.RESOURCES, w.COUNT)
_BOTH = 2  # kinds of resource
Fields = dict[str, int]


class _Lane(NamedTuple):
    sets: tuple[Terms, ...]
    when: tuple[Terms, ...]
    daily: bool
    ordered: bool
    watched: int | None  # the kind of resource that its primitives look at
    alone: int  # not 0 for a primitive that must have its lane to itself


class Lanes:
    def __init__(self, problem: Problem, tables: Tables, hooks: Hooks) -> None:
        self.problem, self.timeline, self.tables, self.hooks = problem, problem.timeline, tables, hooks
        self._lanes: dict[_Lane, list[Fields]] = defaultdict(list)

    def take(self, p: k.Primitive, weight: int, cap: int) -> None:
        fields = (
            _BLANK | self._fields(p) | {"weight": weight, "cap": 1 if isinstance(p, k.Count) and p.counted else cap}
        )
        guards = [len(term.guard) for terms in p.sets for term in terms]
        # Whether an empty set anywhere can change what a day costs.
        gated = (
            p.penalty.when
            or (len(p.sets) > 2 and max(guards))
            or (isinstance(p, k.DayPattern) and not p.holds_if_empty)
        )
        daily = p.frame == "day" and fields["kind"] != w.VIEWS and not gated and max(guards) < 2
        ordered = fields["kind"] not in _UNORDERED and not (isinstance(p, k.PairCost) and p.pairing == "listed")
        fields["flags"] |= w.SORTED * ordered
        alone = len(self._lanes) + 1 if fields["kind"] == w.VIEWS else 0
        self._lanes[_Lane(p.sets, p.penalty.when, daily, ordered, self._watched(p), alone)].append(fields)

    def _watched(self, p: k.Primitive) -> int | None:
        match p:
            case k.Count() if not p.view:
                return kind_counted(self.problem, p)
            case k.CostTable(table=k.Uses(required, forbidden)):
                kinds = set(map(self.problem.kind_of, required | forbidden))
                return kinds.pop() if len(kinds) == 1 else _BOTH
        return ROOMS if p.reads_resources else None

    def _data(self, *lists: list[int]) -> int:
        """Each list goes in after its length."""
        values = tuple(value for own in lists for value in (len(own), *own))
        return self.tables.pooled("data", values, values)

    def _fields(self, p: k.Primitive) -> Fields:
        match p:
            case k.CostTable(table=k.Starts(cells)):
                return {"kind": w.STARTS, "amount": self.tables.cells(cells)}
            case k.CostTable(table=k.Uses(required, forbidden)):
                return {"kind": w.USES, "data_from": self._data(sorted(required), sorted(forbidden))}
            case k.CostTable(table=k.Seats()):
                return {"kind": w.SEATS}
            case k.PairCost():
                return self._distance(p)
            case k.Count():
                return self._count(p)
            case k.Connected():
                return {"kind": w.CONNECTED, "data_from": self._data(list(chain.from_iterable(sorted(p.edges))))}
            case k.NoOverlap():
                return {"kind": w.NO_OVERLAP, "amount": len(p.sets)}
            case k.Cumulative():
                return {"kind": w.CUMULATIVE, "high": p.capacity}
            case k.DayPattern(pattern=k.Gaps()):
                return {"kind": w.GAPS, "unit": p.days, "high": p.high or 0}
            case k.DayPattern(pattern=k.Runs(pause)):
                return {"kind": w.RUNS, "amount": pause, **_bounds(p.low, p.high)}
            case k.DayPattern(pattern=k.Idle(allowance)):
                return {"kind": w.IDLE, "amount": allowance}
            case k.DayPattern(pattern=k.Break() as pattern):
                return self._pause(pattern)
        raise TypeError(f"annealing has no measure for {type(p).__name__}")

    def _count(self, p: k.Count) -> Fields:
        bounds = _bounds(p.low, p.high)
        if p.resource is not None and p.counted:
            return {"kind": w.COUNT, "amount": p.resource, **bounds}
        if not p.view:
            return {"kind": w.RESOURCES, "flags": w.SAME * p.all_same, "amount": kind_counted(self.problem, p)}
        unit, amount = self.timeline.digit(p.view)
        if p.distinct and p.group:
            return {"kind": w.DAYS, "unit": p.group, **bounds}
        if p.all_same or (p.all_different and p.view != "day"):
            return {"kind": w.VIEWS, "flags": w.SAME * p.all_same, "unit": unit, "amount": amount}
        return {"kind": w.LOAD, "flags": w.ACTIVE * p.active, "unit": unit // self.timeline.width, **bounds}

    def _distance(self, p: k.PairCost) -> Fields:
        distance = p.distance
        fields = {"unit": self.timeline.slots_in(distance.view), **_bounds(distance.low, distance.high)}
        flags = w.FROM_END * (distance.view == "start" and distance.from_end)
        if p.pairing == "across":
            return fields | {"kind": w.PAIRS, "flags": flags | w.COUNTED}
        if p.pairing in ("nearest", "farthest"):
            return fields | {"kind": w.REACH, "flags": flags | w.OUTER * (p.pairing == "farthest")}
        flags |= w.SAME_DAY * p.same_day | w.COUNTED * p.counted | w.CROSSING * bool(p.between)
        return fields | {"kind": w.STEPS, "flags": flags, "data_from": self._data(*map(sorted, p.between))}

    def _pause(self, p: k.Break) -> Fields:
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
        kinds = () if lane.watched is None else (ROOMS, TEACHERS) if lane.watched == _BOTH else (lane.watched,)
        for (session, guard, size), side in terms:
            length = problem.length[session]
            term = self.tables.row(term_session=session, term_length=length, term_size=size, term_side=side)
            for resource in guard or (None,):
                self.hooks.add(session, resource, w.ROW if lane.daily else w.WHOLE, number, term)
            for resource in (r for kind in kinds for r in problem.need_of(session, kind).allowed):
                self.hooks.add(session, resource, w.STIR if lane.daily else w.WHOLE, number, term)
        return [term.guard for term, _ in terms]


def kind_counted(problem: Problem, p: k.Count) -> int:
    """Whether a count of resources is of rooms or of teachers."""
    if isinstance(p.bins, k.ResourceBins):
        return problem.kind_of(min(p.bins.resources, default=0))
    return p.bins.kind if isinstance(p.bins, k.SetBins) else ROOMS


def _bounds(low: int | None, high: int | None) -> Fields:
    return {"low": -w.FAR if low is None else low, "high": w.FAR if high is None else high}
