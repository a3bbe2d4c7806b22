"""The competitions' formats, against hand-worked costs and an independent scorer."""

from pathlib import Path
from random import Random

import pytest

import utp
from conftest import SEEDS

CTT = """Name: Small one
Courses: 3
Rooms: 2
Days: 2
Periods_per_day: 3
Curricula: 1
Constraints: 1

COURSES:
algebra ada 2 2 30
botany ada 1 1 10
chemistry bob 2 1 25

ROOMS:
big 28
small 20

CURRICULA:
year1 2 algebra chemistry

UNAVAILABILITY_CONSTRAINTS:
botany 0 0

END.
"""
OUT = "algebra small 0 1\nalgebra big 0 0\nbotany small 1 0\nchemistry big 0 2\nchemistry big 1 2\n"
# Four events, two rooms, one feature and two students. Only the first room has the feature, which event 3 needs.
TIM = "4 2 1 2\n2\n1\n1 1 1 0\n0 0 1 1\n1\n0\n0\n0\n0\n1\n"
# Event 0 cannot take the first slot, and comes before event 1.
TIM_2007 = TIM + "0 " + "1 " * 179 + "\n0 1 0 0\n-1 0 0 0\n0 0 0 0\n0 0 0 0\n"
SLN = "6 1\n7 1\n8 0\n9 0\n"


@pytest.fixture
def check(utpc):
    def run(model, text, solution, lines):
        Path(model).write_text(text)
        Path(solution).write_text(lines)
        return utpc("check", model, solution, "--json")

    return run


def test_a_curriculum_costs_what_the_competition_says(check):
    run = check("m.ctt", CTT, "s.out", OUT)
    # Without a seat 2 + 10, a second room 1, a lone lecture 2, a day short 5.
    assert (run.status, [penalty["cost"] for penalty in run.json["penalties"]]) == (0, [12, 1, 2, 5])


@pytest.mark.parametrize("text", [TIM, TIM_2007])
def test_enrolments_cost_what_the_competition_says(check, text):
    run = check("m.tim", text, "s.sln", SLN)
    # Both students in a last slot, two days with a single event, and one run of three.
    assert (run.status, [penalty["cost"] for penalty in run.json["penalties"]]) == (0, [2, 2, 1])


@pytest.mark.parametrize(
    ("lines", "broken"),
    [
        ("0 1\n7 1\n8 0\n9 0\n", "grid"),
        ("7 1\n6 1\n8 0\n9 0\n", "sequenced"),
        ("6 1\n7 1\n7 0\n9 0\n", "no_overlap"),
        ("6 1\n7 1\n8 1\n9 0\n", "capacity"),
        ("6 1\n7 1\n8 0\n9 1\n", "rooms"),
        ("6 1\n-1 -1\n8 0\n9 0\n", "unplaced"),
        ("6 1\n7 1\n8 0\n", "unplaced"),
    ],
)
def test_each_hard_constraint_is_read(check, lines, broken):
    run = check("m.tim", TIM_2007, "s.sln", lines)
    assert (run.status, [violation["predicate"] for violation in run.json["violations"]]) == (1, [broken])


