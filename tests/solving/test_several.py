"""Several timetables that differ, and the frontier, against lists of every timetable."""

import re
from functools import cache
from itertools import chain, combinations, count, islice, product
from operator import le
from random import Random
from threading import Event

import pytest

import utp
from conftest import SEEDS, long
from utp.catalog import CATALOG
from utp.conformance.brute_force import scores, timetables
from utp.conformance.tiny import Term
from utp.solving.several import study
from utp.solving.several.archive import Archive
from utp.solving.several.frontier import Frontier
from utp_cp import CpBackend

OPTIONS = {"effort": 10**6, "workers": 1}
BACKENDS = ["auto", long("cp"), long("asp"), long("casp"), long("milp")]
_QUICK = (217, 257)  # seeds whose models have several trade-offs
# Each talk is best early for one priority, and late for the other.
TALKS = """horizon { weeks 1 days 1 slots 3 }
event talk { sessions 1 of 1slot class a class b }
prefer allowed_slots(each class, slot 0)  prefer allowed_slots(class a, slots 0..1) weight 3
prefer allowed_slots(each class, slot 2) weight 2 priority 2  prefer allowed_slots(all, slots 1..2) priority 2
"""


def starts(timetable):
    return {(each.klass, each.rank): each.start for each in timetable}


def apart(a, b):
    return len({rank for rank, _ in a.items() ^ b.items()})


def every(model):
    """Each valid timetable's cost and starts."""
    candidates = timetables(model)
    return [(cost, starts(each)) for cost, each in zip(scores(model, candidates), candidates) if cost is not None]


def unbeaten(costs):
    costs = set(map(tuple, costs))
    return sorted(list(a) for a in costs if not any(b != a and all(map(le, b, a)) for b in costs))


@cache
def drawn(seed):
    """A tiny model with up to three priorities, and all its timetables."""
    rng = Random(seed)
    term = Term(rng, (rng.choice(["rooms", "teachers"]),), optional=seed % 2 == 1, forms=seed % 3 == 0)
    rules = [term.rule(name, True, rng.random() < 0.2) for name in rng.sample(list(CATALOG), 2)]
    rules = [f"{rule[:-1]}{rng.randint(1, 3)}" for rule in (*rules, term.alternatives(True), term.demand(True))]
    window = rng.choice(["slot 0", "slots 0..1", "day 1", "slot 2"])
    rules += [f"prefer allowed_slots(all, {window}) weight 2", f"prefer forbidden_slots(all, {window}) priority 2"]
    try:
        model = utp.loads("\n".join([term.text, *rules]))
    except utp.ModelError:
        return None, []
    return model, every(model) if len(timetables(model)) < 150 else []


def models(wanted):
    return islice(
        (each for each in map(drawn, chain(_QUICK, count(1000))) if len(unbeaten(cost for cost, _ in each[1])) > 2),
        wanted,
    )


def assert_frontier(model, result, known):
    assert [each.cost for each in result.timetables] == unbeaten(cost for cost, _ in known), utp.dumps(model)
    assert result.complete and {each.status for each in result.timetables} <= {"optimal"}
    for each in result.timetables:
        assert ((report := utp.check(model, each.timetable)).hard, report.cost) == (0, each.cost)


def assert_cheapest_in_turn(model, result, known, differ, most):
    for each in result.timetables:
        assert (each.status, each.cost) == ("optimal", min(cost for cost, _ in known)), utp.dumps(model)
        own = starts(each.timetable)
        assert (each.cost, own) in known
        known = [(cost, other) for cost, other in known if apart(own, other) >= differ]
    assert len(result.timetables) == most or (result.complete and not known), utp.dumps(model)
    assert not (result.complete and known)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_frontier_is_that_of_brute_force(backend):
    for model, known in models(2 * len(SEEDS) ** 2):
        assert_frontier(model, utp.solve(model, backend, frontier=True, **OPTIONS), known)


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_timetable_is_the_cheapest_that_differs_from_the_earlier_ones(backend):
    for number, (model, known) in enumerate(models(2 * len(SEEDS) ** 2)):
        result = utp.solve(model, backend, count=5, differ=(differ := 2 + number % 3), **OPTIONS)
        assert_cheapest_in_turn(model, result, known, differ, 5)


