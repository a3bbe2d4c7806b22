"""Conflicts: against brute force on tiny models, worked by hand, and in real files."""

import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest

import utp
from conftest import SEEDS, long
from terms import tiny_with_rules
from utp import bits
from utp.check import cost_if_valid
from utp.conformance.brute_force import core_valid
from utp.flatten.constraints import flatten
from utp.kernel.timeline import Timeline
from utp.lowering import lower
from utp.solving.budget import Budget
from utp.solving.conflicts.overloads import misfits
from utp.solving.conflicts.packing import most_that_fit
from utp.solving.conflicts.quick import hardest_classes
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.conflicts.workloads import Job
from utp.solving.pipeline import solve_model


def only(model, rules):
    return model.but(rules=tuple(rule for rule in model.rules if rule.number in (0, *rules)))


@pytest.mark.parametrize("batch", [long(0), 1])
@pytest.mark.parametrize("optional", [False, long(True)])
def test_conflicts_are_real_and_minimal_by_brute_force(batch, optional):
    seen = 0
    for seed in range(batch, (32 if len(SEEDS) == 1 else 48 * len(SEEDS)), 2):
        text, model = tiny_with_rules(Random(seed), optional=optional)
        candidates = core_valid(model)

        def feasible(rules, model=model, candidates=candidates):
            constraints = flatten(only(model, rules))
            return any(cost_if_valid(model, constraints, each) is not None for each in candidates)

        explanation = utp.explain(model, effort=1e6, workers=1)
        assert explanation.complete, text
        assert explanation.status == ("feasible" if feasible(range(99)) else "infeasible"), text
        for conflict in explanation.conflicts:
            assert not feasible(conflict.rules), text
            if conflict.minimal:
                assert all(feasible(set(conflict.rules) - {rule}) for rule in conflict.rules), text
                seen += bool(conflict.rules)
    assert seen >= 5


HEAD = """horizon { weeks 2 days mon..fri slot 30min }
room small capacity 10  room large capacity 30  teacher ada  teacher bao  group g size 20  group h size 5
rule no_overlap(each teacher)
rule no_overlap(each group)
"""
HOUR = "of 1h starts {08:00, 09:30}"


@pytest.mark.parametrize(
    ("text", "rules", "words"),
    [
        (
            f"event e {{ sessions 2 {HOUR} rooms 1 of {{small, large}} class a {{g}} }}\n"
            "rule same_rooms(all)  rule forbidden_rooms(all, large)",
            [4],
            "Class a has 20 students, and its room small has 10 seats.",
        ),
        (
            f"event e {{ sessions 2 {HOUR} class a }}\n"
            "rule allowed_slots(all, mon)  rule same_day(all)  rule forbidden_slots(all ranks 2, 08:00..12:00)",
            [5],
            "no start left for a:2",
        ),
        (
            f"event e {{ sessions 1 {HOUR} teachers 1 of {{ada, bao}} class a }}\n"
            "rule forbidden_slots(teacher ada, weeks 1..2)  rule forbidden_slots(teacher bao, mon..fri)",
            [3, 4],
            "no choice of teachers left for a",
        ),
        (
            f"event e {{ sessions 4 {HOUR} teachers 1 of {{ada: 3, bao: 2}} class a }}",
            [],
            "ada and bao must give 5 sessions, but can have only 4",
        ),
        (
            f"event e {{ sessions 4 {HOUR} teachers 1 of {{ada: 1, bao: 0..2}} class a }}",
            [],
            "may give only 3 sessions, but must cover 4",
        ),
        (
            f"event e {{ sessions 6 {HOUR} teachers 1 of {{ada: 11, bao}} class a class b }}\n"
            "rule forbidden_slots(teacher ada, week 2)",
            [1, 3],
            "11h must fit in the 10h open to teacher ada",
        ),
        (
            f"event e {{ sessions 7 {HOUR} class a {{g}} class b {{g}} class c {{g, h}} }}",
            [2],
            "21h must fit in the 20h open to group g",
        ),
        (
            f"event e {{ sessions 14 {HOUR} rooms 1 of {{small, large}} class a class b class c }}",
            [],
            "42h must fit in the 40h open to room small and room large",
        ),
        (
            f"event e {{ sessions 13 {HOUR} class a {{g}} }}  rule sessions_workload(group g, max: 1, per: day)",
            [3],
            "they have 13 sessions, and it allows 10 sessions in all",
        ),
        (
            f"event e {{ sessions 8 {HOUR} teachers 1 of {{ada: 9, bao}} class a class b }}\n"
            "rule times_workload(teacher ada, max: 4h, per: week)",
            [3],
            "they have 9h, and it allows 8h in all",
        ),
        (
            f"event e {{ sessions 2 {HOUR} class a class b }}\n"
            "rule sequenced(class a ranks 2, class b ranks 1)  rule sequenced(class b ranks 1, class a ranks 1)",
            [3, 4],
            "a:1 before a:2 before b:1 before a:1",
        ),
    ],
)
def test_counting_proves_it_and_solve_says_so_too(text, rules, words):
    model = utp.loads(HEAD + text)
    (conflict,) = utp.explain(model).conflicts
    assert (conflict.rules, conflict.minimal) == (rules, True)
    assert words in conflict.message
    result = utp.solve(model, effort=20_000)
    assert (result.status, [each.message for each in result.conflicts]) == ("infeasible", [conflict.message])


