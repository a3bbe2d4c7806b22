"""Callbacks, threads, records, live models and users' predicates."""

import json
import runpy
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from itertools import product
from threading import Event

import pytest

import utp
from conftest import ROOT

CLASSES = " ".join(f"class k{number}" for number in range(30))
DEAR = utp.loads(f"""horizon {{ weeks 2 days 3 slots 4 }} event e {{ sessions 3 of 1slot {CLASSES} }}
    prefer no_overlap(all)  prefer gap(each class, min: 2days) weight 3""")
FIRST = utp.load(ROOT / "examples" / "first-term.utp")


@pytest.mark.parametrize("backend", ["auto", "search", "cp"])
def test_a_callback_is_given_each_better_timetable(backend):
    seen = []
    result = utp.solve(DEAR, backend, effort=600, workers=1, on_timetable=seen.append)
    costs = [utp.check(DEAR, each.timetable).cost for each in seen]
    assert costs == [each.cost for each in seen] == sorted(costs, reverse=True)
    assert (len(seen) > 1, len(seen), costs[-1]) == (True, len({tuple(cost) for cost in costs}), result.cost)


def test_a_callback_stops_its_own_run_and_no_other():
    seen, stop = [], Event()
    result = utp.solve(DEAR, effort=10**9, stop=stop, on_timetable=lambda found: seen.append(found.cost) is None)
    assert (result.status, [result.cost], stop.is_set()) == ("feasible", seen, False)


def test_what_a_callback_raises_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        utp.solve(DEAR, effort=10**9, on_timetable=lambda found: 1 / 0)


def test_solves_in_threads_give_what_they_give_alone(tour):
    def solve(job):
        model, backend, seed = job
        return utp.solve(
            utp.loads(utp.dumps(model)), backend, seed=seed, effort=200, workers=2, comfort=False
        ).timetable

    jobs = [(DEAR, "search", 1), (DEAR, "search", 2), (FIRST, "cp", 1), (FIRST, "asp", 1), (utp.load(tour), "auto", 3)]
    with ThreadPoolExecutor(len(jobs)) as pool:
        assert list(pool.map(solve, jobs)) == list(map(solve, jobs))


def test_flatten_gives_what_the_command_prints(utpc, tour):
    assert utp.flatten(utp.load(tour)) == utpc("flatten", tour, "--json").json["constraints"]


PINNED = """horizon { weeks 3 days {mon, wed} slot 30min } calendar { starts 2026-09-07 skip 2026-09-14 }
    room "<b>" group g size 1 course c { part p { sessions 1 of 90min rooms 1 of "<b>" class k {g} } }
    pin k:1 at week 2 wed 22:30 rule no_overlap(each group)"""


def test_records_are_plain(tmp_path):
    (result := utp.solve(model := utp.loads(PINNED))).save(tmp_path / "t.json")
    (row,) = json.loads(json.dumps(utp.load_timetable(model, tmp_path / "t.json").records()))
    assert row == {"session": "k:1", "course": "c", "part": "p", "class": "k", "rank": 1, "week": 2, "day": 2} | {
        "slot": 45,
        "length": 3,
        "weekday": "wed",
        "date": "2026-09-23",
        "start": "22:30",
        "end": "24:00",
        "rooms": ["<b>"],
        "teachers": [],
        "groups": ["g"],
    }
    assert utp.Timetable(tuple(result.timetable)).records(model) == [row]


def test_a_notebook_shows_a_grid():
    cells = []

    class Cells(HTMLParser):
        def handle_starttag(self, tag, attributes):
            cells.extend([""] * (tag in ("td", "th")))

        def handle_data(self, data):
            cells[-1:] = [each + data for each in cells[-1:]]

    Cells().feed(utp.solve(utp.loads(PINNED))._repr_html_())
    assert cells == ["", "mon", "wed", "22:30", "", "c.p.k:1until 24:00 · <b> · g"]


def solved_with_cp(live, own):
    from ortools.sat.python.cp_model import CpSolver

    for constraint in (own.week == 4, own.day == 3, own.slot == 28, own.rooms["lab-2"] == 1, own.teachers["ada"] == 0):
        live.add(constraint)
    live.new_bool_var("the user's own")
    (solver := CpSolver()).solve(live)
    assert solver.value(own.start) == FIRST.horizon.point(4, 3, 28)
    return solver


