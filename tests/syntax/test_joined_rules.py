"""Reading, printing and formatting rules with `or` and `and`."""

from pathlib import Path
from random import Random

import pytest

import utp
from alternatives import TERM, formula
from utp import limits
from utp.diagnostics import Source
from utp.syntax.formatter import formatted

A, B, C = "same_day(class a)", "same_start(group h)", "no_overlap(all)"
SIDES = {"A": A, "B": B, "C": C}


def read(rules):
    return utp.loads(TERM + rules.format(**SIDES))


def test_and_binds_tighter_and_idle_brackets_leave_no_trace():
    assert read("rule {A} or {B} and {C}").rules == read("rule (({A}) or ({B} and {C}))").rules
    assert read("rule {A} or {B} and {C}").rules != read("rule ({A} or {B}) and {C}").rules
    assert read("rule {A} or ({B} or {C})").rules == read("rule ({A} or {B}) or {C}").rules
    assert read("rule (({A}))").rules == read("rule {A}").rules


def test_or_and_and_are_still_names_and_still_join_filters():
    model = utp.loads(
        """horizon { weeks 1 days 2 slots 2 } teacher or group rule size 1
        event and { sessions 2 of 1slot teachers 1 of or class or rule }
        let q = all in and or or
        rule (same_day(q) or same_day(all in or and and))
        rule same_day(teacher or) and same_day(group rule)
        rule same_day(all in and or (or))"""
    )
    assert [(each["predicate"], len(each.get("sides", ()))) for each in utp.flatten(model)] == [
        ("or", 2),
        ("and", 2),
        ("same_day", 0),
    ]


@pytest.mark.parametrize(
    ("rule", "place", "hint"),
    [
        ("rule {A} or same_day(each class)", "each class", "`for x in class"),
        ("rule same_day(teacher {{ada, bao}}) and {A}", "teacher {ada, bao}", "`for x in teacher"),
        ("for x in group {{ rule {A} or same_day(each class in group x) }}", "each class in group x", "`for x in"),
        ("rule not {A} or {B}", "same_day", "the predicate that forbids"),
        ("prefer {A} weight 2 or {B}", "or", "after the last side"),
        ("prefer ({A} weight 2) or {B}", "weight", "after the last side"),
        ("rule {A} or prefer {B}", "same_start", "before the first side"),
        ('rule {A} or "title": {B}', '"title"', "before the first side"),
        ("rule {A} {B}", "same_start", "put `or` or `and`"),
        ("rule {A} || {B}", "|", "the word `or`"),
        ("rule ({A} or {B}\nrule {C}", ")", "sides are joined like"),
        ("rule same_day(class a or class b)", "or", "join whole predicates"),
        ("rule forbidden_slots(all, day 1 or day 2)", "or", "join whole predicates"),
        ("rule {A} or same_dai(all)", "same_dai", "did you mean `same_day`"),
        ("rule {A} or gap(all)", "gap", "it is written `gap("),
        ("prefer {B} or forbidden_slots(all, day 1) per student", "same_start", "`for g in group"),
    ],
)
def test_misuse_is_an_error_at_its_place_with_a_hint(rule, place, hint):
    with pytest.raises(utp.ModelError) as caught:
        read(rule)
    (error,) = (each for each in caught.value.diagnostics if each.severity == "error")
    line = error.span.source.lines[error.line - 1]
    assert (line[error.column - 1 :][: error.span.length], hint in error.hint) == (place, True), str(error)


def test_a_side_that_cannot_fail_is_warned_of():
    (warning,) = read("rule {C} rule {A} or same_day(class b ranks 2)").diagnostics
    assert warning.message == "this query selects nothing, so this side of rule 2 (same_day or same_day) always holds"


def test_only_a_side_that_must_hold_keeps_people_apart():
    def warned(word):
        return "double-booking" in {each.code for each in read(f"rule {C} {word} {A}").diagnostics}

    assert (warned("or"), warned("and")) == (True, False)


def test_nesting_works_up_to_its_limit():
    def nested(depth):
        return "rule " + f"{A} or {C} and (" * (depth - 1) + B + ")" * (depth - 1)

    model = read(nested(limits.NESTING))
    assert utp.loads(utp.dumps(model)).rules == model.rules
    assert utp.solve(model, "cp", workers=1).status == "optimal"
    with pytest.raises(utp.ModelError, match="nesting is over the limit"):
        read(nested(limits.NESTING + 1))


def test_text_and_workbooks_read_back_the_same(utpc):
    rules = [f'prefer "a or \\n b, c": {formula(Random(seed)).text} weight 2' for seed in range(12)]
    Path("m.utp").write_text(TERM + "\n".join([*rules, f"for x in group {{ rule {A} or same_day(x) }}"]))
    model = utp.load("m.utp")
    for name in ("n.utp", "n.xlsx"):
        assert (utpc("convert", "m.utp", "-o", name).status, utp.load(name).rules) == (0, model.rules)
    assert utpc("fmt", "--check", "n.utp").status == 0
    assert max(map(len, Path("n.utp").read_text().split("\n"))) <= 110


def test_xml_refuses_it_by_name(utpc):
    Path("m.utp").write_text(f'{TERM}rule "either": {A} or {B}')
    run = utpc("convert", "m.utp", "-o", "m.xml")
    assert (run.status, Path("m.xml").exists()) == (2, False)
    assert 'cannot say the `or` between the sides of rule 1 "either"' in run.err


def test_the_formatter_breaks_a_long_rule_before_a_side():
    side = "forbidden_slots(teacher ada, week 1 mon 08:00..12:00)"
    assert formatted(Source("", "rule( p (x)or q(y) )and r(z)")) == "rule (p(x) or q(y)) and r(z)\n"
    assert formatted(Source("", f"rule {side} or {side}")) == f"rule {side}\n    or {side}\n"
