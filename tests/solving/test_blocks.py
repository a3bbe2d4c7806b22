"""Blocks: models that are cut up give what they give whole."""

from contextlib import closing

import pytest

import utp
from conftest import SEEDS, long
from terms import planted
from utp.solving.backend import find_backend


def piecemeal(size):
    backend = find_backend("cp")
    backend.block, backend.whole = size, 0
    return backend


@pytest.mark.parametrize("batch", [long(0), 1])
def test_small_blocks_solve_what_has_a_timetable(batch):
    first = 3 if len(SEEDS) == 1 else 0  # the first few include one that takes half a minute
    for seed in range(first + batch, 6 * len(SEEDS), 2):
        text, _ = planted(seed, 30)
        assert utp.solve(utp.loads(text), piecemeal(3), seed=seed, effort=10**6).status == "optimal", text


def test_a_conflict_that_no_block_holds_is_proved_by_widening():
    events = "".join(f"event e{n} {{ sessions 1 of 1slot class a }}" for n in range(7))
    model = utp.loads(f"horizon {{ weeks 1 days 2 slots 3 }} {events} rule no_overlap(all)")
    assert utp.solve(model, piecemeal(1), effort=10**6).status == "infeasible"


def lessons(*starts):
    """One group's lessons, each a class of its own."""
    events = (f"event e{n} {{ sessions 1 of 1h starts {each} class a {{g}} }}" for n, each in enumerate(starts))
    return f"horizon {{ weeks 1 days mon..fri slot 1h }} group g size 1 {' '.join(events)} rule no_overlap(each group) "


PAIRED = "rule sessions_workload(each group, min: 2, per: day, frames: active)"


@pytest.mark.parametrize(
    "rule",
    [
        PAIRED,
        "rule times_workload(each group, min: 2h, per: day)",
        "rule busy_time(each group, min: 3h, per: day, frames: active)",
        "rule idle_time(each group, max: 0)",
        "rule min_consecutive(each group, 2)",
    ],
)
def test_a_rule_that_only_a_whole_timetable_can_meet_is_met(rule):
    model = utp.loads(lessons(*["09:00..13:00"] * 10) + rule)
    result = utp.solve(model, piecemeal(1), effort=10**6)
    assert (result.status, utp.check(model, result.timetable).hard) == ("optimal", 0)


def test_a_lonely_day_that_the_last_block_cannot_reach_is_not_overlooked():
    model = utp.loads(lessons("09:00 on mon", *["09:00..13:00 on tue..wed"] * 4) + PAIRED)
    assert utp.solve(model, piecemeal(1), effort=10**6).status == "infeasible"


@pytest.mark.parametrize(("last", "status"), [("09:00..13:00", "optimal"), ("13:00", "infeasible")])
def test_a_break_moves_when_its_first_time_is_needed(last, status):
    starts = (f"{each} on mon" for each in ("{09:00, 12:00}", "{09:00, 12:00}", last))
    model = utp.loads(lessons(*starts) + "rule free_window(each group, 12:00..14:00, min: 1h)")
    assert utp.solve(model, piecemeal(4), effort=10**6).status == status


@pytest.mark.parametrize("name", ["asp", "casp", "milp"])
def test_weekly_classes_that_begin_in_different_weeks_share_a_room(name):
    """In 6 weeks at one time, the room holds classes of 2 and 4 weeks, but not of 3 and 4."""
    with closing(find_backend(name)) as backend:
        for weeks, status in ((2, "optimal"), (3, "infeasible")):
            events = (f"event e{n} {{ sessions {n} of 1h starts 09:00 rooms 1 of r class a }}" for n in (weeks, 4))
            text = f"horizon {{ weeks 6 days mon slot 1h }} room r {' '.join(events)}"
            model = utp.loads(f"{text} rule periodic(each class, every: 1week)")
            assert utp.solve(model, backend, effort=10**6).status == status


@pytest.mark.parametrize("seed", [long(0), long(1), 2])
def test_blocks_lower_the_cost_of_a_whole_timetable(seed):
    text, timetable = planted(seed, 0)
    wishes = """prefer compactness(each group, max: 0)
    prefer sessions_workload(each teacher, max: 2, per: day) weight 2
    prefer free_window(each group, slots 3..4, min: 1slot)  prefer allowed_slots(each class, slots 0..5) per student"""
    model = utp.loads(f"{text} {wishes}").but(placed=timetable)
    assert utp.solve(model, piecemeal(12), effort=2500).cost < utp.check(model).cost


def test_a_valid_start_is_kept_when_there_is_no_effort_to_build_another():
    text, timetable = planted(1, 30)
    result = utp.solve(utp.loads(text).but(placed=timetable), piecemeal(3), effort=1)
    assert result.status == "optimal" and set(result.timetable) == set(timetable)


@pytest.mark.parametrize("backend", ["asp", long("milp")])
def test_a_horizon_of_minutes_with_no_grid(backend):
    model = utp.loads(
        "horizon { weeks 12 days 5 slot 1min } event e { sessions 30 of 80min class a class b } rule no_overlap(all)"
    )
    assert utp.solve(model, backend, effort=10**6).status == "optimal"


@pytest.mark.parametrize("backend", ["asp", long("casp"), long("cp"), long("milp")])
def test_each_back_end_solves_a_campus_on_its_own(utpc, campus, referee, backend):
    campus.write(2600 if backend == "cp" else 500, "loose", 5, "campus.xml")
    run = utpc("solve", "campus.xml", "--backend", backend, "--effort", 10**7, "-o", "solved.xml", "--json")
    assert (run.json["status"], run.json["engines"]) == ("optimal", [backend])
    assert referee.faults("campus.xml", "solved.xml") == []
