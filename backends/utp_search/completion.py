"""Completes a partial assignment within the domains and needs, whatever else that breaks."""

from collections import Counter
from functools import cache
from random import Random

from utp.plugin import LEFT_OUT, Assignment, Decision, Need, Problem, bits, degree
from utp.plugin import primitives as k
from utp_search.pieces import links_of, pieced, wholes_of


def completed(problem: Problem, partial: Assignment, random: Random) -> Assignment | None:
    """Decide the other sessions at random, or leaves them out if they may be. None if one has no start or no set."""
    partial = _seated(problem, partial) | partial
    whole = _drawn(problem, dict.fromkeys(problem.optional, LEFT_OUT), partial, random)
    if whole is None or not (wholes_of(problem) or links_of(problem)):
        return whole
    held = _drawn(problem, {}, {s: own for s, own in whole.items() if own != LEFT_OUT}, random)
    return pieced(problem, whole, held, random) if held else whole


def _drawn(problem: Problem, usual: Assignment, partial: Assignment, random: Random) -> Assignment | None:
    whole, taken, cells = usual | partial, dict[int, frozenset[int]](), {}
    for session, (cell, resources) in partial.items():
        cells[problem.anchor[session]] = cell - problem.shift[session]
        for choice in problem.choice[2 * session : 2 * session + 2]:
            taken[choice] = resources and resources.intersection(problem.need[choice].allowed)
    for session in (session for session in problem.sessions if session not in whole):
        anchor, choices = problem.anchor[session], problem.choice[2 * session : 2 * session + 2]
        if not (domain := problem.domain[anchor]):
            return None
        if anchor not in cells:
            point = random.randrange(domain.bit_length())
            cells[anchor] = point + bits.lowest(domain >> point)
        for choice in (choice for choice in choices if choice not in taken):
            if (found := any_set(problem, problem.need[choice], random)) is None:
                return None
            taken[choice] = found
        whole[session] = Decision(cells[anchor] + problem.shift[session], taken[choices[0]] | taken[choices[1]])
    return whole


def faultless(problem: Problem, hint: Assignment) -> Assignment:
    """Keep the decisions of a hint that are allowed, and have no part in breaking a hard primitive."""
    kept = {session: decision for session, decision in hint.items() if problem.allows({session: decision})}
    for p in filter(None, (p.partial() for p in problem.primitives if kept and p.hard)):
        if degree(p, problem, kept):
            for term in [term for term in p.terms if term.is_present(kept.get(term.session))]:
                kept.pop(term.session, None)
    return kept


def any_set(problem: Problem, need: Need, random: Random) -> frozenset[int] | None:
    """Draw a set of rooms or teachers that meets a need, if there is one."""
    optional = [resource for resource in need.allowed if resource not in need.required]
    random.shuffle(optional)
    if need.seats:
        optional.sort(key=lambda room: -min(problem.capacity[room], need.seats))
    sets = (need.required.union(optional[:count]) for count in range(len(optional) + 1))
    return next((each for each in sets if problem.meets(need, each)), None)


def _seated(problem: Problem, partial: Assignment) -> Assignment:
    """Enrol the open requests of a folded problem so that neighbours, who have the same courses, get the same classes.

    Each takes the enrolment of the one before for as long as none of its classes is full.
    Few pairs of classes then share any, which leaves the times the most freedom.
    """
    options, found, decision = problem.options, Assignment(), cache(Decision)
    for p in (p for p in problem.primitives if isinstance(p, k.Seating)):
        if not (waiting := [term.session for term in p.terms if term.session not in partial]):
            continue
        enrolments, load, cell = options.enrolments[p.terms[0].size], Counter[int](), 0
        limits = {c: len(p.terms) if (n := options.limits[c]) is None else n for c in options.cells_of[p.terms[0].size]}
        load.update(
            klass for term in p.terms if term.session in partial for klass in enrolments[partial[term.session].cell]
        )
        for request in waiting:
            if any(load[klass] >= limits[klass] for klass in enrolments[cell]):
                cell = min(range(len(enrolments)), key=lambda n: max((load[c] + 1) / limits[c] for c in enrolments[n]))
            load.update(enrolments[cell])
            found[request] = decision(cell)
    return found