def solved_with_pyomo(live, own):
    import pyomo.environ as pyo

    live.more = pyo.ConstraintList()
    for constraint in (own.week == 4, own.day == 3, own.slot == 28, own.rooms["lab-2"] == 1, own.teachers["ada"] == 0):
        live.more.add(constraint)
    results = pyo.SolverFactory("appsi_highs").solve(live)
    assert pyo.value(own.start) == pytest.approx(FIRST.horizon.point(4, 3, 28))
    return results


def solved_with_clingo(live, own):
    if own.week:
        time = f":- {own.start}, ({own.week}, {own.day}, {own.slot}) != (4, 3, 28)."
    else:
        time = f"&sum {{ {own.start} }} = {FIRST.horizon.point(4, 3, 28)}."
    text = f"{time} :- not {own.rooms['lab-2']}. :- {own.teachers['ada']}.\n" + live
    return answer_set(text, "asp" if own.week else "casp")


def answer_set(text, layer):
    import clingo

    from utp_asp.grounding import ground

    control, answers = clingo.Control(["--opt-mode=ignore"], message_limit=0), []
    theory = ground(control, text, layer)

    def keep(found):
        values = theory.assignment(found.thread_id) if theory else ()
        answers.append(f"{found} {' '.join(f'{name}={value}' for name, value in values)}")

    control.solve(on_model=keep)
    return answers[-1]


SOLVERS = {"cp": solved_with_cp, "milp": solved_with_pyomo, "asp": solved_with_clingo, "casp": solved_with_clingo}


@pytest.mark.parametrize(("backend", "presolve"), [*((name, True) for name in SOLVERS), ("cp", False)])
def test_a_live_model_takes_a_constraint_on_a_session(backend, presolve):
    live = utp.compile(FIRST, backend, presolve=presolve)
    result = utp.decode(live, SOLVERS[backend](live, utp.variables(live, "lab.b:2")))
    (row,) = (row for row in result.timetable.records() if row["session"] == "b:2")
    assert [row[key] for key in ("week", "day", "slot", "rooms", "teachers")] == [4, 3, 28, ["lab-2"], ["bao"]]
    assert (utp.check(FIRST, result.timetable).hard, result.engines) == (0, [backend])


def test_an_optimum_of_a_changed_model_is_no_optimum_of_ours():
    from ortools.sat.python.cp_model import CpSolver

    live, solver = utp.compile(FIRST), CpSolver()
    live.add(utp.variables(live, (("algo", "lecture", "all"), 1)).slot == 17)
    solver.solve(live)
    assert (utp.decode(live, solver).status, utp.decode(live, solver).cost) == ("feasible", [6 * 42])
    live.add(utp.variables(live, "lecture.all:1").week == 2)
    solver.solve(live)
    assert utp.decode(live, solver).status == "infeasible"
    live.proto.constraints.clear()
    solver.solve(live)
    with pytest.raises(utp.ModelError, match="no answer to this model"):
        utp.decode(live, solver)
    with pytest.raises(utp.ModelError, match="more than one"):
        utp.variables(live, "all:1")


@utp.predicate(most="number", rooms="rooms")
def sparse(sessions, most, rooms=None):
    """at most so many a day, each where day + slot is even"""
    yield utp.require("sessions_workload", sessions, max=most, per="day")
    yield utp.require("allowed_grids", sessions, grid=lambda week, day, slot: (day + slot) % 2 == 0)
    if rooms:
        yield utp.require("allowed_rooms", [each for each in sessions if each.rank == 1], rooms=rooms)


SMALL = """horizon { weeks 1 days 2 slots 2 } room r room s
    event e { sessions 3 of 1slot rooms 1 of {r, s} class k }\n"""


