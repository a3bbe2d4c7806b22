"""The standard decompositions of starts, distances and views."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise, permutations

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Linear, Literal, Task
from utp.kernel.encoding.logic import FAR, TRUE, count
from utp.kernel.encoding.statement import Statement
from utp.kernel.timeline import AFTER, Distance

Neighbours = Iterator[tuple[int, int, list[Literal]]]


def starts(p: k.Starts, s: Statement) -> None:
    for (session, present), size in zip(s.terms, s.sizes):
        s.variables.restrict(session, p.cells, [present, *s.unless_paid(size)])


def pairs(p: k.Pairs, s: Statement) -> None:
    for earlier, later in pairwise(s.sets):
        for a, first in earlier:
            for b, second in later:
                _at_distance(s, p.distance, a, b, [first, second, *s.unless_paid()])


def _difference(s: Statement, distance: Distance, a: int, b: int) -> Linear:
    return s.variables.position(b, distance, leading=False) - s.variables.position(a, distance, leading=True)


def _at_distance(s: Statement, distance: Distance, a: int, b: int, when: list[Literal]) -> None:
    variables = s.variables
    days, rest = divmod(distance.low or 0, s.timeline.horizon.slots)
    if distance == AFTER:
        s.logic.between(variables.start(b) - variables.start(a), variables.task(a, TRUE).size, None, when)
    elif not rest and distance == Distance("start", distance.low or 0, distance.low or 0, from_end=False):
        s.logic.equal(variables.start(b), variables.start(a) + days * variables.day_size, when)
    else:
        s.logic.between(_difference(s, distance, a, b), distance.low, distance.high, when)


def steps(p: k.Steps, s: Statement) -> None:
    distance = p.distance
    if p.spaced and _spaced(p, s):
        return
    for a, b, when in _by_time(s) if p.by_time else _as_listed(s):
        if p.same_day:
            if not s.variables.days(a) & s.variables.days(b):
                continue
            when.append(s.logic.holds(s.variables.view(a, "day") - s.variables.view(b, "day"), [(0, 0)]))
        if p.between:
            ways = (
                s.logic.all_of([_using(s, a, here), _using(s, b, there)]) for here, there in permutations(p.between)
            )
            when.append(s.logic.any_of(ways))
        if p.counted or s.hard:
            _at_distance(s, distance, a, b, [*when, *s.unless_paid()])
        else:
            s.in_range(_difference(s, distance, a, b), distance.low, distance.high, when)


def _using(s: Statement, session: int, resources: frozenset[int]) -> Literal:
    return s.logic.any_of(s.variables.uses(session, resource) for resource in resources)


def _spaced(p: k.Steps, s: Statement) -> bool:
    """Gives False if a distance that holds only within a day could reach into the next."""
    distance, tasks = p.distance, []
    for session, present in s.terms:
        size = (distance.low or 0) + s.problem.length[session] * (distance.view == "start" and distance.from_end)
        tasks.append(Task(s.variables.position(session, distance, False), size, s.logic.all_of([present, s.on])))
    night = s.timeline.horizon.slots - s.timeline.marks[-1] + s.timeline.marks[0]
    if p.same_day and (distance.view != "start" or any(task.size > night for task in tasks)):
        return False
    s.logic.disjoint([task for task in tasks if task.size])
    return True


def _as_listed(s: Statement) -> Neighbours:
    for place, (a, first) in enumerate(s.terms):
        waiting = first  # it is present, and none since
        for b, second in s.terms[place + 1 :]:
            yield a, b, [waiting, second]
            if second == TRUE:
                break
            waiting = s.logic.all_of([waiting, -second])


def _by_time(s: Statement) -> Neighbours:
    """One path that only goes forward, and visits every term that is present."""
    logic, problem, variables = s.logic, s.problem, s.variables
    leaving, arriving = ({session: [logic.boolean()] for session, _ in s.terms} for _ in range(2))
    logic.between(count(literals[0] for literals in arriving.values()), 0, 1)
    certain = {session for session, present in s.terms if present == TRUE}
    for (a, _), (b, _) in permutations(s.terms, 2):
        if problem.series[a] == problem.series[b] and (b < a or not certain.isdisjoint(range(a + 1, b))):
            continue
        if bits.lowest(problem.domain[a]) < problem.domain[b].bit_length():
            step = logic.boolean()
            tie = (problem.length[a], a) < (problem.length[b], b)
            logic.between(variables.start(b) - variables.start(a), 0 if tie else 1, None, [step])
            leaving[a].append(step)
            arriving[b].append(step)
            yield a, b, [step]
    for session, present in s.terms:
        for ways in (leaving, arriving):
            logic.equal(count(ways[session]), count([present]))


def reach(p: k.Reach, s: Statement) -> None:
    distance, when = p.distance, []
    if len(s.sets) == 1:
        when.append(s.logic.holds(count(present for _, present in s.terms), [(2, FAR)]))
    for earlier, later in pairwise(s.sets * 2 if len(s.sets) == 1 else s.sets):
        ends = [(s.variables.position(session, distance, True), present) for session, present in earlier]
        begins = [(s.variables.position(session, distance, False), present) for session, present in later]
        sign = -1 if p.outer else 1
        s.in_range(_extreme(s, begins, -sign) - _extreme(s, ends, sign), distance.low, distance.high, when)


def _extreme(s: Statement, values: list[tuple[Linear, Literal]], sign: int) -> Linear:
    """The greatest of the values that are present, or with a `sign` of -1 the least."""
    logic = s.logic
    if len(values) == 1:
        return values[0][0]
    ends = [end for value, _ in values for end in logic.bounds(value)]
    extreme, picks = logic.integer([(min(ends), max(ends))]), [logic.boolean() for _ in values]
    for (value, present), pick in zip(values, picks):
        logic.between((extreme - value) * sign, 0, None, [present])
        logic.equal(extreme, value, [pick])
        logic.clause([present], [pick])
    logic.clause(picks, [logic.any_of(present for _, present in values)])
    return extreme


def views(p: k.Views, s: Statement) -> None:
    logic = s.logic
    values = {session: s.variables.view(session, p.view) for session, _ in s.terms}
    if p.same:
        all_equal(s, lambda a, b, when: logic.equal(values[a], values[b], when))
    elif s.hard:
        logic.disjoint([Task(values[session], 1, logic.all_of([present, s.on])) for session, present in s.terms])
    else:  # a term pays if it repeats an earlier one
        unpaid = {session: s.unless_paid() for session, _ in s.terms[1:]}
        for (a, first), (b, second) in combinations(s.terms, 2):
            logic.apart(Task(values[a], 1, first), Task(values[b], 1, second), unpaid[b])


def all_equal(s: Statement, equate: Callable[[int, int, list[Literal]], None]) -> None:
    """For a degree of the distinct values less one: a term pays if it follows others and equals none of them."""
    logic = s.logic
    if s.hard:
        for a, b, when in _as_listed(s):
            equate(a, b, [*when, s.on])
        return
    for place, (b, present) in enumerate(s.terms[1:], 1):
        matches = [logic.boolean() for _ in range(place)]
        for (a, other), match in zip(s.terms, matches):
            logic.clause([other], [match])
            equate(a, b, [match])
        logic.clause(matches, [present, logic.any_of(other for _, other in s.terms[:place]), *s.unless_paid()])
