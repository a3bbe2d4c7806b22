"""Errors and warnings: the place, the cause, the hint, and all of them in one run."""

from random import Random

import pytest

import utp
from conftest import SEEDS
from terms import mangled

TERM = """horizon { weeks 4 days mon..fri slot 10min }
room amphi capacity 50 @hall
teacher ada
group g1 size 9
course algo { part lab @lab { sessions 2 of 1h rooms 1 of amphi teachers 1 of ada class a {g1} } }
course art { part lab { sessions 1 of 1h class a } }
rule no_overlap(each teacher) rule no_overlap(each group)
"""


def diagnostics(text):
    try:
        return utp.loads(text).diagnostics
    except utp.ModelError as error:
        return error.diagnostics


def assert_one(severity, line, cause, hint):
    """`^` in the line stands before what is blamed."""
    (found,) = diagnostics(TERM + line.replace("^", ""))
    assert (found.severity, found.line, found.column) == (severity, 8, line.index("^") + 1), found
    assert cause in found.message
    assert hint in (found.hint or "")


@pytest.mark.parametrize(
    ("line", "cause", "hint"),
    [
        ("rule ^same_romos(each class)", "no predicate is named", "did you mean `same_rooms`?"),
        ("rule same_day(teacher ^adda)", "no teacher is named `adda`", "did you mean `ada`?"),
        ("rule same_day(each class in ^lab)", "may mean more than one", "`algo.lab` or `art.lab`"),
        ("rule same_day(each class in ^ada)", "`ada` is a teacher", "`teacher ada`"),
        ("rule allowed_rooms(all, ^hall)", "no room is named", "`@hall`"),
        ("teacher ^ada", "declared twice", "<text>:3:9"),
        ("rule gap(all, min: ^25min)", "no whole number of slots", "20min or 30min"),
        ("rule ^gap(all, min: 1h, max: 2days)", "different units", "both"),
        ("rule ^gap(all, min: 2h, max: 1h)", "`min` is more than `max`", ""),
        ("rule ^gap(all)", "needs `min`, `max` or both", "gap(q, "),
        ("rule gap(all, ^mni: 1h)", "takes no `mni`", "`min`"),
        ("rule gap(all, min: 2 ^days)", "expected", "`2days`"),
        ("rule ^periodic(all)", "needs `every`", "periodic(q, every"),
        ("rule ^last_first_gap(all, min: 1h)", "two queries or more", ""),
        ("rule same_day(all) ^weight 2", "is hard", "`prefer`"),
        ("prefer ^same_day(each class) per student", "no headcount", "`each group`"),
        ("rule forbidden_slots(all, ^2026-10-01)", "needs a calendar", "calendar {"),
        ("rule forbidden_slots(all, ^14:00..09:00)", "empty", ""),
        ("rule forbidden_slots(all, ^25:00..26:00)", "no time of day", ""),
        ("rule forbidden_slots(all, ^monday)", "`monday` is not declared", "`mon`"),
        ("rule assign_start(all, ^mon 08:00)", "more than one moment", "week 1 mon 08:00"),
        ("^rulle same_day(all)", "begins no statement", "`rule`"),
        ("room ^101 capacity 4", "expected a name", '`"101"`'),
        ("room b ^capacty 4", "", "`capacity`"),
        ("teacher ^'Bao Tran'", "unexpected character", "double quotes"),
        ('teacher ^"Bao', "not closed", ""),
        ("group g2 {s1 ^s2}", "expected", "comma"),
        ("^event e { class k }", "has no `sessions`", "sessions 10 of 80min"),
        ("place algo.lab.a:^3 at week 1 mon 08:00", "has 2 sessions", ""),
        ("let x = {^x} rule allowed_rooms(all, x)", "in terms of itself", ""),
        ("for t in teacher { let ^q = fri }", "expected", "outside any block"),
        ("rule forbidden_slots(each class rank ^1, fri)", "expected", "`ranks`"),
        ("rule forbidden_slots(all, ^mon-wed)", "not declared", "`mon..wed`"),
        ("rule gap(all, min^=1h)", "expected", "`min: ...`"),
        ("^horizon { weeks 4 days mon..fri slot 10min }", "declared twice", "<text>:1:1"),
        ("group g2 size ^many", "`many` is not declared", ""),
        ('include ^"nowhere.utp"', "no such file", ""),
    ],
)
def test_error(line, cause, hint):
    assert_one("error", line, cause, hint)