def test_the_proofs_hold_for_every_sectioning():
    text = """horizon { weeks 1 days 1 slots 3 } student s takes {a, b}
    course a { part p { sessions 1 of 1slot class early EARLY class late LATE } }
    course b { part q { sessions 1 of 1slot class only ONLY } }
    rule allowed_slots(class early, slot 0)  rule allowed_slots(class late, slot 2)  rule no_overlap(each student)
    prefer allowed_slots(class only, slot 0)  prefer allowed_slots(class only, slots 0..1)
    prefer allowed_slots(each student, slots 1..2) weight 2 priority 2
    prefer forbidden_slots(class only, slot 1) priority 2
    """
    model, known = utp.loads(re.sub("[A-Z]", "", text)), []
    for taken in ("EARLY", "LATE"):
        known += every(utp.loads(re.sub("[A-Z]", "", re.sub(f"{taken}|ONLY", "{g}", text)) + "group g {s}"))
    assert_frontier(model, utp.solve(model, "cp", frontier=True, **OPTIONS), known)
    result = utp.solve(model, "cp", count=4, **OPTIONS)
    assert_cheapest_in_turn(model, result, known, 1, 4)
    assert len({each.timetable.sections for each in result.timetables}) == 2


def test_the_short_cuts_of_a_large_model_claim_nothing_false(monkeypatch):
    monkeypatch.setattr(study, "_SMALL", 0)
    for model, known in models(2 * len(SEEDS) ** 2):
        assert_cheapest_in_turn(model, utp.solve(model, "cp", count=4, differ=2, **OPTIONS), known, 2, 4)


def test_the_walk_finds_a_point_that_no_weighted_sum_does(monkeypatch):
    monkeypatch.setattr(Frontier, "_list_boxes", lambda *_: None)
    model = utp.loads(
        """horizon { weeks 1 days 1 slots 3 } event talk { sessions 1 of 1slot class a class b }
        prefer allowed_slots(each class, slot 0) weight 2  prefer allowed_slots(each class, slots 0..1)
        prefer allowed_slots(each class, slot 2) weight 2 priority 2
        prefer allowed_slots(each class, slots 1..2) priority 2"""
    )
    result = utp.solve(model, "cp", frontier=True, effort=150, workers=1)
    assert (result.complete, len(result.timetables) > 2) == (False, True)
    assert all(each.cost in unbeaten(cost for cost, _ in every(model)) for each in result.timetables)


def test_a_search_that_proves_nothing_claims_nothing():
    result = utp.solve(model := utp.loads(TALKS), "search", frontier=True, effort=100, workers=1)
    assert not result.complete and all(each.cost in [cost for cost, _ in every(model)] for each in result.timetables)
    result = utp.solve(model, "search", count=2, effort=100, workers=1)
    assert (result.complete, result.timetables[1].status) == (False, "feasible")


@pytest.mark.parametrize("goal", [{"count": 9}, {"frontier": True}])
def test_stopping_keeps_what_was_found(goal, monkeypatch):
    stop, restricted = Event(), study.Study.restricted
    monkeypatch.setattr(study.Study, "restricted", lambda *own, **more: (restricted(*own, **more), stop.set())[0])
    result = utp.solve(utp.loads(TALKS), "cp", stop=stop, **goal)
    assert (result.complete, 2 <= len(result.timetables) <= 3) == (False, True)


def test_a_back_end_that_takes_no_bounds_keeps_the_first_timetable():
    class Basic(CpBackend):
        def takes(self, primitive):
            return type(primitive).__name__ != "AnyOf"

    result = utp.solve(utp.loads(TALKS), Basic(), count=2)
    assert (len(result.timetables), result.complete) == (1, False)
    assert "ended early" in result.model.diagnostics[-1].message


def test_the_open_boxes_hold_just_the_costs_that_no_point_covers():
    rng, archive, grid = Random(0), Archive(3), list(product(range(6), repeat=3))
    for number in range(1, 12):
        archive.add(utp.Result("feasible", None, cost=list(rng.choice([c for c in grid if sum(c) > 12 - number]))))
        for cost in grid:
            assert archive.wants(cost) == any(all(c < b for c, b in zip(cost, box)) for box in archive.open)


def test_a_term_with_no_preferences_gets_timetables_that_differ(utpc):
    utpc("generate", "--sessions", 100, "--feasible", "-o", "term.utp")
    result = utp.solve(utp.load("term.utp"), count=3, differ=40, **OPTIONS)
    assert [each.status for each in result.timetables] == ["optimal"] * 3
    assert all(apart(starts(a.timetable), starts(b.timetable)) >= 40 for a, b in combinations(result.timetables, 2))


@pytest.mark.parametrize(
    "options",
    [{"count": 0}, {"count": 2.5}, {"differ": 2}, {"count": 2, "frontier": True}, {"frontier": True, "relax": True}],
)
def test_options_that_do_not_agree_are_refused(options):
    with pytest.raises(utp.ModelError, match=next(iter(options))):
        utp.solve(utp.loads(TALKS), **options)
