"""The degree of every primitive, on the first `count` of `items`. It is what any shape falls back on."""

from utp_search.compiled import world as k
from utp_search.compiled.basics import among, excess, new_stamp, place_of, seats_of, uses
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.world import ONE, World


@inlined
def _term(w: World, item: int) -> int:
    return w.items[item] & ONE - 1


@inlined
def _cell(w: World, item: int) -> int:
    return w.items[item] >> 32


@inlined
def _session(w: World, item: int) -> int:
    return w.term_session[_term(w, item)]


@inlined
def _day(w: World, item: int) -> int:
    return w.day[_cell(w, item)]


@inlined
def _start(w: World, item: int) -> int:
    return w.point[_cell(w, item)]


@inlined
def _end(w: World, item: int) -> int:
    return _start(w, item) + w.term_length[_term(w, item)]


@compiled
def sort_items(w: World, count: int) -> None:
    """Shell's sort. A lane numbers its terms by length and session, so this is time order."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, count):
            item = w.items[place]
            while place >= gap and w.items[place - gap] > item:
                w.items[place] = w.items[place - gap]
                place -= gap
            w.items[place] = item
        gap //= 3


@compiled
def _listed(w: World, session: int, at: int) -> int:
    """How many a session uses of the resources in a list of `data`, which begins with its length."""
    found = 0
    for place in range(at + 1, at + 1 + w.data[at]):
        found += uses(w, session, w.data[place])
    return found


@compiled
def _unary(w: World, p: int, count: int) -> int:
    total, at = 0, w.data_from[p]
    for item in range(count):
        session, size = _session(w, item), w.term_size[_term(w, item)]
        if w.kind[p] == k.STARTS:
            total += size * (1 - among(w, w.amount[p], _cell(w, item)))
        elif w.kind[p] == k.USES:
            total += size * (_listed(w, session, at) < w.data[at] or _listed(w, session, at + 1 + w.data[at]) > 0)
        elif w.kind[p] == k.COUNT:
            total += uses(w, session, w.amount[p])
        elif w.takes[w.choice[2 * session]]:
            total += max(0, size - seats_of(w, w.choice[2 * session]))
    return excess(total, w.low[p], w.high[p]) if w.kind[p] == k.COUNT else total


@compiled
def _off(w: World, p: int, a: int, b: int) -> int:
    lead = _end(w, a) if w.flags[p] & k.FROM_END else _start(w, a) // w.unit[p]
    off = excess(_start(w, b) // w.unit[p] - lead, w.low[p], w.high[p])
    return min(off, 1) if w.flags[p] & k.COUNTED else off


@compiled
def _pairs(w: World, p: int, count: int) -> int:
    total = 0
    for a in range(count):
        for b in range(a + 1, count):
            if w.term_side[_term(w, b)] == w.term_side[_term(w, a)] + 1:
                total += _off(w, p, a, b)
    w.work += count * count // 8
    return total


@compiled
def _steps(w: World, p: int, count: int) -> int:
    total = 0
    for b in range(1, count):
        if w.flags[p] & k.SAME_DAY and _day(w, b - 1) != _day(w, b):
            continue
        off = _off(w, p, b - 1, b)
        if off and w.flags[p] & k.CROSSING:
            first, second, here = _session(w, b - 1), _session(w, b), w.data_from[p]
            there = here + 1 + w.data[here]
            ways = _listed(w, first, here) * _listed(w, second, there)
            off *= ways + _listed(w, first, there) * _listed(w, second, here) > 0
        total += off
    return total


@compiled
def _reach(w: World, p: int, count: int) -> int:
    sign = -1 if w.flags[p] & k.OUTER else 1
    total, before, leading, following = 0, -1, 0, 0
    for item in range(1, count + 1):
        if item == count or w.term_side[_term(w, item)] != w.term_side[_term(w, item - 1)]:
            if before >= 0:
                total += _off(w, p, before, following)
            elif item == count and count > 1:
                total += _off(w, p, leading, following)
            before, leading, following = leading, item, item
            continue
        if sign * (_end(w, item) - _end(w, leading)) > 0:
            leading = item
        if sign * (_start(w, item) - _start(w, following)) < 0:
            following = item
    return total


@compiled
def _views(w: World, p: int, count: int) -> int:
    """It spoils the items, so a `Views` has its lane to itself."""
    for item in range(count):
        w.items[item] = _cell(w, item) // w.unit[p] % w.amount[p]
    sort_items(w, count)
    changes = 0
    for item in range(1, count):
        changes += w.items[item] != w.items[item - 1]
    return changes if w.flags[p] & k.SAME else count - 1 - changes


@compiled
def _resources(w: World, p: int, count: int) -> int:
    total, stamp = 0, new_stamp(w)
    for item in range(count):
        choice = w.choice[2 * _session(w, item) + w.amount[p]]
        places = range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice])
        if w.flags[p] & k.SAME:
            new = item > 0
            for earlier in range(item):
                other, common = w.choice[2 * _session(w, earlier) + w.amount[p]], 0
                for place in places:
                    common += place_of(w, other, w.resource[w.taken[place]]) >= 0
                if common == w.takes[choice] and common == w.takes[other]:
                    new = False
                    break
            total += new
        else:
            for place in places:
                total += w.seen[w.resource[w.taken[place]]] == stamp
                w.seen[w.resource[w.taken[place]]] = stamp
    return total


@inlined
def _root(w: World, room: int) -> int:
    while w.root[room] != room:
        room = w.root[room]
    return room


@compiled
def _connected(w: World, p: int, count: int) -> int:
    total, pieces, stamp, at = 0, 0, new_stamp(w), w.data_from[p]
    for item in range(count):
        choice = w.choice[2 * _session(w, item)]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
            room = w.resource[w.taken[place]]
            pieces += w.seen[room] != stamp
            w.seen[room], w.root[room] = stamp, room
        if item + 1 == count or _cell(w, item + 1) != _cell(w, item):
            for edge in range(at + 1, at + 1 + w.data[at], 2):
                if w.seen[w.data[edge]] == stamp and w.seen[w.data[edge + 1]] == stamp:
                    a, b = _root(w, w.data[edge]), _root(w, w.data[edge + 1])
                    pieces -= a != b
                    w.root[a] = b
            total += max(0, pieces - 1)
            pieces, stamp = 0, new_stamp(w)
    return total


@compiled
def _overlaps(w: World, p: int, count: int) -> int:
    """A session that is in several sets has a term for each, and they lie side by side."""
    total = 0
    for a in range(count):
        if a and _session(w, a) == _session(w, a - 1):
            continue
        b = a + 1
        while b < count and _start(w, b) < _end(w, a):
            if _session(w, b) != _session(w, b - 1):
                several = _session(w, a + 1) == _session(w, a) or (
                    b + 1 < count and _session(w, b + 1) == _session(w, b)
                )
                total += w.amount[p] == 1 or several or w.term_side[_term(w, a)] != w.term_side[_term(w, b)]
            b += 1
    return total


@compiled
def _overloads(w: World, p: int, count: int) -> int:
    total = 0
    for item in range(count):
        if item + 1 == count or _cell(w, item + 1) != _cell(w, item):
            load, earlier = 0, item
            while earlier >= 0 and _day(w, earlier) == _day(w, item):
                load += w.term_size[_term(w, earlier)] * (_end(w, earlier) > _start(w, item))
                earlier -= 1
            total += load > w.high[p]
    return total


@compiled
def _frames(w: World, p: int, count: int) -> int:
    """`Load`, `Days` and `Gaps`: a sum for each frame of `unit` days."""
    total, frames, value, reached, unit = 0, 0, 0, 0, w.unit[p]
    for item in range(count):
        day = _day(w, item)
        first = item == 0 or _day(w, item - 1) != day
        if w.kind[p] == k.LOAD:
            value += w.term_size[_term(w, item)]
        elif w.kind[p] == k.DAYS:
            value += first
        elif not first:
            value += max(0, _start(w, item) - reached)
        reached = max(reached, _end(w, item))
        if item + 1 == count or (_day(w, item + 1) != day and _day(w, item + 1) // unit != day // unit):
            total += excess(value, w.low[p], w.high[p])
            frames, value = frames + 1, 0
    return total if w.flags[p] & k.ACTIVE or not w.low[p] else total + (w.days // unit - frames) * w.low[p]


@compiled
def _idle(w: World, p: int, count: int) -> int:
    total, first, filled, reached = 0, 0, 0, 0
    for item in range(count):
        filled += w.term_length[_term(w, item)]
        reached = max(reached, _end(w, item))
        if item + 1 == count or _day(w, item + 1) != _day(w, item):
            total += max(0, reached - _start(w, first) - filled - w.amount[p] * (item - first))
            first, filled = item + 1, 0
    return total


@compiled
def _runs(w: World, p: int, count: int) -> int:
    total, first, reached = 0, 0, 0
    for item in range(count):
        reached = max(reached, _end(w, item))
        if item + 1 == count or _day(w, item + 1) != _day(w, item) or _start(w, item + 1) - reached > w.amount[p]:
            total += excess(item + 1 - first, w.low[p], w.high[p])
            first = item + 1
    return total


@compiled
def _pause(w: World, p: int, count: int) -> int:
    """`data` has for each day the place of its window's ends, or -1. `low` days can never have their pause."""
    total, first = w.low[p], 0
    for last in range(count):
        if last + 1 < count and _day(w, last + 1) == _day(w, last):
            continue
        at, midnight, longest = w.data[w.data_from[p] + _day(w, last)], _day(w, last) * w.slots, 0
        if at >= 0:
            for piece in range(at + 1, at + 1 + w.data[at], 2):
                free, until = midnight + w.data[piece], midnight + w.data[piece + 1]
                for item in range(first, last + 1):
                    longest = max(longest, min(_start(w, item), until) - free)
                    free = max(free, _end(w, item))
                longest = max(longest, until - free)
            total += longest < w.amount[p]
        first = last + 1
    return total


@compiled
def measure(w: World, p: int, count: int) -> int:
    kind = w.kind[p]
    if kind == k.LOAD or kind == k.DAYS or kind == k.GAPS:
        return _frames(w, p, count)
    if kind == k.RUNS:
        return _runs(w, p, count)
    if kind == k.IDLE:
        return _idle(w, p, count)
    if kind == k.PAUSE:
        return _pause(w, p, count)
    if kind == k.NO_OVERLAP:
        return _overlaps(w, p, count)
    if kind == k.CUMULATIVE:
        return _overloads(w, p, count)
    if kind == k.STEPS:
        return _steps(w, p, count)
    if kind == k.PAIRS:
        return _pairs(w, p, count)
    if kind == k.REACH:
        return _reach(w, p, count)
    if kind == k.VIEWS:
        return _views(w, p, count)
    if kind == k.RESOURCES:
        return _resources(w, p, count)
    if kind == k.CONNECTED:
        return _connected(w, p, count)
    return _unary(w, p, count)
