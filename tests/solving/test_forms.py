"""Solving, explaining and repairing with choices of length and of form. Every answer is worked out by hand."""

import pytest

import utp
from conftest import long
from utp.solving.budget import Budget
from utp.solving.explain import without_a_solver

# Only Tuesday has time for a double, so the five hours take four days, one too many (2).
DOUBLES = """horizon { weeks 1 days mon..fri slot 1h }
event maths { sessions 3..5 of {1h, 2h} starts 09:00 class a }
rule times_workload(class a, min: 5h, max: 5h, per: week)
rule allowed_slots(class a, 09:00..10:00, tue 09:00..11:00)
prefer active_days(class a, max: 3, per: week) weight 2
"""
# With one hall, one class meets on Friday (5) and the other ends late twice (2).
PATTERNS = """horizon { weeks 1 days mon..fri slot 5min } room hall
event statistics {
  sessions 3 of 50min on {mon, wed, fri} or 2 of 75min on {tue, thu} starts 09:00 rooms 1 of hall class a class b
}
prefer forbidden_slots(each class, fri) weight 5
prefer allowed_slots(each class, 09:00..10:00)
"""
HEAD = "horizon { weeks 2 days 1 slots 3 } room r room s\n"
OPTIONS = {"workers": 1, "effort": 2000}


def solved(text, backend="cp", **options):
    return utp.solve(utp.loads(text), backend, **OPTIONS, **options)


@pytest.mark.parametrize("backend", ["auto", "cp", "asp", long("milp"), long("casp")])
@pytest.mark.parametrize(("text", "cost", "left_out"), [(DOUBLES, 2, ["a:5"]), (PATTERNS, 7, [])], ids=["a", "b"])
def test_the_cheapest_pattern_is_taken(backend, text, cost, left_out):
    result = solved(text, backend)
    assert (result.status, result.cost, result.left_out) == ("optimal", [cost], left_out)


def test_a_session_is_counted_and_flattened_once():
    model = utp.loads(DOUBLES + "rule same_day(each session ranks last) rule same_day(all in a:{1, 2})")
    found = [emap["sessions"] for each in utp.flatten(model)[-2:] for emap in each["emaps"]]
    assert (found, repr(model)) == ([["a:5"], ["a:1", "a:2"]], "<Model None: 5 sessions, 5 rules>")


@pytest.mark.parametrize("pin", ["pin a:1 lasting 75min", "pin a:2 at week 1 thu 09:00", "pin b:3"])
def test_a_pin_decides_the_form(pin):
    assert [each.length for each in solved(PATTERNS + pin).timetable] == [15, 15, 10, 10, 10]


def test_pins_that_fit_no_form_are_a_conflict_and_relaxing_keeps_them():
    text = HEAD + "event e { sessions 2 of 1slot or 1 of 2slots class a } pin a:1 lasting 2slots pin a:2"
    (conflict,) = utp.explain(utp.loads(text), workers=1).conflicts
    assert (conflict.sessions, "the forms of a" in conflict.core) == (["a:1", "a:2"], True)
    assert [each.predicate for each in solved(text, relax=True).violations] == ["form"]


@pytest.mark.parametrize("needs", ["rooms 1 of r class a }", "class a } rule no_overlap(all)"])
def test_counting_takes_each_session_at_its_shortest(needs):
    text = HEAD + "event e { sessions %d of {2slots, 3slots} " + needs
    (conflict,) = without_a_solver(utp.loads(text % 4), Budget())
    assert "8slots must fit in the 6slots" in conflict.message
    assert without_a_solver(utp.loads(text % 2), Budget()) == []


def test_a_predicate_of_ones_own_sees_each_rank_once():
    @utp.predicate()
    def second_is_last(sessions):
        assert [each.lengths for each in sessions] == [(1, 3), (1, 3)]
        yield utp.require("allowed_slots", sessions[1], windows="week 2 slot 2")

    text = "event e { sessions 2 of {1slot, 3slots} class a } rule second_is_last(class a)"
    model = utp.loads(
        f"{HEAD}{text} prefer times_workload(all, min: 6slots, per: horizon)", predicates=[second_is_last]
    )
    assert utp.solve(model, "cp", **OPTIONS).cost == [2]


def test_a_live_model_has_variables_for_each_length():
    live = utp.compile(utp.loads(PATTERNS))
    with pytest.raises(utp.ModelError, match="has variables for each of its lengths"):
        utp.variables(live, "a:1")
    assert utp.variables(live, "a:1", 10).held is not utp.variables(live, "a:1", 15).held


def test_groups_are_made_to_suit_the_forms():
    text = """horizon { weeks 1 days 2 slots 2 } student x takes c student y takes c rule no_overlap(all)
    course c { part p { sessions 1 of 2slots on 1 or 2 of 1slot on 2 class a max 1 class b max 1 } }
    rule allowed_slots(class a, day 1) prefer forbidden_slots(student x, day 1)
    prefer forbidden_slots(student y, day 1) weight 3"""
    assert ((result := solved(text)).status, result.cost) == ("optimal", [1])


OLD = f"""{HEAD}event e {{ sessions 2 of {{1slot, 2slots}} rooms 1 of {{r, s}} class a }}
place a:1 at week 1 day 1 slot 1 lasting 2slots in s place a:2 at week 2 day 1 slot 1 lasting 2slots in s
"""


@pytest.mark.parametrize(
    ("more", "since", "moved", "placed"),
    [
        ("rule times_workload(all in a:2, max: 1slot, per: horizon)", None, 1, [(1, 2), (4, 1)]),
        ("rule times_workload(all, max: 3slots, per: horizon)", 2, 1, [(1, 2), (4, 1)]),
        ("rule forbidden_slots(all, slot 2)", None, 2, [(1, 1), (4, 1)]),  # shortened, and not moved
        ("rule forbidden_slots(all, slot 2)", 2, None, None),
    ],
)
def test_another_length_is_one_change_and_the_past_stays(more, since, moved, placed):
    model = utp.loads(OLD + more)
    result = utp.repair(model, model.placed, "cp", since=since, workers=1)
    assert (result.status, result.moved) == ("infeasible" if moved is None else "optimal", moved)
    assert moved is None or [(p.start, p.length, p.rooms) for p in result.timetable] == [(*p, ("s",)) for p in placed]
