"""Solving, explaining and repairing with sessions that may be left out. Every answer is worked out by hand."""

import runpy
from pathlib import Path

import pytest

import utp
from conftest import ROOT
from utp.conformance import verify
from utp.solving.backend import backend_names, find_backend
from utp.solving.budget import Budget
from utp.solving.explain import without_a_solver

# The hall has four hours. The talk takes one, and the film (7) and one practice are worth more than three practices.
HALL = """horizon { weeks 2 days mon..tue slot 1h } room hall capacity 10
event talk { sessions 1 of 1h rooms 1 of hall class t }
event film { sessions 0..1 of 2h rooms 1 of hall class f }
event practice { sessions 0..3 of 1h rooms 1 of hall class p }
rule allowed_slots(room hall, week 1 mon 08:00..12:00)
prefer sessions_workload(class f, min: 1, per: horizon) weight 7
prefer sessions_workload(class p, min: 3, per: horizon) weight 3
"""
HEAD = "horizon { weeks 2 days 1 slots 2 } room r capacity 1 teacher t group g size 2 rule no_overlap(all)\n"
WANTED = "prefer sessions_workload(all, min: 9, per: horizon)\n"


def solved(text, backend="auto", **options):
    return utp.solve(utp.loads(text), backend, workers=1, effort=2000, **options)


@pytest.mark.parametrize("backend", ["auto", *(n for n in backend_names() if find_backend(n).takes_optional_sessions)])
def test_what_is_worth_least_is_left_out(backend):
    result = solved(HALL, backend)
    assert (result.cost, result.left_out) == ([6], ["p:2", "p:3"])


def test_the_command_says_what_is_left_out(utpc):
    Path("m.utp").write_text(HALL)
    assert utpc("solve", "m.utp").out.startswith("optimal: 3 sessions placed, 2 left out, cost [6] (")
    assert utpc("solve", "m.utp", "--json").json["left_out"] == ["p:2", "p:3"]
    assert utpc("features", "m.utp").out.startswith("5 sessions, 4 optional sessions, ")


def test_a_back_end_that_does_not_declare_them_is_refused_and_still_conforms():
    backend = runpy.run_path(str(ROOT / "examples" / "backtrack" / "utp_backtrack.py"))["Backtrack"]()
    with pytest.raises(utp.ModelError, match="`Backtrack` does not take sessions that may be left out"):
        solved(HALL, backend)
    verify("optional-core-0", backend)


def test_a_pin_holds_a_session_and_those_before_it():
    result = solved(HALL + "pin p:2 in hall")
    assert (result.cost, result.left_out) == ([7], ["f:1"])


@pytest.mark.parametrize(
    ("part", "core"),
    [
        ("1slot starts slots 0..1 except weeks 1..2", "grid"),
        ("3slots", None),
        ("1slot rooms 1 of r", "capacity"),
        ("1slot teachers 2 of t", "teachers"),
    ],
)
def test_one_that_can_never_be_held_is_no_conflict_until_it_is_pinned(part, core):
    text = f"{HEAD}{WANTED}event e {{ sessions 0..2 of {part} class a {{g}} }}"
    assert (solved(text).status, solved(text, relax=True).left_out) == ("optimal", ["a:1", "a:2"])
    (conflict,) = utp.explain(utp.loads(text + "pin a:1"), workers=1).conflicts
    assert "the pin of a:1" in conflict.core
    relaxed = solved(text + "pin a:1", relax=True)
    assert [each.predicate for each in relaxed.violations] == [core] * bool(core)
    assert relaxed.status == ("relaxed" if core else "infeasible")


def test_counting_passes_over_what_may_be_left_out():
    text = HEAD + WANTED + "event e { sessions 1..5 of 1slot class a } event f { sessions %s of 1slot class b }"
    assert (without_a_solver(utp.loads(text % "3..5"), Budget()), solved(text % "3..5").cost) == ([], [5])
    (conflict,) = without_a_solver(utp.loads(text % "4..5"), Budget())
    assert conflict.sessions == ["a:1", "b:1", "b:2", "b:3", "b:4"]


def test_a_class_that_may_be_left_out_may_have_more_students_than_its_room():
    text = """horizon { weeks 1 days 1 slots 1 } room r capacity 1 room s capacity 1
    student x takes c student y takes c student z takes c rule no_overlap(each group)
    course c { part p { sessions 0..1 of 1slot rooms 1 of {r, s} class a class b } }
    prefer sessions_workload(each student, min: 1, per: horizon)"""
    result = solved(text)
    assert (result.status, result.cost, len(result.left_out)) == ("optimal", [2], 1)


@pytest.mark.parametrize("extension", ["csv", "json", "utp"])
@pytest.mark.parametrize("held", [0, 1])
def test_groups_are_read_back_when_some_classes_have_no_session(utpc, extension, held):
    Path("m.utp").write_text(f"""horizon {{ weeks 1 days 1 slots 1 }}
    student x takes c student y takes c rule no_overlap(each group)
    course c {{ part p {{ sessions 0..1 of 1slot class a max 1 class b max 1 }} }}
    rule sessions_workload(all, max: {held}, per: horizon)
    prefer sessions_workload(student x, min: 1, per: horizon)
    prefer sessions_workload(class b, min: 1, per: horizon)""")
    assert utpc("solve", "m.utp", "-o", f"t.{extension}", "--json").json["cost"] == [2 - 2 * held]
    assert utpc("check", "m.utp", f"t.{extension}", "--json").json["cost"] == [2 - 2 * held]


OLD = (
    HEAD
    + "event e { sessions 0..3 of 1slot class a } place a:1 at week 1 day 1 slot 0 place a:2 at week 2 day 1 slot 0\n"
)


@pytest.mark.parametrize(
    ("more", "since", "moved", "starts"),
    [
        (WANTED, None, 0, [0, 2]),
        ("rule forbidden_slots(all, week 2 slot 0)", 2, 1, [0, 3]),  # moved, and not dropped
        ("rule forbidden_slots(all, week 2)", None, 1, [0, 1]),
        ("rule forbidden_slots(all, week 2)", 2, 1, [0]),
        ("rule sessions_workload(all, min: 3, per: horizon)", None, 1, [0, 2, 3]),
        ("rule sessions_workload(all, max: 0, per: horizon)", None, 2, []),
        ("rule sessions_workload(all, max: 0, per: horizon)", 2, None, None),
    ],
)
def test_to_drop_or_add_one_is_a_change_and_the_past_stays(more, since, moved, starts):
    model = utp.loads(OLD + more)
    result = utp.repair(model, model.placed, since=since, workers=1)
    assert (result.status, result.moved) == ("infeasible" if moved is None else "optimal", moved)
    assert moved is None or [each.start for each in result.timetable] == starts


def test_repair_and_diff_name_what_is_dropped(utpc):
    Path("old.utp").write_text(OLD)
    Path("m.utp").write_text(OLD + "rule sessions_workload(all, max: 1, per: horizon)")
    assert "a:2  removed: week 2" in utpc("repair", "m.utp", "old.utp", "-o", "new.json").out
    assert "a:2  added: week 2" in utpc("diff", "m.utp", "new.json", "old.utp").out
