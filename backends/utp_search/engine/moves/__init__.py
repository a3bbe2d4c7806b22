"""Moves, which change the timetable in a small way. Each gives False if it is hopeless, and must then be undone.

They know the state, and what a change costs, but not when one is accepted.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from utp.plugin import ROOMS, TEACHERS, Problem, Terms, bits, links
from utp.plugin import primitives as k
from utp_search.engine.evaluation import Evaluation
from utp_search.engine.layout import Layout
from utp_search.engine.state import FAULT, HARD, SOFT_BITS
from utp_search.jit.language import inlined
from utp_search.jit.structures import Fields, Fixed, Ints, Lists, Mutable, lists
from utp_search.patterns import Classes, Pattern, Series, is_form
from utp_search.pieces import Whole, leaders_of, links_of, wholes_of

LONGEST_PATH = 64  # choices that matching looks at
NO_CLASS = -1
_LARGEST_BUNDLE = 64
_MOST_ESCORTS = 512
_DRAWS = (
    12  # of patterns for a class, beside one of each form. With a choice of lengths, so many for each of a few forms
)
_FEW_FORMS = 4
_SPLITTING = 5  # a piece of a whole counts as so many more optional sessions
_QUANTILES, _ONE = 4096, 65536


class WeeklyClasses(Protocol):
    """The classes that a hard `Recurrence` binds, which move whole."""

    of: Ints  # by chain, its class or NO_CLASS
    sessions: Lists  # by class, as are the next five
    period: Ints
    times: Ints
    throughout: Ints
    closed: Ints  # in `bit_sets`
    absences: Lists  # from `Layout.absences`
    phases: Mutable  # of the class that is being laid out, as is the next
    cells: Mutable  # by rank


class Pieces(Protocol):
    """The lessons that may be split, as `utp_search.pieces` finds them. Each field is by session."""

    whole: Lists  # all the pieces of its whole, if it is in one
    has_stand_in: Ints  # whether one of those has its length, and other starts
    total: Ints  # of its whole
    companions: Lists
    leader: Ints  # the piece whose companion it is, or -1
    origin: Mutable  # of a mover, the cell that it has left


class Screen(Protocol):
    """What `sweeps` needs. It is on only if each session moves alone, and covers one cell, which is a checkpoint."""

    on: Fixed
    blockers: Mutable  # by `cell * sessions + session`: a pair of how many are in its way, and their sum
    cell: Mutable  # by session, as is the next: where those have it
    priced: Ints  # whether some of its starts have a price
    user: Ints  # by choice of rooms, as is the next: its one session, or else -1
    booked: Ints  # whether any of its rooms is exclusive
    empty: Mutable  # of the session in hand: the starts with nothing in the way
    single: Mutable  # those with one session in the way
    moves: Mutable


class Neighbourhood(Evaluation, Protocol):
    """An evaluated state, with what moves need in order to find candidates and to give up early."""

    movable: Ints  # the chains that have anything to decide
    bundles: Lists  # sets of chains that a rule keeps in step
    bundles_of: Lists  # by chain
    rivals: Lists  # by choice, those whose resources are counted together with its own
    series: Lists  # by session of a class that has patterns or optional sessions, all of its sessions
    peers: Lists  # and a session of each class that could take just the same starts
    rank: Ints  # a number that it shares with the other lengths of its rank
    patterns_of: Lists
    pattern_sessions: Lists  # by pattern, as are the next two
    pattern_marks: Lists  # the times of day at which its first session may start
    pattern_cells: Lists  # in `bit_sets`
    weekly: WeeklyClasses
    pieces: Pieces
    screen: Screen
    sweeping: int  # whether the moves that need that are wanted
    twin: Ints  # by session, a number that it shares with those that no rule tells apart from it
    escorts: Lists  # by session, as are the next two: those that a rule would have on at the same times
    escorts_needed: Ints  # how many of them must be, or more than there are if that is only a preference
    linked_set: Ints  # the first session of the largest linked set that it is in
    escorting: int  # whether in this move those that are go along with it
    yielding: int  # whether a piece may give way to a stand-in that has a single start
    heat: float  # the temperature that moves feel
    quantiles: Ints  # of the exponential distribution, times _ONE
    allowance: float  # the most that this move may add
    slack: float  # what the rest of a move may be hoped to save
    at_stake: int  # and the cost of the fault that it was chosen for
    aim: int  # the day that it should go to, or -1
    fault_price: float  # the soft cost that one clash is worth
    moves: int  # that have been tried
    movers: int
    followers: int  # those of them that only go with the rest of their weekly class
    mover: Mutable  # the chains of a move in time
    mover_mark: Mutable  # by chain, as is the next
    step: Mutable
    path: Mutable  # matching's queue


@inlined
def energy(state: Neighbourhood, change: int) -> float:
    """Give a change of cost as one number, with its faults at their price."""
    hard = change + HARD // 2 >> SOFT_BITS
    return change - (hard << SOFT_BITS) + hard * state.fault_price * (1 / FAULT)


@inlined
def allowance_for(state: Neighbourhood, dice: int) -> float:
    """Give what Metropolis' rule lets a move add, by the lowest of some random bits."""
    return state.heat * state.quantiles[dice & _QUANTILES - 1] * (1 / _ONE)


