"""The query engine, against hand-worked answers and against testing every session one by one."""

from collections import defaultdict
from random import Random

import pytest

import utp
from utp.flatten.constraints import flatten

TERM = """
horizon { weeks 1 days 5 slots 9 }
room r1 @hall  room r2  teacher ada @cs  teacher bao @cs  teacher idle
group g1 {s1, s2}  group g2 {s3}
course algo @core {
  part lecture @talk { sessions 3 of 1slot rooms 1 of r1 teachers 1 of ada class all {g1, g2} }
  part lab { sessions 2 of 1slot rooms 1 of {r1, r2} teachers 1 of @cs class a {g1} @odd class b {g2} }
}
course art { part lab { sessions 1 of 1slot teachers 1 of bao class c {g2} @odd } }
event fair @talk { sessions 1 of 1slot class d {g1} }
"""
# For each class: its number of sessions, and all that it is tied to.
TIES = {
    "all": (3, {"course": ["algo"], "part": ["lecture"], "room": ["r1"], "teacher": ["ada"], "group": ["g1", "g2"]}),
    "a": (
        2,
        {"course": ["algo"], "part": ["algo.lab"], "room": ["r1", "r2"], "teacher": ["ada", "bao"], "group": ["g1"]},
    ),
    "b": (
        2,
        {"course": ["algo"], "part": ["algo.lab"], "room": ["r1", "r2"], "teacher": ["ada", "bao"], "group": ["g2"]},
    ),
    "c": (1, {"course": ["art"], "part": ["art.lab"], "room": [], "teacher": ["bao"], "group": ["g2"]}),
    "d": (1, {"course": [], "part": ["fair"], "room": [], "teacher": [], "group": ["g1"]}),
}
# The classes that each atom holds for.
ATOMS = {
    "algo": "all a b", "art.lab": "c", "fair": "d", "lab.a": "a", "@core": "all a b", "@talk": "all d", "@odd": "a c",
    "part @talk": "all d", "room @hall": "all a b", "room r2": "a b", "teacher bao": "a b c", "teacher idle": "",
    "group g1": "all a d", "student s3": "all b c", "{art, @talk}": "all c d", "teacher @cs": "all a b c",
}  # fmt: skip
RANKS = {
    "1": lambda r, n: r == 1,
    "2..": lambda r, n: r >= 2,
    "last": lambda r, n: r == n,
    "{1, 3..5}": lambda r, n: r != 2,
}


def constraints(rules):
    model = utp.loads(TERM + rules)
    name = model.index.id_of
    return [
        [(e.kind and name(e.kind, e.entity), " ".join(name("session", s) for s in e.sessions)) for e in c.emaps]
        for c in flatten(model)
    ]


def emaps(query):
    return dict(emap for (emap,) in constraints(f"rule same_week({query})"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("each course ranks last", {"algo": "all:3 a:2 b:2", "art": "c:1"}),
        ("all in @talk ranks 1", {None: "all:1 d:1"}),
        ("teacher bao ranks 1", {"bao": "a:1 b:1 c:1"}),
        ("each teacher in teacher bao ranks 2", {"ada": "a:2 b:2", "bao": "a:2 b:2"}),
        ("each class {a, @odd} in algo", {"a": "a:1 a:2"}),
        ("each session in lecture ranks 2..", {"all:2": "all:2", "all:3": "all:3"}),
        ("session lab.a:2", {"a:2": "a:2"}),
        ("all in lecture:{1, 3} or art", {None: "all:1 all:3 c:1"}),
        ("each student in not algo", {"s1": "d:1", "s2": "d:1", "s3": "c:1"}),
        ("teacher idle", {}),
    ],
)
def test_query(query, expected):
    assert emaps(query) == expected


def test_queries_multiply_and_a_for_block_pairs_them():
    assert len(constraints("rule sequenced(each class, each course)")) == 5 * 2
    assert constraints(
        "for c in course { rule sequenced(each part in c ranks 2, each class in c and @odd ranks 1) }"
    ) == [
        [("lecture", "all:2"), ("a", "a:1")],
        [("algo.lab", "a:2 b:2"), ("a", "a:1")],
    ]


def random_filter(rng, depth):
    """Its text, and its test of a class."""
    if depth == 0 or rng.random() < 0.3:
        atom = rng.choice(list(ATOMS))
        return atom, lambda klass: klass in ATOMS[atom].split()
    (left, first), (right, second) = random_filter(rng, depth - 1), random_filter(rng, depth - 1)
    return rng.choice(
        [
            (f"not ({left})", lambda klass: not first(klass)),
            (f"({left}) and ({right})", lambda klass: first(klass) and second(klass)),
            (f"({left}) or ({right})", lambda klass: first(klass) or second(klass)),
        ]
    )


def test_random_queries_select_what_a_test_of_every_session_does():
    rng, cases = Random(1), []
    for _ in range(300):
        kind, ranks = rng.choice(["course", "part", "class", "room", "teacher", "group"]), rng.choice(list(RANKS))
        text, passes = random_filter(rng, 3)
        expected = {}
        for klass, (count, ties) in TIES.items():
            for rank in (r for r in range(1, count + 1) if passes(klass) and RANKS[ranks](r, count)):
                for entity in ties.get(kind, [klass]):
                    expected[entity] = f"{expected.get(entity, '')} {klass}:{rank}".strip()
        cases.append((f"each {kind} in {text} ranks {ranks}", expected))
    model, found = utp.loads(TERM + "\n".join(f"rule same_week({query})" for query, _ in cases)), defaultdict(dict)
    for constraint in utp.flatten(model):
        (emap,) = constraint["emaps"]
        found[constraint["rule"]][emap["entity"]] = " ".join(emap["sessions"])
    for rule, (query, expected) in enumerate(cases, 1):
        assert found[rule] == expected, query


def test_random_queries_survive_printing():
    rng = Random(2)
    queries = (f"each class in {random_filter(rng, 3)[0]} ranks {rng.choice(list(RANKS))}" for _ in range(150))
    model = utp.loads(TERM + "\n".join(f"rule same_day({query})" for query in queries))
    assert utp.loads(utp.dumps(model)) == model


def test_not_binds_tighter_than_and_and_that_tighter_than_or():
    assert emaps("all in not algo and @odd or lecture ranks 1") == {None: "all:1 c:1"}
