"""Puts primitives in the few forms that `degrees` has rows for. No degree rises by that, under any valid timetable."""

from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.decisions import Term, Terms, union
from utp.kernel.relaxation.calendars import Calendars, is_one_set, is_plain

_DAYS = k.TimeBins("day")


def weakened(p: k.Primitive, calendars: Calendars) -> k.Primitive | None:
    """Return what counting can see of a primitive, if anything."""
    problem = calendars.problem
    if p.penalty.when:
        return None
    if isinstance(p, k.AnyOf):
        return p.rebuilt(lambda member: weakened(member.priced(1), calendars))
    if isinstance(p, k.PatternPairs) and isinstance(p.relation, k.Apart) and p.relation.gap >= 0:
        return k.NoOverlap(p.penalty, p.sets) if is_one_set(p) else None
    if not problem.timed and not isinstance(p, k.CostTable):
        return None
    if isinstance(p, k.PairCost):
        return _distances(p, calendars)
    if not is_one_set(p):
        return p if isinstance(p, k.Balance) else None
    plain = all(map(is_plain, p.terms))
    match p:
        case k.During() if plain and all(is_plain(term) for source in p.sources[0] for term in source.terms):
            inner = None if p.reads_resources else weakened(p.inner, calendars)
            return None if inner is None or isinstance(inner, k.Proximity) else k.During.of(inner, p.sources)
        case k.CostTable():
            taken = plain or not p.reads_resources
        case k.Count(bins=k.SetBins(kind)):
            taken = plain and p.all_same and all(problem.need_of(term.session, kind).high < 2 for term in p.terms)
        case k.Count():
            whole_groups = not p.group or (p.view and not p.bins.number(problem) % p.group)
            taken = bool((plain or p.view) and whole_groups) and (p.high is None or p.low <= p.high)
        case k.DayPattern(pattern=k.Runs()) if p.low > 1 and p.days == 1:  # a run is no longer than its day
            return k.Count(p.penalty, (_units(p.terms),), _DAYS, low=p.low, active=True)
        case k.Agenda():
            counts = p.measure == "spells" or (p.measure == "busy" and calendars.apart(p.terms))
            taken = counts and (p.high is None or p.low <= p.high)
        case k.Occupancy():
            taken = p.margins == ((0, 0),) and not p.active
        case k.Proximity():
            taken = not p.same_day and not any(term.guard for term in p.terms) and calendars.apart(p.terms)
        case _:
            taken = isinstance(p, k.NoOverlap) or (isinstance(p, k.Cumulative) and p.hard)
    return p if taken else None


def _distances(p: k.PairCost, calendars: Calendars) -> k.Primitive | None:
    """Keeps least distances in days or weeks, and that a day has only two terms if any two must be neighbours."""
    distance, terms = p.distance, union(p.sets)
    if p.between or distance.low is None:
        return None
    if distance.view == "start":
        shortest = min((calendars.problem.length[term.session] for term in terms), default=0)
        neighbours = distance.from_end and distance.high is not None and 0 <= distance.low <= distance.high < shortest
        pairs_only = p.hard and p.pairing == "all" and is_one_set(p) and neighbours
        return k.Count(p.penalty, (_units(terms),), _DAYS, high=2) if pairs_only else None
    if p.same_day or distance.low < 1:
        return None
    if p.pairing == "across" and [*map(len, p.sets), len(terms)] == [1, 1, 2]:
        return replace(p, sets=(terms,), pairing="all")
    return p if is_one_set(p) and (p.pairing in ("all", "timed") or (p.pairing == "listed" and p.hard)) else None


def _units(terms: Terms) -> Terms:
    return tuple(Term(session, guard) for session, guard, _ in terms)
