"""Makes a move and prices it: `begin`, any of `shift`, `take` and `release`, then `settle` for the change of cost.

Until `settle`, only the decisions and the bookings change, so that rooms can be matched and a hopeless move is cheap.
"""

from typing import Protocol

from utp_search.engine.evaluators import (
    agendas,
    bookings,
    conflicts,
    counters,
    day_tables,
    links,
    prices,
    proximities,
    rows,
    sharing,
)
from utp_search.engine.evaluators.agenda_items import AgendasBuilder
from utp_search.engine.evaluators.folded.builder import Folded, FoldedBuilder, follow
from utp_search.engine.layout import Layout
from utp_search.engine.state import ABSENT, charged, new_stamp, places, put, resource_at
from utp_search.engine.watching import Watching, add_watches, notify, subject_of
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Fixed, Mutable, lists


class Evaluation(Watching, Protocol):
    """A state with all of its evaluators, and what they need to know of the move being made."""

    agendas: agendas.Agendas
    bookings: bookings.Bookings
    conflicts: conflicts.Conflicts
    day_tables: day_tables.DayTables
    folded: Folded
    links: links.Links
    proximities: proximities.Proximities
    sharing: sharing.Sharing
    total: int  # the cost, without the move being made
    booked: int  # what the move has changed so far, in the evaluators that hear of it at once
    touches: int
    touched: Mutable  # the sessions that the move has changed
    session_mark: Mutable  # by session, as is the next
    old_cell: Mutable
    choice_mark: Mutable  # by choice, as is the next
    old_takes: Mutable
    old_taken: Mutable
    trail_room: Fixed  # a move stops growing once the trail is this long


@inlined
def begin(state: Evaluation) -> None:
    """Start a move. The trail is left as it is, so that several moves can be undone together."""
    state.move_stamp = new_stamp(state)
    state.touches = state.rows.stale_count = state.booked = state.extra = 0


@inlined
def _touch(state: Evaluation, session: int) -> None:
    if state.session_mark[session] != state.move_stamp:
        state.session_mark[session], state.old_cell[session] = state.move_stamp, state.cell[session]
        state.touched[state.touches] = session
        state.touches += 1


@inlined
def _use(state: Evaluation, session: int, choice: int, resource: int, entering: bool) -> None:
    state.booked += bookings.update(state, state.bookings, session, choice, resource, entering)
    if state.sharing.capacity[resource]:
        state.booked += sharing.update(state, state.sharing, session, resource, entering)


@inlined
def _book_all(state: Evaluation, session: int, entering: bool) -> None:
    for choice in state.choices_of[session]:
        for place in places(state, choice):
            _use(state, session, choice, resource_at(state, place), entering)


@compiled
def shift(state: Evaluation, session: int, cell: int) -> None:
    """Send a session to a cell, or to ABSENT."""
    _touch(state, session)
    _book_all(state, session, False)
    put(state, state.cell, session, cell)
    _book_all(state, session, True)


@compiled
def shift_chain(state: Evaluation, chain: int, cell: int) -> None:
    """Send a whole chain to a cell, or to ABSENT."""
    for session in state.members[chain]:
        shift(state, session, ABSENT if cell == ABSENT else cell + state.shift[session])


@compiled
def _book(state: Evaluation, choice: int, option: int, entering: bool) -> None:
    if state.choice_mark[choice] != state.move_stamp:
        state.choice_mark[choice], state.old_takes[choice] = state.move_stamp, state.takes[choice]
        for place in places(state, choice):
            state.old_taken[place] = state.taken[place]
    for session in state.sharers[choice]:
        _touch(state, session)
        _use(state, session, choice, state.resource[option], entering)


@compiled
def take(state: Evaluation, choice: int, place: int, option: int) -> None:
    """Have a choice take an option: instead of the one at a place of `taken`, or as one more after its last."""
    adding = place == places(state, choice).stop
    if not adding:
        _book(state, choice, state.taken[place], False)
    _book(state, choice, option, True)
    put(state, state.taken, place, option)
    if adding:
        put(state, state.takes, choice, state.takes[choice] + 1)


@compiled
def release(state: Evaluation, choice: int, place: int) -> None:
    """Have a choice give up the option at a place of `taken`."""
    _book(state, choice, state.taken[place], False)
    put(state, state.takes, choice, state.takes[choice] - 1)
    put(state, state.taken, place, state.taken[places(state, choice).stop])


