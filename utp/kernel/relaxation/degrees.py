"""Rows for the degree of each weakened primitive. Any timetable can meet them at no more than its true degree."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, reduce
from itertools import pairwise, repeat
from operator import or_

from utp import bits
from utp.diagnostics import InternalError
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS, Term
from utp.kernel.encoding.linear import Linear
from utp.kernel.relaxation.calendars import is_plain
from utp.kernel.relaxation.loads import Loads, sizes
from utp.kernel.relaxation.program import total
from utp.kernel.relaxation.tally import Start, Tally, windows_of

_MOST_TANGENTS = 12  # to a square


def _grouped(starts: Iterable[Start], keys: Callable[[int], Iterable[int]]) -> dict[int, list[Start]]:
    """Sorts starts by keys that all the cells of a zone have alike."""
    groups = defaultdict(list)
    for start in starts:
        for key in keys(bits.lowest(start.zone)):
            groups[key].append(start)
    return groups


def _number(starts: Iterable[Start]) -> Linear:
    return total(start.variable for start in starts)


class Degree:
    """States one primitive on a tally. Its degree is a sum in which no factor is negative."""

    def __init__(self, tally: Tally, loads: Loads, hard: bool) -> None:
        self.tally, self.loads, self.hard = tally, loads, hard
        self.program, self.problem, self.timeline = tally.program, tally.problem, tally.problem.timeline
        self._apart = False  # whether the terms are known not to overlap

    def of(self, p: k.Primitive) -> Linear:
        """Add a primitive's rows, and return its degree, which is held at 0 if it is hard."""
        degree = Linear.total(self._amounts(p))
        if self.hard:
            self.program.between(degree, None, 0)
        return degree

    def _amounts(self, p: k.Primitive) -> Iterable[Linear]:
        match p:
            case k.AnyOf():
                return [self._any_of(p)]
            case k.Balance():
                loads = [sizes(self.tally.starts(terms, repeat(-1))) for terms in p.sets]
                largest = self.program.at_least(*loads)
                return [self.program.at_least(*(largest - load - p.spread for load in loads))]
            case k.Proximity():
                cells = reduce(or_, (self.problem.domain[term.session] for term in p.terms))
                return [Linear(constant=_least_proximity(p.sittings, p.costs, len(p.terms), cells))]
            case k.CostTable(table=k.Uses() | k.Seats() as table):
                return [self._price(table, term) for term in p.terms if term.session in self.tally.batches]
            case k.Count() if p.reads_resources:
                return self._count(p, self._by_resource(p))
        starts = self.tally.starts(p.terms, windows_of(p, self.problem))
        self._apart = self.tally.calendars.apart(p.terms)
        return self._of_starts(p.inner if isinstance(p, k.During) else p, starts)

    def _of_starts(self, p: k.Primitive, starts: list[Start]) -> Iterable[Linear]:
        match p:
            case k.CostTable(table=k.Starts(cells)):
                return [sizes(start for start in starts if not cells & start.zone)]
            case k.Count(bins=k.TimeBins(view)):
                size, count = self.timeline.digit(view)
                return self._count(p, _grouped(starts, lambda cell: [cell // size % count]))
            case k.NoOverlap() if not self.hard:
                moment = (lambda cell: [cell]) if self.problem.timed else (lambda cell: self.loads.moments[cell][:1])
                return map(self._pairs, _grouped(starts, moment).values())
            case k.NoOverlap() | k.Cumulative():
                capacity = p.capacity if isinstance(p, k.Cumulative) else 1
                starts = starts if isinstance(p, k.Cumulative) else [start._replace(size=1) for start in starts]
                loads = self.loads.of(starts, closely=all(map(is_plain, p.terms)))
                return [self._excess(load, 0, capacity * slots) for load, slots in loads]
            case k.Occupancy():
                return self._occupancy(p, starts)
            case k.PairCost():
                return self._spread(p, starts)
            case k.Agenda():
                return self._agenda(p, starts)
        raise InternalError(f"a relaxation has no rows for {type(p).__name__}")

    def _excess(self, value: Linear, low: int, high: int | None, counted: bool = False) -> Linear:
        """The amount by which a value is out of range, or with `counted` 1. A `low` of 0 is no bound."""
        if self.hard:
            self.program.between(value, low or None, high)
            return Linear()
        off = self.program.positive if counted else self.program.at_least
        return (off(value * -1 + low) if low else Linear()) + (Linear() if high is None else off(value - high))

    def _judged(self, p: k.Count | k.Agenda, value: Linear, starts: Iterable[Start]) -> Linear:
        """The excess of a total that some starts add to. If the primitive is `active`, none of them is no fault."""
        if not (p.active and p.low):
            exact = (p.low, p.high, p.counted) == (0, 0, False)
            return value if exact else self._excess(value, p.low, p.high, p.counted)
        lacking = self._used(starts) * p.low - value
        return self._excess(lacking, 0, 0, p.counted) + self._excess(value, 0, p.high, p.counted)

    def _used(self, starts: Iterable[Start]) -> Linear:
        return self.program.any_of(start.variable for start in starts)

    def _in_use(self, starts: list[Start]) -> Linear:
        """Whether a bin is used, with the row which says that one bin has room for only so many terms."""
        used = self._used(starts)
        if self._apart and len(starts) > 1:
            slots = reduce(or_, (self.loads.slots(start.zone, start.length)[0] for start in starts)).bit_count()
            self.program.between(used * slots - sizes(start._replace(size=start.length) for start in starts), 0, None)
        return used

    def _any_of(self, p: k.AnyOf) -> Linear:
        program = self.program
        sums = [Linear.total(Degree(self.tally, self.loads, False).of(each) for each in own) for own in p.branches]
        if len(sums) > 1:
            passed_over = [program.amount(1) for _ in sums]
            program.between(Linear.total(passed_over), None, len(sums) - 1)
            sums = [each - passed * program.span(each)[1] for each, passed in zip(sums, passed_over)]
        over = program.at_least(*(each - p.allowance for each in sums))
        if p.function == "step":
            over = program.positive(over)
        elif p.function == "square":
            steps = range(min(program.span(over)[1], _MOST_TANGENTS))
            over = program.at_least(*(over * (2 * n + 1) - n * (n + 1) for n in steps))
        if p.divisor == 1:
            return over * p.factor
        rounded = program.amount(program.span(over)[1] * p.factor // p.divisor)
        program.between(over * p.factor - rounded * p.divisor, None, p.divisor - 1)
        return rounded

    def _price(self, table: k.Uses | k.Seats, term: Term) -> Linear:
        problem, (session, _, size), held = self.problem, term, self.tally.held(term.session)
        if isinstance(table, k.Seats):
            need, rooms = problem.need_of(session, ROOMS), self.tally.uses(session, ROOMS)
            short = Linear({n: size - problem.capacity[r] for r, n in rooms.items() if problem.capacity[r] < size})
            if need.high < 2:
                return short
            return self.program.at_least((held - total(rooms.values())) * size + short) if need.low else Linear()
        missed = []
        for kind in (ROOMS, TEACHERS):
            required = sorted(r for r in table.required if problem.kind_of(r) == kind)
            forbidden = sorted(r for r in table.forbidden if problem.kind_of(r) == kind)
            uses = self.tally.uses(session, kind) if required or forbidden else {}
            missed += [held - total([uses[r]] if r in uses else []) for r in required]
            used = [uses[r] for r in forbidden if r in uses]
            missed += [total(used)] if used and problem.need_of(session, kind).high < 2 else [total([n]) for n in used]
        return (missed[0] if len(missed) == 1 and not table.required else self.program.at_least(*missed)) * size

    def _by_resource(self, p: k.Count) -> dict[int, list[Start]]:
        counted = p.bins.resources if isinstance(p.bins, k.ResourceBins) else None
        kinds = {p.bins.kind} if isinstance(p.bins, k.SetBins) else set(map(self.problem.kind_of, counted or ()))
        bins = defaultdict(list)
        for session, _, size in (term for term in p.terms if term.session in self.tally.batches):
            for resource, count in (each for kind in sorted(kinds) for each in self.tally.uses(session, kind).items()):
                if counted is None or resource in counted:
                    bins[resource].append(Start(-1, 0, size, count))
        return bins

    def _count(self, p: k.Count, bins: dict[int, list[Start]]) -> Iterator[Linear]:
        number = p.bins.number(self.problem)
        if p.distinct:
            groups: dict[int, list[Start]] = defaultdict(list)
            for each, starts in bins.items():
                groups[each // p.group if p.group else 0] += [
                    Start(-1, 0, 1, flag) for flag in self._in_use(starts).terms
                ]
            bins, number = groups, number // p.group if p.group else 1
        yield from (self._judged(p, sizes(starts), starts) for starts in bins.values())
        yield self._judged(p, Linear(), ()) * (number - len(bins)) if number > len(bins) else Linear()

    def _pairs(self, starts: list[Start]) -> Linear:
        """The number of pairs among some terms."""
        number = _number(starts)
        if self.hard:
            return self._excess(number, 0, 1)
        steps = range(1, min(self.program.span(number)[1], _MOST_TANGENTS))
        return self.program.at_least(*(number * n - n * (n + 1) // 2 for n in steps))

    def _spread(self, p: k.PairCost, starts: list[Start]) -> Iterable[Linear]:
        """Two terms that are n days too near lie together in n of the stretches that are as long as their distance."""
        size, low = self.timeline.digit(p.distance.view)[0], min(p.distance.low or 1, self.timeline.horizon.day_count)
        if self.hard or (p.pairing == "all" and not p.counted):
            return map(self._pairs, _grouped(starts, lambda cell: range(cell // size, cell // size + low)).values())
        near = _grouped(starts, lambda cell: [cell // size // low]).values()
        return (self._pairs(here) if p.pairing == "all" else self._excess(_number(here), 0, 1) for here in near)

    def _occupancy(self, p: k.Occupancy, starts: list[Start]) -> Iterator[Linear]:
        spans = [(self.timeline.point(bits.lowest(start.zone)), start) for start in starts]
        edges = sorted({0, self.timeline.horizon.points, *(at + end for at, own in spans for end in (0, own.length))})
        covering, places = defaultdict(list), {edge: place for place, edge in enumerate(edges)}
        for at, start in spans:
            for edge in edges[places[at] : places[at + start.length]]:
                covering[edge].append(start)
        return (self._excess(sizes(covering[first]), p.low, p.high) * (stop - first) for first, stop in pairwise(edges))

    def _agenda(self, p: k.Agenda, starts: list[Start]) -> list[Linear]:
        timeline, offs = self.timeline, []
        each = Degree(self.tally, self.loads, self.hard and not p.summed)
        by_day = _grouped(starts, lambda cell: [cell // timeline.width])
        for day in bits.members(p.window.days):
            slots = {
                x: bits.span(0, x.length) << timeline.marks[bits.lowest(x.zone) % timeline.width] for x in by_day[day]
            }
            spells = {spell: [start for start in by_day[day] if slots[start] & spell] for spell in p.spells(day)}
            if p.measure == "spells":
                used = Linear.total(map(self._in_use, spells.values()))
                offs.append(each._judged(p, used, (start for own in spells.values() for start in own)))
                continue
            for spell, own in spells.items():
                heeded = spell & ~p.ignored.on(day)
                busy = sizes(start._replace(size=(slots[start] & heeded).bit_count()) for start in own)
                offs.append(each._judged(p, busy, own))
        whole = Linear.total(offs)
        exact = (p.low, p.high, p.counted) == (0, 0, False)  # otherwise the sum is known only from below
        return [self._excess(whole, p.least if exact else 0, p.most)] if p.summed else [whole]


@lru_cache(256)
def _least_proximity(beginnings: int, prices: tuple[int, ...], count: int, cells: int) -> int:
    """What terms must pay that have different sittings. Those n apart in time order have only so much room in all."""
    sittings = [(beginnings & bits.span(0, cell + 1)).bit_count() for cell in bits.members(cells)]
    room, least = sittings[-1] - sittings[0] + 1, 0
    for step in range(1, count) if len(set(sittings)) == len(sittings) and count <= room else ():
        pairs, ends = count - step, min(step, count - step)
        spare = ends * (room - ends)
        costs = [(d, prices[d] if d < len(prices) else 0) for d in range(step, room - pairs + 1)]
        # The least of a linear program with two rows: all pairs at one distance, or shared between two.
        near, far = [(d, cost) for d, cost in costs if d * pairs <= spare], [x for x in costs if x[0] * pairs > spare]
        mixed = (-((a * (pairs * e - spare) + b * (spare - pairs * d)) // (d - e)) for d, a in near for e, b in far)
        least += min([*(cost * pairs for _, cost in near), *mixed])
    return least