def degree(choice, guard=None):
    """Of `sparse(..., most: 1, rooms: s)`, worked out from its words."""
    own = [(rank, point, room) for rank, (point, room) in enumerate(choice, 1) if guard in (None, room)]
    over = sum(max(0, sum(point // 2 == day for _, point, _ in own) - 1) for day in range(2))
    return over + sum((point // 2 + 1 + point % 2) % 2 + (rank == 1 and room != "s") for rank, point, room in own)


CHOICES = [each for each in product(product(range(4), "rs"), repeat=3) if each[0][0] < each[1][0] < each[2][0]]


@pytest.mark.parametrize("guard", [None, "r"])
def test_the_checker_knows_a_users_predicate(guard):
    query = f"room {guard}" if guard else "class k"
    model = utp.loads(f"{SMALL} prefer sparse({query}, most: 1, rooms: s) weight 2", predicates=[sparse])
    for choice in CHOICES:
        placed = (utp.Placement(("e", "k"), rank, at, (room,), ()) for rank, (at, room) in enumerate(choice, 1))
        report = utp.check(model, utp.Timetable(tuple(placed)))
        assert report.cost == [2 * degree(choice, guard)]
        assert {each.predicate for each in report.penalties} <= {"sparse"}


@pytest.mark.parametrize("backend", ["auto", "search", "cp", "asp", "casp", "milp"])
def test_every_back_end_knows_a_users_predicate(backend):
    model = utp.loads(f"{SMALL} prefer sparse(class k, 1, rooms: s) rule sparse(room s, 1)", predicates=[sparse])
    valid = [each for each in CHOICES if not degree(each, "s")]
    assert utp.solve(model, backend, effort=3000).cost == [min(map(degree, valid))]


def test_a_users_predicate_is_printed_explained_and_kept_to_its_model(tmp_path):
    (tmp_path / "m.utp").write_text(text := f"{SMALL} rule sparse(class k, most: 1)")
    model = utp.load(tmp_path / "m.utp", predicates=[sparse])
    assert utp.loads(utp.dumps(model), predicates=[sparse]) == model
    assert "rule 1 (sparse)" in utp.explain(model).conflicts[0].message
    utp.solve(model, relax=True).save(tmp_path / "t.utp")
    assert utp.check(model, utp.load_timetable(model, tmp_path / "t.utp")).hard == 1
    with pytest.raises(utp.ModelError, match="no predicate is named `sparse`"):
        utp.loads(text)
    with pytest.raises(utp.ModelError, match="takes 1 set"):
        utp.loads(f"{SMALL} rule sparse(class k, class k, most: 1)", predicates=[sparse])


def test_a_mistake_in_a_users_predicate_is_reported_at_the_rule():
    @utp.predicate()
    def wrong(sessions):
        yield utp.require("same_dya", sessions)

    with pytest.raises(utp.ModelError, match=r"<text>:3:6: error: in `wrong`: no predicate is named `same_dya`"):
        utp.solve(utp.loads(f"{SMALL}rule wrong(all)", predicates=[wrong]))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("from_records", "found one that costs [0]"),
        ("extend_live_model", ":1 lab-2"),
        ("own_predicate", "[0] violations: 0"),
    ],
)
def test_the_examples_run(name, words, capsys):
    runpy.run_path(str(ROOT / "examples" / "embedding" / f"{name}.py"))
    assert words in capsys.readouterr().out


SPARE = "horizon { weeks 1 days 1 slots 4 } event e { sessions 1..3 of 1slot class k }\n"


@pytest.mark.parametrize("backend", SOLVERS)
def test_a_live_model_says_whether_a_session_is_held(backend):
    live = utp.compile(utp.loads(SPARE), backend)
    first, second, third = (utp.variables(live, f"k:{rank}").held for rank in (1, 2, 3))
    if backend == "cp":
        from ortools.sat.python.cp_model import CpSolver

        live.add_bool_and([second, ~third])
        (answer := CpSolver()).solve(live)
    elif backend == "milp":
        import pyomo.environ as pyo

        live.mine = pyo.Constraint(expr=second - third == 1)
        answer = pyo.SolverFactory("appsi_highs").solve(live)
    else:
        answer = answer_set(f":- not {second}. :- {third}.\n{live}", backend)
    assert (first, utp.decode(live, answer).left_out) == (None, ["k:3"])


@utp.predicate()
def spares_wanted(sessions):
    """each session that may be left out is held, in the last slot"""
    for each in (each for each in sessions if each.optional):
        yield utp.require("sessions_workload", each, min=1, per="horizon")
        yield utp.require("allowed_grids", each, grid=lambda week, day, slot: slot == 3)


def test_a_users_predicate_knows_what_may_be_left_out():
    model = utp.loads(SPARE + "prefer spares_wanted(all) weight 2", predicates=[spares_wanted])
    assert utp.solve(model, workers=1).cost == [2]  # only one of the two can be last
    assert utp.check(model, utp.Timetable((utp.Placement(("e", "k"), 1, 0),))).cost == [4]