@compiled
def _settle_time(state: Evaluation, session: int, old: int, new: int) -> int:
    change = notify(state, session, old, new) + conflicts.update(state, state.conflicts, session, old, new)
    change += day_tables.toggle(state, state.day_tables, session, old) if old >= 0 else 0
    change += day_tables.toggle(state, state.day_tables, session, new) if new >= 0 else 0
    state.work += 4 + (len(state.day_tables.of[session]) + len(state.links.of[session])) // 2
    if len(state.proximities.nodes[session]):
        change += proximities.update(state, state.proximities, session, old, new)
    return change + links.update(state, state.links, session)


@compiled
def _settle_sessions(state: Evaluation) -> int:
    change = state.booked
    for number in range(state.touches):
        session = state.touched[number]
        old, new = state.old_cell[session], state.cell[session]
        change += _settle_time(state, session, old, new) if old != new else 0
        agendas.move(state, state.agendas, session, new)
        change += follow(state, state.folded, session) if state.folded.on else 0
        for choice in state.choices_of[session]:
            rechosen, first = state.choice_mark[choice] == state.move_stamp, state.first_place[choice]
            if state.watched[choice] and (old != new or rechosen):
                subject = subject_of(state, session, choice, 0)
                for place in range(first, first + state.old_takes[choice] if rechosen else first):
                    change += notify(state, subject + state.old_taken[place], old, ABSENT)
                for place in places(state, choice):
                    change += notify(state, subject + state.taken[place], ABSENT if rechosen else old, new)
        state.work += 6
    return change + agendas.settle(state, state.agendas) if state.agendas.stale_count else change


@inlined
def settle(state: Evaluation) -> int:
    """Bring every evaluator up to date with the move, and give its exact change of cost."""
    change = _settle_sessions(state)
    for number in range(state.rows.stale_count):
        change += rows.update(state, state.rows, state.rows.stale[number])
    return change


@compiled
def load(state: Evaluation, cells: Mutable) -> None:
    """Put each session in its cell, in a state in which all are absent and no row has been measured."""
    begin(state)
    state.total = agendas.empty_cost(state, state.agendas)
    for counter, cost in enumerate(state.counters.empty_cost):
        state.trail_length = 0
        state.total += charged(state, state.counters.fault[counter], cost)
    for session in range(state.sessions):
        state.trail_length = state.touches = state.booked = 0
        shift(state, session, cells[session])
        state.total += _settle_sessions(state)
    for row, scope in enumerate(state.rows.scope):
        state.trail_length = 0
        if state.rows.mark[row] == state.move_stamp or not state.rows.daily[scope]:
            state.total += rows.update(state, state.rows, row)


def add_evaluators(layout: Layout) -> None:
    """Give each primitive to the cheapest evaluator that can follow its degree, and add the fields of them all."""
    problem, fields, left = layout.problem, layout.fields, layout.problem.primitives
    builders = {
        "folded": (folded := FoldedBuilder(layout)),
        "conflicts": (graph := conflicts.ConflictsBuilder(layout)),
        "bookings": (booking := bookings.BookingsBuilder(layout)),
        "sharing": (shared := sharing.SharingBuilder(layout)),
        "proximities": proximities.ProximitiesBuilder(layout),
        "prices": prices.PricesBuilder(layout),
        "day_tables": day_tables.DayTablesBuilder(graph),
        "agendas": AgendasBuilder(graph),
        "links": links.LinksBuilder(layout),
        "counters": counters.CountersBuilder(layout),
        "rows": rows.RowsBuilder(layout),
    }
    for name, builder in builders.items():
        offered, left = left, []
        for p in offered:
            layout.check_budget()
            left += builder.take(p)
        builder.finish()
        fields[name] = builder.fields
    watches = add_watches(
        layout,
        (w for own in builders.values() for w in own.watches),
        booking.exclusive | folded.rooms | set(shared.rooms),
    )
    layout.add_faults()
    covered = (layout.most_covered[problem.length[side // 2]] for side in range(len(problem.choice)))
    room = 8 * sum(count * (1 + layout.most[choice]) + 2 for count, choice in zip(covered, problem.choice))
    fields["trail"] = 4 * (2 * room + 6 * watches + sum(builder.writes for builder in builders.values())) + 64
    fields.update(trail_room=room, lists=lists(layout.lists), old_taken=fields["taken"])
    fields.update(dict.fromkeys(("touched", "session_mark", "old_cell"), len(problem.sessions)))
    fields.update(dict.fromkeys(("choice_mark", "old_takes"), len(problem.need)))
