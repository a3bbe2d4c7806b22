"""Reads primitives as degrees of violation, for back ends that search. Unassigned sessions are not present."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise, permutations

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.problem import Assignment, Cost, Problem
from utp.kernel.timeline import Distance


def cost(problem: Problem, assignment: Assignment) -> Cost:
    totals = list(problem.floor)
    for primitive in problem.primitives:
        if weight := primitive.stake.weight:
            totals[primitive.stake.level] += weight * degree(primitive, problem, assignment)
    return tuple(totals)


def degree(primitive: k.Primitive, problem: Problem, assignment: Assignment) -> int:
    def present(terms: k.Terms) -> list[k.Term]:
        return [t for t in terms if t.session in assignment and t.counts(assignment[t.session].resources)]

    sets = [present(terms) for terms in primitive.sets]
    if not all(sets) or not all(map(present, primitive.stake.when)):
        return 0
    return _Reading(problem, assignment, sets).degree(primitive)


class _Reading:
    def __init__(self, problem: Problem, assignment: Assignment, sets: list[list[k.Term]]) -> None:
        self.problem, self.timeline, self.assignment = problem, problem.timeline, assignment
        self.terms = sets[0]
        self.sets = [[term.session for term in terms] for terms in sets]
        self.cell = {s: assignment[s].cell for sessions in self.sets for s in sessions}

    def degree(self, p: k.Primitive) -> int:
        cell, sessions = self.cell, self.sets[0]
        match p:
            case k.Starts():
                return sum(t.size for t in self.terms if not p.cells >> cell[t.session] & 1)
            case k.Uses():
                uses = ((t.size, self.assignment[t.session].resources) for t in self.terms)
                return sum(size for size, used in uses if not p.required <= used or p.forbidden & used)
            case k.Seats():
                rooms = ((t.size, self._taken(t.session, k.ROOMS)) for t in self.terms)
                return sum(max(0, size - sum(self.problem.capacity[r] for r in own)) for size, own in rooms if own)
            case k.Pairs():
                pairs = ((a, b) for first, second in pairwise(self.sets) for a in first for b in second)
                return sum(self._off(p.distance, a, b) > 0 for a, b in pairs)
            case k.Steps():
                return self._steps(p)
            case k.Reach():
                return self._reach(p)
            case k.Views():
                distinct = len({self.timeline.value(p.view, cell[s]) for s in sessions})
                return distinct - 1 if p.same else len(sessions) - distinct
            case k.Resources():
                sets = [self._taken(s, p.kind) for s in sessions]
                return len(set(sets)) - 1 if p.same else sum(map(len, sets)) - len(set[int]().union(*sets))
            case k.Connected():
                return sum(self._pieces(together, p.edges) for together in self._by(1).values())
            case k.NoOverlap():
                return sum(1 for _ in self._overlaps())
            case k.Cumulative():
                return self._overloads(p.capacity)
            case k.Count():
                count = sum(p.resource in self.assignment[s].resources for s in sessions)
                return int(Distance(low=p.low, high=p.high).excess(count) > 0)
            case k.Load():
                return self._load(p)
            case k.Days():
                active = Counter(day // p.days for day in self._by(self.timeline.width))
                return _off_range(active, self.timeline.horizon.day_count // p.days, p.low, p.high)
            case k.Gaps():
                free: Counter[int] = Counter()
                for day, gaps in self._gaps().items():
                    free[day // p.days] += sum(gaps)
                return _off_range(free, 0, 0, p.most)
            case k.Runs():
                return sum(map(Distance(low=p.low, high=p.high).excess, self._runs(p.pause)))
            case k.Idle():
                return sum(self._idle(day, p.allowance) for day in self._by(self.timeline.width).values())
            case k.Pause():
                return self._pause(p)
        raise TypeError(f"no degree is defined for {type(p).__name__}")

    def _start(self, session: int) -> int:
        return self.timeline.point(self.cell[session])

    def _end(self, session: int) -> int:
        return self._start(session) + self.problem.length[session]

    def _off(self, distance: Distance, a: int, b: int) -> int:
        return distance.excess(self.timeline.measure(distance, self.cell[a], self.problem.length[a], self.cell[b]))

    def _in_time_order(self) -> list[int]:
        return sorted(self.cell, key=lambda s: (self.cell[s], self.problem.length[s], s))

    def _by(self, cells: int) -> dict[int, list[int]]:
        """The sessions, by stretches of so many cells."""
        stretches = defaultdict(list)
        for session, cell in self.cell.items():
            stretches[cell // cells].append(session)
        return stretches

    def _taken(self, session: int, kind: int) -> frozenset[int]:
        return frozenset(r for r in self.assignment[session].resources if self.problem.kind_of(r) == kind)

    def _steps(self, p: k.Steps) -> int:
        width, total = self.timeline.width, 0
        for a, b in pairwise(self._in_time_order() if p.by_time else self.sets[0]):
            if (not p.same_day or self.cell[a] // width == self.cell[b] // width) and self._crosses(p, a, b):
                off = self._off(p.distance, a, b)
                total += min(off, 1) if p.counted else off
        return total

    def _crosses(self, p: k.Steps, a: int, b: int) -> bool:
        first, second = self.assignment[a].resources, self.assignment[b].resources
        return not p.between or any(first & here and second & there for here, there in permutations(p.between))

    def _reach(self, p: k.Reach) -> int:
        sets = self.sets * 2 if len(self.sets) == 1 and len(self.terms) > 1 else self.sets
        leading, following = (min, max) if p.outer else (max, min)
        ends = ((leading(a, key=self._end), following(b, key=self._start)) for a, b in pairwise(sets))
        return sum(self._off(p.distance, a, b) for a, b in ends)

    def _pieces(self, sessions: list[int], edges: frozenset[tuple[int, int]]) -> int:
        piece = {room: room for s in sessions for room in self._taken(s, k.ROOMS)}
        for a, b in edges:
            if a in piece and b in piece:
                piece = {room: piece[a] if root == piece[b] else root for room, root in piece.items()}
        return max(0, len(set(piece.values())) - 1)

    def _overlaps(self) -> Iterator[tuple[int, int]]:
        sides: dict[int, set[int]] = defaultdict(set)
        for side, sessions in enumerate(self.sets):
            for session in sessions:
                sides[session].add(side)
        running: list[int] = []
        for b in self._in_time_order():
            running = [a for a in running if self._end(a) > self._start(b)]
            yield from ((a, b) for a in running if len(self.sets) == 1 or len(sides[a] | sides[b]) > 1)
            running.append(b)

    def _overloads(self, capacity: int) -> int:
        changes: Counter[int] = Counter()
        for term in self.terms:
            changes[self._start(term.session)] += term.size
            changes[self._end(term.session)] -= term.size
        moments, starts = sorted(changes), set(map(self._start, self.cell))
        loads = accumulate(changes[moment] for moment in moments)
        return sum(load > capacity and moment in starts for moment, load in zip(moments, loads))

    def _load(self, p: k.Load) -> int:
        loads: Counter[int] = Counter()
        for term in self.terms:
            loads[self.timeline.value(p.view, self.cell[term.session])] += term.size
        horizon = self.timeline.horizon
        frames = 0 if p.active else horizon.day_count if p.view == "day" else horizon.weeks
        return _off_range(loads, frames, p.low, p.high)

    def _gaps(self) -> dict[int, list[int]]:
        """By day, the free slots before each session but the first."""
        gaps: dict[int, list[int]] = {}
        reached = 0
        for session in self._in_time_order():
            if (day := self.cell[session] // self.timeline.width) in gaps:
                gaps[day].append(max(0, self._start(session) - reached))
            gaps.setdefault(day, [])
            reached = max(reached, self._end(session))
        return gaps

    def _runs(self, pause: int) -> Iterator[int]:
        for gaps in self._gaps().values():
            breaks = [0, *(place for place, gap in enumerate(gaps, 1) if gap > pause), len(gaps) + 1]
            yield from (stop - first for first, stop in pairwise(breaks))

    def _idle(self, day: list[int], allowance: int) -> int:
        whole = max(map(self._end, day)) - min(map(self._start, day))
        return max(0, whole - sum(self.problem.length[s] for s in day) - allowance * (len(day) - 1))

    def _pause(self, p: k.Pause) -> int:
        timeline, total = self.timeline, 0
        by_day = self._by(timeline.width)
        for days, slots in p.window.pairs:
            if not _has_stretch(slots, p.length):
                total += days.bit_count()
                continue
            for day, sessions in by_day.items():
                if days >> day & 1:
                    free = slots
                    for s in sessions:
                        start = timeline.marks[self.cell[s] % timeline.width]
                        free &= ~bits.span(start, start + self.problem.length[s])
                    total += not _has_stretch(free, p.length)
        return total


def _off_range(totals: Counter[int], frames: int, low: int, high: int | None) -> int:
    """Of so many frames, those that have no total count as 0."""
    return max(0, frames - len(totals)) * low + sum(map(Distance(low=low, high=high).excess, totals.values()))


def _has_stretch(slots: int, length: int) -> bool:
    return "1" * length in bin(slots) if length <= slots.bit_length() else False
