"""What the checker says of timetables that leave sessions out. Every value is worked out by hand."""

import pytest

import utp

TERM = """horizon { weeks 2 days 2 slots 4 } room r teacher t teacher u
event e { sessions 1..3 of 1slot teachers 1 of {t, u} class a }
event f { sessions 0..2 of 2slots rooms 1 of r class b }
event g { sessions 1 of 1slot class c }
place c:1 at week 1 day 1 slot 0
"""
FIRST, SECOND, THIRD = (f"place a:{rank} at week 1 day 2 slot {rank} by t\n" for rank in (1, 2, 3))


def report(more, term=TERM):
    return utp.check(utp.loads(term + more))


@pytest.mark.parametrize(
    ("more", "faults"),
    [
        (FIRST, []),
        (FIRST + SECOND, []),
        ("", [("unplaced", "1 session not placed: a:1")]),
        (FIRST + THIRD, [("rank_order", "held without a:2")]),
        (FIRST + "place a:2 by t", [("unplaced", "1 session not placed: a:2")]),
    ],
)
def test_a_class_holds_its_first_ranks(more, faults):
    found = report(more).violations
    assert [each.predicate for each in found] == [name for name, _ in faults]
    assert all(words in each.message for each, (_, words) in zip(found, faults))


def test_a_pinned_session_is_held():
    model = utp.loads(TERM + FIRST + "pin b:1 in r")
    (fault,) = utp.check(model, model.placed).violations
    assert (fault.predicate, fault.message) == ("pin", "b:1 is left out, but a pinned session is held")


def test_pins_alone_leave_nothing_out():
    text = TERM.replace("place", "pin") + "rule sessions_workload(class b, min: 1, per: horizon)"
    assert report("", text).hard == 0


def test_a_service_counts_only_what_is_held():
    served = TERM.replace("{t, u}", "{t: 2, u}")
    assert [each.predicate for each in report(FIRST, served).violations] == ["service"]
    assert report(FIRST + SECOND, served).hard == 0


@pytest.mark.parametrize(
    ("call", "degree"),
    [
        ("sessions_workload(class a, min: 3, per: horizon)", 1),
        ("sessions_workload(all, max: 1, per: horizon)", 2),
        ("sessions_workload(class b, min: 2, per: horizon)", 2),
        ("sessions_workload(class b, min: 2, per: horizon, frames: active)", 0),
        ("sessions_workload(class b, min: 1, per: day)", 4),
        ("times_workload(class b, min: 3slots, per: horizon)", 3),
        ("active_days(class b, min: 1, per: week)", 2),
        ("required_teachers(class b, {t: 1})", 1),
        ("sessions_workload(room r, min: 1, per: horizon)", 0),
        ("sessions_workload(teacher u, min: 1, per: horizon)", 0),
        ("sessions_workload(teacher t, min: 3, per: horizon)", 1),
        ("gap(class a, min: 2slots)", 2),
        ("span(class b, min: 1slot)", 0),
        ("same_day(class b, class a, class c)", 1),
        ("last_first_gap(class b, class a, class c, min: 0)", 7),
        ("sequenced(class a, class b, class c)", 0),
    ],
)
def test_a_session_that_is_left_out_counts_as_nothing(call, degree):
    assert report(f"{FIRST}{SECOND}prefer {call}").cost == [degree]
