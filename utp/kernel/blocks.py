"""Cuts a block out of a problem: some chains are free, the placed ones are fixed, and the rest are left out."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.decisions import LEFT_OUT, Assignment, Need, Term, Terms
from utp.kernel.problem import Problem
from utp.kernel.timeline import AFTER, Distance


@dataclass(frozen=True, slots=True)
class Block:
    """Some chains of a problem as a problem of their own, with sessions renumbered in order and a floor of 0."""

    problem: Problem
    originals: list[int]  # by session of the block
    touched: list[int]  # the whole problem's primitives that speak of a free session
    alone: bool  # nothing fixed bears on it, so if it has no timetable then the whole problem has none

    def inward(self, assignment: Assignment) -> Assignment:
        """Translate an assignment of the whole problem into the block's numbering."""
        return {new: assignment[old] for new, old in enumerate(self.originals) if old in assignment}

    def outward(self, assignment: Assignment) -> Assignment:
        """Translate an assignment of the block into the whole problem's numbering."""
        return {self.originals[session]: decision for session, decision in assignment.items()}


class BlockExtractor:
    """Indexes a problem once, so that many blocks can be cut out of it quickly."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.primitives_of: dict[int, list[int]] = defaultdict(list)  # by session
        self.members: dict[int, list[int]] = defaultdict(list)  # by anchor
        self.sharers: dict[int, list[int]] = defaultdict(list)  # by undecided choice
        # By a distance and a length, then by a fixed session's cell and length: the starts that are too near it.
        self.too_near: dict[tuple[Distance, bool, int], dict[tuple[int, int], int]] = defaultdict(dict)
        for number, primitive in enumerate(problem.primitives):
            for session in primitive.sessions():
                self.primitives_of[session].append(number)
        for session in problem.sessions:
            self.members[problem.anchor[session]].append(session)
            for choice in problem.choice[2 * session : 2 * session + 2]:
                if not problem.need[choice].decided:
                    self.sharers[choice].append(session)

    @staticmethod
    def present(primitive: k.Primitive, assignment: Assignment) -> list[int]:
        """List a primitive's sessions that are placed, and that meet their guards."""
        terms = (term for terms in (*primitive.sets, *primitive.penalty.when) for term in terms)
        return [term.session for term in terms if term.is_present(assignment.get(term.session))]

    def extract(
        self,
        anchors: Collection[int],
        assignment: Assignment,
        radius: int | None = None,
        prices: Mapping[int, int] | None = None,
        postponed: Container[int] = (),
    ) -> Block:
        """Make the block in which these chains are free.

        With a `radius`, they may move only so many cells from where they are. With `prices`, by series and 1 unless
        given, they may overlap fixed sessions, each at its price. The primitives that are `postponed`, by number, bind
        only as they would if more sessions were to come, unless all their sessions are free.
        """
        problem = self.problem
        free: dict[int, int] = {}  # by session, its domain
        for anchor in anchors:
            near = -1
            if radius is not None and assignment[anchor] != LEFT_OUT:
                near = bits.span(assignment[anchor].cell - radius, assignment[anchor].cell + radius + 1)
            free |= {s: (problem.domain[anchor] & near) << problem.shift[s] for s in self.members[anchor]}
        touched = sorted({number for session in free for number in self.primitives_of[session]})
        builder = _BlockBuilder(self, free, assignment, prices)
        primitives = [
            kept for number in touched for kept in builder.extract(problem.primitives[number], number in postponed)
        ]
        originals = sorted({*free, *(s for p in primitives for s in p.sessions())})
        new = {old: number for number, old in enumerate(originals)}
        choice, need, first = list[int](), list[Need](), dict[int, int]()
        for old in originals:
            for kind, shared in enumerate(problem.choice[2 * old : 2 * old + 2]):
                choice.append(first.setdefault(shared, 2 * new[old] + kind))
                need.append(builder.need(shared, self.sharers.get(shared, ())))
        block = replace(
            problem,
            sessions=range(len(originals)),
            length=[problem.length[s] for s in originals],
            series=[problem.series[s] for s in originals],
            anchor=[new[problem.anchor[s] if s in free else s] for s in originals],
            shift=[problem.shift[s] if s in free else 0 for s in originals],
            domain=[free[s] if s in free else 1 << assignment[s].cell for s in originals],
            choice=choice,
            need=need,
            optional=frozenset(new[s] for s in problem.optional.intersection(free)),
            primitives=[renumbered(p, new) for p in primitives],
            floor=(0,) * (len(problem.floor) if prices is None else 1),
        )
        return Block(block, originals, touched, builder.alone)


def renumbered(p: k.Primitive, new: dict[int, int]) -> k.Primitive:
    """Return the same primitive on sessions that have other numbers."""
    return p.mapped(lambda terms: tuple([Term(new[session], guard, size) for session, guard, size in terms])) or p


