"""Making a move: `begin`, any of `shift`, `take` and `release`, then `settle` for its exact change of cost.

Until `settle`, only cells, choices and `slot` are changed, so that rooms can be matched and a hopeless move is cheap.
"""

from utp_search.compiled.basics import excess, new_stamp, put
from utp_search.compiled.hooks import rehook, remeasure
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.native import bit_count
from utp_search.compiled.world import CLASH, ONE, World


@inlined
def begin(w: World) -> None:
    w.move_stamp = new_stamp(w)
    w.logged = w.touches = w.stale = w.change = 0


@inlined
def touch(w: World, session: int) -> None:
    if w.touch_mark[session] != w.move_stamp:
        w.touch_mark[session] = w.move_stamp
        w.was_cell[session] = w.cell[session]
        w.touched[w.touches] = session
        w.touches += 1


@inlined
def _book(w: World, holding: int, resource: int, sign: int) -> None:
    session = w.holder[holding]
    cell = w.cell[session]
    if cell >= 0 and w.exclusive[resource]:
        for spot in range(w.spot[cell], w.stop[w.stop_at[session] + cell]):
            index = spot * w.resources + resource
            before = w.slot[index]
            put(w, w.slot, index, before + sign * (ONE + w.held[holding]))
            w.change += sign * CLASH * ((before >> 32) - (sign < 0))


@inlined
def _book_all(w: World, session: int, sign: int) -> None:
    for holding in range(w.holding_at[session], w.holding_at[session + 1]):
        first = w.taken_from[w.held[holding]]
        for place in range(first, first + w.takes[w.held[holding]]):
            _book(w, holding, w.resource[w.taken[place]], sign)


@compiled
def shift(w: World, session: int, cell: int) -> None:
    touch(w, session)
    _book_all(w, session, -1)
    put(w, w.cell, session, cell)
    _book_all(w, session, 1)


@compiled
def _rebook(w: World, choice: int, option: int, sign: int) -> None:
    if w.choice_mark[choice] != w.move_stamp:
        w.choice_mark[choice] = w.move_stamp
        w.was_takes[choice] = w.takes[choice]
        for place in range(w.taken_from[choice], w.taken_from[choice] + w.takes[choice]):
            w.was_taken[place] = w.taken[place]
    for sharer in range(w.sharer_at[choice], w.sharer_at[choice + 1]):
        touch(w, w.holder[w.sharer[sharer]])
        _book(w, w.sharer[sharer], w.resource[option], sign)


@compiled
def take(w: World, choice: int, place: int, option: int) -> None:
    """In place of the option at a place of `taken`, or as one more at the place after the last."""
    if place < w.taken_from[choice] + w.takes[choice]:
        _rebook(w, choice, w.taken[place], -1)
        _rebook(w, choice, option, 1)
    else:
        _rebook(w, choice, option, 1)
        put(w, w.takes, choice, w.takes[choice] + 1)
    put(w, w.taken, place, option)


@compiled
def release(w: World, choice: int, place: int) -> None:
    _rebook(w, choice, w.taken[place], -1)
    put(w, w.takes, choice, w.takes[choice] - 1)
    put(w, w.taken, place, w.taken[w.taken_from[choice] + w.takes[choice]])


@inlined
def foes_in(w: World, foe: int, first: int, stop: int) -> int:
    """One word of a session's foes: those that cover any of these spots."""
    running = w.running[first * w.words + w.foe_word[foe]]
    while first + 1 < stop:
        first += 1
        running |= w.running[first * w.words + w.foe_word[foe]]
    return running & w.foe_bits[foe]


@compiled
def clashes(w: World, session: int, cell: int) -> int:
    first, stop, count = w.spot[cell], w.stop[w.stop_at[session] + cell], 0
    for foe in range(w.foe_from[session], w.foe_to[session]):
        count += bit_count(foes_in(w, foe, first, stop))
    return count


@inlined
def _toggle(w: World, session: int, cell: int) -> int:
    """Enters a session in `running` and in its diaries, or takes it out. Two in one cell of a diary cancel out."""
    if w.foe_from[session] < w.foe_to[session]:
        for spot in range(w.spot[cell], w.stop[w.stop_at[session] + cell]):
            index = spot * w.words + (session >> 6)
            put(w, w.running, index, w.running[index] ^ 1 << (session & 63))
    change, pages, bit = 0, w.day[cell] * w.diaries, w.bit[cell]
    for entry in range(w.diary_at[session], w.diary_at[session + 1]):
        page = w.page[pages + w.diary[entry]]
        change += w.table[page ^ bit] - w.table[page]
        put(w, w.page, pages + w.diary[entry], page ^ bit)
    return change


@inlined
def link_cost(w: World, link: int, first: int, second: int) -> int:
    """With its two sessions in these cells."""
    unit, a, b = w.link_unit[link], w.point[first], w.point[second]
    off = excess(b - a if unit == 1 else b // unit - a // unit, w.link_low[link], w.link_high[link])
    return w.link_weight[link] * min(off, w.link_cap[link])


@compiled
def _retime(w: World, session: int, old: int, new: int) -> int:
    change = rehook(w, session, old, new)
    if old >= 0:
        change += _toggle(w, session, old) - CLASH * clashes(w, session, old)
    if new >= 0:
        change += CLASH * clashes(w, session, new) + _toggle(w, session, new)
    for entry in range(w.link_at[session], w.link_at[session + 1]):
        link = w.link[entry]
        first, second = w.cell[w.link_first[link]], w.cell[w.link_second[link]]
        cost = link_cost(w, link, first, second) if min(first, second) >= 0 else 0
        if cost != w.link_cost[link]:
            change += cost - w.link_cost[link]
            put(w, w.link_cost, link, cost)
    w.work += 4 + (w.diary_at[session + 1] - w.diary_at[session] + w.link_at[session + 1] - w.link_at[session]) // 2
    return change


@compiled
def _settle_sessions(w: World) -> int:
    change = w.change
    for number in range(w.touches):
        session = w.touched[number]
        old, new = w.was_cell[session], w.cell[session]
        if old != new:
            change += _retime(w, session, old, new)
        for holding in range(w.holding_at[session], w.holding_at[session + 1]):
            choice, presence = w.held[holding], w.presence[holding]
            first, rechosen = w.taken_from[choice], w.choice_mark[choice] == w.move_stamp
            if not w.picky[choice] or (old == new and not rechosen):
                continue
            for place in range(first, first + w.was_takes[choice] * rechosen):
                change += rehook(w, presence + w.was_taken[place], old, -1)
            for place in range(first, first + w.takes[choice]):
                change += rehook(w, presence + w.taken[place], -1 if rechosen else old, new)
        w.work += 6
    return change


@inlined
def settle(w: World) -> int:
    change = _settle_sessions(w)
    for number in range(w.stale):
        change += remeasure(w, w.stale_row[number])
    return change


@compiled
def load(w: World) -> None:
    """Into a world in which every session is absent, puts each at its `best_cell`."""
    begin(w)
    for session in range(w.sessions):
        w.logged = w.touches = w.change = 0
        shift(w, session, w.best_cell[session])
        w.total += _settle_sessions(w)
    for number in range(w.stale):
        w.logged = 0
        w.total += remeasure(w, w.stale_row[number])
