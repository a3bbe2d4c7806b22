"""The builder says what the language says, and is refused where that is."""

import sys
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

import utp
from utp.builder import Builder, Label, Window, all_sessions, each, of

WEEK = ["Monday", "tue", "wed", "thu", "fri"]


def minutes(count):
    return timedelta(minutes=count)


def test_the_tour(tour):
    b = Builder("Computer science, year 3", weeks=12, days=WEEK, slot=minutes(10))
    b.calendar(date(2026, 9, 7), zone="Europe/Paris", skip=date(2026, 10, 26), closed=["2026-11-11"])
    bells = [time(8), time(9, 30), time(11), time(12, 30), time(14), time(15, 30), time(17)]
    rooms = {"amphi": (120, "hall"), "a101": (40, "seminar"), "a102": (40.0, "seminar"), "lab-1": (20, "computers")}
    for name, (seats, label) in {**rooms, "lab-2": (np.int64(20), "computers"), "online": ("unlimited", None)}.items():
        b.room(name, capacity=seats, labels=label)
    b.teacher("ada", title="Ada Moreau", labels=["cs"])
    b.teacher("bao", title="Bao Tran", labels=["cs"])
    b.teacher("Zoé d'Arc", title=float("nan"), labels=["languages"])
    for number, size in enumerate((18, 19, 17), 1):
        b.group(f"g{number}", size=size)
    everyone = ["g1", "g2", "g3"]
    b.klass("algo", "lecture", "all", groups=everyone)
    b.course("algo", title="Algorithms", labels="core")
    b.part(
        "algo",
        "lecture",
        sessions=10,
        length="80min",
        starts=bells,
        rooms=Label("hall"),
        teachers={"ada": 10},
        labels="lecture",
    )
    grid = Window(weeks=range(3, 13), days=WEEK[:4], at=[time(8), time(14)])
    b.part(
        "algo",
        "lab",
        sessions=6,
        length=minutes(170),
        starts=grid,
        rooms=Label("computers"),
        teachers={"ada": 6, "bao": (12, 12)},
        labels="lab",
    )
    for name, group in zip("abc", everyone):
        b.klass("algo", "lab", name, groups=group)
    pools = {"rooms": [Label("seminar"), Label("computers")], "room_count": (2, 3), "required_rooms": "a101"}
    b.part(
        "algo",
        "exam",
        sessions=1,
        length=12,
        starts="{09:30, 14:00} in weeks 11..12",
        teachers=Label("cs"),
        teacher_count=2,
        labels="exam",
        **pools,
    )
    b.klass("algo", "exam", "all", groups=everyone)
    b.part(
        "english",
        "workshop",
        sessions=8,
        length="80min",
        starts=bells,
        rooms=Label("seminar"),
        shared=True,
        teachers="Zoé d'Arc",
    )
    b.course("english", title="Technical English")
    b.klass("english", "workshop", "a", groups=("g1", "g2"))
    b.klass("english", "workshop", "b", groups=iter(["g3"]))
    b.part("english", "self-study", sessions=2, length=minutes(60), starts=time(17), never=WEEK[:4])
    b.klass("english", "self-study", "all", groups=everyone)

    lecture, lab, exam = (of("part", Label(text)) for text in ("lecture", "lab", "exam"))
    b.rule("no_overlap", each("teacher"), title="nobody is in two places")
    b.rule("no_overlap", each("group"))
    b.rule("same_rooms", each("class", where=lecture | lab))
    b.rule("same_teachers", each("class", where=of("part", ("algo", "lab"))))
    b.rule("periodic", each("class", where=lecture | lab), every="1week")
    b.rule(
        "forbidden_slots",
        each("teacher", "ada"),
        windows=Window(days="wed", start=time(14), end=time(19)),
        title="Ada's research afternoon",
    )
    b.rule("forbidden_slots", each("room", "amphi"), windows=["week 2 tue 08:00..10:00", date(2026, 10, 1)])
    b.rule("same_week", each("part", ("algo", "lab"), ranks=1))
    b.rule("gap", each("class", where=of("part", "workshop")), min="2days", max=None)
    with b.for_each("course", Label("core")) as c:
        own = of("course", c)
        b.rule("sequenced", each("class", where=own & lecture, ranks=3), each("class", where=own & lab, ranks=1))
        b.rule("sequenced", each("course", where=own & ~exam), each("class", where=own & exam))
    b.rule("free_window", each("group"), window="12:00..14:00", min=minutes(60), title="time for lunch")
    b.prefer("sessions_workload", each("teacher", Label("cs")), max=2, per="day", weight=5)
    b.prefer("allowed_slots", each("class"), windows=Window(start=time(8), end=time(17)), per_student=True, priority=2)

    def gist(model):
        rules = [(rule.number, rule.arguments, rule.preference, rule.title) for rule in model.rules]
        return model.but(rules=()), rules, utp.flatten(model), model.diagnostics

    assert gist(b.build()) == gist(utp.load(tour))
    assert utp.loads(utp.dumps(b.build())) == b.build()


