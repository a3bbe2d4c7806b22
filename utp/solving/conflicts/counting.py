"""Proofs that need no search. Each kind is a function that gives all that it finds in a problem."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import groupby, pairwise
from operator import or_

from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS, Need, Terms
from utp.solving.conflicts.overloads import misfits, overloads
from utp.solving.conflicts.proof import Proof
from utp.solving.conflicts.unary_domains import UnaryDomains

Prover = Callable[[UnaryDomains], Iterator[Proof]]
_FEW_TERMS = 12  # a solver refutes so few, and names just those at fault


def dead_ends(left: UnaryDomains) -> Iterator[Proof]:
    """Find, for each class, its sessions that have no start, room or teacher."""
    held = (session for session in left.problem.sessions if session not in left.problem.optional)
    for _, own in groupby(held, key=left.problem.series.__getitem__):
        if found := [proof for session in own if (proof := _dead_end(left, session))]:
            yield found[0]._replace(sessions=[p.sessions[0] for p in found if p.kind == found[0].kind])


def _dead_end(left: UnaryDomains, session: int) -> Proof | None:
    left.check_budget()
    if not left.cells[session]:
        return Proof("start", [session])
    rooms, teachers = left.need[2 * session : 2 * session + 2]
    if _meetable(rooms) and (rooms.low or rooms.required) and (seats := left.most_seats(rooms)) < rooms.seats:
        return Proof("seats", [session], rooms.allowed, rooms.seats, seats)
    if not _meetable(left.usable(session, ROOMS)):
        return Proof("rooms", [session])
    return None if _meetable(left.usable(session, TEACHERS)) else Proof("teachers", [session], teachers.allowed)


def _meetable(need: Need) -> bool:
    return need.required.issubset(need.allowed) and max(need.low, len(need.required)) <= min(
        need.high, len(need.allowed)
    )


def services(left: UnaryDomains) -> Iterator[Proof]:
    """Find services that ask for more, or allow less, than their sessions have."""
    counts: dict[Terms, dict[int, k.Count]] = defaultdict(dict)
    for p in left.problem.primitives:
        if isinstance(p, k.Count) and p.resource is not None and p.certain:
            counts[p.terms].setdefault(p.resource, p)
    for terms, by_teacher in counts.items():
        sessions = [term.session for term in terms]
        needs = [left.need[2 * session + TEACHERS] for session in sessions]
        pool = tuple(sorted({teacher for need in needs for teacher in need.allowed}))
        for teachers in (tuple(sorted({*pool, *by_teacher})), *((teacher,) for teacher in by_teacher)):
            own = [by_teacher.get(teacher) for teacher in teachers]
            most = sum(min(need.high, len(set(teachers).intersection(need.allowed))) for need in needs)
            least = sum(_least_among(need, teachers) for need in needs)
            highs = [each.high if each else None for each in own]
            if (asked := sum(each.low for each in own if each)) > most:
                yield Proof("surplus", sessions, teachers, asked, most)
                break
            if None not in highs and (allowed := sum(filter(None, highs))) < least:
                yield Proof("shortfall", sessions, teachers, least, allowed)
                break


def _least_among(need: Need, teachers: tuple[int, ...]) -> int:
    others = sum(teacher not in teachers for teacher in need.allowed)
    return max(need.low - others, len(need.required.intersection(teachers)))


def limits(left: UnaryDomains) -> Iterator[Proof]:
    """Find sessions that come to more than a limit on each day or week allows in all those that are open to them."""
    problem, served = left.problem, defaultdict[int, list[k.Count]](list)
    for p in problem.primitives:
        if isinstance(p, k.Count) and p.resource is not None and p.certain and p.low:
            served[p.resource].append(p)
    for p in problem.primitives:
        bounded = isinstance(p, k.Count) and p.hard and not (p.distinct or p.penalty.when) and len(p.terms) > _FEW_TERMS
        if isinstance(p, k.Count) and bounded and p.view and p.high is not None:
            left.check_budget()
            sizes, needed = _least_total(left, p.terms, served)
            cells = reduce(or_, {id(left.cells[s]): left.cells[s] for s in sizes}.values(), 0)
            if cells and needed > (available := p.high * problem.timeline.values(p.view, cells).bit_count()):
                yield Proof("limit", sorted(sizes), (), needed, available)


def _least_total(left: UnaryDomains, terms: Terms, served: dict[int, list[k.Count]]) -> tuple[dict[int, int], int]:
    """The sizes of the terms that are certain or that a service draws on, by session, and the least that they total."""
    problem, counted, undecided = left.problem, dict[int, int](), defaultdict[int, dict[int, int]](dict)
    total = 0
    for session, guard, size in (term for term in terms if term.session not in problem.optional):
        if not guard or any(r in left.certain(session, problem.kind_of(r)) for r in guard):
            counted[session], total = size, total + size
        elif len(guard) == 1:
            undecided[guard[0]][session] = size
    for teacher, sizes in undecided.items():
        for service in served.get(teacher, ()):
            if all(term.session in sizes and term.session not in counted for term in service.terms):
                counted |= (own := {term.session: sizes[term.session] for term in service.terms})
                total += sum(sorted(own.values())[: service.low])
    return counted, total


def cycles(left: UnaryDomains) -> Iterator[Proof]:
    """Find a cycle in each strongly connected component of the orderings, with its sessions in their order."""
    import networkx

    # Of sessions, and of one node between each two sets.
    graph: networkx.DiGraph[int | tuple[int, int]] = networkx.DiGraph()
    for number, p in enumerate(left.problem.primitives):
        if isinstance(p, k.PairCost) and p.pairing == "across" and p.certain and _is_later(p):
            for place, (earlier, later) in enumerate(pairwise(p.sets)):
                graph.add_edges_from((term.session, (number, place)) for term in earlier)
                graph.add_edges_from(((number, place), term.session) for term in later)
        elif isinstance(p, k.PairCost) and _is_later(p):
            graph.add_edges_from(p.links() or ())
    for knot in networkx.strongly_connected_components(graph):
        if len(knot) > 1:
            first = min(node for node in knot if isinstance(node, int))
            paths = networkx.single_source_shortest_path(graph.subgraph(knot), first)
            way = next(path for node, path in paths.items() if graph.has_edge(node, first))
            yield Proof("cycle", [node for node in way if isinstance(node, int)])


def _is_later(p: k.PairCost) -> bool:
    low = p.distance.low
    return low is not None and not p.same_day and low + (p.distance.view == "start" and p.distance.from_end) > 0


def asks_too_much(left: UnaryDomains) -> bool:
    """Say whether a count shows more sessions than a limit or the time allows, which a search can seldom prove."""
    return any(limits(left)) or any(overloads(left))


def provers(packing: bool) -> tuple[Prover, ...]:
    """List the provers in the order in which they are tried. That of `packing` needs a solver of linear programs."""
    return dead_ends, services, limits, misfits if packing else overloads, cycles