@pytest.mark.parametrize("workshops", [11, 12])
def test_sessions_that_have_the_hours_but_cannot_be_packed_are_counted(workshops):
    """A lunch takes the place of a workshop, and at best two do so together. So 18 leave room for 11 of 20."""
    model = utp.loads(
        f"{HEAD} event w {{ sessions {workshops} of 4h starts {{08:00, 12:30}} class a {{g}} }}"
        "event lunch { sessions 18 of 1h starts {11:00, 12:00, 13:00} class b {g} }"
    )
    found = [proof[3:] for proof in misfits(UnaryDomains(lower(model, flatten(model))))]
    assert found == [(30, 29)] * (workshops - 11)
    if found:
        (conflict,) = utp.explain(model).conflicts
        assert "at most 29 of 30 sessions fit in the time open to group g" in conflict.message


def test_no_bound_on_packing_is_below_what_fits():
    def most(sessions, taken=frozenset()):
        if not sessions:
            return 0
        (length, lanes), *rest = sessions
        places = ({(r, cell + n) for n in range(length)} for r, cells in lanes for cell in bits.members(cells))
        return max([most(rest, taken), *(1 + most(rest, taken | own) for own in places if not own & taken)])

    timeline, proved = Timeline(utp.loads("horizon { weeks 1 days 2 slots 4 }").horizon, range(4)), 0
    for random in map(Random, range(40)):
        kinds = []
        for length in (random.randint(1, 3) for _ in range(3)):
            starts = [4 * day + slot for day in (0, 1) for slot in range(5 - length)]
            lanes = tuple((r, bits.of(random.sample(starts, 2))) for r in random.sample((0, 1), random.randint(1, 2)))
            kinds.append((length, lanes))
        if proof := most_that_fit(timeline, [[Job([n], 2, *kind)] for n, kind in enumerate(kinds)]):
            assert most([kinds[n] for n in proof.sessions] * 2) <= proof.available < proof.needed
            proved += 1
    assert proved > 10


def test_a_rule_that_restates_the_use_of_rooms_adds_no_conflict():
    text = f"event e {{ sessions 14 {HOUR} rooms 1 of {{small, large}} class a class b class c }}"
    explanation = utp.explain(utp.loads(f"{HEAD} {text} rule no_overlap(each room)"))
    assert ([each.rules for each in explanation.conflicts], explanation.complete) == ([[]], True)


def test_many_conflicts_of_one_kind_take_a_line_each(utpc, tmp_path):
    classes = "".join(f"\nclass k{number} {{g}}" for number in range(6))
    (tmp_path / "m.utp").write_text(
        f"{HEAD}event e {{ sessions 1 {HOUR} rooms 1 of small {classes} }}\n"
        f"event f {{ sessions 1 {HOUR} class c }} rule forbidden_slots(class c, mon..fri)"
    )
    lines = utpc("explain", "m.utp").out.splitlines()
    assert lines[1:3] == ["  6 x a class is too large for its rooms", "  1 x no start is left"]
    assert sum("hint:" in line for line in lines) == 2
    assert "  6. Class k5 has 20 students, and its room small has 10 seats. (m.utp:11:7)" in lines


def test_independent_conflicts_come_with_their_lines(utpc, tmp_path):
    (tmp_path / "m.utp").write_text(
        f"{HEAD}event e {{ sessions 1 {HOUR} class a {{g}} class b {{g}} class c class d }}\n"
        "rule same_start(all in a or b)\n"
        "rule same_day(all in c or d)\n"
        "rule different_week(all in c or d)\n"
    )
    run = utpc("explain", "m.utp", "--json")
    found = {tuple(each["rules"]): each for each in run.json["conflicts"]}
    assert (run.status, run.json["status"], set(found)) == (1, "infeasible", {(2, 3), (4, 5)})
    assert (found[2, 3]["sessions"], found[2, 3]["resources"]) == (["a:1", "b:1"], ["group g"])
    assert [source["line"] for source in found[4, 5]["sources"]] == [7, 8, 5]
    assert "m.utp:8:6: rule different_week(all in c or d)" in utpc("explain", "m.utp").out


