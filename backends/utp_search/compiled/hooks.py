"""What depends on a presence: tallies, prices, wishes, and the rows that must be measured again.

A cell of -1 is absence. Without `commit` nothing is written, and a row is hoped to cost nothing afterwards.
"""

from utp_search.compiled import world as k
from utp_search.compiled.basics import among, excess, new_stamp, put, uses
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.measures import measure, sort_items
from utp_search.compiled.world import ONE, World


@inlined
def _count(w: World, tally: int, place: int, step: int, commit: bool) -> int:
    before, low, high, cap = w.bin[place], w.tally_low[tally], w.tally_high[tally], w.tally_cap[tally]
    if commit:
        put(w, w.bin, place, before + step)
    old, new = min(excess(before, low, high), cap), min(excess(before + step, low, high), cap)
    if w.tally_mode[tally] == k.ACTIVE_SUMS:
        return new * (before + step != 0) - old * (before != 0)
    return new - old


@inlined
def _retally(w: World, hook: int, old: int, new: int, commit: bool) -> int:
    tally, first = w.hook_item[hook], w.hook_place[hook]
    left = first + w.digit[w.tally_bins[tally] + old] if old >= 0 else -1
    entered = first + w.digit[w.tally_bins[tally] + new] if new >= 0 else -1
    if left == entered:
        return 0
    size, change = w.hook_size[hook], 0
    if w.tally_mode[tally] == k.DISTINCT:
        emptied = filled = -1
        if left >= 0:
            if w.bin[left] == 1:
                emptied = w.tally_first_frame[tally] + w.digit[w.tally_frames[tally] + old]
            if commit:
                put(w, w.bin, left, w.bin[left] - 1)
        if entered >= 0:
            if w.bin[entered] == 0:
                filled = w.tally_first_frame[tally] + w.digit[w.tally_frames[tally] + new]
            if commit:
                put(w, w.bin, entered, w.bin[entered] + 1)
        if emptied == filled:
            return 0
        left, entered, size = emptied, filled, 1
    if left >= 0:
        change += _count(w, tally, left, -size, commit)
    if entered >= 0:
        change += _count(w, tally, entered, size, commit)
    return change * w.tally_weight[tally]


@inlined
def _row(w: World, hook: int, cell: int) -> int:
    return w.row_at[w.hook_item[hook]] + (0 if w.hook_kind[hook] == k.WHOLE else w.day[cell])


@compiled
def _disturb(w: World, hook: int, cell: int, entering: bool) -> None:
    row, term = _row(w, hook, cell), w.hook_place[hook]
    if w.row_mark[row] != w.move_stamp:
        w.row_mark[row] = w.move_stamp
        w.stale_row[w.stale] = row
        w.stale += 1
    if w.hook_kind[hook] != k.ROW:
        return
    earlier = w.row_head[row] - 1
    if entering:
        put(w, w.term_next, term, earlier + 1)
        put(w, w.row_head, row, term + 1)
    elif earlier == term:
        put(w, w.row_head, row, w.term_next[term])
    else:
        while w.term_next[earlier] != term + 1:
            earlier = w.term_next[earlier] - 1
        put(w, w.term_next, earlier, w.term_next[term])


@inlined
def _rehook(w: World, presence: int, old: int, new: int, commit: bool) -> int:
    change = 0
    for hook in range(w.hook_at[presence], w.hook_at[presence + 1]):
        kind = w.hook_kind[hook]
        if kind == k.TALLY:
            change += _retally(w, hook, old, new, commit)
        elif kind == k.PRICE:
            change += w.hook_size[hook] * ((new >= 0) - (old >= 0))
        elif kind == k.WISH:
            if old >= 0:
                change -= w.hook_size[hook] * (1 - among(w, w.hook_item[hook], old))
            if new >= 0:
                change += w.hook_size[hook] * (1 - among(w, w.hook_item[hook], new))
        elif commit:
            if old >= 0:
                _disturb(w, hook, old, False)
            if new >= 0:
                _disturb(w, hook, new, True)
        elif old >= 0:
            change -= w.row_cost[_row(w, hook, old)]
            if new >= 0 and _row(w, hook, new) != _row(w, hook, old):
                change -= w.row_cost[_row(w, hook, new)]
    return change


@compiled
def rehook(w: World, presence: int, old: int, new: int) -> int:
    return _rehook(w, presence, old, new, True)


@compiled
def quote(w: World, presence: int, old: int, new: int) -> int:
    return _rehook(w, presence, old, new, False)


@compiled
def _gather(w: World, lane: int) -> int:
    """The terms that are present, or none if any set or condition has none."""
    count, sides, stamp = 0, 0, new_stamp(w)
    for term in range(w.term_at[lane], w.term_at[lane + 1]):
        session, side = w.term_session[term], w.term_side[term]
        present = w.guard_at[term] == w.guard_at[term + 1]
        for guard in range(w.guard_at[term], w.guard_at[term + 1]):
            present |= uses(w, session, w.guard[guard])
        if present and w.cell[session] >= 0:
            mark = side if side >= 0 else w.sides[lane] + side
            sides += w.seen[mark] != stamp
            w.seen[mark] = stamp
            w.items[count] = w.cell[session] * ONE + term
            count += side >= 0
    w.work += (w.term_at[lane + 1] - w.term_at[lane]) // 2
    return count if sides == w.sides[lane] else 0


@compiled
def remeasure(w: World, row: int) -> int:
    lane, count, cost = w.row_lane[row], 0, 0
    if w.sides[lane]:
        count = _gather(w, lane)
    term = w.row_head[row] - 1
    while term >= 0:
        w.items[count] = w.cell[w.term_session[term]] * ONE + term
        count, term = count + 1, w.term_next[term] - 1
    if count:
        if w.flags[w.measure_at[lane]] & k.SORTED:
            sort_items(w, count)
        for p in range(w.measure_at[lane], w.measure_at[lane + 1]):
            cost += w.weight[p] * min(measure(w, p, count), w.cap[p])
    w.work += 4 + count
    change = cost - w.row_cost[row]
    if change:
        put(w, w.row_cost, row, cost)
    return change
