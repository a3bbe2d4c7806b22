"""A minimum on a teacher or a room holds when they have no session, and a warning says so."""

import subprocess
import sys

import pytest

import utp

TERM = """horizon { weeks 1 days 2 slots 2 } room hall room annex teacher ada teacher bao SPARE
event e { sessions 2 of 1slot rooms 1 of {hall, annex} teachers 1 of {ada, bao} class a }
rule no_overlap(each teacher)  rule assign_teachers(all, ada)  rule assign_rooms(all, hall)
"""
PLACES = "place a:1 at week 1 day 1 slot 0 in hall by ada  place a:2 at week 1 day 2 slot 0 in hall by ada\n"


def warnings(diagnostics):
    return [each for each in diagnostics if each.code.endswith("-minimum")]


def term(rule, spare=""):
    return TERM.replace("SPARE", spare) + rule + "\n"


@pytest.mark.parametrize(
    ("rule", "who"),
    [
        ("rule sessions_workload(each teacher, min: 1, per: day)", "teacher bao"),
        ("rule times_workload(teacher bao, min: 2slots, per: week)", "teacher bao"),
        ("prefer active_days(each teacher, min: 2, per: horizon)", "teacher bao"),
        ("rule required_teachers(teacher bao, {bao: 1..2})", "teacher bao"),
        ("for t in teacher { rule sessions_workload(teacher t, min: 1, per: week) }", "teacher bao"),
        ("rule sessions_workload(each room, min: 1, per: week)", "room annex"),
        ("rule sessions_workload(each teacher, min: 1, per: day, frames: active)", None),
        ("rule sessions_workload(each teacher, min: 0, max: 2, per: day)", None),
        ("rule sessions_workload(teacher ada, min: 1, per: day)", None),
        ("rule gap(each teacher, min: 1slot)", None),
    ],
)
def test_a_minimum_met_by_nothing_is_named(rule, who):
    model = utp.loads(term(rule))
    result = utp.solve(model)
    assert (result.status, warnings(model.diagnostics)) == ("optimal", [])
    found = warnings(result.model.diagnostics)
    assert [(each.line, f"to {who}," in each.message) for each in found] == [(4, True)] * bool(who)
    assert warnings(utp.check(model, result.timetable).diagnostics) == found
    assert warnings(utp.solve(model, relax=True).model.diagnostics) == found


def test_every_command_that_gives_or_checks_a_timetable_warns_once(utpc, tmp_path):
    (tmp_path / "m.utp").write_text(term("rule sessions_workload(each teacher, min: 1, per: week)"))
    (tmp_path / "t.utp").write_text(PLACES)
    utpc("compile", "m.utp", "--backend", "asp", "-o", "p.lp")
    (tmp_path / "p.txt").write_bytes(
        subprocess.run([sys.executable, "-m", "clingo", "p.lp"], capture_output=True).stdout
    )
    for words in ("solve m.utp", "repair m.utp t.utp", "check m.utp t.utp", "decode m.utp p.txt --backend asp"):
        run = utpc(*words.split(), "--json")
        (found,) = (each for each in run.json["diagnostics"] if each["code"] == "idle-minimum")
        assert (run.status, found["line"], "service" in found["hint"], run.err.count("teacher bao")) == (0, 4, True, 1)


def test_a_warning_about_one_timetable_is_not_kept_for_the_next():
    text = term("rule sessions_workload(each teacher, min: 1, per: week)").replace("rule assign_teachers(all, ada)", "")
    idle = utp.solve(utp.loads(text + PLACES))
    shared = utp.loads(text + PLACES.replace("by ada", "by bao", 1)).placed
    assert (len(warnings(idle.model.diagnostics)), warnings(utp.check(idle.model, shared).diagnostics)) == (1, [])


@pytest.mark.parametrize(
    ("rule", "warned"),
    [
        ("rule sessions_workload(each teacher, min: 1, per: week)", True),
        ("rule active_days(teacher {ada, cyd}, min: 1, per: week)", True),
        ("rule active_days(teacher {ada, cyd} in part e, min: 1, per: week)", True),
        ("rule times_workload(teacher @staff, min: 1slot, per: week)", True),
        ("for t in teacher { rule sessions_workload(teacher t, min: 1, per: week) }", True),
        ("rule sessions_workload(each teacher in part e, min: 1, per: week)", False),
        ("rule sessions_workload(each teacher, max: 4, per: week)", False),
    ],
)
def test_a_teacher_whom_no_session_may_use_is_named_before_solving(rule, warned):
    found = warnings(utp.loads(term(rule, "teacher cyd @staff")).diagnostics)
    assert [(each.line, "to teacher cyd," in each.message) for each in found] == [(4, True)] * warned