def test_a_model_with_a_timetable_has_nothing_to_explain(utpc, tour):
    run = utpc("explain", tour)
    assert (run.status, run.out.startswith("feasible")) == (0, True)


def test_running_out_of_time_names_the_hardest_classes(utpc, tmp_path):
    classes = " ".join(f"class k{number}" for number in range(12))
    (tmp_path / "m.utp").write_text(
        f"horizon {{ weeks 1 days 11 slots 2 }} event e {{ sessions 1 of 1slot {classes} }}"
        "event easy { sessions 1 of 1slot class free }  rule different_day(part e)"
    )
    run = utpc("solve", "m.utp", "--backend", "search", "--effort", 200, "--json")
    assert (run.status, run.json["status"], len(run.json["hardest"])) == (3, "unknown", 5)
    assert "free" not in run.json["hardest"]
    assert "hardest to place: k" in utpc("solve", "m.utp", "--backend", "search", "--effort", 200).out


def test_a_conflict_that_there_was_no_time_to_narrow_says_so():
    rules = "rule same_week(all) rule same_day(all) rule different_week(all) rule no_overlap(all)"
    model = utp.loads(f"{HEAD} event e {{ sessions 1 {HOUR} class a class b }} {rules}")
    hurried = (each for effort in range(1, 200, 3) for each in utp.explain(model, effort=effort).conflicts)
    conflict = next(hurried)
    assert not conflict.minimal and "time ran out" in str(conflict)
    assert utp.solve(only(model, conflict.rules)).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "expected"), [("toy", {4}), long("angers-m1-s2", {66, 67}), long("angers-l1", set(range(85, 102, 2)))]
)
def test_real_files(usp, name, expected):
    model = utp.load(usp / f"{name}.xml")
    conflicts = utp.explain(model, effort=1e6).conflicts
    assert {rule for each in conflicts for rule in each.rules} == expected
    assert all(each.minimal for each in conflicts)
    assert utp.solve(only(model, conflicts[-1].rules), "cp", effort=1e5).status == "infeasible"
    assert utp.solve(only(model, []), effort=1e5).status == "optimal"


@pytest.mark.long
def test_every_oversize_class_is_named_without_a_solver(usp):
    code = "import sys, utp; r = utp.solve(utp.load(sys.argv[1])); print(*r.conflicts, 'ortools' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, usp / "generated-large.xml"], capture_output=True, text=True)
    assert (run.stdout.count(" students, and "), run.stdout.split()[-1]) == (70, "False")


@pytest.mark.long
def test_every_conflict_of_a_large_file_is_found(usp):
    explanation = utp.explain(utp.load(usp / "generated-large.xml"), effort=1e5, time_limit=600)
    assert explanation.complete and not any(each.hurried for each in explanation.conflicts)


def test_a_contradiction_planted_in_a_campus_is_traced(campus, tmp_path):
    made = campus.write(2600 if len(SEEDS) > 1 else 1200, "loose", 1, tmp_path / "campus.xml")
    (tmp_path / "m.utp").write_text(
        'include "campus.xml"  rule same_start(all in c3-1-lecture-1:2 or c3-4-tutorial-1:3)'
    )
    (conflict,) = utp.explain(utp.load(tmp_path / "m.utp"), effort=1e6).conflicts
    assert (conflict.rules, conflict.minimal) == ([2, len(made.rule_lines) + 1], True)
    assert sorted(conflict.sessions) == ["c3-1-lecture-1:2", "c3-4-tutorial-1:3"]


def test_naming_the_hardest_classes_counts_the_starts_of_a_class_once():
    class Cells(int):
        counted = 0

        def bit_count(self):
            Cells.counted += 1
            return super().bit_count()

    model = utp.loads(f"{HEAD} event e {{ sessions 9 {HOUR} class a class b }} event f {{ sessions 9 {HOUR} class c }}")
    problem = replace(lower(model, []), domain=[Cells(0b111)] * 18 + [Cells(0b1)] * 9)
    assert (hardest_classes(model, problem, {}, {}), Cells.counted) == (["c", "a", "b"], 2)


def test_notes_left_by_a_search_reach_the_result():
    budget, note = Budget(), utp.Diagnostic("note", "engine", "one engine is not at hand")
    budget.note(note)
    model = utp.loads(f"{HEAD} event e {{ sessions 1 {HOUR} class a }}")
    assert solve_model(model, "auto", budget, True).model.diagnostics == (*model.diagnostics, note)