class Traits(NamedTuple):
    """What a problem has that some kinds of move need."""

    movable: list[int]
    bundles: list[tuple[int, ...]]
    rivals: bool
    optional: float  # how much there is to hold, leave out or split, for each session
    peers: float  # the share of the sessions whose class has peers to imitate


def add_neighbourhood(layout: Layout, twins: list[list[int]]) -> Traits:
    """Add the fields of a `Neighbourhood`, but for its screen."""
    problem, rivals = layout.problem, dict[int, tuple[int, ...]]()
    movable = [
        chain
        for chain, sessions in layout.members.items()
        if len(layout.starts[chain]) > 1
        or chain in problem.optional
        or not all(problem.need_of(s, kind).decided for s in sessions for kind in (ROOMS, TEACHERS))
    ] or [problem.anchor[0]]
    if folded := layout.fields["folded"]:  # a request is reached by way of its classes, which are far fewer
        offering, offered_in, free = folded["requests"]["offering"], folded["requests"]["offered_in"], set(movable)
        movable = [s for s in problem.sessions if offering[s] < 0 and (s in free or offered_in[s] >= 0)] or movable
    bundles = [own for own in dict.fromkeys(_in_step(problem)) if 1 < len(own) <= _LARGEST_BUNDLE]
    bundles_of: list[list[int]] = [[] for _ in problem.sessions]
    for number, chain in ((number, chain) for number, chains in enumerate(bundles) for chain in chains):
        bundles_of[chain].append(number)
    for own in (_rivals(problem, p) for p in problem.primitives if isinstance(p, k.Count)):
        rivals.update({choice: own for choice in own if len(own) > 1 and choice not in rivals})
    layout.fields.update(movable=movable, bundles=lists(bundles), bundles_of=lists(bundles_of), path=4 * LONGEST_PATH)
    layout.fields.update(dict.fromkeys(("mover", "mover_mark", "step"), len(problem.sessions)))
    layout.fields["rivals"] = lists(rivals.get(choice, ()) for choice in range(len(problem.need)))
    layout.fields.update(aim=-1, quantiles=-np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES) * _ONE)
    twin = {session: own[0] for own in twins for session in own}
    layout.fields["twin"] = [twin.get(session, session) for session in problem.sessions]
    classes, wholes = Classes(problem), wholes_of(problem)
    _add_patterns(layout, classes.series)
    layout.fields["peers"] = lists(peers := _peers(problem, classes.series))
    _add_weekly_classes(layout, classes.weekly)
    _add_pieces(layout, wholes)
    _add_escorts(layout)
    optional = max(len(problem.optional), sum(map(is_form, problem.primitives)))
    optional += _SPLITTING * sum(len(whole.sessions) for whole in wholes)
    return Traits(movable, bundles, bool(rivals), optional / len(peers), sum(map(bool, peers)) / len(peers))


def _add_escorts(layout: Layout) -> None:
    linked = [dict[Terms, bool]() for _ in layout.problem.sessions]  # each set, and whether a hard rule links it
    for p in (p for p in links_of(layout.problem) if len(p.sessions()) <= _MOST_ESCORTS):
        for terms, other in permutations(p.sets, 2):
            for term in terms:
                linked[term.session][other] = p.hard or linked[term.session].get(other, False)
    escorts = [sorted({term.session for terms in own for term in terms}) for own in linked]
    needed = [len(own) if all(own.values()) else len(all_of) + 1 for own, all_of in zip(linked, escorts)]
    sets = sorted(dict.fromkeys(terms for own in linked for terms in own), key=len)
    first = {term.session: terms[0].session for terms in sets for term in terms}
    layout.fields.update(escorts=lists(escorts), escorts_needed=needed)
    layout.fields["linked_set"] = [first.get(session, session) for session in layout.problem.sessions]


def _add_pieces(layout: Layout, wholes: list[Whole]) -> None:
    problem = layout.problem
    whole, leaders = {s: own.sessions for own in wholes for s in own.sessions}, leaders_of(problem, wholes)
    companions, length, domain = [list[int]() for _ in problem.sessions], problem.length, problem.domain
    for companion, piece in sorted(leaders.items()):
        companions[piece].append(companion)
    totals = {s: own.total for own in wholes for s in own.sessions}
    layout.fields["pieces"] = Fields(
        whole=lists(whole.get(s, ()) for s in problem.sessions),
        has_stand_in=[
            any(length[x] == length[s] and domain[x] != domain[s] for x in whole.get(s, ())) for s in problem.sessions
        ],
        total=[totals.get(s, 0) for s in problem.sessions],
        companions=lists(companions),
        leader=[leaders.get(s, -1) for s in problem.sessions],
        origin=len(problem.sessions),
    )


