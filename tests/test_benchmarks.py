"""Each benchmark runs from the repository alone. The inputs are tiny, and no time is judged."""

import runpy
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from conftest import ROOT, give_up, long

FOLDER = ROOT / "benchmarks"
SCRIPTS = [path.stem for path in sorted(FOLDER.glob("*.py")) if "__main__" in path.read_text(encoding="utf-8")]
TERM = """horizon { weeks 1 days mon..tue slot 1h } room hall teacher ada group g size 1
course c { part p { sessions 2 of 1h starts 09:00 rooms 1 of hall teachers 1 of ada class a {g} } }
rule no_overlap(each teacher) rule no_overlap(each group)
"""
# It is large enough for an editor to be told of its conflict separately.
CROWDED = """horizon { weeks 9 days 5 slots 9 } room cell capacity 1 group g size 2
event e { sessions 201 of 1slot rooms 1 of cell class a {g} } rule no_overlap(each group)
"""
# Two events of one student, in one room. They cost nothing on the same day.
EVENTS = "2 1 0 1\n1\n1 1\n"
# Each command, and a piece of the table that it prints.
TABLES = {
    "campuses --sessions 12 --seeds 2": "| tight 12 | optimal, 0 faults | 1.0, 1.0 |",
    "colouring triangle.col": "| triangle | 3 | 3 | 3 |",
    "competitions events.tim --workers=1": "| events | optimal, 0 faults | 1.0 | 0 |",
    "conflicts impossible.utp": "| yes | 1.0 | relaxed, 1 faults |",
    "constructs --sessions 20 --seeds 1 --weeks 1": "| 1 | optimal, 0 faults | 1.0 | 1.0 | 1.0 |",
    "days --sessions 1 --seeds 1 --kind school --backend auto --rule lunch": "| school 1 | auto | 1.0 | 1.0 |",
    "editing crowded.utp --edits 1": "| the quick proofs, on opening |",
    "enrolments --students 3": "| optimal |",
    "files term.utp impossible.utp --seeds 1": "| term | auto | optimal, 0 faults |",
    "generated --sessions 12": "| heavy | 0.6 | 1.0 | optimal, 0 faults |",
    "invigilators --exams 2 --invigilators 3 --free 60": "| 60 | optimal, 0 faults |",
    "joined college.xml --copies 2 --first": "| college | 2 | feasible, 0 faults |",
    "moves tour.utp --seconds 0.05": "| tour.utp | 47 |",
    "neighbourhoods college.xml --time-limit 0.3": "| college | ",
    "page --sessions 12 --runs 1": "| A key in the search box |",
    "qubo --exams 2 --periods 7 --time-limit 3": "| 2 | 7 | optimal, 0 |",
    "papers conference --backend=search --effort=300": "| feasible, 0 faults |",
    "registration --students 3": "| 3 | 18 |",
    "repairs --sessions 12 --absences 1 --kind loose": "| loose | ranks out of order | infeasible | 1 | 1 |",
    "rosters --people 3 --seeds 1 --population 2 --generations 1 --only plain": "| 1 in 0 s, none valid |",
    "slots term.utp --suggestions 1": "| term | A suggestion | 1 |",
    "workbench term.utp --sessions 1": "with nothing asked for ahead | 1 |",
    "wishes --sessions 6 --time-limit 1": "| `cp` | 1 s |",
}


@pytest.fixture
def measure(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return import_module("measure")


@pytest.fixture
def benchmark(measure, utpc, capsys, monkeypatch):
    """Runs a script and returns what it prints. Its commands run in this process, which saves starting each."""
    printed = []

    def execute(words):
        printed.append(capsys.readouterr().out)
        return measure.Process(*utpc(*words), seconds=1.0, megabytes=1.0)

    def run(command):
        name, *words = command.split()
        monkeypatch.setattr(sys, "argv", [name, *words])
        runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
        return "".join(printed) + capsys.readouterr().out

    monkeypatch.setattr(measure, "execute", execute)
    Path("term.utp").write_text(TERM)
    Path("impossible.utp").write_text(TERM + "rule forbidden_slots(teacher ada, tue)")
    Path("crowded.utp").write_text(CROWDED)
    Path("triangle.col").write_text("p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n")
    Path("events.tim").write_text(EVENTS)
    return run


@pytest.mark.parametrize(
    "command", [long(each) if each.startswith(("workbench", "invigilators", "papers")) else each for each in TABLES]
)
def test_it_prints_its_table(benchmark, tour, command):
    if command.startswith(("page", "workbench")) and not shutil.which("chromium"):
        give_up("needs chromium")
    shutil.copy(tour, "tour.utp")
    shutil.copy(ROOT / "examples" / "small-college.xml", "college.xml")
    assert TABLES[command] in benchmark(command)


def test_the_race_against_fet_cl_prints_both_sides(benchmark, shared):
    if not shutil.which("fet-cl"):
        give_up("needs fet-cl")
    shutil.copy(ROOT / "examples" / "small-school.fet", "school.fet")
    shutil.copy(shared / "tools" / "fet_referee.py", "referee.py")
    printed = benchmark("fet school.fet --referee referee.py")
    assert "| agrees |" in printed
    assert "Solved: fet-cl 1, utpc 1, of 1." in printed


@pytest.mark.parametrize("name", SCRIPTS)
def test_it_has_help(benchmark, capsys, name):
    with pytest.raises(SystemExit) as stop:
        benchmark(f"{name} --help")
    assert (stop.value.code, capsys.readouterr().out[:6]) == (0, "usage:")


@pytest.mark.parametrize(
    "name", ["competitions", "conflicts", "departments", "editing", "fet", "files", "moves", "slots"]
)
def test_missing_data_are_named_with_their_source(benchmark, capsys, name):
    with pytest.raises(SystemExit) as stop:
        benchmark(f"{name} absent.xml")
    assert stop.value.code == 2
    assert "there is no file absent.xml; docs/internals/outside-data.md says" in capsys.readouterr().err


def test_a_command_that_fails_ends_the_benchmark_with_its_message(measure, tmp_path):
    (tmp_path / "m.utp").write_text(TERM + "rule same_dya(all)")
    with pytest.raises(SystemExit, match=r"(?s)did you mean `same_day`.*ended with status 2"):
        measure.utpc("check", tmp_path / "m.utp")
