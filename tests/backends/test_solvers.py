"""The exact back ends as a user meets them: compiled files, other solvers, limits and stopping."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Event

import highspy
import pytest

import utp
from conftest import ROOT, SEEDS, give_up
from utp.api import budget_of
from utp.conformance import verify
from utp.solving.backend import find_backend
from utp.solving.pipeline import solve_model

EXACT = ["asp", "casp", "cp", "milp"]
NASTY = json.dumps('a". :- b. % \\ \n #include "x". <= 1e9 End é教')
# Both fit in slots 0 to 3 only back to back. Then either order costs 3 at priority 1; `late` first costs 0 at 2.
TERM = f"""horizon {{ weeks 1 days 1 slots 4 }}
room {NASTY} capacity 5 room other capacity 1 teacher {NASTY} group g size 3
event {NASTY} {{ sessions 1 of 2slots rooms 1 of {{{NASTY}, other}} teachers 0..1 of {NASTY} class {NASTY} {{g}} }}
event late {{ sessions 1 of 2slots class b {{g}} }}
rule {NASTY}: no_overlap(each group)  rule no_overlap(each teacher)
prefer gap(all, min: 1slot) weight 3  prefer sequenced(class b, class {NASTY}) priority 2
prefer assign_teachers(class {NASTY}, {NASTY}) priority 2
"""
CLASSES = " ".join(f"class k{number}" for number in range(13))


def program(name):
    if not shutil.which(name):
        give_up(f"needs the program {name}")
    return name


def potassco(module, *flags):
    def run(path):
        printed = subprocess.run([sys.executable, "-m", module, path, *flags], capture_output=True)
        assert b"error" not in printed.stderr and b"info" not in printed.stderr, printed.stderr.decode()
        Path("answer").write_bytes(printed.stdout)

    return run


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(path) == highspy.HighsStatus.kOk
    solver.run()
    solver.writeSolution("answer", 0)


def cbc(path):
    subprocess.run([program("cbc"), path, "solve", "solu", "answer"], capture_output=True, check=True)


def glpk(path):
    form = "--lp" if path.endswith(".lp") else "--freemps"
    subprocess.run([program("glpsol"), form, path, "-o", "answer"], capture_output=True, check=True)


@pytest.mark.parametrize(
    ("backend", "path", "solver"),
    [
        ("asp", "m.lp", potassco("clingo")),
        ("asp", "m.lp", potassco("clingo", "--outf=2")),
        ("casp", "m.lp", potassco("clingcon")),
        ("casp", "m.lp", potassco("clingcon", "--outf=2")),
        ("milp", "m.lp", highs),
        ("milp", "m.mps", highs),
        ("milp", "m.lp", cbc),
        ("milp", "m.mps", cbc),
        ("milp", "m.lp", glpk),
    ],
)
def test_a_compiled_file_is_solved_outside_and_decoded(utpc, backend, path, solver):
    for text, expected in ((TERM, (0, "optimal", [3, 0])), (f"{TERM} rule same_start(all)", (1, "infeasible", []))):
        Path("m.utp").write_text(text, encoding="utf-8")
        assert utpc("compile", "m.utp", "--backend", backend, "-o", path).status == 0
        solver(path)
        run = utpc("decode", "m.utp", "answer", "--backend", backend, "--json", "-o", "t.json")
        assert (run.status, run.json["status"], run.json["cost"]) == expected
        assert run.status or utpc("check", "m.utp", "t.json").status == 0


@pytest.mark.parametrize(("backend", "solver"), [("asp", potassco("clingo")), ("milp", highs)])
def test_an_answer_to_another_model_is_refused(utpc, tour, backend, solver):
    Path("m.utp").write_text(TERM, encoding="utf-8")
    utpc("compile", "m.utp", "--backend", backend, "-o", "m.lp")
    solver("m.lp")
    Path("other.utp").write_text(f"horizon {{ weeks 1 days 3 slots 5 }} event e {{ sessions 1 of 1slot {CLASSES} }}")
    assert "no answer to this model" in utpc("decode", "other.utp", "answer", "--backend", backend).err
    assert "no answer from" in utpc("decode", "other.utp", tour, "--backend", backend).err


def test_names_lead_back_to_sessions_and_rules(utpc):
    Path("m.utp").write_text("""horizon { weeks 4 days mon..tue slot 1min }
    course algo { part lab { sessions 1 of 80min starts {08:00, 12:00} class a class b }
    part talk { sessions 1 of 80min starts 10:00 class a } }
    course bio { part lab { sessions 1 of 80min starts 15:00 class a } }
    rule "time for lunch": no_overlap(all)""")
    assert 'origin(0,"' in (text := utpc("compile", "m.utp", "--backend", "asp").out)
    assert '"algo.lab.a:1"' in text and 'rule 1 \\"time for lunch\\"' in text
    text = utpc("compile", "m.utp", "--backend", "milp").out
    assert "x_algo_lab_a_1_at_week_4_mon_08_00_v" in text and "r_rule_1_time_for_lunch_" in text


def test_the_live_pyomo_model_can_be_solved():
    import pyomo.environ as pyo

    live = utp.compile(utp.loads(TERM.replace("priority 2", "")), backend="milp")
    pyo.SolverFactory("appsi_highs").solve(live)
    assert pyo.value(live.cost) == pytest.approx(3)


@pytest.mark.parametrize(("solver", "executable"), [("cbc", "cbc"), ("glpk", "glpsol")])
def test_another_milp_solver(utpc, solver, executable):
    program(executable)
    Path("m.utp").write_text(TERM, encoding="utf-8")
    run = utpc("solve", "m.utp", "--backend", "milp", "--solver", solver, "--json")
    assert (run.json["status"], run.json["cost"], run.json["engines"]) == ("optimal", [3, 0], ["milp"])
    backend = find_backend("milp", solver=solver)
    for number in range(2 * len(SEEDS) - 1):
        verify(f"mix-{number % 40}", backend, seed=number // 40)
    backend.close()


@pytest.mark.parametrize(
    ("backend", "cause"), [("milp", "no solver named `nonesuch`"), ("cp", "takes no `solver`"), ("auto", "takes no")]
)
def test_a_solver_that_is_not_there(backend, cause):
    with pytest.raises(utp.ModelError, match=cause):
        utp.solve(utp.loads(TERM), backend, solver="nonesuch")


@pytest.mark.parametrize("backend", EXACT)
def test_a_stopped_run_keeps_its_best_timetable(backend):
    model = utp.loads(
        f"horizon {{ weeks 1 days 5 slots 5 }} event e {{ sessions 3 of 1slot {CLASSES} }} prefer no_overlap(all)"
    )
    budget = budget_of(600, 0, 1, None, stop := Event())
    budget.report = lambda progress: progress.cost and stop.set()
    result = solve_model(model, backend, budget, True)
    assert (result.status, len(result.timetable)) == ("feasible", 39)


@pytest.mark.parametrize("backend", ["asp", "casp"])
def test_running_out_is_not_infeasible(backend):
    """Thirteen on twelve days has no timetable, which clause learning takes far longer than this to prove."""
    model = utp.loads(
        f"horizon {{ weeks 1 days 12 slots 1 }} event e {{ sessions 1 of 1slot {CLASSES} }} rule different_day(all)"
    )
    assert utp.solve(model, backend, effort=200, presolve=False).status == "unknown"
    assert utp.solve(model, backend, time_limit=1, presolve=False).status == "unknown"


@pytest.mark.parametrize("backend", ["asp", "casp", "milp"])
def test_a_seed_repeats_and_another_differs(backend):
    model = utp.load(ROOT / "examples" / "first-term.utp")
    engine = find_backend(backend)
    first, again, *others = (utp.solve(model, engine, seed=seed, effort=10**6).timetable for seed in (1, 1, 2, 3))
    engine.close()
    assert first == again
    assert any(first != other for other in others)


def test_what_is_too_large_is_refused_with_its_size():
    classes = " ".join(f"class k{number}" for number in range(4000))
    model = utp.loads(
        f"horizon {{ weeks 9 days 5 slots 9 }} event e {{ sessions 1 of 1slot {classes} }} prefer no_overlap(all)"
    )
    for backend in EXACT:
        with pytest.raises(utp.ModelError, match=r"about [\d,]+ .*, over the limit of") as caught:
            utp.compile(model, backend, presolve=False)
        assert "rule 1 (no_overlap)" in caught.value.diagnostics[0].hint


def test_numbers_that_clingo_would_wrap_are_refused():
    with pytest.raises(utp.ModelError, match="clingo's limit"):
        utp.solve(utp.loads(TERM.replace("weight 3", "weight 999999999")), "asp")


@pytest.mark.parametrize("order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"])
def test_highs_and_or_tools_load_together(order):
    code = f"import {order}; print(highspy.Highs().run().name)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith("kOk\n")
