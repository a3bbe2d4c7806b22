"""Sheets as offices write them: each is read rightly, or what is not understood is named."""

import csv
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.styles import Font
from test_sheet_models import save

import utp

HEADER = ["course", "kind", "sessions", "length", "teachers", "groups", "rooms"]
ALGEBRA = ["Algebra", "lecture", 2, "1h", "Ada", "Y1", "Hall"]
BOTANY = ["Botany", "lecture", 2, "1h", "Bao", "Y1", "Hall"]
CLASSES = [HEADER, ALGEBRA]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return name


def said(model, severity=None):
    return "\n".join(str(each) for each in model.diagnostics if severity in (None, each.severity))


def refusal(path):
    with pytest.raises(utp.ModelError) as raised:
        utp.load(path)
    return str(raised.value)


def written_rules(model):
    return [(rule.predicate, rule.queries, rule.arguments, rule.preference) for rule in model.rules if rule.number]


def means(model, text):
    """Whether its numbered rules are those."""
    return written_rules(model) == written_rules(utp.loads(utp.dumps(model.but(rules=())) + text))


def with_times(name, rows):
    save("t.xlsx", Classes=CLASSES, **{name: rows})
    return "t.xlsx"


MONDAY = [["teacher", "days"], ["Ada", "Mon"]]
BUSY, FREE = "rule forbidden_slots(teacher Ada, mon)", "rule allowed_slots(teacher Ada, mon)"
SENSES = {
    BUSY: "Unavailability, Staff absences, Away, Days off, Not available, Indisponibilités, Nicht verfügbar, Sheet2",
    FREE: "Availability, staff_availability, Can teach, Disponibilités, Verfügbarkeit, Disponibilidad, Доступность",
    "prefer allowed_slots(teacher Ada, mon)": "Preferred days, Wishes, Wünsche, Vœux",
    "prefer forbidden_slots(teacher Ada, mon)": "Preferred days off, Days to avoid, Would rather not",
}


@pytest.mark.parametrize(("name", "rule"), [(n, rule) for rule, names in SENSES.items() for n in names.split(", ")])
def test_a_sheets_name_says_what_its_times_are(name, rule):
    assert means(model := utp.load(with_times(name, MONDAY)), rule)
    assert (name in said(model, "warning")) == (name == "Sheet2")


@pytest.mark.parametrize(
    ("name", "rows", "rule"),
    [
        ("Sheet2", [["teacher", "available days"], ["Ada", "Mon"]], FREE),
        ("Sheet2", [["teacher", "days (available)"], ["Ada", "Mon"]], FREE),
        ("Sheet2", [["When staff can teach"], *MONDAY], FREE),
        ("Sheet2", [["teacher", "Available"], ["Ada", "Mon"]], FREE),
        ("Availability", [["teacher", "days off"], ["Ada", "Mon"]], BUSY),
        ("Availability", [["teacher", "day", "available?"], ["Ada", "Mon", "no"]], BUSY),
        ("Availability", [["teacher", "day", "status"], ["Ada", "Mon", "Unavailable"]], BUSY),
        ("Autumn", [["who", "day", "status"], ["Ada", "Mon", "available"]], FREE),
        ("Autumn", [["who", "day", "reason"], ["Ada", "Mon", "dentist"]], BUSY),
    ],
)
def test_a_heading_a_title_or_a_cell_may_say_it_instead(name, rows, rule):
    assert means(utp.load(with_times(name, rows)), rule)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Free days", MONDAY),
        ("Office hours", MONDAY),
        ("Saatavuus", MONDAY),
        ("Availability", [["When staff cannot teach"], *MONDAY]),
        ("Availability", [["teacher", "days", "reason"], ["Ada", "Mon", "dentist"]]),
        ("Availability", [["teacher", "Mon", "Tue"], ["Ada", "x", None]]),
        ("Preferences", [["who", "days", "weight"], ["Ada", "Mon", 3]]),
    ],
)
def test_times_that_could_be_read_both_ways_are_refused(name, rows):
    assert f"`{name}`" in refusal(with_times(name, rows))