def _add_weekly_classes(layout: Layout, classes: list[k.Recurrence]) -> None:
    problem, timeline = layout.problem, layout.problem.timeline
    of = {problem.anchor[term.session]: number for number, p in enumerate(classes) for term in p.terms}
    layout.fields["weekly"] = Fields(
        of=[of.get(chain, NO_CLASS) for chain in problem.sessions],
        sessions=lists([term.session for term in p.terms] for p in classes),
        period=[p.period(timeline) for p in classes],
        times=[min(p.times, len(p.terms)) for p in classes],
        throughout=[p.throughout for p in classes],
        closed=[layout.bit_set(p.closed, timeline.size) for p in classes],
        absences=lists(layout.absences(p.absences) for p in classes),
        **dict.fromkeys(("phases", "cells"), max((len(p.terms) for p in classes), default=0)),
    )


def _peers(problem: Problem, classes: list[Series]) -> list[Sequence[int]]:
    """List by session the first sessions of its class and its peers: those with the same optional sessions to time."""
    alike, peers = defaultdict(list), list[Sequence[int]]([()] * len(problem.sessions))
    for own in (each.sessions for each in classes if not each.varied and len(each.sessions) > 1):
        choices = (problem.need_of(session, kind) for session in own for kind in (ROOMS, TEACHERS))
        if problem.optional.issuperset(own) and all(need.decided for need in choices):
            alike[tuple((problem.domain[s], problem.length[s]) for s in own)].append(own)
    for group in (group for group in alike.values() if len(group) > 1):
        firsts = [own[0] for own in group]
        for session in (session for own in group for session in own):
            peers[session] = firsts
    return peers


def _add_patterns(layout: Layout, classes: list[Series]) -> None:
    problem, random, patterns = layout.problem, Random(0), list[Pattern]()
    series: list[Sequence[int]] = [()] * len(problem.sessions)
    patterns_of, rank = series.copy(), list(problem.sessions)
    for own in classes:
        for session in own.sessions:
            series[session] = own.sessions
        if own.varied and all(layout.members.get(session) == [session] for session in own.sessions):
            layout.check_budget()
            draws = _DRAWS * min(len(own.forms), _FEW_FORMS) if own.same_rank else _DRAWS
            sources = [own] * draws + [replace(own, forms=[form]) for form in own.forms]
            drawn = (each.draw(random, random.random()) for each in sources)
            distinct = {tuple(each.items()): each for each in drawn if each is not None}
            numbers = range(len(patterns), len(patterns) + len(distinct))
            patterns += distinct.values()
            for session in own.sessions:
                patterns_of[session] = numbers
                rank[session] = own.same_rank.get(session, session)
    cells = ([layout.bit_set(own, problem.timeline.size) for own in pattern.values()] for pattern in patterns)
    layout.fields.update(series=lists(series), patterns_of=lists(patterns_of), pattern_cells=lists(cells))
    firsts = (bits.folded(next(iter(pattern.values()), 0), problem.timeline.width) for pattern in patterns)
    layout.fields.update(pattern_sessions=lists(map(list, patterns)), pattern_marks=lists(map(bits.members, firsts)))
    layout.fields["rank"] = rank


def _rivals(problem: Problem, p: k.Count) -> tuple[int, ...]:
    if isinstance(p.bins, k.TimeBins):
        return ()
    kind = p.bins.kind if isinstance(p.bins, k.SetBins) else problem.kind_of(min(p.bins.resources, default=0))
    choices = dict.fromkeys(problem.choice[2 * term.session + kind] for term in p.terms)
    return tuple(choice for choice in choices if not problem.need[choice].decided)


def _in_step(problem: Problem) -> Iterator[tuple[int, ...]]:
    """Yield the chains of each primitive that keeps them in step, and then those that such primitives join."""
    joined: dict[int, set[int]] = {}
    for p in problem.primitives:
        same = isinstance(p, k.Count) and p.view and p.all_same
        near = isinstance(p, k.PairCost) and p.distance.high is not None and not p.frame
        if same or near or (isinstance(p, k.PairCost) and p.pairing == "listed" and links(p)):
            chains = {problem.anchor[session] for session in p.sessions()}
            yield tuple(sorted(chains))
            if (same or near) and len(chains) <= _LARGEST_BUNDLE:
                chains = chains.union(*(joined.get(chain, ()) for chain in chains))
                joined |= dict.fromkeys(chains, chains) if len(chains) <= _LARGEST_BUNDLE else {}
    yield from (tuple(sorted(chains)) for chains in joined.values())
