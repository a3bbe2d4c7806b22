"""Restates weekly classes by the distances and views that they imply."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import or_

from utp.kernel import primitives as k
from utp.kernel.presolve.state import PresolveState
from utp.kernel.timeline import Distance


def restate_recurrences(state: PresolveState) -> None:
    """Turn a class that meets once a period into equal steps, if it has nothing to pass over on its way.

    Any other keeps its `Recurrence`, beside plainer primitives that follow from it and that bounds propagate along.
    """

    def restate(p: k.Recurrence) -> Iterator[k.Primitive]:
        if not (p.hard and p.is_class(state.problem)):
            yield p
            return
        p, certain = _with_certain_absences(state, p), tuple(term for term in p.terms if not term.guard)
        if p.times == 1 and p.certain and not _has_holes(state, p):
            step = p.weeks * state.timeline.slots_in("week")
            steps = k.PairCost(p.penalty, p.sets, "listed", Distance("start", step, step, from_end=False))
            yield from [steps] if len(certain) > 1 else ()
            yield from _ends(state, p) if p.throughout else ()
            return
        yield p
        if p.times == 1 and len(certain) > 1:
            yield k.Count(p.penalty, (certain,), k.TimeBins("weekly"), high=1, distinct=True)
        for first, second in zip(certain, certain[p.times :]):
            yield k.PairCost(p.penalty, ((first,), (second,)), "across", Distance("week", low=p.weeks), True)

    state.rewrite(restate, k.Recurrence)


def _with_certain_absences(state: PresolveState, p: k.Recurrence) -> k.Recurrence:
    """The absences of a room or teacher that the class is sure to use are as good as closed."""
    needs = {
        resource: [(state.problem.need_of(t.session, state.problem.kind_of(resource)), t.guard) for t in p.terms]
        for resource, _ in p.absences
    }
    sure = {r for r, own in needs.items() if any(r in need.required and not guard for need, guard in own)}
    left = tuple((r, cells) for r, cells in p.absences if r not in sure and any(r in n.allowed for n, _ in needs[r]))
    return replace(p, closed=p.passed(sure), absences=left)


def _periods_away(state: PresolveState, p: k.Recurrence, cells: int) -> tuple[int, int]:
    """The cells that are one whole period or more after one of these, and those that are so far before one."""
    period, later, earlier = p.period(state.timeline), 0, 0
    for step in range(period, state.timeline.size, period):
        later, earlier = later | cells << step, earlier | cells >> step
    return later, earlier


def _has_holes(state: PresolveState, p: k.Recurrence) -> bool:
    """Whether a cell that may be passed over lies between two starts of its phase."""
    later, earlier = _periods_away(state, p, reduce(or_, (state.starts(term.session) for term in p.terms)))
    return bool(later & earlier & p.passed([resource for resource, _ in p.absences]))


def _ends(state: PresolveState, p: k.Recurrence) -> Iterator[k.Primitive]:
    """Equal steps fill the horizon if nothing is due before the first or after the last."""
    if p.absences:
        yield p
        return
    everything = state.timeline.everything
    later, earlier = _periods_away(state, p, everything & ~p.closed)
    for term, barred in ((p.terms[0], later), (p.terms[-1], earlier)):
        state.restrict(term.session, everything & ~barred, p.penalty.origin)