def test_rows_of_availability_add_up():
    rows = [["teacher", "days", "from", "to"], ["Ada", "Tue", "9:00", "10:00"], ["Ada", "Thu", "14:00", "15:00"]]
    term = [["setting", "value"], ["weeks", 1]]
    save("t.xlsx", Classes=CLASSES, Availability=rows, Term=term)
    found = [(row["weekday"], row["start"]) for row in utp.solve(utp.load("t.xlsx")).timetable.records()]
    assert found == [("tue", "09:00"), ("thu", "14:00")]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Contracts", [["name", "start", "end"], ["Ada", "2026-09-01", "2029-08-31"]]),
        ("Verträge", [["teacher", "from", "to", "days"], ["Ada", "1.9.2026", "31.8.2029", 3]]),
        ("Phones", [["name", "room", "phone"], ["Ada", "3.14", 4471]]),
        ("Sheet2", [["name", "room", "phone"], ["Ada", "3.14", 4471]]),
        ("Keys", [["room", "name"], ["3.14", "Ada"]]),
        ("Mail", [["teacher", "address"], ["Bao", "bao@example.org"]]),
        ("Marks", [["student", "course", "mark"], ["s1", "Algebra", 12]]),
    ],
)
def test_a_sheet_about_something_else_changes_nothing(name, rows):
    model = utp.load(with_times(name, rows))
    assert model == utp.load(write("plain.csv", CLASSES))
    assert f"sheet {name}: " in said(model, "warning") and "not read" in said(model, "warning")


def test_a_list_with_capacities_is_one_of_rooms_under_any_name():
    model = utp.load(with_times("Estate", [["floor", "room", "seats"], [1, "Hall", 80]]))
    assert (model.rooms[0].capacity, "read as the list of rooms" in said(model)) == (80, True)


@pytest.mark.parametrize(
    ("name", "rule"),
    [("absences.csv", BUSY), ("Staff leave.CSV", BUSY), ("congés.csv", BUSY), ("teacher-availability.csv", FREE)],
)
def test_a_file_of_times_beside_the_classes_is_read(name, rule):
    write(name, MONDAY)
    assert means(utp.load(write("classes.csv", CLASSES)), rule)


@pytest.mark.parametrize("name", ["ada.csv", "absences-2025.csv", "old absences.csv", "absences.xlsx"])
def test_a_file_beside_the_classes_that_is_not_read_is_named(name):
    write(name, MONDAY)
    model = utp.load(write("classes.csv", CLASSES))
    assert (written_rules(model), f"{name}, beside this, is not read" in said(model, "warning")) == ([], True)


def test_a_timetable_beside_the_classes_needs_no_word(utpc):
    write("classes.csv", CLASSES)
    first, second = (utpc("solve", "classes.csv", "-o", "t.csv") for _ in range(2))
    assert (second.status, second.err) == (0, first.err)


def naming(column, *texts):
    """A class for each text, all on Monday at nine, and with nothing else in common."""
    rows = [[f"c{n}", 1, "1h", text, "Mon", "9:00", 1] for n, text in enumerate(texts)]
    return write("t.csv", [["course", "sessions", "length", column, "days", "starts", "weeks"], *rows])


JOINTS = [" & ", "&", "+", " + ", " and ", " AND ", " et ", " und ", " y ", " with ", " и "]


