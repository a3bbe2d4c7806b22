"""The costs that no timetable avoids, against brute force and figures worked by hand."""

from random import Random

import pytest

import utp
from conftest import SEEDS, long
from utp.catalog import CATALOG
from utp.conformance.brute_force import core_valid, scores
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.kernel.presolve import presolve
from utp.kernel.relaxation import Relaxer
from utp.lowering import lower
from utp.solving import blocks
from utp.solving.backend import find_backend, find_heuristic, judged
from utp.solving.budget import Budget


def bound_of(model):
    """Bound a model's cost from a timetable that pays no heed to it."""
    problem, engine = presolve(lower(model, flatten(model))), blocks.Engine(find_backend("cp"))
    hard = blocks.build(engine, blocks.without_preferences(problem), Budget(), {}, {})
    outcome = blocks.bounded(engine, problem, Budget(), judged(problem, hard.assignment))
    return list(outcome.bound or problem.floor), list(problem.floor)


@pytest.mark.parametrize("counting", [True, False])
def test_the_bounds_of_a_preference_alone_and_of_a_teachers_calendar_add_up(counting, monkeypatch):
    if not counting:  # then isolated blocks prove it, as for a back end that takes no relaxations
        monkeypatch.setattr(Relaxer, "split", lambda *_: [])
    model = utp.loads("""horizon { weeks 1 days 3 slots 2 } teacher ada teacher bao
        event art { sessions 4 of 1slot teachers 1 of ada class a }
        event law { sessions 2 of 1slot teachers 1 of bao class b }
        event zoo { sessions 1 of 2slots teachers 1 of bao class c }
        rule no_overlap(each teacher) rule forbidden_slots(teacher bao, day 3)
        prefer sessions_workload(each class, max: 1, per: day) weight 10""")
    # Ada has four lessons for three days. Bao's double fills one of two days, so the two others share one.
    assert bound_of(model) == ([20], [0])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_timetable_is_below_it(seed):
    rng, raised = Random(seed), 0
    while raised < 4:
        term = Term(rng, (rng.choice(["rooms", "teachers"]),), optional=rng.random() < 0.3)
        rules = [term.rule(name, n > 0, rng.random() < 0.3) for n, name in enumerate(rng.sample(list(CATALOG), 4))]
        model = utp.loads(text := "\n".join([term.text, "rule no_overlap(each teacher)", *rules]))
        if costs := [each for each in scores(model, core_valid(utp.loads(term.text))) if each]:
            bound, floor = bound_of(model)
            assert bound <= min(costs), text
            raised += bound > floor


def test_auto_stops_at_it():
    events = "".join(f"event e{n} {{ sessions 6 of 1slot teachers 1 of t{n % 4} class a }} " for n in range(12))
    model = utp.loads(f"""horizon {{ weeks 1 days 5 slots 5 }} teacher t0 teacher t1 teacher t2 teacher t3 {events}
        rule no_overlap(each teacher) rule sessions_workload(all, max: 15, per: day)
        prefer sessions_workload(each class, max: 1, per: day)""")
    result = utp.solve(model, effort=50_000, workers=1, comfort=False)
    assert (result.status, result.cost, result.bound) == ("optimal", [12], [12])


def rooms_model(more=""):
    """Two large courses have 5 lectures for the 4 slots of the one large room. The other room lacks 3 or 10 seats."""
    return utp.loads(f"""horizon {{ weeks 1 days 2 slots 2 }} room large capacity 40 room small capacity 20
        group g size 23 group h size 30
        event art {{ sessions 2 of 1slot rooms 1 of {{large, small}} oversize class a {{g}} }}
        event law {{ sessions 3 of 1slot rooms 1 of {{large, small}} oversize class b {{h}} }}
        prefer fits(all) prefer same_rooms(each class) weight 2 {more}""")


def test_rooms_alone_and_days_alone_add_up():
    # One lecture of art lacks 3 seats and changes rooms, for 5. Both would cost 6. Law has one day with two.
    assert bound_of(rooms_model("prefer sessions_workload(each class, max: 1, per: day) weight 100")) == ([105], [0])


@pytest.mark.parametrize(
    ("cost", "bound", "gap", "text"),
    [
        ([9, 30], [5, 40], [4, None], "at most 4 above the best at priority 1: no timetable costs less than 5 there"),
        ([5, 30], [5, 18], [0, 12], "the best at priority 1, and at most 12 above the best at priority 2: no time"),
        ([5, 30], [], [], None),
    ],
)
def test_a_gap_is_given_only_up_to_the_first_priority_in_doubt(cost, bound, gap, text):
    result = utp.Result("feasible", rooms_model("prefer same_day(all) priority 2"), cost=cost, bound=bound)
    assert result.gap == gap
    assert result.gap_text.startswith(text) if text else result.gap_text is None


@pytest.mark.parametrize(("name", "optimum"), [("comp01", 5), long("comp07", 6)])
def test_it_reaches_a_competitions_best_known_cost(shared, name, optimum):
    model = utp.load(shared / "data" / "itc" / f"{name}.ctt")
    problem = presolve(lower(model, flatten(model)))
    best = find_heuristic().construct(problem, Budget(), {}, 0)
    assert blocks.bounded(blocks.Engine(find_backend("cp")), problem, Budget(), best).bound == (optimum,)
