"""Stored timetables that were damaged, or saved again by another program."""

import json

import pytest

import utp
from conftest import ROOT

STORED = ROOT / "tests" / "promises" / "version-1" / "earlier"


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ('"format_version": 1', '"format_version": 99', "has format version 99", 2),
        ('"slots": 48', '"slots": 24', "another horizon", 4),
        ('"rank": 2', '"rank": 3', "has 2 sessions", 7),
        ('"rank": 2', '"rank": 1', "placed twice", 7),
        ('"rank": 2', '"rank": "2"', "whole number", 7),
        ('"fair"', '"fare"', "did you mean `fair.all`", 8),
        ('"rooms": []', '"room": []', "did you mean `rooms`", 8),
        ('"day": 5', '"day": 6', "from 1 to 5", 8),
        ('"sessions": [', '"sessions": [,', "not valid JSON", 5),
    ],
)
def test_a_damaged_timetable(tmp_path, old, new, cause, line):
    (tmp_path / "t.json").write_bytes((STORED / "timetable-1.json").read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(utp.ModelError, match=cause) as caught:
        utp.load_timetable(utp.load(STORED / "model-1.utp"), tmp_path / "t.json")
    assert caught.value.diagnostics[0].line == line


@pytest.mark.parametrize("name", ["timetable-1.json", "timetable-1.xml"])
def test_accents_and_numbers_as_other_tools_save_them(tmp_path, name):
    text = (STORED / name).read_text(encoding="utf-8").replace("é", "e\u0301").replace('"rank": 2', '"rank": 2.0')
    (tmp_path / name).write_text(text, encoding="utf-16")
    model = utp.load(STORED / "model-1.utp")
    assert utp.load_timetable(model, tmp_path / name) == utp.load_timetable(model, STORED / name)


def test_a_json_timetable_fits_the_model_in_xml_too():
    model = utp.load(STORED / "timetable-1.xml")
    assert utp.check(model, utp.load_timetable(model, STORED / "timetable-1.json")).hard == 0


def test_an_unknown_room_is_a_violation(tmp_path):
    data = json.loads((STORED / "timetable-1.json").read_bytes())
    data["sessions"][2]["rooms"] = ["attic"]
    (tmp_path / "t.json").write_text(json.dumps(data))
    model = utp.load(STORED / "model-1.utp")
    (violation,) = utp.check(model, utp.load_timetable(model, tmp_path / "t.json")).violations
    assert violation.message == "fair.all:1: the model has no room attic"
