"""What each pass leaves. That the timetables stay the same is shown by brute force."""

import pytest

import utp
from utp import bits
from utp.flatten.constraints import flatten
from utp.kernel import pieces
from utp.kernel import primitives as k
from utp.kernel.decisions import ROOMS, TEACHERS
from utp.kernel.presolve import presolve
from utp.lowering import lower

TERM = """horizon { weeks 4 days mon..fri slot 1min }
room small capacity 5  room big capacity 50  room huge capacity 99  teacher ada  teacher bao
group g {s1, s2, s3, s4, s5, s6}
course c { part p {
  sessions 3 of 80min  starts {08:00, 09:00, 14:00}  rooms 1 of {small, big, huge}  teachers 1 of {ada, bao}
  class a {g}
} }
"""


def presolved(rules):
    model = utp.loads(TERM + rules)
    return presolve(lower(model, flatten(model)))


def weeks(problem, session):
    return [week + 1 for week in bits.members(problem.timeline.values("week", problem.domain[session]))]


def test_time_is_the_starts_and_not_the_minutes():
    timeline = presolved("").timeline
    assert (timeline.size, timeline.covers(0, 80), timeline.covers(1, 80)) == (4 * 5 * 3, 2, 1)


def test_unary_rules_and_seats_become_domains():
    problem = presolved("rule forbidden_slots(all, weeks 1..2) rule forbidden_teachers(all, ada)")
    assert weeks(problem, 0) == [3, 4]
    assert (problem.need_of(0, ROOMS).allowed, problem.need_of(0, TEACHERS).required) == ((1, 2), {4})
    assert not any(isinstance(p, k.CostTable) for p in problem.primitives)


def test_a_certain_teacher_lifts_the_guard():
    assert weeks(presolved("rule assign_teachers(all, ada) rule allowed_slots(teacher ada, week 2)"), 0) == [2]


def test_a_weekly_class_in_one_room_is_one_start_and_one_choice():
    problem = presolved("rule periodic(class a, every: 1week) rule same_rooms(class a)")
    assert (problem.anchor, problem.shift, weeks(problem, 0)) == ([0, 0, 0], [0, 15, 30], [1, 2])
    assert len({problem.choice[2 * session] for session in range(3)}) == 1


def test_the_same_time_of_the_week_puts_ranks_in_different_weeks():
    problem = presolved("rule same_weekly_start(class a)")
    assert [weeks(problem, session) for session in range(3)] == [[1, 2], [2, 3], [3, 4]]


def test_students_with_the_same_classes_are_one():
    (soft,) = (p for p in presolved("prefer same_week(each student) weight 2").primitives if not p.hard)
    assert soft.penalty.weight == 12


def test_a_cost_that_cannot_be_avoided_is_in_the_floor():
    assert presolved("prefer allowed_slots(all, 18:00..20:00) per student").floor == (18,)


def test_independent_parts_are_apart():
    problem = presolved("event e { sessions 2 of 1h class b } event f { sessions 1 of 1h rooms 1 of big class d }")
    assert [list(piece.sessions) for piece in pieces.components(problem)] == [[3, 4], [0, 1, 2, 5]]


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ("rule periodic(class a, every: 2weeks)", "has no start left, once rule 1 (periodic)"),
        ("rule allowed_rooms(all, small)", "has no choice of rooms left, once rule 1"),
        ("event e { sessions 1 of 1h rooms 1 of small class b {g} }", "b:1 fits none of its rooms: it has 6 students"),
        ("rule same_start(class a)", "out of order"),
        ("rule required_teachers(class a, {ada: 4})", "has no teachers that add up"),
    ],
)
def test_a_proof_on_the_way_is_reported(rules, reason):
    result = utp.solve(utp.loads(TERM + rules))
    assert result.status == "infeasible"
    assert reason in result.reason


def test_one_time_of_day_on_days_that_the_order_fixes_is_a_chain():
    rules = "rule same_daily_start(class a) rule different_day(class a) rule allowed_slots(class a, week 2 {})"
    problem = presolved(rules.format("{mon, wed, thu}"))
    assert (list(problem.anchor), list(problem.shift)) == ([0, 0, 0], [0, 2 * 3, 3 * 3])
    assert list(presolved(rules.format("mon..thu")).anchor) == [0, 1, 2]


def test_a_distance_in_weeks_within_a_chain_leaves_the_weekdays_that_keep_it():
    problem = presolved("rule periodic(class a, every: 1day) rule gap(class a, max: 0weeks)")
    assert bits.members(problem.timeline.values("weekday", problem.domain[0])) == [0, 1, 2]
