"""Putting timetables into the world and taking them out, and changing one chain in a way that can be taken back."""

from utp_evolve.compiled.herd import Herd
from utp_search.compiled.basics import new_stamp
from utp_search.compiled.ledger import begin, link_cost, release, settle, shift, take
from utp_search.compiled.linking import compiled, inlined
from utp_search.compiled.matching import may_take, reseat
from utp_search.compiled.native import poke
from utp_search.compiled.timing import burden
from utp_search.compiled.world import HARD, World


@compiled
def commit(w: World) -> None:
    """Adds the change so far to the total. The log is kept, so that several steps can be taken back together."""
    w.total += settle(w)
    w.move_stamp = new_stamp(w)
    w.touches = w.stale = w.change = 0


@compiled
def rewind(w: World, mark: int, total: int) -> None:
    while w.logged > mark:
        w.logged -= 2
        poke(w.log[w.logged], w.log[w.logged + 1])
    w.total, w.move_stamp = total, new_stamp(w)
    w.touches = w.stale = w.change = 0


@compiled
def copy_choice(w: World, h: Herd, choice: int, row: int) -> None:
    first, count = w.taken_from[choice], h.pool[row + w.sessions + choice]
    for place in range(first, first + count):
        option = h.pool[row + 3 * w.sessions + place]
        if place >= first + w.takes[choice] or w.taken[place] != option:
            take(w, choice, place, option)
    while w.takes[choice] > count:
        release(w, choice, first + w.takes[choice] - 1)


@compiled
def become(w: World, h: Herd, row: int, absent: bool) -> None:
    """Only what differs is changed. With `absent` it takes the rooms and teachers, and no session is placed."""
    begin(w)
    for session in range(w.sessions):
        cell = -1 if absent else h.pool[row + session]
        if w.cell[session] != cell:
            shift(w, session, cell)
        w.logged = 0
    for choice in range(2 * w.sessions):
        if w.most[choice] > w.required[choice] or w.takes[choice] != h.pool[row + w.sessions + choice]:
            copy_choice(w, h, choice, row)
            w.logged = 0
    commit(w)
    w.logged = 0
    w.work += w.sessions // 2


@compiled
def store(w: World, h: Herd, row: int) -> None:
    for session in range(w.sessions):
        h.pool[row + session] = w.cell[session]
    for choice in range(2 * w.sessions):
        h.pool[row + w.sessions + choice] = w.takes[choice]
    for place in range(w.taken_from[2 * w.sessions]):
        h.pool[row + 3 * w.sessions + place] = w.taken[place]


@compiled
def move(w: World, chain: int, cell: int) -> None:
    """A cell of -1 takes it away."""
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        session = w.member[member]
        shift(w, session, cell + w.shift[session] if cell >= 0 else -1)


@inlined
def open_rooms(w: World, chain: int) -> int:
    """How many rooms it can choose among; 0 if it has no choice."""
    choice = w.choice[2 * chain]
    return w.options[choice] - w.required[choice] if w.takes[choice] > w.required[choice] else 0


@compiled
def choose(w: World, choice: int, number: int) -> None:
    """Takes that one of its open options, if it may, in place of the first."""
    place, option = w.taken_from[choice] + w.required[choice], w.option_from[choice] + w.required[choice] + number
    if w.takes[choice] > w.required[choice] and may_take(w, choice, place, option):
        take(w, choice, place, option)


@compiled
def seat(w: World, chain: int) -> None:
    """Finds it free rooms and teachers where those that it has are in use, and commits."""
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        reseat(w, w.member[member])
    commit(w)


@compiled
def faults(w: World, chain: int) -> int:
    """Its own. In a partial timetable the total says less, as it also counts what is still lacking."""
    found, total = 0, w.total
    w.total = HARD  # so that `burden` looks for clashes
    for member in range(w.member_at[chain], w.member_at[chain + 1]):
        found += burden(w, w.member[member]) // HARD
    w.total = total
    return found


@inlined
def link_faults(w: World, session: int, cell: int) -> int:
    """Of the distances that it must keep from sessions that are placed, if it went there."""
    found = 0
    for entry in range(w.link_at[session], w.link_at[session + 1]):
        link = w.link[entry]
        first, second = w.link_first[link], w.link_second[link]
        a, b = cell if first == session else w.cell[first], cell if second == session else w.cell[second]
        found += link_cost(w, link, a, b) // HARD if min(a, b) >= 0 else 0
    return found