@pytest.mark.parametrize("joint", JOINTS)
@pytest.mark.parametrize(
    ("column", "a", "b"), [("teachers", "Ada", "Bao Tran"), ("groups", "Y1", "Y2"), ("rooms", "Hall", "R&D Lab")]
)
def test_names_that_are_joined_are_all_booked(column, a, b, joint):
    model = utp.load(naming(column, a + joint + b, a, b))
    assert ([each.name for each in getattr(model, column)], a + joint + b in said(model)) == ([a, b], True)
    part = model.courses[0].parts[0]
    assert len(part.classes[0].groups) == 2 if column == "groups" else getattr(part, column).count.low == 2


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        ("teachers", ["Ada & Bao", "Ada"]),
        ("teachers", ["Ada & Bao", "Bao & Cleo"]),
        ("teachers", ["Marsh, H", "Marsh, H"]),
        ("teachers", ["Marsh, H. J.", "Marsh,H. J."]),
        ("teachers", ["MARSH, Helen", "MARSH, Helen"]),
        ("groups", ["Y1/Y2", "Y1", "Y2"]),
        ("groups", ["Y1, Y2; Y3", "Y1", "Y2"]),
        ("class", ["1A", "1A"]),
        ("class", ["1A+1B", "1A", "1B"]),
        ("cohort", ["1A", "1A"]),
        ("Klasse", ["1A", "1A"]),
        ("tutor", ["Ada", "Ada"]),
    ],
)
def test_no_one_is_booked_twice(column, texts):
    assert utp.solve(utp.load(naming(column, *texts)), "cp", workers=1).status == "infeasible"


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        ("teachers", ["Ada/Bao", "Ada"]),
        ("teachers", ["Ada Bao", "Ada", "Bao"]),
        ("teachers", ["Ada & Bao, Cleo", "Ada"]),
        ("teachers", ["Marsh, HJ"]),
        ("teachers", ["Moreau, Ada", "Ada Moreau"]),
        ("teachers", ["Ada?", "Ada"]),
        ("groups", ["Y1+2", "Y1"]),
        ("groups", ["Y1+Y2", "Y2+Y3"]),
        ("groups", ["Y1/Y2", "Y2/Y3"]),
        ("groups", ["Y1-Y3", "Y1", "Y3"]),
        ("groups", ["Y1 Y2", "Y1", "Y2"]),
        ("groups", ["Y1 (half)", "Y1"]),
        ("groups", ["All", "Y1"]),
        ("rooms", ["Lab 1/2", "Lab 1"]),
    ],
)
def test_a_name_that_may_be_several_is_refused(column, texts):
    assert texts[0] in refusal(naming(column, *texts))


@pytest.mark.parametrize(
    ("column", "texts", "names"),
    [
        ("teachers", ["Ada, Bo"], ["Ada", "Bo"]),
        ("teachers", ["AB, CD", "A, B"], ["AB", "CD", "A", "B"]),
        ("teachers", ["Ada, H", "H"], ["Ada", "H"]),
        ("teachers", ["Marsh, H, Tran, B.", "Ada or Tran"], None),
        ("teachers", ["Ortega y Gasset", "Ramón y Cajal", "Jean-Luc", "Luc"], ...),
        ("teachers", ['"Ada & Bao"', "Ada"], ["Ada & Bao", "Ada"]),
        ("groups", ["C++", "C", "CS/1", "CS/2", "Year 1", "Year 2"], ...),
        ("rooms", ["R&D Lab", "R&D Office", "Lab", "B/101", "B/102", "1/14", "1/15"], ...),
    ],
)
def test_what_only_looks_alike_is_left_alone(column, texts, names):
    model = utp.load(naming(column, *texts))
    found = [each.name for each in getattr(model, column)]
    if names is None:
        assert found[:2] == ["Marsh, H", "Tran, B."]
    else:
        assert (found, said(model, "warning")) == (texts if names is ... else names, "")


@pytest.mark.parametrize("other", ["Dr Moreau", "A. Moreau", "Moreau Ada"])
def test_teachers_who_may_be_one_get_a_warning(other):
    model = utp.load(naming("teachers", "Ada Moreau", "Bao Moreau" if other[0] == "A" else "Bao Tran", other))
    assert f"`{other}` and `Ada Moreau` are read as two" in said(model, "warning")


def test_classes_are_no_groups_where_a_column_says_that_there_are_none():
    rows = [["course", "sessions", "length", "class", "groups"], ["Art", 1, "1h", "a", ""], ["Music", 1, "1h", "a", ""]]
    assert utp.load(write("t.csv", rows)).groups == ()


