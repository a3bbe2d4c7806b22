"""What the command writes, and where: never over the model, and the same bytes whatever the streams are like."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import vobject

import utp

ONE_CLASS = r"""horizon { weeks 2 days mon..fri slot 30min } room "B2\\North" room spare teacher "Łukasz"
    event seminar { sessions 2 of 1h starts 09:00 rooms 1 of "B2\\North" teachers 1 of "Łukasz" class all }
    rule no_overlap(each teacher)"""
FILES = {
    "all.utp": """include "classes.csv" include "pins.utp" include "lets.utp" include "empty.utp"
        rule allowed_slots(all, x)""",
    "classes.csv": "course,sessions,length\nArt,2,1h\n",
    "term.csv": "setting,value\nweeks,3\n",
    "rooms.csv": "room,capacity\n",
    "pins.utp": "pin all:1 at week 1 mon 09:00\n",
    "lets.utp": "let x = mon..tue\n",
    "empty.utp": "# To be agreed.\n",
}


@pytest.fixture
def one_class(utpc):
    Path("m.utp").write_text(ONE_CLASS, encoding="utf-8")


@pytest.mark.parametrize("name", [*FILES, "link.utp"])
def test_no_file_of_the_model_is_overwritten(utpc, name):
    for each, text in FILES.items():
        Path(each).write_text(text)
    os.link("pins.utp", "link.utp")
    assert utpc("solve", "all.utp", "-o", "t.json").status == 0
    commands = [("solve", "all.utp"), ("convert", "all.utp"), ("export", "all.utp", "t.json"), ("section", "all.utp")]
    commands += [("repair", "all.utp", "t.json")] + [("solve", "classes.csv")] * name.endswith(".csv")
    for command in commands:
        run = utpc(*command, "-o", name)
        assert (run.status, "not overwritten" in run.err) == (2, True), command
    assert {each: Path(each).read_text() for each in FILES} == FILES


def command(*words, **options):
    return subprocess.run([sys.executable, "-m", "utp", *words], capture_output=True, timeout=120, **options)


@pytest.mark.skipif(os.name == "nt", reason="closes a descriptor before the program starts")
@pytest.mark.parametrize("closed", [(1,), (0, 1, 2)])
def test_closed_streams_lose_no_file(one_class, closed):
    run = command("solve", "m.utp", "-o", "t.csv", preexec_fn=lambda: [os.close(each) for each in closed])
    assert (run.returncode, len(utp.load_timetable(utp.load("m.utp"), "t.csv"))) == (0, 2)


def test_a_redirected_program_has_the_bytes_of_the_file(one_class, utpc):
    assert utpc("compile", "m.utp", "--backend", "asp", "-o", "p.lp").status == 0
    run = command("compile", "m.utp", "--backend", "asp", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (run.stdout, "Ł".encode() in run.stdout) == (Path("p.lp").read_bytes(), True)


@pytest.mark.parametrize(
    ("folder", "word"), [("a", "a/term.utp"), ("a b", '"a b/term.utp"'), ("a\\b", '"a\\b/term.utp"')]
)
def test_init_suggests_a_command_that_every_shell_takes(utpc, folder, word):
    assert f"utpc solve {word} -o" in utpc("init", folder).out


def calendar(path):
    return vobject.readOne(Path(path).read_bytes().decode())


def test_terms_with_no_name_have_ids_of_their_own(one_class, utpc):
    for name, starts in (("a.ics", "2027-02-01"), ("b.ics", "2027-09-06"), ("c.ics", "2027-09-06")):
        assert utpc("solve", "m.utp", "-o", name, "--starts", starts, "--zone", "UTC").status == 0
    spring, autumn, again = ({each.uid.value for each in calendar(f"{name}.ics").vevent_list} for name in "abc")
    assert (spring & autumn, autumn) == (set(), again)


def test_calendars_keep_backslashes_and_always_have_a_component(one_class, utpc):
    assert utpc("solve", "m.utp", "-o", "t.ics", "--starts", "2027-09-06", "--zone", "UTC", "--split").status == 0
    assert calendar("t.ics").vevent.location.value == "B2\\North"
    assert [each.name for each in calendar("t/room-spare.ics").components()] == ["VTIMEZONE"]


@pytest.mark.parametrize("code", ["ffff", "fffe", "0001"])
def test_a_character_that_xml_forbids_damages_no_workbook(utpc, code):
    Path("m.utp").write_text(ONE_CLASS.replace("Łukasz", f"a\\u{code}"))
    assert utpc("solve", "m.utp", "-o", "t.xlsx").status == utpc("check", "m.utp", "t.xlsx").status == 0
