"""Variables that count sessions, and tell no more apart than the primitives do.

Sessions that have the same place in every primitive are a *batch*. Its starts that look the same to all of them are
a *zone*, such as a day. There is a variable for each batch and zone, so nothing has a mirror image to be searched.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS, Term, Terms
from utp.kernel.encoding.linear import Linear
from utp.kernel.problem import Problem
from utp.kernel.relaxation.calendars import Calendars, is_plain
from utp.kernel.relaxation.program import IntegerProgram, total
from utp.kernel.timeline import Distance, View

Cut = View | int  # what divides zones: the values of a view, or a set of cells from the rest
ByResource = dict[int, int]  # a variable for each


class Start(NamedTuple):
    """A variable that counts some terms of one length and size, which are present and start in a zone."""

    zone: int  # its cells
    length: int
    size: int
    variable: int


class Tally:
    """Counts the sessions of each batch by zone, by resource, or by both. Its first session stands for it."""

    def __init__(self, calendars: Calendars, primitives: Iterable[k.Primitive], by_resource: bool) -> None:
        self.problem, self.calendars, self.program = calendars.problem, calendars, IntegerProgram()
        members = list(_leaves(primitives))
        self.batches, self._domain = _batches(self.problem, members, by_resource)
        self._cuts: dict[int, dict[tuple[Cut, int], None]] = defaultdict(dict)  # by anchor, each with a shift
        for p in members:
            self._note_cuts(p)
        self._zones: dict[int, dict[int, int]] = {}  # by anchor
        self._uses: dict[tuple[int, int], ByResource] = {}  # by session and kind
        self._uses_by_zone: dict[tuple[int, int], dict[int, int]] = {}  # by session and resource
        self._choices: dict[frozenset[int], ByResource] = {}

    def _note_cuts(self, p: k.Primitive) -> None:
        problem, cuts = self.problem, dict[int, list[Cut]]()
        for (session, _, _), window in zip(p.terms, windows_of(p, problem)):
            if session in self.batches:
                if (length := problem.length[session]) not in cuts:
                    cuts[length] = _cuts(p.inner if isinstance(p, k.During) else p, problem, length)
                for cut in (window, *cuts[length]):
                    self._cuts[problem.anchor[session]][cut, problem.shift[session]] = None

    def zones(self, session: int) -> dict[int, int]:
        """Return the variable that counts a batch's sessions in each of its zones."""
        problem, anchor, batch = self.problem, self.problem.anchor[session], self.batches[session]
        if anchor not in self._zones:
            timeline, zones = problem.timeline, [self._domain[session]]
            for cut, shift in self._cuts[anchor]:
                if isinstance(cut, int):
                    zones = [part for zone in zones for part in (zone & cut >> shift, zone & ~cut >> shift) if part]
                else:
                    values = ((zone, n) for zone in zones for n in bits.members(timeline.values(cut, zone << shift)))
                    zones = [zone & timeline.having(cut, value) >> shift for zone, value in values]
            apart = self.calendars.apart(tuple(map(Term, batch)))
            most = (min(len(batch), zone.bit_count()) if apart else len(batch) for zone in zones)
            own = self._zones[anchor] = dict(zip(zones, map(self.program.variable, most)))
            self.program.between(total(own.values()), 0 if session in problem.optional else len(batch), len(batch))
        return {zone << problem.shift[session]: count for zone, count in self._zones[anchor].items()}

    def held(self, session: int) -> Linear:
        """Count a batch's sessions that are held."""
        optional = session in self.problem.optional
        return total(self.zones(session).values()) if optional else Linear(constant=len(self.batches[session]))

    def uses(self, session: int, kind: int) -> ByResource:
        """Return the variable that counts a batch's sessions with each room, or each teacher, that they may take."""
        if (session, kind) not in self._uses:
            choices = Counter(self.problem.choice[2 * each + kind] for each in self.batches[session])
            if len(set(choices.values())) > 1 or session in self.problem.optional:
                found = self._choose(session, kind, self.held(session))
            else:  # each choice is made once, for so many sessions, and perhaps for other batches too
                if (key := frozenset(choices)) not in self._choices:
                    self._choices[key] = self._choose(session, kind, Linear(constant=len(choices)))
                found = {r: self.program.sum_of([n] * max(choices.values())) for r, n in self._choices[key].items()}
            self._uses[session, kind] = found
        return self._uses[session, kind]

    def _choose(self, session: int, kind: int, times: Linear) -> ByResource:
        """Counts the resources of so many sets that the session's need allows."""
        program, need = self.program, self.problem.need_of(session, kind)
        most = min(program.span(times)[1], len(self.batches[session]))
        counts = {resource: program.variable(most) for resource in need.allowed}
        for resource, count in counts.items():
            if resource in need.required or (times.terms and need.high > 1):
                program.between(times - total([count]), 0, 0 if resource in need.required else None)
        taken = total(counts.values())
        program.between(taken - times * need.low, 0, 0 if need.low == need.high else None)
        if need.low < need.high:
            program.between(taken - times * need.high, None, 0)
        if need.seats and need.low:
            seats = {count: min(self.problem.capacity[room], need.seats) for room, count in counts.items()}
            program.between(Linear(seats) - times * need.seats, 0, None)
        return counts

    def _uses_in_zones(self, session: int, resource: int) -> dict[int, int]:
        """For each zone, the variable that counts a batch's sessions there that use a resource."""
        if (session, resource) not in self._uses_by_zone:
            program, zones = self.program, self.zones(session)
            users = self.uses(session, self.problem.kind_of(resource)).get(resource)
            found = {} if users is None else dict.fromkeys(zones, users)
            if users is not None and len(zones) > 1:
                found = {zone: program.variable(program.most[count]) for zone, count in zones.items()}
                program.between(total(found.values()) - total([users]), 0, 0)
                for zone, count in zones.items():
                    program.between(total([count]) - total([found[zone]]), 0, None)
            self._uses_by_zone[session, resource] = found
        return self._uses_by_zone[session, resource]

    def _present(self, term: Term) -> Iterator[tuple[int, int]]:
        """Yields each zone, with the variable that counts the sessions of a term's batch there that meet its guard."""
        problem, program, (session, guard, _) = self.problem, self.program, term
        if is_plain(term):
            yield from self.zones(session).items()
            return
        users = [own for resource in guard if (own := self._uses_in_zones(session, resource))]
        several = sum(problem.need_of(session, kind).high for kind in set(map(problem.kind_of, guard))) > 1
        for zone, everyone in self.zones(session).items():
            counts = [own[zone] for own in users]
            if len(counts) > 1 and several:
                present = program.variable(program.most[everyone])
                program.between(total(counts) - total([present]), 0, None)
                for count in counts:
                    program.between(total([present]) - total([count]), 0, None)
                yield zone, present
            elif counts:
                yield zone, program.sum_of(counts)

    def starts(self, terms: Terms, windows: Iterable[int]) -> list[Start]:
        """Count some terms by zone. Each counts only in the cells of its window."""
        return [
            Start(zone, self.problem.length[term.session], term.size, count)
            for term, window in zip(terms, windows)
            if term.session in self.batches
            for zone, count in self._present(term)
            if zone & window
        ]