@pytest.mark.parametrize(
    ("files", "place", "cause"),
    [
        (("m.ctt", CTT.replace("ada 1 1 10", "ada 1 1"), "s.out", OUT), "m.ctt:11:1", "found 4 words"),
        (("m.ctt", CTT.replace("big 28", "big 2.8"), "s.out", OUT), "m.ctt:15:5", "not `2.8`"),
        (("m.ctt", CTT.replace("botany 0 0", "botny 0 0"), "s.out", OUT), "m.ctt:22:1", "did you mean `botany`?"),
        (("m.ctt", CTT.replace("botany 0 0", "botany 0 3"), "s.out", OUT), "m.ctt:22:10", "from 0 to 2"),
        (("m.ctt", CTT.replace("year1 2", "year1 3"), "s.out", OUT), "m.ctt:19:7", "2 courses follow"),
        (("m.ctt", CTT.replace("small 20", "big 20"), "s.out", OUT), "m.ctt:16:1", "declared twice"),
        (("m.ctt", CTT[: CTT.index("botany 0 0")], "s.out", OUT), "m.ctt:7:14", "has 0"),
        (("m.ctt", CTT.replace("ada 2 2", "ada 2000000 2"), "s.out", OUT), "m.ctt:10:13", "over the limit"),
        (("m.ctt", "", "s.out", OUT), "m.ctt", "the header lacks"),
        (("m.ctt", CTT, "s.out", OUT + "botany big 1 1"), "s.out:6:1", "only 1 lecture"),
        (("m.ctt", CTT, "s.out", "botany big 0 3"), "s.out:1:14", "from 0 to 2"),
        (("m.ctt", CTT, "s.out", "botany Big 0 1"), "s.out:1:8", "did you mean `big`?"),
        (("m.tim", TIM[:-2], "s.sln", SLN), "m.tim:10:1", "the events' features"),
        (("m.tim", TIM.replace("1 1 1 0", "1 2 1 0"), "s.sln", SLN), "m.tim:4:3", "the students' events"),
        (("m.tim", TIM_2007 + "1", "s.sln", SLN), "m.tim:17:1", "ends before this"),
        (("m.tim", "999999999 1 1 1", "s.sln", SLN), "m.tim:1:1", "over the limit"),
        (("m.tim", "", "s.sln", SLN), "m.tim", "the number of events"),
        (("m.tim", TIM, "s.sln", "0 2"), "s.sln:1:3", "from -1 to 1"),
        (("m.tim", TIM, "s.sln", SLN + "1 1"), "s.sln:5:1", "only 4 sessions"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(check, files, place, cause):
    run = check(*files)
    assert run.status == 2 and f"{place}: error" in run.err and cause in run.err


@pytest.mark.parametrize("output", ["t.sln", "t.out"])
def test_a_timetable_that_these_formats_cannot_hold_is_refused(utpc, tour, output):
    run = utpc("solve", tour, "-o", output)
    assert (run.status, "use `.json` or `.utp`" in run.err, Path(output).exists()) == (2, True, False)


@pytest.mark.parametrize("backend", ["auto", "cp", "asp", "casp", "milp"])
def test_any_back_end_takes_an_instance(utpc, itc, backend):
    Path("m.ctt").write_text(CTT)
    run = utpc("solve", "m.ctt", "--backend", backend, "--json", "-o", "s.out")
    # Algebra never has seats for two of its students, twice.
    assert (run.json["status"], run.json["cost"], itc.score("m.ctt", "s.out")) == ("optimal", [4], (0, 4))


@pytest.mark.parametrize(("name", "output"), [("comp05.ctt", "s.out"), ("competition05.tim", "s.sln")])
def test_the_checker_agrees_with_the_scorer(utpc, itc, shared, name, output):
    instance = shared / "data" / "itc" / name
    assert utpc("convert", instance, "-o", "m.utp").status == 0
    model = utp.load(instance)
    run = utpc("solve", "m.utp", "--backend", "search", "--effort", 600, "--workers", 1, "--json", "-o", output)
    assert itc.score(instance, output) == (0, *run.json["cost"])
    rows, rng = [line.split() for line in Path(output).read_text().splitlines()], Random(name)
    for _ in range(8 * len(SEEDS)):
        damaged = [list(row) for row in rows]
        column = rng.choice([[0, 1], [1]] if output == "s.sln" else [[1, 2, 3], [1]])
        a, b = rng.sample(damaged, 2)
        for place in column:
            a[place], b[place] = b[place], a[place]
        Path(output).write_text("\n".join(map(" ".join, damaged)))
        report, (hard, cost) = utp.check(model, utp.load_timetable(model, output)), itc.score(instance, output)
        assert bool(report.hard) == bool(hard) and (hard or report.cost == [cost])
