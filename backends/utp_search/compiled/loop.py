"""Metropolis' rule, at one temperature. A burst tries several moves of one chain, which keeps its data at hand."""

from utp_search.compiled import choosing, timing
from utp_search.compiled.basics import below, draw, energy, undo
from utp_search.compiled.ledger import begin, settle
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.world import HARD, World

# An entry of the deck is one of these, plus KINDS times the limit of a Kempe chain.
PLAIN, OWN_ROOM, ANY_ROOM, BUNDLE, OPTION, TRADE, UNITE = range(7)
KINDS = 8
DECK, QUANTILES = 256, 4096
_SWEEP = 2
_MOST_PRICE = 1e9
_MOST_SAVED = 12.0  # in temperatures


@compiled
def _save(w: World) -> None:
    for session in range(w.sessions):
        w.best_cell[session] = w.cell[session]
    for choice in range(2 * w.sessions):
        w.best_takes[choice] = w.takes[choice]
    for place in range(w.taken_from[2 * w.sessions]):
        w.best_taken[place] = w.taken[place]
    w.unsaved = 0
    w.work += w.sessions // 8


@compiled
def _guilty(w: World, session: int) -> bool:
    """Whether it has a fault if there are faults, and otherwise whether it has a cost."""
    cost, pages = timing.burden(w, session), w.day[w.cell[session]] * w.diaries
    for entry in range(w.diary_at[session], w.diary_at[session + 1]):
        cost += w.table[w.page[pages + w.diary[entry]]]
    return cost >= (HARD if w.total >= HARD else 1)


@inlined
def _accuse(w: World, session: int) -> None:
    if not w.accused[session]:
        w.accused[session], w.suspect[w.suspects] = 1, session
        w.suspects += 1


@compiled
def _culprit(w: World) -> int:
    """A chain that is guilty, or else any. Suspects are those that have moved, and a few more at each call."""
    for _ in range(_SWEEP):
        w.swept = w.swept + 1 if w.swept + 1 < w.sessions else 0
        _accuse(w, w.swept)
    while w.suspects:
        place = below(w, w.suspects)
        session = w.suspect[place]
        if _guilty(w, session):
            return w.anchor[session]
        w.suspects -= 1
        w.accused[session], w.suspect[place] = 0, w.suspect[w.suspects]
    return w.movable[below(w, w.movables)]


@inlined
def propose(w: World, chain: int, card: int) -> bool:
    kind = card & KINDS - 1
    if kind >= OPTION:
        choice = choosing.open_choice(w, chain)
        if choice < 0:
            return False
        if kind == OPTION:
            return choosing.change_option(w, choice)
        return choosing.trade(w, choice) if kind == TRADE else choosing.unite(w, choice)
    step = timing.target(w, chain) - w.cell[chain]
    timing.start_moving(w)
    if not step or not timing.add_mover(w, chain, step):
        return False
    if kind == BUNDLE:
        return timing.add_bundle(w, chain, step) and timing.exchange(w, w.moving - 1 + card // KINDS)
    return (kind == PLAIN or timing.add_neighbour(w, chain, kind == OWN_ROOM)) and timing.exchange(w, card // KINDS)


@compiled
def _judge(w: World) -> None:
    change = settle(w)
    if energy(w, change) > w.allowance:
        undo(w)
    elif change > 0 and w.unsaved:  # the best timetable is copied only when it is about to be left
        undo(w)
        _save(w)
    else:
        w.total += change
        w.accepted += 1
        w.climbed += 0 < change < HARD // 2
        for number in range(w.touches if w.focus else 0):
            _accuse(w, w.touched[number])
        if w.total < w.best:
            w.best, w.unsaved = w.total, 1


@compiled
def anneal(w: World, until: int) -> None:
    """Until `work` is that much, or the cost is down to the floor."""
    while w.work < until and w.best > w.floor:
        chain = _culprit(w) if draw(w) & 255 < w.focus else w.movable[below(w, w.movables)]
        for _ in range(w.burst):
            dice = draw(w)
            w.allowance = w.temperature * w.uphill[dice & QUANTILES - 1] * (1 / 65536)
            begin(w)
            place, work, total = dice >> 16 & DECK - 1, w.work, w.total
            if propose(w, chain, w.deck[place]):
                _judge(w)
                if w.total < total:
                    w.record[3 * place + 2] += 1 + int(min(-energy(w, w.total - total) / w.temperature, _MOST_SAVED))
            elif w.logged:
                undo(w)
            w.record[3 * place] += 1
            w.record[3 * place + 1] += 1 + w.work - work
        w.work += w.burst
        w.moves += w.burst
        if w.total < HARD:
            w.price = max(w.price * w.price_fall, w.least_price)
        else:
            w.price = min(w.price * w.price_rise, _MOST_PRICE)
    if w.unsaved:
        _save(w)
