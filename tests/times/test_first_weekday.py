"""Weeks that begin on Sunday or Saturday, and what was stored for them while every week began on Monday."""

import json
from datetime import timedelta
from pathlib import Path

import pytest

import utp

STORED = Path(__file__).parent / "first_weekday"


def model_of(days, body, calendar=""):
    return utp.loads(f"horizon {{ weeks 2 days {days} slot 1h }} {calendar and f'calendar {{ {calendar} }}'} {body}")


def when(timetable, *keys):
    return [tuple(row[key] for key in keys) for row in sorted(timetable.records(), key=lambda row: row["session"])]


@pytest.mark.parametrize(
    ("days", "order"),
    [
        ("sun..thu", "sun mon tue wed thu"),
        ("{sun, mon, tue, wed, thu}", "sun mon tue wed thu"),
        ("{sat, mon, sun}", "sat sun mon"),
        ("sat..fri", "sat sun mon tue wed thu fri"),
        ("{mon, fri, wed}", "mon wed fri"),
    ],
)
def test_the_week_runs_from_the_first_day_written(days, order):
    count = len(order.split())
    model = model_of(days, f"event e {{ sessions {count} of 1h starts week 1 09:00 class a }}")
    assert when(utp.solve(model).timetable, "day", "weekday") == list(enumerate(order.split(), 1))
    assert utp.loads(utp.dumps(model)) == model


@pytest.mark.parametrize(
    ("days", "calendar", "dates"),
    [
        ("sun..mon", "starts 2027-01-10", "01-10 01-11 01-17 01-18"),
        ("sun..mon", "starts 2027-01-11", "01-11 01-17 01-18"),
        ("sun..mon", "starts 2027-01-10 skip 2027-01-17", "01-10 01-11 01-24 01-25"),
        ("sun..mon", "starts 2027-01-10 skip 2027-01-21 closed 2027-01-24", "01-10 01-11 01-25"),
        ("{sat, tue}", "starts 2027-01-09", "01-09 01-12 01-16 01-19"),
        ("{tue, sat}", "starts 2027-01-11", "01-12 01-16 01-19 01-23"),
    ],
)
def test_dates_follow_the_week(days, calendar, dates):
    model = model_of(days, f"event e {{ sessions {len(dates.split())} of 1h starts 09:00 class a }}", calendar)
    assert when(utp.solve(model).timetable, "date") == [(f"2027-{each}",) for each in dates.split()]


@pytest.mark.parametrize("backend", ["auto", "cp", "asp", "milp"])
def test_distances_and_ranges_follow_the_week(backend):
    model = utp.loads("""horizon { weeks 1 days sun..thu slot 1h } event e { sessions 3 of 1h starts 09:00 class a }
        prefer allowed_slots(class a ranks 1, sun) weight 5
        prefer allowed_slots(class a ranks last, sun..mon) weight 2""")
    result = utp.solve(model, backend)
    assert (result.status, result.cost) == ("optimal", [2])


def test_a_range_runs_forward_in_its_own_week():
    with pytest.raises(utp.ModelError, match="runs from mon to sun"):
        model_of("mon..fri", "rule allowed_slots(all, sun..thu)")
    with pytest.raises(utp.ModelError, match="runs from sun to sat"):
        model_of("sun..thu", "rule allowed_slots(all, thu..mon)")
    every_day = model_of("sun..thu", "event e { sessions 1 of 1h starts mon..sun class a }")
    assert every_day == model_of("sun..thu", "event e { sessions 1 of 1h class a }")


def test_the_builder_and_the_sheets_begin_it_alike(tmp_path):
    def weekdays(days):
        return utp.Builder(weeks=1, days=days, slot=timedelta(hours=1)).build().horizon.weekdays

    assert (weekdays(["sun", "mon"]), weekdays({"fri", "tue", "mon"})) == ((6, 0), (0, 1, 4))
    (tmp_path / "m.csv").write_text("course,sessions,length,days\nArt,1,1h,Sun-Thu")
    assert utp.load(tmp_path / "m.csv").horizon.weekdays == (6, 0, 1, 2, 3)


KINDS = ["json", "csv", "xlsx", "xml", "utp", "sln", "out"]
PLACED = [(2, "sun", "2027-01-24", "09:00"), (2, "mon", "2027-01-25", "10:00"), (3, "thu", "2027-02-04", "11:00")]


@pytest.mark.parametrize("kind", KINDS)
def test_a_timetable_of_format_version_1_keeps_its_weekdays(kind):
    model = utp.load(STORED / "model.utp")
    assert when(utp.load_timetable(model, STORED / f"timetable.{kind}"), "week", "weekday", "date", "start") == PLACED


@pytest.mark.parametrize("kind", KINDS)
def test_a_timetable_comes_back(utpc, kind):
    assert utpc("export", STORED / "model.utp", STORED / "timetable.json", "-o", f"t.{kind}").status == 0
    found = utp.load_timetable(utp.load(STORED / "model.utp"), f"t.{kind}")
    assert when(found, "week", "weekday", "date", "start") == PLACED


def test_old_dates_get_a_warning_and_old_releases_a_version_that_they_refuse(utpc):
    assert (
        "count weeks from Monday" in utpc("export", STORED / "model.utp", STORED / "timetable.csv", "-o", "t.json").err
    )
    stored = json.loads(Path("t.json").read_text())
    days = {row["class"][-1]: row["day"] for row in stored["sessions"]}
    assert (stored["format_version"], stored["horizon"]["weekdays"][0], days) == (2, "sun", {"a": 1, "b": 2, "c": 5})


@pytest.mark.parametrize("kind", ["xlsx", "xml"])
def test_a_model_survives_the_other_formats(utpc, kind):
    assert utpc("convert", STORED / "model.utp", "-o", f"m.{kind}").status == 0
    model, copy = utp.load(STORED / "model.utp"), utp.load(f"m.{kind}")
    assert (copy.horizon, copy.calendar) == (model.horizon, model.calendar)


@pytest.mark.parametrize("kind", ["utp", "xml"])
def test_a_file_of_format_version_1_can_still_be_included(kind):
    path = json.dumps(str(STORED / f"timetable.{kind}"))
    model = utp.loads(f"horizon {{ weeks 3 days {{sun, mon, tue, wed, thu}} slot 1h }} include {path}")
    assert [(row["week"], row["weekday"]) for row in model.placed.records(model)] == [each[:2] for each in PLACED]
