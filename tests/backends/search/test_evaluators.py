"""Each evaluator's change of cost, move by move, against the kernel's full evaluation of the whole timetable."""

import re
from dataclasses import replace
from random import Random

import pytest

import agendas
import archives
import sittings
import utp
from conftest import SEEDS
from terms import Department, School
from utp.catalog import CATALOG
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.kernel import primitives as k
from utp.kernel.presolve import Infeasible, presolve
from utp.kernel.problem import cost, degree
from utp.lowering import lower
from utp_search.completion import completed
from utp_search.engine import HARD, Engine, Replica
from utp_search.engine.evaluators import agenda_items, bookings, conflicts, counters, day_tables, links, prices, rows

FAST = {
    "conflicts": conflicts.ConflictsBuilder,
    "bookings": bookings.BookingsBuilder,
    "prices": prices.PricesBuilder,
    "day_tables": day_tables.DayTablesBuilder,
    "agendas": agenda_items.AgendasBuilder,
    "links": links.LinksBuilder,
    "counters": counters.CountersBuilder,
}


def random_problem(rng, names, during=False):
    """A model with those predicates as preferences. In half of them, some sessions are optional or have patterns."""
    while True:
        term = rng.choice([Term, School, Department])(rng)
        choice = rng.choice([r"0..\1 of \2", r"\1 of {1slot, \2}", r"\1 of \2 on day 1 or 1..2 of 1slot"])
        text = re.sub(r"sessions (\d) of (\d ?slots?)", f"sessions {choice}", term.text, count=rng.choice([0, 2]))
        term.during = during
        rules = [term.rule(name, True, rng.random() < 0.3) for name in names]
        rules += [term.block(True), term.block(rng.random() < 0.7)] if during else []
        model = utp.loads("\n".join([rng.choice([text, term.text]), *rules]).replace("priority 2", "priority 1"))
        try:
            problem = lower(model, flatten(model))
            problem = presolve(problem) if rng.random() < 0.7 else problem
        except Infeasible:
            continue
        if completed(problem, {}, rng) is not None:
            return problem


def follow(problem, rng, run, moves=8):
    """Checks the running total after single moves. Gives how many of them changed it."""
    engine = Engine(problem, run)
    replica = Replica(engine, str(rng.random()))
    mode = rng.choice(["weighted", "weighted", "pressed", "sweeping"])
    replica.set(**{mode: True}, fading=5, pressure_rise=9000, pressure_fall=240, round_work=100)
    replica.load(engine.snapshot(completed(problem, {}, rng)))
    replica.select_moves()
    replica.set(temperature=4, price=12, least_price=12, slack=100, focus=40, floor=-1)
    replica.anneal(5000)  # on to valid ground, with whatever error that many moves add up to
    replica.set(price=3, least_price=3, burst=1)
    changes = 0
    for _ in range(moves):
        before = replica["total"]
        for _ in range(100):
            if replica["total"] == before:
                replica.anneal(1)
        total, assignment = replica["total"], engine.assignment(replica.current())
        faulty = any(degree(p, problem, assignment) for p in problem.primitives if p.hard)
        assert problem.allows(assignment) or faulty
        assert (total >= 0, total >= HARD) == (True, faulty)
        assert faulty or total + sum(problem.floor) == sum(cost(problem, assignment))
        changes += total != before
    faults = replica.arrays["faults"].copy()
    replica.load(replica.current())
    assert (replica.arrays["faults"] == faults).all()
    assert replica["total"] == total  # which also holds the degree of the faults to account
    return changes


def only(monkeypatch, *kept):
    """Has the other fast evaluators take nothing. Gives the list of the primitives that the last kept one changed."""
    taken = []
    for name, builder in FAST.items():

        def take(self, p, name=name, real=builder.take):
            left = list(real(self, p)) if name in kept else [p]
            taken.extend([p] if kept[-1:] == (name,) and left != [p] else [])
            return left

        monkeypatch.setattr(builder, "take", take)
    return taken


