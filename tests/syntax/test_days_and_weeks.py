"""Reading, printing, formatting and building `for` over days and weeks, `except any` and `during`."""

from pathlib import Path

import pytest

import utp
from utp.builder import Builder, Window, all_sessions, call, each
from utp.diagnostics import Source
from utp.syntax.formatter import formatted

TERM = """horizon { weeks 2 days mon..wed slot 1h }
teacher ada
event e { sessions 2 of 2h starts {09:00, 14:00} teachers 1 of ada class a }
rule no_overlap(each teacher)
"""
RULES = """let morning = 08:00..12:00
for t in teacher except any 1 {
  for w in week during weeks 1..2 {mon, wed} except any 1 {
    rule forbidden_slots(t, w wed) or forbidden_slots(t, next w mon morning, tue)
    for "a day" in day during w except wed {
      rule same_rooms(t during {"a day" morning, next next "a day"})
      rule allowed_grids(t, {09:00 on "a day", 14:00 except {"a day", w mon}})
    }
  }
}
for d in day except any 2 {
  rule assign_start(all during week 2 d, d 09:00)
}
for d in day except any 2 {
  rule forbidden_slots(each teacher in e ranks 1 during mon..tue except d, d 00:00..24:00)
}
"""


@pytest.mark.parametrize("name", ["n.utp", "n.xlsx"])
def test_a_model_is_written_and_read_back_the_same(name, utpc):
    Path("m.utp").write_text(TERM + RULES)
    assert (utpc("convert", "m.utp", "-o", name).status, utp.load(name).rules) == (0, utp.load("m.utp").rules)


def test_the_formatter_keeps_them_as_they_are():
    assert formatted(Source("", RULES)) == RULES


def test_usp_xml_unrolls_days_and_refuses_the_rest(utpc):
    Path("m.utp").write_text(TERM + "for d in day during tue { rule forbidden_slots(each class, next d) }")
    assert utpc("convert", "m.utp", "-o", "m.xml").status == 0
    assert Path("m.xml").read_text().count("forbidden_slots") == 2
    Path("m.utp").write_text(TERM + "rule same_day(all during mon) for c in class except any 1 { rule same_day(c) }")
    refusal = utpc("convert", "m.utp", "-o", "n.xml").err
    assert "`during` in rule 2" in refusal and "`except any` around rule 3" in refusal


def test_their_words_are_still_names():
    model = utp.loads(
        """horizon { weeks 1 days mon..tue slot 1h } teacher during group except size 1
        event next { sessions 2 of 1h teachers 1 of during class during except }
        let next = mon  let any = tue
        rule forbidden_slots(teacher during, next 09:00, 10:00 except any)
        rule same_day(each class during ranks {1, 2})
        for during in group except { rule same_day(during) }"""
    )
    assert [emap.get("during") for each in utp.flatten(model) for emap in each["emaps"]] == [None] * 3


def test_the_builder_says_the_same():
    b = Builder(weeks=2, days=["mon", "tue", "wed"], slot="1h")
    b.teacher("ada")
    b.part(None, "e", sessions=2, length="2h", teachers="ada")
    b.klass(None, "e", "a")
    with b.for_each("week") as w, b.for_each("day", during=Window(weeks=w, days="mon"), except_any=1) as d:
        late = call("forbidden_slots", each("teacher", during=d), windows=Window(days=d.next, at=9))
        b.rule(late | call("fits", all_sessions(during=w.next)))
    assert " ".join(utp.dumps(b.build()).replace("each-week-1", "w").replace("each-day-2", "d").split()).endswith(
        "for w in week { for d in day during w mon except any 1 { "
        "rule forbidden_slots(each teacher during d, next d 09:00..10:00) or fits(all during next w) } }"
    )


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("for d in days { }", "days", "`for d in day during"),
        ("for d in day in mon { }", "in mon", "give a window"),
        ("for d in day except 1 { }", "1", "except any 2"),
        ("for d in day except any 1 during mon { }", "during", "just before the brace"),
        ("for d in day during mon except { }", "except", "times on both sides"),
        ("for t in teacher during mon { }", "mon", "after a query"),
        ("for week in week { }", "week in", "`for w in week`"),
        ("for d in day except any 1 { prefer fits(all during d) }", "prefer", "only hard rules"),
        ("for d in day { rule fits(d) }", "d)", "`all during d`"),
        ("for d in day { rule fits(all during d mon) }", "mon", "`for d in day during"),
        ("for d in day { rule fits(all during previous d) }", "d)", "only `next`"),
        ("for d in day { rule allowed_teachers(all, d) }", "d)", "stands for a day, not a teacher"),
        ("for w in week { rule fits(all during week w) }", "week w)", "`w` alone"),
        ("for w in week { rule assign_start(all, w 09:00) }", "w 09", "more than one moment"),
        ("for t in teacher { rule fits(all during t 09:00) }", "t 09", "not a time"),
        ("rule forbidden_slots(all, next mon)", "next", "needs the name of a `for`"),
        ("rule forbidden_slots(all, d early)", "early", "`for d in day`"),
        ("rule fits(ada during mon)", "ada", "`teacher ada during mon`"),
        ("rule fits(all, during: mon)", "during", "no comma before it"),
        ("rule fits(all during mon ranks 1)", "1", "last in a query"),
        ("rule fits(all) except any 1", "except", "belong to a block"),
        ("let q = all during mon rule fits(q during tue)", "during tue", "has a `during` already"),
        # The rest are warnings.
        ("for w in week except any 2 { rule fits(all during w) }", "except", "only 2 weeks"),
        ("for d in day { prefer same_rooms(all) }", "same_rooms", "`during d`"),
        ("for d in day during {} { rule fits(all during d) }", "day", "no day touches"),
        ("rule sessions_workload(all during mon, min: 1, per: day)", "sessions", "its window misses"),
    ],
)
def test_a_misuse_is_reported_at_its_place(text, place, words):
    try:
        (found,) = utp.loads(TERM + text).diagnostics
    except utp.ModelError as error:
        (found,) = error.diagnostics
    assert text[found.span.column - 1 :].startswith(place) and words in f"{found.message} {found.hint}"
