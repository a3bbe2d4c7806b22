"""Some of a problem's sessions under some of its constraints. If they have no timetable, nor has the whole."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from utp.kernel import primitives as k
from utp.kernel.blocks import renumbered
from utp.kernel.decisions import ROOMS
from utp.kernel.problem import Problem
from utp.model.model import Model


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Some sessions under some constraints.

    `base` is not presolved. The primitives are hard, use its numbering, and speak only of `sessions`.
    """

    base: Problem
    sessions: tuple[int, ...]  # in order
    primitives: tuple[k.Primitive, ...]

    @cached_property
    def origins(self) -> list[k.Origin]:
        """The constraints that its primitives come from, each once."""
        return list(dict.fromkeys(p.penalty.origin for p in self.primitives))

    @cached_property
    def problem(self) -> Problem:
        """The same as a problem of its own, with its sessions numbered afresh."""
        base, new = self.base, {old: number for number, old in enumerate(self.sessions)}
        # Presolve and the back ends take a series' order for granted, so one that is not bound by it falls apart.
        ordered = {base.series[p.sessions()[0]] for p in self.primitives if p.penalty.origin.name == "rank_order"}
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
            optional=frozenset(new[s] for s in base.optional.intersection(new)),
            primitives=[p if whole else renumbered(p, new) for p in self.primitives],
            floor=(),
        )

    @cached_property
    def _index(self) -> tuple[dict[int, list[int]], list[int]]:
        """By session, the places of its primitives; and by place, how many sessions a primitive has."""
        places, sizes = defaultdict(list), []
        for place, p in enumerate(self.primitives):
            sizes.append(len(sessions := p.sessions()))
            for session in sessions:
                places[session].append(place)
        return places, sizes

    def origins_on(self, sessions: Iterable[int]) -> set[k.Origin]:
        """Return the constraints that speak of any of these sessions."""
        places = set(chain.from_iterable(self._index[0].get(session, ()) for session in sessions))
        return {self.primitives[place].penalty.origin for place in places}

    def without(self, origins: Collection[k.Origin]) -> "Subproblem":
        """Leave out the primitives of these constraints."""
        return Subproblem(
            self.base, self.sessions, tuple(p for p in self.primitives if p.penalty.origin not in origins)
        )

    def only(self, sessions: Iterable[int]) -> "Subproblem":
        """Keep only these sessions, with what each primitive implies of them."""
        kept, (places, sizes) = set(sessions), self._index
        counts = Counter(chain.from_iterable(places.get(session, ()) for session in kept))
        cut = (_cut(self.primitives[place], kept, count, sizes[place]) for place, count in sorted(counts.items()))
        return Subproblem(self.base, tuple(sorted(kept)), tuple(filter(None, cut)))


def _cut(p: k.Primitive, kept: set[int], count: int, size: int) -> k.Primitive | None:
    """What a primitive of `size` sessions implies of the `count` of them that are kept."""
    if isinstance(p, k.NoOverlap) and count < 2:
        return None
    if count == size:
        return p.mapped(lambda terms: terms)
    implied = p.partial()
    return implied and implied.mapped(lambda terms: tuple([term for term in terms if term[0] in kept]))


def whole_subproblem(model: Model, problem: Problem) -> Subproblem:
    """Take all of a lowered problem's hard part.

    The seats that a class needs become a constraint that can be left out. A rule that only restates the use of a
    room is left out, as it can be in no conflict that this is not in.
    """
    distinct: dict[tuple[int, k.Primitive], k.Primitive] = {}  # students with the same classes are one
    restating = {id(p) for p, _ in restatements(problem)}
    for p in problem.primitives:
        if p.hard and id(p) not in restating:
            distinct.setdefault((id(p.penalty.origin) if _counts_alone(p) else p.penalty.origin.rule, p), p)
    plain = {need: need._replace(seats=0) for need in set(problem.need)}
    base = replace(problem, need=[plain[need] for need in problem.need])
    return Subproblem(base, tuple(problem.sessions), (*_seats(model, problem), *distinct.values()))


def restatements(problem: Problem) -> Iterator[tuple[k.Primitive, k.Origin]]:
    """Yield each primitive of a rule that says the same as the use of a room, with the origin of that."""
    uses: dict[k.Primitive, k.Origin] = {}
    for p in problem.primitives:  # the core constraints come first
        if isinstance(p, k.NoOverlap) and any(kind == "room" for kind, _ in p.penalty.origin.about):
            if p.penalty.origin.name == "room_use":
                uses[p] = p.penalty.origin
            elif p in uses:
                yield p, uses[p]


def _counts_alone(p: k.Primitive) -> bool:
    return all(kind != "student" for kind, _ in p.penalty.origin.about)


def _seats(model: Model, problem: Problem) -> Iterator[k.Primitive]:
    index = model.index
    for number, (klass, sessions) in enumerate(zip(index.classes, index.sessions_of)):
        need = problem.need_of(sessions[0], ROOMS) if sessions else None
        if need and any(problem.capacity[room] < need.seats for room in need.allowed):
            origin = k.Origin(0, f"the seats for {index.id_of('class', number)}", klass.span, "capacity")
            terms = tuple(problem.term(s, need.seats) for s in sessions if problem.need_of(s, ROOMS).seats)
            yield k.CostTable(k.Penalty(origin), (terms,), k.Seats())
