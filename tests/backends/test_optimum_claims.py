"""A solver's word "optimal" is passed on only where its gap leaves no room, and large costs are exact."""

import subprocess
from pathlib import Path

import highspy
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python.cp_model import CpSolver
from test_solvers import potassco, program

import utp
from utp.solving.compiling import Compiled

# Nine sessions, and six early slots: three are late. Each day has three sessions, or one class is split.
CROWDED = """horizon { weeks 1 days 3 slots 5 } group g size 30 rule no_overlap(each group)
event e { sessions 3 of 1slot class a {g} class b {g} class c {g} }
prefer allowed_slots(all, slots 0..1) weight 100000  prefer forbidden_slots(class a, slot 0)
prefer same_day(each class) weight 50 priority 2
prefer idle_time(each group, max: 0) priority 3  prefer different_daily_start(each class) priority 3"""
BEST = [300000, 50, 1]
# Three sessions in two slots: one pair overlaps, and the lighter wish on class c is then the one to break.
SMALL = """horizon { weeks 1 days 1 slots 2 } event e { sessions 1 of 1slot class a class b class c }
prefer no_overlap(all) weight 5
prefer allowed_slots(class c, slot 0) weight 3  prefer allowed_slots(class c, slot 1)"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def decoded(text, backend, solver):
    compiled = Compiled(utp.loads(text), backend, True)
    if backend != "cp":
        Path("m.lp").write_bytes(compiled.program.dump(".lp"))
    solver(compiled.program.live if backend == "cp" else "m.lp")
    return compiled.decode(Path("answer"))


def highs(style=0, **options):
    def run(path):
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(path)
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.run()
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solver.writeSolution("answer", style)

    return run


def cbc(*words):
    return lambda path: subprocess.run([program("cbc"), path, *words, "solve", "solu", "answer"], capture_output=True)


def glpk(*words):
    return lambda path: subprocess.run([program("glpsol"), "--lp", path, *words, "-o", "answer"], capture_output=True)


def cp_sat(**parameters):
    def run(model):
        solver = CpSolver()
        for name, value in {"num_workers": 1, **parameters}.items():
            setattr(solver.parameters, name, value)
        assert solver.status_name(solver.solve(model)) == "OPTIMAL"
        Path("answer").write_text(str(solver.response_proto))

    return run


@pytest.mark.parametrize(
    ("backend", "solver"),
    [
        *(("milp", highs(style, mip_rel_gap=0.9)) for style in (0, 1, 3, 4)),
        ("milp", highs(mip_rel_gap=0.0, mip_abs_gap=1e9)),
        ("milp", cbc("ratio", "0.5")),
        ("milp", glpk("--mipgap", "0.5")),
        ("cp", cp_sat(relative_gap_limit=0.99)),
        ("cp", cp_sat(absolute_gap_limit=1e9)),
    ],
)
def test_a_solver_that_stops_at_a_gap_has_proved_no_optimum(backend, solver):
    result = decoded(CROWDED, backend, solver)
    assert result.status == "feasible"
    assert result.bound < BEST <= result.cost


def test_the_default_gap_of_highs_can_hide_a_later_priority():
    result = decoded(CROWDED, "milp", highs())
    assert result.bound <= BEST
    assert result.status == "feasible" or result.cost == BEST


@pytest.mark.parametrize(
    ("backend", "solver"),
    [*(("milp", highs(style)) for style in (0, 1, 4)), ("milp", cbc()), ("milp", glpk()), ("cp", cp_sat())],
)
@pytest.mark.parametrize("factor", [1, 10**7])
def test_a_gap_below_the_least_step_of_the_cost_is_a_proof(backend, solver, factor):
    text = SMALL.replace("weight 5", f"weight {5 * factor}").replace("weight 3", f"weight {3 * factor}")
    result = decoded(f"{text} weight {factor}", backend, solver)
    assert (result.status, result.cost, result.bound) == ("optimal", [6 * factor], [6 * factor])


def test_glpk_proves_nothing_finer_than_its_tolerance():
    text = SMALL.replace("weight 5", "weight 900000000")
    assert decoded(text, "milp", glpk()).status == "feasible"
    result = utp.solve(utp.loads(text), "milp", solver="glpk", effort=150)
    assert (result.status, result.cost[0] // 10) == ("feasible", 90000000)


def test_highs_is_given_a_gap_of_zero():
    """The first weight makes HiGHS's default gap wider than all the others together."""
    result = utp.solve(utp.loads(SMALL.replace("weight 5", "weight 900000000")), "milp")
    assert (result.status, result.cost) == ("optimal", [900000001])


@pytest.mark.parametrize("form", ["--outf=0", "--outf=2"])
def test_clingo_says_optimum_found_after_a_mere_enumeration(form):
    result = decoded(SMALL, "asp", potassco("clingo", "--opt-mode=enum,99", "0", form))
    assert "OPTIMUM FOUND" in Path("answer").read_text()
    assert result.status == "feasible"


@pytest.mark.parametrize("backend", ["asp", "casp"])
def test_costs_beyond_32_bits_in_clingo(backend):
    """Of seven sessions, five must be late. In the other model, three heavy wishes are broken only together."""
    total = """horizon { weeks 1 days 1 slots 9 } event e { sessions 7 of 1slot class a }
    prefer allowed_slots(all, slots 0..1) weight 900000000"""
    summed = "horizon { weeks 1 days 1 slots 3 } event e { sessions 1 of 1slot class a class b }"
    summed += "".join(f" prefer same_start(all) weight {10**9 - n}" for n in range(3))
    summed += " prefer different_starts(all) weight 4"
    for text, cost in ((total, [4_500_000_000]), (summed, [4])):
        result = utp.solve(utp.loads(text), backend)
        assert (result.status, result.cost) == ("optimal", cost)
    result = decoded(summed, backend, potassco("clingo" if backend == "asp" else "clingcon"))
    assert (result.status, result.cost) == ("optimal", [4])


@pytest.mark.parametrize("fields", [{}, {"wall_time": 1}, {"solution_info": "out of time", "num_conflicts": 9}])
def test_cp_sat_leaves_unknown_out_of_a_binary_answer(utpc, fields):
    Path("m.utp").write_text(SMALL)
    Path("a.pb").write_bytes(cp_model_pb2.CpSolverResponse(status="UNKNOWN", **fields).SerializeToString())
    run = utpc("decode", "m.utp", "a.pb", "--json")
    assert (run.status, run.json["status"]) == (3, "unknown")


def test_other_binary_files_are_no_answer(utpc):
    Path("m.utp").write_text(SMALL)
    utpc("compile", "m.utp", "-o", "program.pb")
    Path("noise").write_bytes(bytes(range(255, 0, -1)))
    for name in ("program.pb", "noise", "m.utp"):
        run = utpc("decode", "m.utp", name)
        assert (run.status, "no answer from CP-SAT" in run.err) == (2, True)
