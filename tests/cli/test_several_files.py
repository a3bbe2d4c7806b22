"""The files, keys and messages of `solve --count` and `solve --frontier`."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import utp
from conftest import long

# Timetables that differ in both sessions: 09:00 and 10:00 (0), 10:00 and 09:00 (1 + 2), both at 11:00 (4 + 8).
TALKS = """horizon { weeks 1 days mon..fri slot 1h }
event talk { sessions 1 of 1h starts {09:00, 10:00, 11:00} on mon class a class b }
prefer forbidden_slots(class a, 10:00..11:00)
prefer forbidden_slots(class a, 11:00..12:00) weight 4
prefer forbidden_slots(class b, 09:00..10:00) weight 2
prefer forbidden_slots(class b, 11:00..12:00) weight 8
"""
LATE = TALKS + 'prefer "private: a secret": allowed_slots(all, 11:00..12:00) priority 2\n'


@pytest.mark.parametrize("backend", ["auto", "cp", "asp", long("milp"), long("casp")])
def test_there_is_no_fourth(utpc, backend):
    Path("m.utp").write_text(TALKS)
    found = utpc("solve", "m.utp", "--count", 4, "--differ", 2, "--backend", backend, "-o", "t.csv", "--json").json
    assert (found["status"], found["cost"], found["complete"]) == ("optimal", [0], True)
    assert [(each["status"], each["cost"]) for each in found["timetables"]] == [("optimal", [c]) for c in (0, 3, 12)]
    assert sorted(map(str, Path().glob("t*"))) == ["t-1.csv", "t-2.csv", "t-3.csv"]
    assert [utpc("check", "m.utp", f"t-{n}.csv", "--json").json["cost"] for n in (1, 2, 3)] == [[0], [3], [12]]


def test_the_frontier_is_plotted_beside_its_files(utpc):
    Path("m.utp").write_text(LATE)
    Path("t-7.json").write_text("old")
    found = utpc("solve", "m.utp", "--frontier", "-o", "t.json", "--json").json
    assert [each["cost"] for each in found["timetables"]] == [[0, 2], [4, 1], [12, 0]]
    assert ([each["code"] for each in found["diagnostics"]], found["plot"]) == (["stale-file"], "t-frontier.svg")
    text = " ".join(ElementTree.parse("t-frontier.svg").getroot().itertext())
    assert "Priority 2" in text and "secret" not in text


@pytest.mark.parametrize("more", ["prefer same_start(all) priority 3", long("")])
def test_python_plots_any_number_of_priorities(tmp_path, more):
    utp.solve(utp.loads((LATE if more else TALKS) + more), frontier=True).plot(tmp_path / "f.png")
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("flags", [["--count", 3], ["--frontier"]])
def test_no_numbered_file_replaces_one_of_the_model(utpc, flags):
    Path("t-3.utp").write_text(LATE)
    Path("m.utp").write_text('include "t-3.utp"')
    run = utpc("solve", "m.utp", *flags, "-o", "t.utp")
    assert (run.status, "not overwritten" in run.err, Path("t-3.utp").read_text()) == (2, True, LATE)


def test_an_impossible_model_gives_no_file(utpc):
    Path("m.utp").write_text(LATE + "rule forbidden_slots(all, mon)")
    run = utpc("solve", "m.utp", "--frontier", "-o", "t.csv", "--json")
    assert (run.status, run.json["status"], run.json["timetables"], list(Path().glob("t*"))) == (
        1,
        "infeasible",
        [],
        [],
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--count 2 --frontier", "`--frontier` cannot be combined with `--count`"),
        ("--count 2 --relax", "`--count` cannot be combined with `--relax`"),
        ("--differ 2", "`--differ` needs `--count`"),
        ("--plot f.svg", "add `--frontier`"),
        ("--frontier --plot f.gif", ".svg, .png or .pdf"),
        ("--frontier --plot nowhere/f.svg", "does not exist"),
        ("--count 2 -o .", "this is a folder"),
    ],
)
def test_bad_flags_are_refused(utpc, flags, message):
    Path("m.utp").write_text(LATE)
    run = utpc("solve", "m.utp", *flags.split())
    assert (run.status, message in run.err) == (2, True), run.err
