"""Restates hard limits on loads in the primitives that construction and the solvers have better means for."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from utp.kernel import primitives as k
from utp.kernel.decisions import HELD, ROOMS, TEACHERS
from utp.kernel.presolve.state import PresolveState
from utp.kernel.problem import Problem


def restate_loads(state: PresolveState) -> None:
    """Give each set of a hard `Balance` the range that its load must be in, and turn a hard most into a capacity."""

    def restated(p: k.Primitive) -> Iterator[k.Primitive]:
        match p:
            case _ if not p.hard or p.penalty.when:
                yield p
            case k.Occupancy(low=0, high=int(most), margins=((0, 0),)) if most:
                single = most == 1 and all(term.size == 1 for term in p.terms)
                yield k.NoOverlap(p.penalty, p.sets) if single else k.Cumulative(p.penalty, p.sets, most)
            case k.Balance():
                yield p
                yield from _shares(state.problem, p)
            case _:
                yield p

    state.rewrite(restated)


def _shares(problem: Problem, p: k.Balance) -> Iterator[k.Count]:
    """A load is furthest from the mean when all the others are a whole spread away from it."""
    (least, most), count = _total(problem, p), len(p.sets)
    low, high = max(0, -((p.spread * (count - 1) - least) // count)), (most + p.spread * (count - 1)) // count
    for terms in p.sets:
        guards = {term.guard for term in terms}
        if len(guards) == 1 and len(guard := guards.pop()) == 1 and guard != (HELD,):
            plain = tuple(problem.term(session, size) for session, _, size in terms)
            yield k.Count(p.penalty, (plain,), k.ResourceBins(frozenset(guard)), low, high)


def _total(problem: Problem, p: k.Balance) -> tuple[int, int]:
    """Bounds on the sum of all the loads."""
    least, most, sizes = 0, 0, defaultdict[int, Counter[int]](Counter)  # by session and resource
    for session, guard, size in (term for terms in p.sets for term in terms):
        if len(guard) == 1 and guard != (HELD,):
            sizes[session][guard[0]] += size
        else:
            least, most = least + (0 if guard else size), most + size
    for session, own in sizes.items():
        for need in (problem.need_of(session, kind) for kind in (ROOMS, TEACHERS)):
            certain = sum(own[resource] for resource in need.required)
            others = sorted(own[resource] for resource in need.allowed if resource not in need.required)
            fewest, spare = (max(0, bound - len(need.required)) for bound in (need.low, need.high))
            least += 0 if session in problem.optional else certain + sum(others[:fewest])
            most += certain + sum(others[::-1][:spare])
    return least, most