class _BlockBuilder:
    def __init__(
        self, extractor: BlockExtractor, free: dict[int, int], assignment: Assignment, prices: Mapping[int, int] | None
    ) -> None:
        self.extractor, self.problem = extractor, extractor.problem
        self.free, self.assignment, self.prices = free, assignment, prices
        self.alone = True

    def need(self, choice: int, sharers: Collection[int]) -> Need:
        """Return a choice's need in the block: exactly what a fixed session has taken, if one shares the choice."""
        need = self.problem.need[choice]
        fixed = next((s for s in sharers if s in self.assignment and s not in self.free), None)
        if fixed is None:
            return need
        self.alone = False
        taken = self.assignment[fixed].resources.intersection(need.allowed)
        return Need.exactly(taken)

    def extract(self, whole: k.Primitive, postponed: bool) -> Iterator[k.Primitive]:
        """Yield what a primitive asks of the free sessions."""
        if isinstance(whole, k.NoOverlap) and whole.plain:
            yield from self._kept_clear(whole)  # the commonest and longest, so it is spared the work below
            return
        complete = all(s in self.free or (s in self.assignment and not postponed) for s in whole.sessions())
        implied = whole if complete else whole.partial() if whole.hard else None
        if not (p := implied and implied.mapped(self._terms)):
            return
        own = tuple(term for term in p.terms if term.session in self.free)
        if p.penalty.when or len(p.sets) > 1 or isinstance(p, k.AnyOf):
            yield p
        elif isinstance(p, k.CostTable):
            yield from [replace(p, sets=(own,))] if own else ()
        elif p.hard and (isinstance(p, k.NoOverlap) or (isinstance(p, k.PairCost) and p.spaced)):
            yield from self._kept_clear(p)
        else:
            yield self._within_reach(p, own)

    def _within_reach(self, p: k.Primitive, own: Terms) -> k.Primitive:
        """Where each day or week is judged on its own, those that no free session can reach are left out.

        They stay if they break a hard primitive, as they may when its minimum has not been enforced before.
        """
        timeline, view = self.problem.timeline, p.frame
        if view is None:
            return p
        reach = timeline.with_values(view, timeline.values(view, reduce(or_, (self.free[t.session] for t in own), 0)))
        near, far = list(own), list[Term]()
        for term in (term for term in p.terms if term.session not in self.free and self._bears_on(p, term.session)):
            (near if reach >> self.assignment[term.session].cell & 1 else far).append(term)
        if far and p.hard and p.partial() != p and replace(p, sets=(tuple(far),)).degree(self.problem, self.assignment):
            return p
        return replace(p, sets=(tuple(near),))

    def _bears_on(self, p: k.Primitive, fixed: int) -> bool:
        """A session outside the window of a break does not."""
        if not (isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Break)):
            return True
        touching = self.problem.timeline.touching(p.pattern.window, self.problem.length[fixed])
        return bool(touching >> self.assignment[fixed].cell & 1)

    def _terms(self, terms: Terms) -> Terms:
        """The free ones, and the fixed ones that are present."""
        kept = []
        for term in terms:
            if term.session in self.free:
                kept.append(term)
            elif decision := self.assignment.get(term.session):
                self.alone = False
                if term.is_present(decision):
                    kept.append(Term(term.session, (), term.size))
        return tuple(kept)

    def _kept_clear(self, p: k.NoOverlap | k.PairCost) -> Iterator[k.Primitive]:
        """Fixed sessions that the free ones must only keep away from become starts that they may not take."""
        timeline, length = self.problem.timeline, self.problem.length
        distance: Distance = p.distance if isinstance(p, k.PairCost) else AFTER
        free, assignment = self.free, self.assignment
        own = tuple([term for term in p.terms if term.session in free])
        placed = [term for term in p.terms if term.session in assignment and term.session not in free]
        fixed = [term.session for term in placed if not term.guard or term.is_present(assignment[term.session])]
        self.alone &= not placed
        same_day = isinstance(p, k.PairCost) and p.same_day
        prices = self.prices if isinstance(p, k.NoOverlap) else None
        for size in dict.fromkeys(length[term.session] for term in own):
            known = self.extractor.too_near[distance, same_day, size]
            near: dict[int | None, int] = defaultdict(int)  # by price
            for session in fixed:
                cell = self.assignment[session].cell
                if (key := (cell, length[session])) not in known:
                    stop = timeline.followers(distance, *key)[0]
                    known[key] = bits.span(timeline.leaders(distance, cell, size)[1], stop)
                    known[key] &= timeline.having("day", cell // timeline.width) if same_day else -1
                near[None if prices is None else prices.get(self.problem.series[session], 1)] |= known[key]
            terms = tuple(Term(term.session, term.guard) for term in own if length[term.session] == size)
            for price, cells in near.items():
                yield k.CostTable(replace(p.penalty, weight=price), (terms,), k.Starts(timeline.everything & ~cells))
        yield from [replace(p, sets=(own,))] if len(own) > 1 else ()