@pytest.mark.parametrize(
    ("line", "cause", "hint"),
    [
        ("rule same_day(^each class ranks 3)", "selects nothing", "the highest is 2"),
        ("rule same_day(^each class in algo and art)", "selects nothing", "did you mean `or`?"),
        ("rule same_day(^each teacher in art)", "selects nothing", "have no teacher"),
        ("event e { sessions 1 of 1h rooms 0..1 of ^@hal class k }", "no room carries the label", "`@hall`"),
        ("rule forbidden_slots(all, weeks ^3..6)", "there is no week 5", ""),
        ("event e { sessions 1 of 1h class ^k {g1} max 5 }", "9 students, over its max of 5", ""),
        ("rule same_start(^each class ranks 1)", "has a single session", "`each part`"),
        ("rule forbidden_slots(^teacher ada, room amphi, fri)", "binds only while", "a rule for each"),
        ("group ^both {g1, s2}", "counts as one person", "`let"),
        ("group g2 {^s1} group g3 {s1}", "in several groups", "no_overlap(each student)"),
        ("calendar { starts 2026-09-08 } rule ^sessions_workload(all, min: 1, per: day)", "closed day", "active"),
        ("let ^spare = 08:00", "never used", ""),
    ],
)
def test_warning(line, cause, hint):
    assert_one("warning", line, cause, hint)


def test_the_names_in_an_unused_let_must_be_declared():
    assert [d.code for d in diagnostics(TERM + "let spare = {amphi, nowhere}")] == ["unused", "unknown-name"]


def test_a_misspelt_label_says_which_rule_is_lost():
    found = diagnostics(TERM + "rule same_day(each class in @labs)")
    assert any("rule 3 (same_day) has no effect" in d.message and "`@lab`" in d.hint for d in found)


@pytest.mark.parametrize(
    ("rules", "offered"),
    [
        ("", ["teacher", "group"]),
        ("rule no_overlap(each teacher)", ["group"]),
        ("rule no_overlap(each group)", ["teacher"]),
        ("rule no_overlap(all)", []),
        ("rule same_day(each teacher) rule no_overlap(each room)", ["teacher", "group"]),
    ],
)
def test_people_whom_no_rule_keeps_from_being_in_two_places(rules, offered):
    found = diagnostics(TERM.rpartition("rule no_overlap(each teacher)")[0] + rules)
    assert [d.hint for d in found] == [f"add `rule no_overlap(each {kind})`" for kind in offered]


def test_errors_of_every_kind_come_in_one_run_and_cause_no_others():
    text = """horizon { weeks 4 days mon..fri slot 10min }
room amphi capacity lots of
course algo {
  part lab {
    sessions 2 off 1h
    rooms 1 of {amphi, nowhere}
    class a {g9}
  }
}
rule same_day(each class in algo
rule gap(each class, min: 5min)
"""
    assert [(d.line, d.code) for d in diagnostics(text)] == [
        (2, "syntax"), (5, "syntax"), (6, "unknown-name"), (7, "unknown-name"), (10, "syntax"), (11, "off-slot"),
    ]  # fmt: skip


def test_how_an_error_is_drawn():
    (found,) = diagnostics(TERM + "rule same_day(teacher adda)")
    assert str(found) == (
        "<text>:8:23: error: no teacher is named `adda`\n"
        "    8 | rule same_day(teacher adda)\n"
        "      |                       ^^^^\n"
        "  hint: did you mean `ada`?"
    )


def test_users_text_cannot_drive_the_terminal():
    (found,) = diagnostics(TERM + 'rule same_day(teacher "\x1b[2J")')
    assert "\x1b" not in str(found)


def test_damaged_text_gives_placed_errors_or_a_model_that_survives_printing(tour):
    texts = [path.read_text(encoding="utf-8") for path in (tour, tour.with_name("first-term.utp"))]
    refused = read = 0
    for seed in range(300 * len(SEEDS)):
        try:
            model = utp.loads(text := mangled(texts[seed % 2], Random(seed)))
        except utp.ModelError as error:
            refused += 1
            assert str(error), text
            assert all(d.line and d.column and "stopping" not in d.message for d in error.diagnostics)
        else:
            read += 1
            assert utp.loads(utp.dumps(model)) == model, text
    assert refused > 150 and read > 10