def windows_of(p: k.Primitive, problem: Problem) -> tuple[int, ...]:
    """Return the cells in which each term of a primitive's first set counts. They are all, but for a `During`."""
    if isinstance(p, k.During):
        return tuple(reduce(or_, (cells for _, cells in ways), 0) for ways in p.ways(problem)[0])
    return (-1,) * len(p.terms)


def _cuts(p: k.Primitive, problem: Problem, length: int) -> list[Cut]:
    """What a primitive must know of the start of a session of some length."""
    timeline = problem.timeline
    match p:
        case k.CostTable(table=k.Starts(cells)):
            return [cells]
        case k.Count(bins=k.TimeBins(view)) | k.PairCost(distance=Distance(view)):
            return [view]
        case k.Agenda():
            spells = {bits.span(*run) for _, slots in p.window.pairs for run in bits.runs(slots)}
            stretches = sorted({spell & ~slots for spell in spells for _, slots in (*p.ignored.pairs, (0, 0))})
            measure = int.bit_count if p.measure == "busy" else bool
            marks = defaultdict(list)
            for mark, slot in enumerate(timeline.marks):
                marks[tuple(measure(bits.span(slot, slot + length) & each) for each in stretches)].append(mark)
            return [*(timeline.with_values("daily", bits.of(alike)) for alike in marks.values()), "day"]
        case k.NoOverlap() | k.Cumulative() if p.hard and problem.timed:
            return []
    return ["start"] if isinstance(p, k.NoOverlap | k.Cumulative | k.Occupancy) else []


def _leaves(primitives: Iterable[k.Primitive]) -> Iterator[k.Primitive]:
    for p in primitives:
        yield from _leaves(p.members()) if isinstance(p, k.AnyOf) else [p]


def _batches(
    problem: Problem, primitives: list[k.Primitive], by_resource: bool
) -> tuple[dict[int, list[int]], dict[int, int]]:
    """Groups the sessions that have the same place in every primitive, and in chains that are alike.

    With the batches come their chains' cells, in which the sessions of a series differ a little for being in order.
    """
    places: dict[int, list[object]] = defaultdict(list)
    for number, p in enumerate(primitives):
        windows = windows_of(p, problem)
        for side, terms in enumerate(p.sets):
            for place, (session, guard, size) in enumerate(terms):
                places[session].append((number, side, guard, size, side or windows[place]))
    chains, ranks, alike = defaultdict(list), defaultdict(list), defaultdict(list)
    for session in sorted(places):
        chains[problem.anchor[session]].append(session)
        places[session] += [problem.need_of(session, ROOMS), problem.need_of(session, TEACHERS)] if by_resource else []
    for anchor, sessions in chains.items():
        own = tuple((problem.shift[s], problem.length[s], *places[s]) for s in sessions)
        ranks[problem.series[anchor], (anchor in problem.optional, own)].append(anchor)
    for (_, sort), anchors in ranks.items():
        widest = reduce(or_, (problem.domain[anchor] for anchor in anchors))
        for anchor in anchors:
            similar = 2 * problem.domain[anchor].bit_count() > widest.bit_count()
            alike[widest if similar else problem.domain[anchor], sort].append(chains[anchor])
    found = [(list(batch), cells) for (cells, _), each in alike.items() for batch in zip(*each)]
    return {batch[0]: batch for batch, _ in found}, {batch[0]: cells for batch, cells in found}
