"""Watch lists, which say whom to tell when a decision changes, and tell them.

A subject is a session, or a session with one of its rooms or teachers. It moves from one cell to another, of which
either may be ABSENT.
"""

from collections.abc import Iterable
from itertools import accumulate
from typing import Protocol

import numpy as np

from utp_search.engine.evaluators import (
    ANYWHERE,
    BRANCH,
    COUNTER,
    PRICE,
    STARTS,
    TERM,
    Watch,
    alternatives,
    counters,
    rows,
)
from utp_search.engine.layout import Layout
from utp_search.engine.state import ABSENT, HARD, State, charged, contains, surcharged
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Lists, Longs, lists

_CONFINED = 8  # added to the kind of a watch that has cells, so that the others need not look for any


class Watching(State, Protocol):
    """A state with its watch lists, and the evaluators that are on them."""

    counters: counters.Counters
    rows: rows.Rows
    first_watch: Ints  # by subject; a session on its own has its number
    watch_kind: Ints
    watch_item: Ints
    watch_place: Ints
    watch_size: Longs
    watch_cells: Ints
    subject: Ints  # by 2 * session + kind: plus an option, the subject of the session with that option
    watched: Ints  # by choice: whether any watch is on one of its options
    bars_starts: Ints  # by choice: whether one of its options forbids some starts
    choices_of: Lists  # by session, its choices that are watched or have an exclusive or shared resource
    sharers: Lists  # by such a choice, its sessions


@inlined
def subject_of(state: Watching, session: int, choice: int, option: int) -> int:
    """Give the subject of a session with an option of one of its choices."""
    return state.subject[2 * session + (choice & 1)] + option


@inlined
def _visit(state: Watching, subject: int, before: int, after: int, commit: bool) -> int:
    change = 0
    for watch in range(state.first_watch[subject], state.first_watch[subject + 1]):
        kind, item, size = state.watch_kind[watch], state.watch_item[watch], state.watch_size[watch]
        old, new = before, after
        if kind >= _CONFINED:
            kind, cells = kind - _CONFINED, state.watch_cells[watch]
            old = before if before >= 0 and contains(state, cells, before) else ABSENT
            new = after if after >= 0 and contains(state, cells, after) else ABSENT
            if old == ABSENT and new == ABSENT:
                continue
        if kind == COUNTER:
            change += counters.update(state, state.counters, item, state.watch_place[watch], size, old, new, commit)
        elif kind in (PRICE, STARTS):
            step = size if new >= 0 and (kind == PRICE or not contains(state, item, new)) else 0
            step -= size if old >= 0 and (kind == PRICE or not contains(state, item, old)) else 0
            fault = state.watch_place[watch]
            change += charged(state, fault, step) if commit else surcharged(state, fault, step)
        elif kind == BRANCH:
            step = (size if new >= 0 else 0) - (size if old >= 0 else 0)
            if commit:
                step = alternatives.update(state, state.rows.alternatives, item, step)
                change += charged(state, state.watch_place[watch], step)
            elif step < 0:
                change -= surcharged(
                    state, state.watch_place[watch], alternatives.most_saved(state.rows.alternatives, item)
                )
        else:
            left = rows.row_of(state, state.rows, item, old) if old >= 0 else -1
            entered = rows.row_of(state, state.rows, item, new) if new >= 0 else -1
            term = state.watch_place[watch] if kind == TERM else -1
            if commit and left >= 0:
                rows.touch(state, state.rows, left, term, False)
            if commit and entered >= 0:
                rows.touch(state, state.rows, entered, term, True)
            if not commit and left >= 0:
                change -= rows.most_saved(state, state.rows, left)
                change -= rows.most_saved(state, state.rows, entered) if entered >= 0 and entered != left else 0
    return change


@compiled
def notify(state: Watching, subject: int, old: int, new: int) -> int:
    """Tell the watchers that a subject has moved. Gives the change of cost, but for the rows, which become stale."""
    return _visit(state, subject, old, new, True)


@compiled
def quote(state: Watching, subject: int, old: int, new: int) -> int:
    """Estimate what `notify` would change, and write nothing. It hopes that rows will cost nothing afterwards."""
    return _visit(state, subject, old, new, False)


@inlined
def start_price(state: Watching, subject: int, cell: int) -> int:
    """Give what the rules on a subject's own start charge for a cell."""
    total = 0
    for watch in range(state.first_watch[subject], state.first_watch[subject + 1]):
        if state.watch_kind[watch] == STARTS and not contains(state, state.watch_item[watch], cell):
            total += state.watch_size[watch]
    return total


def add_watches(layout: Layout, watches: Iterable[Watch], booked: set[int]) -> int:
    """Add the fields of the watch lists, and give the number of watches. One on an impossible resource is dropped."""
    problem, options, fields = layout.problem, layout.options, layout.fields
    first = list(accumulate((len(options[choice]) for choice in problem.choice), initial=len(problem.sessions)))
    entries, watched, barring = [], set(), set()
    for session, resource, kind, item, place, size, cells in watches:
        subject = session
        if resource is not None:
            side = 2 * session + problem.kind_of(resource)
            if resource not in options[choice := problem.choice[side]]:
                continue
            subject = first[side] + options[choice].index(resource)
            watched.add(choice)
            if kind == STARTS and size >= HARD:
                barring.add(choice)
        entries.append((subject, kind if cells == ANYWHERE else kind + _CONFINED, item, place, size, cells))
    table = np.array(entries, np.int64).reshape(-1, 6)
    table = table[np.argsort(table[:, 0], kind="stable")]
    fields.update(zip(("watch_kind", "watch_item", "watch_place", "watch_size", "watch_cells"), table.T[1:]))
    relevant = watched.union(choice for choice, own in options.items() if not booked.isdisjoint(own))
    sharers, choices = [list[int]() for _ in problem.need], range(len(problem.need))
    for side, choice in enumerate(problem.choice):
        sharers[choice] += [side // 2] if choice in relevant else []
    fields.update(
        first_watch=np.searchsorted(table[:, 0], np.arange(first[-1] + 1)),
        subject=[first[side] - layout.first_option[choice] for side, choice in enumerate(problem.choice)],
        watched=[choice in watched for choice in choices],
        bars_starts=[choice in barring for choice in choices],
        choices_of=lists([c for c in problem.choice[2 * s : 2 * s + 2] if c in relevant] for s in problem.sessions),
        sharers=lists(sharers),
    )
    return len(table)