def test_events_enrolments_placements_and_abstract_time():
    b = Builder(weeks=1, days=3, slots=4)
    b.room(101)
    b.student(7, takes="c")
    b.part(None, "e", sessions=3, length=1, starts=Window(days=[1, 2], start=1, end=3), rooms=101, oversize=True)
    b.klass(None, "e", "k", max=5, within=("c", "p", "all"))
    b.part("c", "p", sessions=1, length=2)
    b.klass("c", "p", "all")
    b.place("k", 1, at=Window(weeks=1, days=1, at=2), rooms=101, pin=True)
    b.rule("travel", all_sessions(ranks=[(2, None), "last"]), from_=101, to=[101], min=1)
    assert b.build() == utp.loads("""horizon { weeks 1 days 3 slots 4 } room "101" student "7" takes c
        event e { sessions 3 of 1slot starts days 1..2 slots 1..2 rooms 1 of "101" oversize class k max 5 within all }
        course c { part p { sessions 1 of 2slots class all } }
        pin k:1 at week 1 day 1 slot 2 in "101"
        rule travel(all ranks {2.., last}, from: "101", to: "101", min: 1slot)""")


def test_an_included_model_takes_more_rules(tour):
    b = Builder(weeks=12, days="mon..fri", slot="10min")
    b.include(tour)
    b.rule("assign_start", each("class", ("exam", "all")), time=datetime(2026, 11, 26, 14))
    (exam,) = (row for row in utp.solve(b.build(), effort=2000).timetable.records() if row["part"] == "exam")
    assert (exam["date"], exam["week"], exam["start"], exam["end"]) == ("2026-11-26", 11, "14:00", "16:00")


@pytest.mark.parametrize("name", ['a" room b', "x\n}", "rule", "#", "😀", "1", "a.b", "@x", "a  b", " "])
def test_any_text_is_a_name(name):
    b = Builder(name, weeks=1, days=1, slots=1)
    b.room(name, title=name, labels=[name])
    b.part(name, name, sessions=1, length=1, rooms=Label(name))
    b.klass(name, name, name)
    (row,) = utp.solve(model := b.build()).timetable.records()
    assert (row["course"], row["class"], row["rooms"], model.rooms[0].title) == (name, name, [name], name)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda b: b.room("r"), "declared twice"),
        (lambda b: b.room("s", capacity=-1), "a whole number of 0 or more, found -1"),
        (lambda b: b.room(None), "expected a name"),
        (lambda b: b.part("c", "q", sessions=1, length="1h", rooms="rr"), "did you mean `r`?"),
        (lambda b: b.part("c", "q", sessions=1, length=minutes(45)), "no whole number of slots"),
        (lambda b: b.part("c", "q", sessions=1, length="1h", starts="08:00} class x {"), "a value of the language"),
        (lambda b: b.klass("c", "q", "k"), "no part is named `c.q`"),
        (lambda b: b.rule("same_dya", each("class")), "did you mean `same_day`?"),
        (lambda b: b.rule("gap", each("class"), mn="1h"), "did you mean `min`?"),
        (lambda b: b.rule("gap", each("class"), min=timedelta(days=2)), "only teaching days count"),
        (lambda b: b.rule("same_day", each("class", "nobody")), "no class is named `nobody`"),
        (lambda b: b.include("nowhere.utp"), "no such file"),
    ],
)
def test_a_mistake_is_reported_at_the_line_of_its_call(call, words):
    b = Builder(weeks=1, days=5, slot="1h")
    b.room("r")
    call(b)
    with pytest.raises(utp.ModelError) as raised:
        b.build()
    (error,) = (each for each in raised.value.diagnostics if each.severity == "error")
    assert (words in str(error), error.file, error.line) == (True, __file__, call.__code__.co_firstlineno), str(error)


def test_warnings_are_the_parsers():
    b = Builder(weeks=1, days=5, slot="1h")
    b.rule("same_day", each("class", where=of("part", Label("none"))))
    found = {(each.code, each.line + 1) for each in b.build().diagnostics}
    assert found == {(code, sys._getframe().f_lineno - 1) for code in ("unknown-label", "empty-query")}


def test_pythons_and_would_lose_a_filter():
    with pytest.raises(TypeError, match="&"):
        each("class", where=of("part", "a") and of("part", "b"))


def test_a_pair_is_a_range_of_sessions():
    b = Builder(weeks=1, days=WEEK, slot=minutes(60))
    b.part(None, "e", sessions=(1, 3), length=1)
    b.klass(None, "e", "a")
    text = "horizon { weeks 1 days mon..fri slot 1h } event e { sessions 1..3 of 1h class a }"
    assert b.build().courses == utp.loads(text).courses
    b.part(None, "f", sessions=(1, None), length=1)
    with pytest.raises(utp.ModelError, match="needs an end"):
        b.build()
