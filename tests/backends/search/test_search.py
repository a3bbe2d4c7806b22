"""Construction and `auto` on models too large for brute force, built around a timetable so that they have one."""

import pytest

import utp
from conftest import SEEDS, long
from terms import planted
from utp.flatten.constraints import flatten
from utp.lowering import lower, to_timetable
from utp.solving.budget import Budget
from utp_search.construction import construct
from utp_search.patterns import Classes


@pytest.mark.parametrize("batch", [0, long(1), long(2), 3])
def test_auto_solves_what_has_a_timetable(batch):
    for seed in range(batch, 8 * len(SEEDS), 4):
        text, _ = planted(seed)
        assert utp.solve(utp.loads(text), seed=seed, effort=100_000, comfort=False).status == "optimal", text


def test_construction_alone_solves_most():
    statuses = [utp.solve(utp.loads(planted(seed, 25)[0]), "search", effort=1000).status for seed in range(10)]
    assert statuses.count("optimal") >= 8


@pytest.mark.parametrize("seed", range(4))
def test_construction_that_gives_up_has_filled_the_rooms_and_double_booked_none(seed):
    """Four classes of four sessions want three rooms in five slots, so they keep ejecting one another."""
    classes = "class a class b class c class d"
    model = utp.loads(
        "horizon { weeks 1 days 5 slots 1 } room r room s room t\n"
        f"event e {{ sessions 4 of 1slot rooms 1 of {{r, s, t}} {classes} }}"
    )
    problem = lower(model, flatten(model))
    placed = construct(Classes(problem), Budget(effort=60, seed=seed), {}).assignment
    assert len(placed) == 15
    report = utp.check(model, to_timetable(model, problem, placed))
    assert "room_use" not in [each.predicate for each in report.violations]


@pytest.mark.parametrize(
    "rule",
    [
        "sessions_workload(each group, min: 2, max: 3, per: day, frames: active)",
        "times_workload(each group, min: 1h, per: day)",
        "busy_time(each teacher, min: 2h, per: day, frames: active)",
        "free_window(each group, 10:00..12:00, min: 1h) rule free_window(each teacher, 10:00..12:00, min: 1h)",
    ],
)
def test_construction_alone_keeps_daily_rules(rule):
    events = " ".join(
        f"event e{n} {{ sessions 9 of 1h starts 08:00..13:00 teachers 1 of {{t{n % 3}, t3}} class a {{g{n % 2}}} }}"
        for n in range(8)
    )
    model = utp.loads(
        "horizon { weeks 3 days mon..fri slot 1h } group g0 size 9 group g1 size 9 "
        f"teacher t0 teacher t1 teacher t2 teacher t3 {events} "
        f"rule no_overlap(each group) rule no_overlap(each teacher) rule {rule}"
    )
    problem = lower(model, flatten(model))
    placed = construct(Classes(problem), Budget(effort=2000), {}).assignment
    assert utp.check(model, to_timetable(model, problem, placed)).violations == []


def test_a_valid_starting_point_is_kept():
    text, timetable = planted(1, 0)
    assert utp.solve(utp.loads(text).but(placed=timetable)).timetable == timetable


def pigeons(count, extra=""):
    classes = " ".join(f"class k{number}" for number in range(count))
    return utp.loads(f"horizon {{ weeks 1 days 5 slots 1 }} event e {{ sessions 1 of 1slot {classes} }} {extra}")


def test_search_never_claims_a_proof_that_it_lacks():
    assert utp.solve(pigeons(6, "rule different_day(all)"), "search", effort=50).status == "unknown"
    assert utp.solve(pigeons(6, "prefer no_overlap(all)"), "search").status == "feasible"


def test_auto_turns_to_cp_for_proofs_and_for_costs():
    proof, cheapest = (utp.solve(pigeons(6, f"{word} different_day(all)")) for word in ("rule", "prefer"))
    assert (proof.status, proof.engines) == ("infeasible", ["search", "cp"])
    assert (cheapest.status, cheapest.cost, cheapest.engines) == ("optimal", [1], ["search", "cp"])


def test_a_conflict_in_one_corner_of_a_large_model_is_proved(campus, tmp_path):
    campus.write(2600 if len(SEEDS) > 1 else 400, "tight", 3, tmp_path / "campus.xml")
    (tmp_path / "m.utp").write_text(
        'include "campus.xml"  event e { sessions 1 of 80min starts 08:00 on mon..tue class a {g1-1} class b class c }'
        "rule different_weekday(part e)"
    )
    assert utp.solve(utp.load(tmp_path / "m.utp"), effort=10_000, workers=1).status == "infeasible"


def test_the_costs_of_independent_components_add_up():
    second = (
        "event f { sessions 1 of 1slot class a class b starts slot 0 on day 1 } prefer no_overlap(part f) weight 10"
    )
    result = utp.solve(pigeons(7, f"prefer no_overlap(part e) {second}"))
    assert (result.status, result.cost) == ("optimal", [12])


@pytest.mark.parametrize(
    ("rule", "loads"),
    [("sessions_balance(each teacher, max: 0)", [8] * 6), ("times_balance(each teacher, max: 1slot)", None)],
)
def test_construction_alone_shares_work_out_fairly(rule, loads):
    """Each of 48 sessions, of one slot or two, can be given by two of six teachers."""
    teachers = " ".join(f"teacher t{n}" for n in range(6))
    events = " ".join(
        f"event e{n} {{ sessions 1 of {1 + n // 6 % 2}slots teachers 1 of {{t{n % 6}, t{(n + 1) % 6}}} class a }}"
        for n in range(48)
    )
    model = utp.loads(
        f"horizon {{ weeks 1 days 5 slots 6 }} {teachers} {events} rule no_overlap(each teacher) rule {rule}"
    )
    problem = lower(model, flatten(model))
    found = construct(Classes(problem), Budget(patience=500), {}).assignment
    own = [[problem.length[s] for s, each in found.items() if n in each.resources] for n in range(6)]
    assert list(map(len, own)) == loads if loads else list(map(sum, own)) == [12] * 6
