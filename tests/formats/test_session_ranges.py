"""A range of sessions in each format: it comes back as it was, or is refused by name."""

from pathlib import Path

import pytest

import utp

TERM = """horizon { weeks 1 days mon..tue slot 1h } calendar { starts 2026-09-07 zone "UTC" } room r
event e { sessions 0..3 of 1h rooms 1 of r class a }
prefer sessions_workload(all, min: 3, per: horizon)
"""
ONE = "place a:1 at week 1 mon 09:00 in r"


@pytest.mark.parametrize("extension", ["utp", "xlsx"])
def test_a_model_comes_back(utpc, extension):
    Path("m.utp").write_text(TERM)
    assert utpc("convert", "m.utp", "-o", f"copy.{extension}").status == 0
    copy = utp.load(f"copy.{extension}")
    assert (copy.courses, copy.rules) == (utp.loads(TERM).courses, utp.loads(TERM).rules)


@pytest.mark.parametrize("extension", ["utp", "json", "csv", "xlsx"])
@pytest.mark.parametrize("held", [0, 1])
def test_a_timetable_comes_back_without_what_is_left_out(tmp_path, extension, held):
    model = utp.loads(TERM + ONE * held)
    utp.Result("feasible", model, model.placed).save(path := tmp_path / f"t.{extension}")
    report = utp.check(model, timetable := utp.load_timetable(model, path))
    assert ([each.start for each in timetable], report.hard, report.cost) == ([9] * held, 0, [3 - held])


def test_a_calendar_has_only_what_is_held(tmp_path):
    model = utp.loads(TERM + ONE)
    utp.Result("feasible", model, model.placed).save(tmp_path / "t.ics")
    assert (tmp_path / "t.ics").read_text().count("BEGIN:VEVENT") == 1


@pytest.mark.parametrize(
    ("extension", "words"),
    [("xml", "`sessions 0..3`"), ("xml", "`per: horizon`"), ("sln", "`sessions 0..3`"), ("out", "`sessions 0..3`")],
)
def test_what_a_format_cannot_say_is_refused(utpc, extension, words):
    Path("m.utp").write_text(TERM)
    run = utpc("solve", "m.utp", "-o", f"t.{extension}")
    assert (run.status, words in run.err, Path(f"t.{extension}").exists()) == (2, True, False)


def sheet(folder, heading, cell):
    (folder / "m.csv").write_text(f"course,{heading},length\nart,{cell},1h\n")
    return utp.load(folder / "m.csv").courses[0].parts[0]


@pytest.mark.parametrize("cell", ["1..4", "1-4", "1 to 4"])
def test_a_cell_may_hold_a_range(tmp_path, cell):
    part = sheet(tmp_path, "sessions", cell)
    assert (part.sessions, part.optional) == (4, 3)


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("sessions", "2+", "does not end at a higher number"),
        ("sessions", "3-1", "does not end at a higher number"),
        ("sessions", "1-2 per week", "cannot be counted by the week"),
        ("sessions per week", "1..2", "cannot be counted by the week"),
    ],
)
def test_a_bad_range_is_refused_at_its_cell(tmp_path, heading, cell, words):
    with pytest.raises(utp.ModelError, match=f"cell B2: .*{words}"):
        sheet(tmp_path, heading, cell)
