"""A problem as the facts that kernel.lp describes."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import or_

from utp import bits
from utp.diagnostics import ModelError, Span, failure, printable
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.problem import Assignment, Names, Problem
from utp.kernel.timeline import View

_LARGEST = 2**31 - 1  # clingo's and clingcon's integers wrap beyond it, without a word


def fact(name: str, *arguments: int | str) -> str:
    return f"{name}({','.join(map(str, arguments))})."


def quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


class Facts:
    """With `lanes`, hard sharing of time is stated moment by moment, which only time-asp.lp reads."""

    def __init__(self, problem: Problem, lanes: bool) -> None:
        self.problem, self.timeline, self.horizon = problem, problem.timeline, problem.timeline.horizon
        self._lanes = lanes
        self._bundles: dict[tuple[int, ...], int] = {}

    def all(self) -> Iterator[str]:
        yield fact("horizon", self.horizon.day_count, self.horizon.slots)
        yield from self._sessions()
        if sum(map(_most_paid, self.problem.primitives)) > _LARGEST:
            yield "heavy."
        for number, primitive in enumerate(self.problem.primitives):
            yield " ".join([*self._stake(number, primitive), *self._primitive(number, primitive)])
        for sessions, bundle in self._bundles.items():
            yield " ".join(fact("member", bundle, session) for session in sessions)
        if self._bundles:
            yield " ".join(fact("checkpoint", self.timeline.marks[m]) for m in indexing.checkpoints(self.problem))

    def names(self, names: Names) -> Iterator[str]:
        problem = self.problem
        yield from (fact("session_name", s, quoted(names.session(s))) for s in problem.sessions)
        used = {r for s in problem.sessions for kind in (k.ROOMS, k.TEACHERS) for r in problem.need_of(s, kind).allowed}
        yield from (fact("resource_name", r, quoted(names.resource(r))) for r in sorted(used))
        yield from (fact("origin", n, quoted(p.stake.origin.text)) for n, p in enumerate(problem.primitives))

    def hints(self, hint: Assignment) -> Iterator[str]:
        for session, (cell, resources) in hint.items():
            if cell >= 0:
                yield fact("hint_start", session, self.timeline.point(cell))
            yield from (fact("hint_take", self.problem.choice_of(session, r), r) for r in sorted(resources))

    def _sessions(self) -> Iterator[str]:
        problem, domains, choices = self.problem, dict[int, int](), dict[int, None]()
        for s in problem.sessions:
            shift = problem.shift[s] // self.timeline.width * self.horizon.slots
            row = [
                fact("session", s, problem.anchor[s], shift, problem.length[s]),
                fact("series", s, problem.series[s]),
            ]
            if problem.anchor[s] == s:
                row.append(fact("domain", s, domains.setdefault(problem.domain[s], len(domains))))
            for kind, choice in enumerate(problem.choice[2 * s : 2 * s + 2]):
                row.append(fact("choice", s, kind, choice))
                choices[choice] = None
            yield " ".join(row)
        for cells, number in domains.items():
            points = [-1, *map(self.timeline.point, bits.members(cells))]
            yield " ".join(fact("next", number, *step) for step in pairwise(points))
        most = max((problem.need[choice].seats for choice in choices), default=0)
        for choice in choices:
            need = problem.need[choice]
            row = [fact("need", choice, need.low, need.high), *(fact("option", choice, r) for r in need.allowed)]
            row += [fact("required", choice, r) for r in sorted(need.required)]
            _within_range(most * len(need.allowed) * bool(need.seats), None)
            yield " ".join(row + [fact("seats", choice, need.seats)] * bool(need.seats))
        yield " ".join(fact("capacity", room, min(seats, most)) for room, seats in enumerate(problem.capacity) if most)

    def _stake(self, number: int, p: k.Primitive) -> Iterator[str]:
        most = 0 if p.hard else self._most_slack(p)
        if p.stake.weight:
            _within_range(p.stake.weight * max(most, 1, *(term.size for term in p.terms)), p)
            yield fact("weight", number, p.stake.weight, p.stake.level)
        else:
            yield fact("hard", number)
        _within_range(2 * most + sum(term.size for term in p.terms), p)
        yield from (fact("bit", number, 1 << power) for power in range(most.bit_length()))
        for side, terms in enumerate((*p.stake.when, *p.sets), -len(p.stake.when)):
            for place, (session, guard, size) in enumerate(terms):
                yield fact("term", number, side, place, session, size)
                yield from (fact("guard", number, side, session, resource) for resource in guard)

    def _most_slack(self, p: k.Primitive) -> int:
        if isinstance(p, k.Load):
            return max(p.low, 0 if p.high is None else sum(term.size for term in p.terms) - p.high)
        if isinstance(p, k.Reach) or (isinstance(p, k.Steps) and not p.counted):
            whole = self.horizon.slots if isinstance(p, k.Steps) and p.same_day else self.horizon.points
            return whole // self._digit(p.distance.view)[0] + max(p.distance.low or 0, 0)
        match p:
            case k.Idle():
                return self.horizon.slots
            case k.Gaps():
                return self.horizon.slots * p.days
            case k.Runs() | k.Days():
                return max(p.low, len(p.terms))
            case k.Seats():
                return max(term.size for term in p.terms)
        return 0

    def _digit(self, view: View) -> tuple[int, int]:
        """U and M, for which the view of a time T is (T / U) \\ M."""
        horizon = self.horizon
        week = horizon.days * horizon.slots
        return {
            "start": (1, horizon.points),
            "daily": (1, horizon.slots),
            "weekly": (1, week),
            "day": (horizon.slots, horizon.day_count),
            "weekday": (horizon.slots, horizon.days),
            "week": (week, horizon.weeks),
        }[view]

    def _primitive(self, n: int, p: k.Primitive) -> Iterator[str]:
        match p:
            case k.Starts():
                yield from (fact("barred", n, *ends) for ends in self._barred(p))
            case k.Uses():
                yield from (fact("wants", n, resource) for resource in sorted(p.required))
                yield from (fact("shuns", n, resource) for resource in sorted(p.forbidden))
            case k.Seats():
                rooms = sorted({r for term in p.terms for r in self.problem.need_of(term.session, k.ROOMS).allowed})
                most = max(term.size for term in p.terms)
                _within_range(most * (len(rooms) + 2), p)
                yield from (fact("offers", n, room, min(self.problem.capacity[room], most)) for room in rooms)
            case k.Pairs() | k.Steps() | k.Reach():
                yield from self._distance(n, p)
            case k.Views():
                yield fact("same" if p.same else "different", n, fact("view", *self._digit(p.view))[:-1])
            case k.Resources():
                yield fact("same" if p.same else "different", n, f"kind({p.kind})")
            case k.Connected():
                yield fact("connected", n)
                yield from (fact("edge", n, a, b) + fact("edge", n, b, a) for a, b in sorted(p.edges))
            case k.NoOverlap() | k.Cumulative() if self._lanes and p.hard and len(p.sets) == 1:
                yield from self._lane(n, p)
            case k.NoOverlap():
                yield fact("no_overlap", n)
            case k.Cumulative():
                yield fact("cumulative", n, p.capacity)
            case k.Count():
                yield fact("count", n, p.resource, p.low, len(p.terms) if p.high is None else p.high)
            case k.Load():
                yield fact("load", n, self._digit(p.view)[0]) + fact("active", n) * p.active
                yield from _bounds(n, p.low or None, p.high)
            case k.Idle():
                _within_range(len(p.terms) * (p.allowance + self.horizon.slots), p)
                yield fact("idle", n, p.allowance)
                yield from (fact("piece", n, *piece) for piece in pairwise(indexing.edges(self.problem, p.terms)))
            case k.Gaps():
                yield fact("gaps", n, p.days if p.most else 1, min(p.most, self.horizon.points))
                yield from (fact("piece", n, *piece) for piece in pairwise(indexing.edges(self.problem, p.terms)))
            case k.Runs():
                yield from self._runs(n, p)
            case k.Days():
                yield fact("days", n, p.days)
                yield from _bounds(n, p.low or None, p.high)
            case k.Pause():
                yield from self._pause(n, p)
            case _:
                raise TypeError(f"no facts are defined for {type(p).__name__}")

    def _barred(self, p: k.Starts) -> Iterator[tuple[int, int]]:
        """As few ranges as will do: what no term's domain has may be in them or not."""
        possible = reduce(or_, (self.problem.domain[term.session] for term in p.terms))
        for first, stop in bits.runs(self.timeline.everything & ~(p.cells & possible)):
            if bits.span(first, stop) & possible:
                yield self.timeline.point(first), self.timeline.point(stop - 1)

    def _distance(self, n: int, p: k.Pairs | k.Steps | k.Reach) -> Iterator[str]:
        distance, far = p.distance, 2 * self.horizon.points
        yield fact("distance", n, self._digit(distance.view)[0], int(distance.view == "start" and distance.from_end))
        counted = p.hard or isinstance(p, k.Pairs) or (isinstance(p, k.Steps) and p.counted)
        # No distance comes near `far`, so cutting a bound there changes nothing but the size of the numbers.
        far = far // self._digit(distance.view)[0] + 1
        low = min(distance.low, far) if counted and distance.low is not None else distance.low
        yield from _bounds(n, low, None if distance.high is None else min(distance.high, far))
        yield fact("counted", n) * counted
        if isinstance(p, k.Steps):
            yield fact("steps", n, "spaced" if p.spaced else "timed" if p.by_time else "listed")
            yield fact("same_day", n) * p.same_day
            yield fact("crossing", n) * bool(p.between)
            yield from (fact("side", n, side, r) for side, resources in enumerate(p.between) for r in sorted(resources))
        elif isinstance(p, k.Reach):
            yield fact("reach", n, *(("high", "low") if p.outer else ("low", "high")))
        else:
            yield fact("pairs", n)

    def _lane(self, n: int, p: k.NoOverlap | k.Cumulative) -> Iterator[str]:
        yield fact("lane", n, p.capacity if isinstance(p, k.Cumulative) else 1)
        for first, sessions in indexing.bundles(self.problem, p.terms):
            bundle = self._bundles.setdefault(sessions, len(self._bundles))
            yield fact("bundle", n, bundle, first.session, first.size if isinstance(p, k.Cumulative) else 1)

    def _runs(self, n: int, p: k.Runs) -> Iterator[str]:
        yield fact("runs", n, min(p.pause, self.horizon.slots))
        yield from _bounds(n, p.low or None, p.high)
        cells = reduce(or_, (self.problem.domain[term.session] for term in p.terms))
        for day, marks in enumerate(bits.rows(cells, self.timeline.width)):
            points = [self.timeline.point(day * self.timeline.width + mark) for mark in bits.members(marks)]
            yield from (fact("onset", n, day, *step) for step in pairwise([*points, -1]))

    def _pause(self, n: int, p: k.Pause) -> Iterator[str]:
        lengths = sorted({self.problem.length[term.session] for term in p.terms})
        for days, slots in p.window.pairs:
            stretches = indexing.stretches(self.timeline, slots, p.length, lengths)
            for day in bits.members(days):
                yield fact("pause", n, day, p.length)
                yield from (fact("stretch", n, day, day * self.horizon.slots + start) for start in stretches)


def _most_paid(p: k.Primitive) -> int:
    """Estimates the weight of all of a primitive's faults together: one for each pair of its terms."""
    terms = [term for terms in p.sets for term in terms] if p.stake.weight else []
    return (p.stake.weight or 0) * len(terms) * sum(term.size for term in terms)


def _bounds(n: int, low: int | None, high: int | None) -> Iterator[str]:
    return (fact(name, n, bound) for name, bound in (("low", low), ("high", high)) if bound is not None)


def _within_range(number: int, p: k.Primitive | None) -> None:
    if number > _LARGEST:
        what, span = (p.stake.origin.text, p.stake.origin.span) if p else ("the seats of a class", None)
        raise over_the_limit(f"{what} needs numbers up to {number:,},", span)


def over_the_limit(cause: str, span: Span | None = None) -> ModelError:
    message = f"{cause} over clingo's limit of {_LARGEST:,}"
    return failure("limit", message, span, "use smaller weights or longer slots, or `--backend cp`")
