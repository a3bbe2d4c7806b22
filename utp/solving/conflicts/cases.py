"""Some of a problem's sessions under some of its constraints. If they have no timetable, nor has the whole."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from utp.kernel import primitives as k
from utp.kernel.cutting import renumbered
from utp.kernel.problem import Problem
from utp.model.model import Model


@dataclass(frozen=True, eq=False)
class Case:
    """`base` is not presolved. The primitives are hard, use its numbering, and speak only of `sessions`."""

    base: Problem
    sessions: tuple[int, ...]  # in order
    primitives: tuple[k.Primitive, ...]

    @cached_property
    def origins(self) -> list[k.Origin]:
        return list(dict.fromkeys(p.stake.origin for p in self.primitives))

    @cached_property
    def problem(self) -> Problem:
        """With its sessions numbered afresh."""
        base, new = self.base, {old: number for number, old in enumerate(self.sessions)}
        # Presolve and the back ends take a series' order for granted, so one that is not bound by it falls apart.
        ordered = {base.series[p.terms[0].session] for p in self.primitives if p.stake.origin.name == "rank_order"}
        spare = base.series[-1] + 1 if base.series else 0
        whole = len(new) == len(base.sessions)
        return replace(
            base,
            sessions=range(len(new)),
            length=[base.length[s] for s in new],
            series=[base.series[s] if base.series[s] in ordered else spare + s for s in new],
            anchor=range(len(new)),
            shift=[0] * len(new),
            domain=[base.domain[s] for s in new],
            choice=range(2 * len(new)),
            need=[need for s in new for need in base.need[2 * s : 2 * s + 2]],
            primitives=[p if whole else renumbered(p, new) for p in self.primitives],
            floor=(),
        )

    @cached_property
    def _places(self) -> dict[int, list[int]]:
        """By session, those of its primitives."""
        places = defaultdict(list)
        for place, p in enumerate(self.primitives):
            for session in p.sessions():
                places[session].append(place)
        return places

    def without(self, origins: Collection[k.Origin]) -> "Case":
        return Case(self.base, self.sessions, tuple(p for p in self.primitives if p.stake.origin not in origins))

    def only(self, sessions: Iterable[int]) -> "Case":
        kept = set(sessions)
        places = sorted({place for session in kept for place in self._places.get(session, ())})
        cut = (_cut(self.primitives[place], kept) for place in places)
        return Case(self.base, tuple(sorted(kept)), tuple(filter(None, cut)))


def _cut(p: k.Primitive, kept: set[int]) -> k.Primitive | None:
    sets, when = (
        tuple(tuple([term for term in terms if term.session in kept]) for terms in each)
        for each in (p.sets, p.stake.when)
    )
    implied = p if sets == p.sets else p.partial()
    if implied is None or not all(sets) or not all(when):
        return None
    if isinstance(p, k.NoOverlap) and len(sets) == 1 and len(sets[0]) == 1:
        return None
    return replace(implied, sets=sets, stake=replace(p.stake, when=when))


def whole_case(model: Model, problem: Problem) -> Case:
    """Of a problem as it was lowered. The seats that a class needs become a constraint that can be left out."""
    distinct: dict[tuple[int, k.Primitive], k.Primitive] = {}  # students with the same classes are one
    for p in problem.primitives:
        if p.hard:
            distinct.setdefault((id(p.stake.origin) if _counts_alone(p) else p.stake.origin.rule, p), p)
    plain = {need: need._replace(seats=0) for need in set(problem.need)}
    base = replace(problem, need=[plain[need] for need in problem.need])
    return Case(base, tuple(problem.sessions), (*_seats(model, problem), *distinct.values()))


def _counts_alone(p: k.Primitive) -> bool:
    return all(kind != "student" for kind, _ in p.stake.origin.about)


def _seats(model: Model, problem: Problem) -> Iterator[k.Primitive]:
    index = model.index
    for number, (klass, sessions) in enumerate(zip(index.classes, index.sessions_of)):
        need = problem.need_of(sessions[0], k.ROOMS) if sessions else None
        if need and any(problem.capacity[room] < need.seats for room in need.allowed):
            origin = k.Origin(0, f"the seats for {index.id_of('class', number)}", klass.span, "capacity")
            yield k.Seats(k.Stake(origin), (tuple(k.Term(s, (), need.seats) for s in sessions),))
