"""Narrows a block to the candidates that are offered first. That loses timetables, so a failure proves nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import groupby
from operator import or_
from random import Random

from utp import bits
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, Need
from utp.kernel.pieces import clusters
from utp.kernel.problem import Problem

# By choice, anchor and resource: the starts at which the chain may take it, if those are not all.
_Open = dict[int, dict[int, dict[int, int]]]
_FEW_STARTS = 48
_SPARE_TIMES = 4  # of the week, beyond those that a cluster needs
_WIDTHS = (1, 4)  # multiples of what is kept, from one try to the next
_WORTH_A_TRY = 0.6  # of the whole block's size, at most, once a narrower try has failed


def narrowings(problem: Problem, random: Random, few_times: bool) -> Iterator[Problem]:
    """Yield the problem with few rooms and starts and with breaks at fixed times, and then with some more."""
    if not problem.timed:
        return
    open_at = _open_starts(problem)
    for width in _WIDTHS:
        first = width == _WIDTHS[0]
        domain = _spread_out(problem) if first else list(problem.domain)
        few = replace(problem, domain=domain, need=_few_rooms(problem, domain, open_at, width, random))
        if few_times:
            _keep_few_times(replace(problem, need=few.need), domain, open_at, width, random)
        for session in problem.sessions:
            domain[session] = domain[problem.anchor[session]] << problem.shift[session]
        if first and any(map(_is_break, problem.primitives)):
            yield replace(few, primitives=[q for p in problem.primitives for q in _with_fixed_breaks(problem, p)])
        elif _size(few) < _size(problem) * (1 if first else _WORTH_A_TRY):
            yield few


def _size(problem: Problem) -> int:
    starts = sum(problem.domain[session].bit_count() for session in problem.sessions)
    return starts * (1 + sum(len(problem.need_of(session, ROOMS).allowed) for session in problem.sessions))


def _open_starts(problem: Problem) -> _Open:
    found: _Open = defaultdict(lambda: defaultdict(dict))
    for p in problem.primitives:
        if p.hard and isinstance(p, k.CostTable) and isinstance(p.table, k.Starts):
            for session, resource in ((t.session, t.guard[0]) for t in p.terms if len(t.guard) == 1):
                own = found[problem.choice_of(session, resource)][problem.anchor[session]]
                own[resource] = own.get(resource, -1) & p.table.cells >> problem.shift[session]
    return found


def _spread_out(problem: Problem) -> list[int]:
    """Keep each chain near its even share of the term, and at round times."""
    domain, timeline = list(problem.domain), problem.timeline
    for step in (1, 2, 3, 6, 15, 30, *(60 << power for power in range(20))):
        marks = [mark for mark, slot in enumerate(timeline.marks) if not slot % step]
        if len(marks) <= _FEW_STARTS:
            break
    round_times = timeline.with_values("daily", bits.of(marks))
    movable = [s for s in problem.sessions if problem.anchor[s] == s and domain[s].bit_count() > _FEW_STARTS]
    for _, series in groupby(movable, key=problem.series.__getitem__):
        anchors = list(series)
        for rank, anchor in enumerate(anchors):
            first = bits.lowest(domain[anchor])
            share = (domain[anchor].bit_length() - first) / len(anchors)
            near = bits.span(first + int((rank - 0.25) * share), first + int((rank + 1.25) * share) + 1)
            many_times = timeline.values("daily", domain[anchor]).bit_count() > _FEW_STARTS
            for cells in (near, round_times if many_times else -1):
                domain[anchor] = domain[anchor] & cells or domain[anchor]
    return domain


def _few_rooms(problem: Problem, domain: list[int], open_at: _Open, spare: int, random: Random) -> list[Need]:
    """Leave each choice some rooms more than it needs: those that are free most often, and that few others are left."""
    needs, offered = list(problem.need), Counter[int]()

    def appeal(choice: int, room: int) -> float:
        shares = (
            (domain[anchor] & cells.get(room, -1)).bit_count() / (domain[anchor].bit_count() or 1)
            for anchor, cells in open_at[choice].items()
        )
        return min(shares, default=1) * random.uniform(0.7, 1) / (1 + offered[room])

    for choice in dict.fromkeys(problem.choice[2 * session + ROOMS] for session in problem.sessions):
        need = needs[choice]
        rooms = sorted(set(need.allowed) - need.required)
        rooms.sort(key=partial(appeal, choice), reverse=True)
        for count in range(max(need.low - len(need.required), 1), len(rooms) - spare):
            if problem.tightened(need._replace(allowed=(*need.required, *rooms[:count]))):
                needs[choice] = need._replace(allowed=tuple(sorted((*need.required, *rooms[: count + spare]))))
                break
        offered.update(needs[choice].allowed)
    return needs


def _keep_few_times(problem: Problem, domain: list[int], open_at: _Open, width: int, random: Random) -> None:
    """Keep each chain to a few times of the week at which it has a room and a teacher. A cluster draws them as one."""
    timeline = problem.timeline
    for choice, chains in open_at.items():
        for anchor, cells in chains.items() if problem.need[choice].low else ():
            usable = reduce(or_, (cells.get(resource, -1) for resource in problem.need[choice].allowed), 0)
            domain[anchor] = domain[anchor] & usable or domain[anchor]
    for cluster in clusters(problem):
        movable = [s for s in cluster if domain[problem.anchor[s]].bit_count() > 1]
        weeks = timeline.values("week", reduce(or_, (problem.domain[s] for s in movable), 0)).bit_count()
        needed = max(len({problem.series[s] for s in movable}), len(movable) // (weeks or 1))
        lots: dict[int, float] = defaultdict(random.random)
        for anchor in (s for s in movable if problem.anchor[s] == s):
            times = sorted(bits.members(timeline.values("weekly", domain[anchor])), key=lots.__getitem__)
            domain[anchor] &= timeline.with_values("weekly", bits.of(times[: width * (needed + _SPARE_TIMES)]))


def _is_break(p: k.Primitive) -> bool:
    return p.hard and isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Break) and p.holds_if_empty


def _with_fixed_breaks(problem: Problem, p: k.Primitive) -> Iterator[k.Primitive]:
    """Turn a hard break into starts that are barred: each day keeps the first stretch that is still free."""
    if not _is_break(p):
        yield p
        return
    assert isinstance(p, k.DayPattern) and isinstance(p.pattern, k.Break)
    timeline, length = problem.timeline, problem.length
    lengths = tuple(sorted({length[term.session] for term in p.terms}))
    taken = dict.fromkeys(lengths, 0)  # by length, the cells of the sessions that have no other
    for session, guard, _ in p.terms:
        if not guard and problem.domain[session].bit_count() == 1:
            taken[length[session]] |= problem.domain[session]
    barred = dict.fromkeys(lengths, 0)
    for days, slots in p.pattern.window.pairs:
        stretches = list(indexing.stretches(timeline, slots, p.pattern.length, lengths).values())
        for midnight in (day * timeline.width for day in bits.members(days)):
            free = (marks for marks in stretches if not any(taken[n] >> midnight & marks[n] for n in lengths))
            for n, marks in next(free, stretches[0]).items():
                barred[n] |= marks << midnight
    for n, cells in barred.items():
        terms = tuple(term._replace(size=1) for term in p.terms if length[term.session] == n)
        yield k.CostTable(p.penalty, (terms,), k.Starts(timeline.everything & ~cells))