@pytest.mark.parametrize("name", FAST)
def test_a_fast_evaluator_follows_the_full_evaluation(name, machine, monkeypatch):
    rng, changes = Random(name), 0
    taken = only(monkeypatch, *["conflicts"] * (name in ("day_tables", "agendas")), name)
    for _ in range(100 * len(SEEDS)):
        suited = [p.penalty.origin.name for p in taken if p.penalty.origin.name in CATALOG]  # few of the predicates are
        taken.clear()
        changed = follow(random_problem(rng, [*suited[:1], *rng.sample(list(CATALOG), 6)]), rng, machine)
        changes += changed if taken else 0
        if changes >= 60 * len(SEEDS):
            return
    pytest.fail("it is hardly ever given a primitive")


@pytest.mark.parametrize("name", CATALOG)
def test_so_does_the_measure_of_each_predicate(name, machine, monkeypatch):
    rng = Random(name)
    only(monkeypatch)
    for _ in range(2 * len(SEEDS)):
        problem = random_problem(rng, [name] * 3)
        soft = [p if p.penalty.origin.name == "rank_order" else p.priced(rng.randint(1, 3)) for p in problem.primitives]
        follow(replace(problem, primitives=soft, floor=(0,)), rng, machine, 4)


def test_so_do_alternatives_within_alternatives_under_each_cost_function(machine):
    rng, changes = Random(0), 0
    for _ in range(25 * len(SEEDS)):
        problem = random_problem(rng, rng.sample(list(CATALOG), 8))
        soft = [p for p in problem.primitives if not p.hard]
        if len(soft) >= 4:
            a, b, c, d = rng.sample(soft, 4)
            inner = k.AnyOf.of(a.penalty, [[a], [d]], rng.choice(["linear", "square", "step"]), rng.randint(0, 2), 3)
            outer = k.AnyOf.of(b.penalty, [[c, inner], [b, d]], rng.choice(["linear", "square", "step"]))
            either = k.AnyOf.of(replace(c.penalty, weight=None), [[a], [b, c]])
            kept = [p for p in problem.primitives if p.hard]
            changes += follow(replace(problem, primitives=[*kept, outer, *[either] * rng.randint(0, 1)]), rng, machine)
    assert changes > 30


def test_so_do_agendas_of_every_kind(machine, monkeypatch):
    rng, (bare, sets) = Random(0), agendas.problem_of(3, 7, [3, 2, 2, 1, 1, 1, 1])
    for number in range(60 * len(SEEDS)):
        if number == 40 * len(SEEDS):
            only(monkeypatch)
        follow(replace(bare, primitives=[agendas.random_primitive(rng, sets, 3, 7) for _ in range(4)]), rng, machine)


def test_so_do_exams_in_shared_rooms(machine):
    rng = Random(0)
    problems = (sittings.problem_of(rng, 7, 2, 4, rng.randint(1, 3)) for _ in range(30 * len(SEEDS)))
    problems = [sittings.with_rules(rng, problem, 5) for problem in problems]
    assert sum(follow(presolve(each) if rng.random() < 0.5 else each, rng, machine) for each in problems) > 60


def test_so_do_lessons_that_are_split_and_linked(machine, tmp_path):
    rng = Random(0)
    assert sum(follow(archives.problem_of(rng, tmp_path), rng, machine) for _ in range(20 * len(SEEDS))) > 40


def test_so_do_terms_that_count_only_during_a_window(machine):
    rng = Random(0)
    problems = (random_problem(rng, rng.sample(list(CATALOG), 8), during=True) for _ in range(15 * len(SEEDS)))
    assert sum(follow(problem, rng, machine) for problem in problems) > 30


def test_a_primitive_with_no_measure_is_refused_by_name(machine):
    class Novel(k.Primitive):
        def _measure(self, placed):
            return 0

    problem = random_problem(Random(0), [])
    novel = Novel(k.Penalty(k.Origin(1, "rule 1")), ((problem.term(0),),))
    with pytest.raises(utp.ModelError, match="no measure for `Novel`, which rule 1 needs"):
        Engine(replace(problem, primitives=[novel]), machine)


def test_every_primitive_has_a_measure_or_an_evaluator_of_its_own():
    kinds = {kind.__module__.rpartition(".")[2] for kind in k.Primitive.__subclasses__() if "utp." in kind.__module__}
    folded = {"attendance", "pattern_days", "pattern_pairs", "seating"}
    assert kinds - {"any_of", "during"} - folded == set(rows.describe.__globals__["_NAMES"])