def test_what_is_hidden_is_left_out_and_named():
    book = save("t.xlsx", Classes=[*CLASSES, BOTANY], OldTimetable=[HEADER, ["Latin", *BOTANY[1:]]])
    book["Classes"].row_dimensions[3].hidden, book["OldTimetable"].sheet_state = True, "hidden"
    book.save("t.xlsx")
    model = utp.load("t.xlsx")
    assert ([course.name for course in model.courses], said(model, "warning").count("hidden")) == (["Algebra"], 2)


def _filter(sheet):
    sheet.auto_filter.ref, sheet.row_dimensions[3].hidden = "A1:G3", True
    sheet.auto_filter.add_filter_column(4, ["Ada"])


@pytest.mark.parametrize(
    ("mark", "words"),
    [
        (_filter, "cell A3: this row is hidden from view, and read"),
        (lambda sheet: setattr(sheet.column_dimensions["E"], "hidden", True), "`teachers` is hidden, and is read"),
        (lambda sheet: setattr(sheet["A3"], "font", Font(strike=True)), "struck through, and read"),
        (lambda sheet: setattr(sheet["A3"], "comment", Comment("not on Monday", "")), "comments on its cells"),
        (lambda sheet: [sheet.cell(1, 8, "Notes"), sheet.cell(2, 8, "not on Monday")], "`Notes` is taken for remarks"),
    ],
)
def test_a_filter_or_a_mark_drops_nothing_and_is_named(mark, words):
    book = save("t.xlsx", Classes=[*CLASSES, BOTANY])
    mark(book["Classes"])
    book.save("t.xlsx")
    model = utp.load("t.xlsx")
    assert (model == utp.load(write("plain.csv", [*CLASSES, BOTANY])), words in said(model)) == (True, True)


def test_a_timetable_is_read_whole_whatever_is_hidden(utpc):
    assert utpc("solve", write("m.csv", CLASSES), "-o", "t.xlsx").status == 0
    book = openpyxl.load_workbook("t.xlsx")
    book["Timetable"].row_dimensions[2].hidden = True
    book.save("t.xlsx")
    assert len(utp.load_timetable(utp.load("m.csv"), "t.xlsx")) == 2


def by_week(heading="sessions", sessions=2, **more):
    write("term.csv", [["setting", "value"], ["weeks", 4]])
    return write(
        "t.csv", [[*HEADER[:2], heading, *HEADER[3:], *more], [*ALGEBRA[:2], sessions, *ALGEBRA[3:], *more.values()]]
    )


@pytest.mark.parametrize(
    "cells",
    [{"heading": h} for h in ("sessions (per week)", "Sessions/wk", "weekly sessions", "sessions [pro Woche]")]
    + [{"sessions": "2 a week"}, {"sessions": "2x/semaine"}],
)
def test_sessions_counted_by_the_week(cells):
    rows = utp.solve(utp.load(by_week(**cells))).timetable.records()
    assert Counter(row["week"] for row in rows) == {1: 2, 2: 2, 3: 2, 4: 2}


def test_a_regular_class_counted_by_the_week_keeps_its_times():
    rows = utp.solve(utp.load(by_week("sessions per week", weeks="1, 3-4", every="week"))).timetable.records()
    assert [row["week"] for row in rows] == [1, 1, 3, 3, 4, 4]
    assert sorted(Counter((row["day"], row["start"]) for row in rows).values()) == [3, 3]


@pytest.mark.parametrize("heading", ["sessions (per fortnight)", "length (hours per week)", "rooms (excluded)"])
def test_a_remark_that_changes_a_column_is_refused(heading):
    header = [heading if heading.startswith(each) else each for each in HEADER]
    assert heading.partition("(")[2][:-1] in refusal(write("t.csv", [header, ALGEBRA]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[*HEADER[:4], "teachers (backup)", *HEADER[5:]], ALGEBRA], "`backup` in this heading is not understood"),
        ([BOTANY, *CLASSES], "above the header"),
        ([["", *HEADER], ["x", *ALGEBRA]], "no heading"),
        ([[*HEADER, "weeks"], [*ALGEBRA, 2]], "week 2 alone"),
        ([[*HEADER, "starts"], [*ALGEBRA, "9:00-10:00"]], "any start within"),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_warning(rows, words):
    assert words in said(utp.load(write("t.csv", rows)), "warning")


