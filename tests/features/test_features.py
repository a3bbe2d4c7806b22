"""For each leaf of the feature model, a model that has it and one that lacks it."""

from itertools import permutations
from math import gcd
from random import Random

import pytest

import utp
from conftest import SEEDS
from utp.catalog import CATALOG
from utp.features import tree
from utp.features.leaves import features_of

WEEK = "horizon { weeks 2 days mon..fri slot 10min } "
PEOPLE = "room r capacity 9 room s capacity 9 teacher t teacher u group g {x} "


def model(part="", rest="", horizon=WEEK, other=""):
    second = f"part q {{ sessions 1 of {other} class b {{g}} }}" * bool(other)
    return f"{horizon} {PEOPLE} course c {{ part p {{ sessions 2 of 1h {part} class a {{g}} }} {second} }} {rest}"


TAUGHT = {"part": "teachers 1 of t", "other": "1h teachers 1 of t"}
CASES = {
    "course-hierarchy": (model(), WEEK + "event e { sessions 1 of 1h class a }"),
    "event": (model(rest="event e { sessions 1 of 1h class k }"), model()),
    "full-period": (
        model(rest="calendar { starts 2026-09-07 skip 2026-09-21 }"),
        model(rest="calendar { starts 2026-09-07 skip 2026-09-14 }"),
    ),
    "full-week": (model(horizon=WEEK.replace("fri", "sun")), model(horizon=WEEK.replace("fri", "sat"))),
    "single-week": (model(horizon=WEEK.replace("2", "1")), model()),
    "no-overlap": (model("starts {08:00, 09:00}"), model("starts {08:00, 08:50}")),
    "same-duration": (model(other="60min"), model(other="70min")),
    "modular": (model("starts {08:00, 09:30, 12:30}"), model("starts {08:00, 09:30, 11:30}")),
    "no-room": (model("rooms 1 of r", other="1h"), model("rooms 1 of r")),
    "single-room": (model("rooms 1 of {r, s}"), model("rooms 1..2 of {r, s}")),
    "multi-room": (model("rooms 1.. of {r, s}"), model("rooms 0..2 of {r, s}")),
    "room-capacity": (model("rooms 1 of r"), model("rooms 1 of r", "room any")),
    "all-exclusive": (model("rooms 1..2 of {r, s} shared"), model("rooms 1 of r shared")),
    "none-exclusive": (model("rooms 1 of r shared"), model("rooms 1 of r shared", other="1h rooms 1 of r")),
    "some-exclusive": (model("rooms 1 of r shared", other="1h rooms 1 of r"), model("rooms 1 of r shared", other="1h")),
    "no-teacher": (model(), model("teachers 1 of t")),
    "single-teacher": (model("teachers 1 of {t, u}"), model("teachers 2 of {t, u}")),
    "multi-teacher": (model("teachers 2 of {t, u}"), model("teachers 1 of {t, u}")),
    "teaching.session-overlap": (
        model(rest="rule no_overlap(each teacher)", **TAUGHT),
        model(rest="prefer no_overlap(each teacher) rule no_overlap(each teacher in p)", **TAUGHT),
    ),
    "service": (model("teachers 1 of {t: 1.., u}"), model("teachers 1 of {t, u}")),
    "attending.session-overlap": (
        model(rest="rule no_overlap(each student)", **TAUGHT),
        model(rest="rule no_overlap(each teacher)", **TAUGHT),
    ),
    "sectioning": (model(), WEEK + "student x takes c course c { part p { sessions 1 of 1h class a } }"),
    "calendar": (model(rest="prefer forbidden_slots(all, fri)"), model(rest="rule forbidden_slots(teacher t, fri)")),
    "regularity": (model(rest="rule periodic(each class, every: 1week)"), model(rest="rule same_day(all)")),
    "orchestration": (model(rest="rule no_overlap(all)"), model(rest="rule no_overlap(each group)")),
    "workload": (model(rest="rule gap(all, min: 1day)"), model(rest="rule sequenced(all)")),
    "logistics": (model("rooms 1 of r", "rule same_rooms(all)"), model("rooms 1 of r", "rule allowed_rooms(all, r)")),
    "resourcing": (model("rooms 1 of r", "rule allowed_rooms(all, r)"), model("rooms 1 of r", "rule same_rooms(all)")),
}


def held(text):
    return features_of(own := utp.loads(text), utp.section(own))


@pytest.mark.parametrize("leaf", [leaf for own in tree.branches().values() for leaf in own])
def test_a_model_that_has_it_and_one_that_lacks_it(leaf):
    has, lacks = map(held, CASES[leaf])
    assert (leaf in has, leaf in lacks, tree.faults(has)) == (True, False, [])


def test_the_scheduling_leaves_against_the_papers_formulas():
    seen = set()
    for seed in range(150 * len(SEEDS)):
        rng, sessions, text = Random(seed), [], "horizon { weeks 1 days 2 slots 12 }"
        for name in "abc"[: rng.randint(1, 3)]:
            count, length, day = rng.randint(1, 2), rng.randint(1, 3), rng.choice([[1], [2], [1, 2]])
            slots = rng.sample(range(0, 9, rng.choice([1, 2, 3])), rng.randint(1, 3))
            starts = f"days {set(day)} slots {set(slots)}"
            text += f" event {name} {{ sessions {count} of {length}slots starts {starts} class k }}"
            sessions += [(length, [12 * (d - 1) + slot for d in day for slot in slots])] * count
        pairs = [
            (a, b, n) for (n, first), (_, second) in permutations(sessions, 2) for a in first for b in second if a < b
        ]
        steps = [b - a for a, b, _ in pairs]
        expected = (
            all(a + n <= b for a, b, n in pairs if a // 12 == b // 12),
            bool(steps) and 1 < gcd(*steps) == min(steps),
        )
        assert ("no-overlap" in held(text), "modular" in held(text)) == expected, text
        seen.add(expected)
    assert len(seen) == 4


def test_every_predicate_has_a_concern():
    assert {name for own in tree.data()["concerns"].values() for name in own} == set(CATALOG)


def test_a_configuration_is_validated():
    valid = held(model("rooms 1 of r"))
    assert "exactly one" in tree.faults([*valid, "some-exclusive"])[0]
    assert tree.faults([name for name in valid if name != "timing"])[0] == "every instance has `timing`"


def test_the_command(utpc, tmp_path):
    (tmp_path / "m.utp").write_text("""horizon { weeks 1 days 2 slots 5 } room r room s teacher t group g size 7
        event e { sessions 4 of 1slot rooms 1 of {r, s} teachers 1 of {t: 4} class a {g} }""")
    found = utpc("features", "m.utp", "--json").json
    assert [own["mean"] for own in found["load"].values()] == [0.2, 0.4, 0.4]
    assert (found["size"]["students"], found["size"]["sessions"], found["features"][:2]) == (7, 4, ["courses", "event"])
    assert found["schemas"]["XHSTT-14"] == {"covers": False, "obstacles": ["service"]}
    assert found["problems"]["CB-TT"] == {"covers": True, "obstacles": []}
    assert "  ITC-2019      no: event, single-teacher, service, sectioning\n" in utpc("features", "m.utp").out
