"""The core constraints, on timetables worked out by hand. The checker and the solvers must both agree."""

import pytest

import utp

TERM = """
horizon { weeks 1 days mon..wed slot 1h }
calendar { starts 2026-09-07 closed 2026-09-09 }
room small capacity 10  room big capacity 25  room web capacity unlimited
teacher ada  teacher bao
group g1 size 10  group g2 size 15  group g3 size 1  group nobody size 0
"""


def event(name, body, groups="g1", length="2h"):
    return f"event {name} {{ sessions 1 of {length} {body} class {name}-all {{{groups}}} }}\n"


def at(name, time, rest=""):
    return f"pin {name}-all:1 at week 1 {time} {rest}\n"


SHARED = "rooms 1 of big shared"
TWO = "course c { part p { sessions 2 of 2h teachers 1 of {ada: 1, bao} class a } }"
CASES = {
    "on the grid": (event("e", "starts 08:00") + at("e", "mon 08:00"), []),
    "off the grid": (event("e", "starts 08:00") + at("e", "mon 09:00"), ["grid"]),
    "ends at midnight": (event("e", "") + at("e", "mon 22:00"), []),
    "runs past midnight": (event("e", "") + at("e", "mon 23:00"), ["grid"]),
    "closed day": (event("e", "") + at("e", "wed 08:00"), ["grid"]),
    "back to back": (TWO + "pin a:1 at week 1 mon 08:00 by ada pin a:2 at week 1 mon 10:00 by bao", []),
    "out of order": (TWO + "pin a:1 at week 1 mon 08:00 by ada pin a:2 at week 1 mon 09:00 by bao", ["rank_order"]),
    "over the service": (TWO + "pin a:1 at week 1 mon 08:00 by ada pin a:2 at week 1 tue 08:00 by ada", ["service"]),
    "under the service": (TWO + "pin a:1 at week 1 mon 08:00 by bao pin a:2 at week 1 tue 08:00 by bao", ["service"]),
    "a room not allowed": (event("e", "rooms 1 of small") + at("e", "mon 08:00", "in big"), ["rooms"]),
    "too few rooms": (event("e", "rooms 2 of {small, big}") + at("e", "mon 08:00", "in big"), ["rooms"]),
    "lacks the included": (event("e", "rooms 1.. of big including small") + at("e", "mon 08:00", "in big"), ["rooms"]),
    "too many teachers": (event("e", "teachers 1 of {ada, bao}") + at("e", "mon 08:00", "by {ada, bao}"), ["teachers"]),
    "a seat short": (event("e", "rooms 1 of small", "g1, g3") + at("e", "mon 08:00", "in small"), ["capacity"]),
    "oversize": (event("e", "rooms 1 of small oversize", "g2") + at("e", "mon 08:00", "in small"), []),
    "seats add up": (
        event("e", "rooms 1..2 of {small, big}", "g1, g2, g3") + at("e", "mon 08:00", "in {small, big}"),
        [],
    ),
    "no room needs no seats": (event("e", "rooms 0..1 of small", "g2") + at("e", "mon 08:00", "in {}"), []),
}
# Two sessions in one room, the second an hour into the first: how each is declared, and whether they may.
SHARING = {
    "exclusive": (("rooms 1 of big", "g1"), ("rooms 1 of big", "g3"), False),
    "only one shared": ((SHARED, "g1"), ("rooms 1 of big", "g3"), False),
    "shared and full": ((SHARED, "g1"), (SHARED, "g2"), True),
    "shared and one too many": ((SHARED, "g1, g3"), (SHARED, "g2"), False),
    "several rooms never share": ((SHARED, "g1"), ("rooms 1..2 of {big, small} shared", "g3"), False),
    "an empty class still takes the room": ((SHARED, "nobody"), ("rooms 1 of big", "g3"), False),
    "an empty class fits a full room": ((SHARED, "nobody"), (SHARED, "g1, g2"), True),
}
for name, (first, second, allowed) in SHARING.items():
    text = event("e", *first) + event("f", *second) + at("e", "mon 08:00", "in big") + at("f", "mon 09:00", "in big")
    CASES[name] = (text, [] if allowed else ["room_use"])
WEB = "".join(event(name, "rooms 1 of web", "g2") + at(name, "mon 08:00", "in web") for name in "ef")
CASES["unlimited room"] = (WEB, [])


@pytest.mark.parametrize("name", CASES)
def test_core_constraint(name):
    text, faults = CASES[name]
    model = utp.loads(TERM + text)
    assert [(v.rule, v.predicate) for v in utp.check(model, model.pinned).violations] == [(0, f) for f in faults]
    for presolve in (True, False):
        assert utp.solve(model, "cp", presolve=presolve).status == ("infeasible" if faults else "optimal")


def test_three_shared_sessions_may_overflow_where_no_two_do():
    events = (event(name, SHARED) + at(name, f"mon {hour}:00", "in big") for name, hour in zip("efg", (8, 9, 9)))
    model = utp.loads(TERM + "".join(events))
    (violation,) = utp.check(model).violations
    assert "30 students at once in room big, which seats 25" in violation.message
    assert utp.solve(model).status == "infeasible"


def test_a_partial_timetable_is_faulted_for_what_it_lacks():
    report = utp.check(utp.loads(TERM + TWO + "place a:1 at week 1 mon 08:00 by bao  rule span(class a, min: 1h)"))
    assert [(v.predicate, v.sessions) for v in report.violations] == [("unplaced", ("a:2",))]


def test_a_few_pins_are_no_partial_timetable():
    assert utp.check(utp.loads(TERM + TWO + "pin a:1 at week 1 mon 08:00 by bao")).hard == 0


def test_a_pin_binds_and_a_place_does_not():
    pinned = utp.loads(TERM + TWO + "pin a:2 at week 1 tue 15:00  pin a:1 by bao")
    first, second = utp.solve(pinned).timetable
    assert (first.teachers, second.teachers, second.start) == (("bao",), ("ada",), 24 + 15)
    moved = utp.Timetable((first, utp.Placement(second.klass, 2, 24 + 20, (), ("ada",))))
    assert [v.predicate for v in utp.check(pinned, moved).violations] == ["pin"]
    assert utp.solve(utp.loads(TERM + TWO + "place a:2 at week 1 mon 00:00")).status == "optimal"
