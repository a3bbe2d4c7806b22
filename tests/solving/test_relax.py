"""`solve --relax`."""

from collections import Counter
from random import Random

import pytest

import utp
from conftest import SEEDS, long
from terms import tiny_with_rules
from utp.check import score
from utp.conformance.brute_force import in_rank_order, timetables
from utp.flatten.constraints import flatten
from utp.kernel.decisions import Decision
from utp.solving.budget import Budget
from utp.solving.relaxing.penalties import RelaxationPenalties
from utp.solving.relaxing.suspicion import completed


def last_resort(violation):
    booked = violation.predicate in ("no_overlap", "attendable") and any(
        f"{word} {kind} " in violation.message
        for word in ("for", "and", ",")
        for kind in ("room", "teacher", "group", "student")
    )
    return booked or violation.predicate in ("grid", "room_use", "rank_order")


@pytest.mark.parametrize("batch", [0, long(1)])
@pytest.mark.parametrize("optional", [False, long(True)])
def test_it_breaks_as_few_as_brute_force_does(batch, optional):
    seen = 0
    for seed in range(batch, 30 * len(SEEDS), 2):
        text, model = tiny_with_rules(Random(seed), optional=optional)
        if any(part.held.low and part.length > model.horizon.slots for part in model.index.part_of):
            continue
        constraints, mild = flatten(model), []
        for report in (score(model, constraints, each) for each in filter(in_rank_order, timetables(model))):
            mild += [] if any(map(last_resort, report.violations)) else [report.hard]
            if not report.hard:
                break
        result = utp.solve(model, relax=True, effort=30_000, workers=1, comfort=False)
        assert len(result.timetable) + len(result.left_out) == model.index.session_count, text
        assert result.violations == utp.check(model, result.timetable).violations, text
        if mild:
            assert (result.hard, any(map(last_resort, result.violations))) == (min(mild), False), text
            assert result.status == ("relaxed" if min(mild) else "optimal"), text
            seen += min(mild) > 0
    assert seen >= 2


def broken(text, backend="auto"):
    head = "horizon { weeks 1 days 2 slots 2 } room r capacity 5 teacher t teacher u group g size 9 "
    result = utp.solve(utp.loads(head + text), backend, relax=True, effort=20_000)
    assert result.status == "relaxed"
    return sorted((each.predicate, each.degree) for each in result.violations)


@pytest.mark.parametrize("backend", ["auto", "cp", "search", "asp"])
def test_three_rules_give_way_before_one_teacher_is_double_booked(backend):
    text = "event e { sessions 1 of 1slot teachers 1 of t class a class b } rule no_overlap(each teacher)"
    assert broken(text + " rule same_start(all)" * 3, backend) == [("same_start", 1)] * 3


def test_a_rule_that_must_give_way_does_so_by_little():
    assert broken("event e { sessions 3 of 1slot class a } rule allowed_slots(all, day 1)") == [("allowed_slots", 1)]


def test_a_grid_is_left_before_anyone_is_double_booked():
    text = "event e { sessions 1 of 1slot starts slot 0 on day 1 teachers 1 of t class a class b }"
    assert broken(f"{text} rule no_overlap(each teacher)") == [("grid", 1)]


def test_double_booking_is_kept_to_the_least():
    text = "event e { sessions 1 of 1slot teachers 1 of t class a class b class c class d class f class h }"
    assert broken(f"{text} rule no_overlap(each teacher)") == [("no_overlap", 2)]


def test_capacities_and_services_give_way():
    text = "event e { sessions 2 of 1slot rooms 1 of r teachers 1 of {t: 2, u: 1} class a {g} }"
    assert broken(text) == [("capacity", 1), ("capacity", 1), ("service", 1)]


def test_pins_never_do():
    text = "event e { sessions 1 of 1slot starts slot 0 teachers 1 of t class a class b } rule no_overlap(each teacher)"
    pins = " pin a:1 at week 1 day 1 slot 1  pin b:1 at week 1 day 1 slot 1"
    assert broken(text + pins) == [("grid", 1), ("grid", 1), ("no_overlap", 1)]
    assert broken(f"{text} pin a:1 by u") == [("teachers", 1)]


def broken_in_large(text):
    """Beside 70 sessions that are no trouble, in 20 days that each have two starts on the grid and one off it."""
    head = "horizon { weeks 4 days 5 slots 3 } room r capacity 9 room s capacity 5 teacher t group g size 9 "
    easy = "event easy { sessions 35 of 1slot class x class y } rule no_overlap(each teacher) "
    model = utp.loads(head + easy + text.replace("GRID", "of 1slot starts slot 0..1"))
    result = utp.solve(model, relax=True, effort=600, workers=1)
    assert result.violations == utp.check(model, result.timetable).violations
    return Counter(each.predicate for each in result.violations)


@pytest.mark.parametrize(
    ("rooms", "classes", "expected"),
    [("{r, s}", 3, {"capacity": 5}), ("r", 3, {"grid": 5}), ("r", 5, {"rooms": 35})],
)
def test_a_large_model_that_is_short_of_rooms_breaks_one_thing_for_each_session_too_many(rooms, classes, expected):
    own = " ".join(f"class k{number} {{g}}" for number in range(classes))
    assert broken_in_large(f"event e {{ sessions 15 GRID rooms 1 of {rooms} {own} }}") == expected


@pytest.mark.parametrize(
    ("sessions", "rule", "expected"),
    [
        (15, "rule allowed_slots(teacher t, week 1)", {"allowed_slots": 1}),
        (21, "", {"grid": 2}),
        (35, "", {"no_overlap": 1}),
    ],
)
def test_an_overloaded_teacher_of_a_large_model_is_relieved_by_the_mildest_means(sessions, rule, expected):
    assert broken_in_large(f"event e {{ sessions {sessions} GRID teachers 1 of t class a class b }} {rule}") == expected


@pytest.mark.parametrize("hint", [{}, dict.fromkeys(range(4), Decision(0))])
def test_what_is_neither_solved_nor_refuted_gives_way_on_suspicion(hint):
    model = utp.loads(
        "horizon { weeks 1 days 2 slots 2 } teacher t event e { sessions 1 of 1slot teachers 1 of t class a class b }"
        "event f { sessions 2 of 1slot class c } rule no_overlap(each teacher) rule same_start(part e)"
        "rule same_day(part f)"
    )
    penalties = RelaxationPenalties(model, flatten(model), lambda: None)
    dropped, assignment = completed(penalties, set(), hint, Budget(effort=5000))
    violations = utp.check(model, penalties.timetable(assignment)).violations
    assert {each.rule for each in violations} == {origin.rule for origin in dropped} <= {2, 3}


def test_a_model_that_needs_no_relaxing_is_solved_as_ever(tour):
    result = utp.solve(utp.load(tour), relax=True)
    assert (result.status, result.cost) == ("optimal", [0, 108])


def test_the_command_writes_the_timetable_and_exits_with_1(utpc, usp, referee):
    run = utpc("solve", usp / "angers-m1-s2.xml", "--relax", "--effort", 1000, "--json", "-o", "t.xml")
    assert (run.status, run.json["status"]) == (1, "relaxed")
    assert sorted(each["rule"] for each in run.json["violations"]) == [66, 66, 67, 67]
    assert len(referee.faults(usp / "angers-m1-s2.xml", "t.xml")) == run.json["hard"] == 4
