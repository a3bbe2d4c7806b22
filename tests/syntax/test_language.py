"""What the words of the language mean."""

from datetime import date

import pytest

import utp
from utp.model.entities import Bounds

HORIZON = "horizon { weeks 3 days {mon, tue, thu} slot 30min }\n"
CALENDAR = "calendar { starts 2026-09-07 skip 2026-09-16 }\n"


def starts(text, head=HORIZON + CALENDAR):
    """As (week, day, slot)."""
    model = utp.loads(f"{head} event e {{ sessions 1 of 1slot {text} class a }}")
    times, horizon = model.courses[0].parts[0].starts, model.horizon
    return [horizon.moment(p) for p in range(horizon.points) if times.on(p // horizon.slots) >> p % horizon.slots & 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("starts week 2 tue 08:00..09:30", [(2, 2, 16), (2, 2, 17), (2, 2, 18)]),
        ("starts {08:00, 23:30} on thu in week 3", [(3, 3, 16), (3, 3, 47)]),
        ("starts 08:00 on mon..wed in weeks {1, 3}", [(1, 1, 16), (1, 2, 16), (3, 1, 16), (3, 2, 16)]),
        ("starts 08:00 in week 1 except tue", [(1, 1, 16), (1, 3, 16)]),
        ("starts week 1 mon 08:00 starts week 2 thu 00:00", [(1, 1, 16), (2, 3, 0)]),
        ("starts 2026-09-24 10:00", [(2, 3, 20)]),  # the week of the 14th is skipped
        ("starts 2026-09-08..2026-09-21 10:00", [(1, 2, 20), (1, 3, 20), (2, 1, 20)]),
        ("starts weeks 3.. mon 23:30..24:00", [(3, 1, 47)]),
    ],
)
def test_starts(text, expected):
    assert starts(text) == expected


def test_abstract_time_and_the_default_grid():
    abstract = "horizon { weeks 1 days 2 slots 3 }"
    assert starts("starts day 2 slots 1..2", abstract) == [(1, 2, 1), (1, 2, 2)]
    assert len(starts("", abstract)) == 6


@pytest.mark.parametrize(("text", "slots"), [("90min", 3), ("2h", 4), ("2h30min", 5), ("3slots", 3), ("1day", 48)])
def test_lengths(text, slots):
    assert utp.loads(f"{HORIZON} event e {{ sessions 1 of {text} class a }}").courses[0].parts[0].length == slots


def test_the_tour(tour):
    model = utp.load(tour)
    lecture, lab, exam = model.courses[0].parts
    assert (model.name, model.index.session_count, len(model.rules), model.diagnostics) == (
        "Computer science, year 3",
        47,
        14,
        (),
    )
    assert (lab.length, lab.services) == (17, (("ada", Bounds(6, 6)), ("bao", Bounds(12, 12))))
    assert (exam.rooms.count, exam.rooms.required, len(exam.rooms.allowed)) == (Bounds(2, 3), ("a101",), 4)
    assert (lecture.rooms.allowed, model.rooms[-1].capacity, model.teachers[0].title) == (
        ("amphi",),
        None,
        "Ada Moreau",
    )
    assert model.calendar.date_of(7 * 5, model.horizon) == date(2026, 11, 2)  # week 8 follows the skipped one
    assert model.closed_days == 1 << 8 * 5 + 2


def test_layout_and_order_carry_no_meaning(tour):
    lines = [line.partition("#")[0] for line in tour.read_text().splitlines()]
    blocks = "\n".join(lines).split("\n\n")
    assert utp.loads(" ".join(lines)) == utp.load(tour)
    assert utp.loads("\n".join([*blocks[7:], *blocks[:7]])) == utp.load(tour)