def test_a_row_of_totals_is_no_course():
    rows = [["course", "sessions", "length"], ["Total Quality Management", 2, "1h"], ["Total", 2, "2h"]]
    model = utp.load(write("t.csv", rows))
    assert ([course.name for course in model.courses], "totals" in said(model)) == ([rows[1][0]], True)


@pytest.mark.parametrize(("value", "cause"), [(0, "never been worked out"), ("Ada", None)])
def test_a_formula_that_a_program_wrote_counts_only_with_its_value(value, cause):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ALGEBRA)
        sheet.write_formula("E2", '=PROPER("ada")', None, value)
    assert cause in refusal("t.xlsx") if cause else utp.load("t.xlsx").teachers[0].name == "Ada"


def published(path):
    if path.endswith(".xlsx"):
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    return Path(path).read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["classes.csv", "m.utp", "m.xlsx"])
def test_the_reason_for_an_absence_is_published_only_if_asked(utpc, model):
    write(
        "unavailability.csv",
        [["who", "days", "reason", "weight"], ["Ada", "Mon", "hospital", ""], ["Ada", "all", "hospital", 1]],
    )
    assert utpc("convert", write("classes.csv", CLASSES), "-o", "m.utp", "-o", "m.xlsx").status == 0
    files = ["t.html", "t.ics", "t.xlsx", "t.csv", "t.txt", "t.json"]
    assert (
        utpc("solve", model, "--starts", "2027-09-06", *(word for name in files for word in ("-o", name))).status == 0
    )
    assert [name for name in files if "hospital" in published(name)] == []
    assert utpc("export", model, "t.json", "-o", "t.html", "--private").status == 0
    assert "hospital" in published("t.html")


def test_a_long_session_fills_its_rows_of_the_printed_grid(utpc):
    rows = [["Botany", "3h", "Mon", "9:00"], ["Algebra", "1h", "Tue", "10:00"], ["Ethics", "1h", "Wed", "12:00"]]
    header = ["course", "length", "days", "starts", "sessions", "groups", "weeks"]
    assert utpc("solve", write("m.csv", [header, *([*row, 1, "Y1", 1] for row in rows)]), "-o", "t.xlsx").status == 0
    sheet = openpyxl.load_workbook("t.xlsx")["group Y1"]
    assert [sheet.cell(row, 1).value for row in (4, 5, 6)] == ["09:00", "10:00", "12:00"]
    assert (list(map(str, sheet.merged_cells.ranges)), sheet["B4"].value[:6], sheet["B6"].value or "") == (
        ["B4:B5"],
        "Botany",
        "",
    )


def test_a_row_of_units_is_part_of_the_header():
    rows = [HEADER, ["", "", "per week", "(hours)"], [*ALGEBRA[:3], 1.5, *ALGEBRA[4:]]]
    part = utp.load(write("t.csv", [["```csv"], *rows, ["```"]])).courses[0].parts[0]
    assert (part.sessions, part.length) == (2 * 12, 3)


def test_a_kind_is_one_however_it_is_spelt():
    kinds = [("Art", "lab", "a"), ("Art", "Lab.", "b"), ("Music", "LAB", "a"), ("Drama", "lab", "a")]
    model = utp.load(
        write("t.csv", [["course", "kind", "groups", "sessions", "length"], *([*k, 1, "1h"] for k in kinds)])
    )
    parts = [(part.name, "lab" in part.labels) for course in model.courses for part in course.parts]
    assert parts == [("lab", True), ("LAB", True), ("lab", True)]


def test_the_page_names_no_student(utpc):
    Path("m.utp").write_text("""horizon { weeks 1 days mon slot 1h } group g {Quentin}
        event e { sessions 1 of 1h class a {g} } prefer forbidden_slots(each student, mon)""")
    assert utpc("solve", "m.utp", "-o", "t.html").status == 0
    assert ("Quentin" in published("t.html"), "for 1 student:" in published("t.html")) == (False, True)
