"""`not`, `and`, `or` and brackets in a set of rooms or teachers, against Python's own sets."""

import random
from pathlib import Path

import pytest

import utp
from conftest import SEEDS, long
from utp.builder import Builder, Label, all_sessions

HEAD = """horizon { weeks 1 days 1 slots 4 }
room r1 @a  room r2 @b  room r3 @a @b  room r4
teacher ada @cs  teacher bao @cs @away  teacher cleo
rule no_overlap(each teacher)
"""
EVENT = "event e { sessions 1 of 1slot rooms 1 of {r1, r2, r3, r4} teachers 1 of {ada, bao, cleo} class k }\n"
ROOMS = {"r1", "r2", "r3", "r4"}
ATOMS = {"@a": {"r1", "r3"}, "@b": {"r2", "r3"}, "r4": {"r4"}, "{r1, r2}": {"r1", "r2"}}


def drawn(rng, depth):
    """Gives the text of a random set, with few brackets, and its rooms."""

    def operand():
        text, rooms = rng.choice(list(ATOMS.items()))
        if depth and rng.random() < 0.4:
            text, rooms = drawn(rng, depth - 1)
            text = rng.choice(["(%s)", "{%s}"]) % text
        return (f"not {text}", ROOMS - rooms) if rng.random() < 0.4 else (text, rooms)

    terms = [[operand() for _ in range(rng.randint(1, 2))] for _ in range(rng.randint(1, 2))]
    text = " or ".join(" and ".join(text for text, _ in term) for term in terms)
    return text, set().union(*(set.intersection(*(rooms for _, rooms in term)) for term in terms))


def accepted(model, room=None, teacher=None):
    placement = utp.Placement(model.index.paths["class"][0], 1, 0, (room or "r1",), (teacher or "ada",))
    return not utp.check(model, utp.Timetable((placement,))).hard


@pytest.mark.parametrize("backend", ["auto", long("cp"), long("asp"), long("milp")])
def test_a_room_with_two_features(backend):
    result = utp.solve(utp.load(Path(__file__).parent / "two-features.utp"), backend)
    assert (result.status, result.cost) == ("optimal", [3])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "place",
    [
        EVENT.replace("{r1, r2, r3, r4}", "%s"),
        EVENT + "rule allowed_rooms(all, %s)",
        EVENT + "let mine = %s rule forbidden_rooms(all, rooms: not mine)",
        EVENT + "rule forbidden_slots(each room not (%s), slot 0)",
        EVENT + "for r in room not (%s) { rule allowed_rooms(all, not r) }",
    ],
)
def test_random_sets(place, seed):
    rng = random.Random(f"{place} {seed}")
    for _ in range(5):
        text, rooms = drawn(rng, 2)
        model = utp.loads(HEAD + place % text)
        for each in (model, utp.loads(utp.dumps(model))):
            assert {room for room in ROOMS if accepted(each, room)} == rooms, text


@pytest.mark.parametrize("kind", ["utp", "xml", long("xlsx")])
def test_a_set_with_a_variable_survives_other_formats(utpc, kind):
    rules = "for t in teacher @away { rule allowed_teachers(all, @cs and not t) }"
    rules += " rule forbidden_slots(each room @a and @b, slot 0)"
    Path("m.utp").write_text(HEAD + EVENT + rules)
    assert utpc("convert", "m.utp", "-o", f"copy.{kind}").status == 0
    model = utp.load(f"copy.{kind}")
    assert [name for name in ("ada", "bao", "cleo") if accepted(model, teacher=name)] == ["ada"]
    assert {room for room in ROOMS if not accepted(model, room)} == {"r3"}


@pytest.mark.parametrize(
    ("combined", "spelt"),
    [
        ("teachers 1 of {ada: 1, bao: 2, cleo} and not @away", "teachers 1 of {ada: 1, cleo}"),
        ("teachers 1 of {@cs: 0..1} or cleo", "teachers 1 of {ada: 0..1, bao: 0..1, cleo}"),
        ("teachers 1 of {{not @cs}: 1, ada}", "teachers 1 of {cleo: 1, ada}"),
        ("rooms 2 of @a including @a and @b oversize", "rooms 2 of {r1, r3} including r3 oversize"),
        ("rooms 1 of not @a shared", "rooms 1 of {r2, r4} shared"),
        ("rooms 1 of not shared", 'rooms 1 of "not" shared'),
    ],
)
def test_pools(combined, spelt):
    text = HEAD + "room not @a " * ('"not"' in spelt) + "event e { sessions 1 of 1slot %s class k }"
    assert utp.loads(text % combined) == utp.loads(text % spelt)


@pytest.mark.parametrize("teachers", ["{ada: 2, @cs}", "{@cs: 2} and not @away"])
def test_a_count_is_kept_in_a_rule(teachers):
    model = utp.loads(f"{HEAD}{EVENT}rule required_teachers(all, {teachers})")
    assert not accepted(model) and not accepted(utp.loads(utp.dumps(model)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("rule allowed_rooms(all, @a and ada)", "`ada` is a teacher, not a room"),
        ("rule allowed_rooms(all, @a and)", "found `)`"),
        ("rule allowed_rooms(all, @a not @b)", "write `and not`"),
        ("event f { sessions 1 of 1slot rooms 1 of @a and class j }", "a set is missing after `and`"),
        ("rule same_day(each class k and @x)", "each class in"),
        ("let am = slot 0 rule allowed_slots(all, am or am)", "a set is `{mon, tue}`"),
        ("rule required_teachers(all, not {ada: 1})", "can have no count"),
        ("let x = @a and not x rule allowed_rooms(all, x)", "in terms of itself"),
    ],
)
def test_misuse(text, said):
    with pytest.raises(utp.ModelError) as caught:
        utp.loads(HEAD + EVENT + text)
    assert said in str(caught.value)


def test_an_empty_set_gets_a_warning():
    assert [each.code for each in utp.loads(f"{HEAD}{EVENT}rule allowed_rooms(all, r1 and r2)").diagnostics] == [
        "empty-set"
    ]


def test_the_builder(tmp_path):
    (tmp_path / "m.utp").write_text(HEAD + EVENT)
    builder = Builder(weeks=1, days=1, slots=4)
    builder.include(tmp_path / "m.utp")
    builder.rule("allowed_rooms", all_sessions(), rooms="r4" | Label("a") & ~Label("b"))
    model = builder.build()
    assert {room for room in ROOMS if accepted(model, room)} == {"r1", "r4"}