@pytest.mark.parametrize(
    "word", ["rule", "all", "class", "room", "in", "each", "week", "mon", "max", "of", "ranks", "rules1"]
)
def test_a_keyword_is_a_name_where_nothing_else_fits(word):
    model = utp.loads(
        f"{HORIZON} room {word} capacity 5 group {word} size 1"
        f" course {word} {{ part {word} {{ sessions 1 of 1h rooms 1 of {{{word}}} class {word} {{{word}}} }} }}"
        f" rule same_day(class {word}.{word}.{word})"
    )
    assert model.index.paths["class"] == [(word,) * 3]
    assert model.courses[0].parts[0].rooms.allowed == (word,)


def test_names_in_any_script_and_in_quotes():
    model = utp.loads(f'{HORIZON} teacher Zoe\u0301 teacher 教員 teacher "a \\"b\\" # c" @"TP 1" teacher _x-1')
    assert [teacher.name for teacher in model.teachers] == ["Zoé", "教員", 'a "b" # c', "_x-1"]
    assert model.teachers[2].labels == ("TP 1",)


def test_enrolment_and_sectioning_are_kept():
    model = utp.loads(
        f"{HORIZON} student s1 takes c  group g {{s1, s2}}"
        "course c { part p { sessions 1 of 1h class all {g} } part q { sessions 1 of 1h class a max 20 within p.all } }"
    )
    klass = model.courses[0].parts[1].classes[0]
    assert (klass.limit, klass.parent, model.groups[0].size) == (20, ("c", "p", "all"), 2)
    assert [(student.name, student.courses) for student in model.students] == [("s1", ("c",)), ("s2", ())]


def test_let_names_sets_windows_and_queries():
    base = f"{HORIZON} room a room b event e {{ sessions 2 of 1h rooms 1 of {{a, b}} class k }}"
    named = "let first = each class ranks 1  let am = first-day {early}"
    named += "  let first-day = week 1 monday  let monday = mon  let early = 08:00..12:00  let both = {a, b}"
    with_lets = utp.loads(f"{base} rule allowed_slots(first, am) rule allowed_rooms(first, both) {named}")
    rules = (
        "rule allowed_slots(each class ranks 1, week 1 mon 08:00..12:00) rule allowed_rooms(each class ranks 1, {a, b})"
    )
    assert with_lets == utp.loads(f"{base} {rules}")


def test_rules_are_numbered_as_written_with_includes_in_place(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "data.utp").write_text(
        f'{HORIZON} event e {{ sessions 2 of 1h class a class b }} include "more.utp"'
    )
    (tmp_path / "sub" / "more.utp").write_text("for k in class { rule same_day(k) prefer same_week(k) }")
    (tmp_path / "term.utp").write_text(
        'rule no_overlap(all) include "sub/data.utp" include "sub/more.utp" rule sequenced(all)'
    )
    numbered = [(rule.number, rule.predicate) for rule in utp.load(tmp_path / "term.utp").rules]
    assert numbered == [(1, "no_overlap"), (2, "same_day"), (3, "same_week"), (4, "sequenced")]


def test_included_files_may_repeat_the_horizon(tmp_path):
    (tmp_path / "data.utp").write_text(HORIZON + CALENDAR)
    (tmp_path / "same.utp").write_text(f'{HORIZON} {CALENDAR} include "data.utp"')
    (tmp_path / "other.utp").write_text(f'{HORIZON.replace("3 ", "4 ")} include "data.utp"')
    assert utp.load(tmp_path / "same.utp") == utp.load(tmp_path / "data.utp")
    with pytest.raises(utp.ModelError, match="horizon is declared twice"):
        utp.load(tmp_path / "other.utp")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(tour, tmp_path, encoding, newline):
    (tmp_path / "t.utp").write_bytes(tour.read_text(encoding="utf-8").replace("\n", newline).encode(encoding))
    model = utp.load(tmp_path / "t.utp")
    assert model == utp.load(tour)
    assert [d.code for d in model.diagnostics] == ["encoding"] * (encoding == "cp1252")
