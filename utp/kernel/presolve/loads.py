"""Restates hard limits on what is under way in the primitives that construction and solvers have better means for."""

from utp.kernel import primitives as k
from utp.kernel.presolve.state import PresolveState


def restate_loads(state: PresolveState) -> None:
    """Turn each hard `Occupancy` that is only an upper bound, with no margins, into a `NoOverlap` or a `Cumulative`."""
    for place, p in enumerate(state.primitives):
        if (
            isinstance(p, k.Occupancy)
            and p.hard
            and p.high
            and not (p.low or p.penalty.when or any(map(any, p.margins)))
        ):
            single = p.high == 1 and all(term.size == 1 for term in p.terms)
            state.primitives[place] = (
                k.NoOverlap(p.penalty, p.sets) if single else k.Cumulative(p.penalty, p.sets, p.high)
            )
