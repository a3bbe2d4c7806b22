"""The one-off compilation of the search: its cache, what goes on meanwhile, and doing without it."""

import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import Future
from itertools import islice
from pathlib import Path
from random import Random
from threading import Event

import bounds
import pytest

import utp
from conftest import ROOT
from utp.solving.budget import Budget, OutOfBudget, Progress
from utp_search import SearchBackend
from utp_search.annealing.pool import ReplicaPool
from utp_search.completion import completed
from utp_search.engine import Engine
from utp_search.jit import loading
from utp_search.jit.cache import kept, specialised

# Three sessions in two slots: one pair must overlap.
PRICED = (
    "horizon { weeks 1 days 1 slots 2 } event e { sessions 1 of 1slot class a class b class c } prefer no_overlap(all)"
)


def test_a_read_only_install_compiles_once_and_keeps_within_its_arrays(tmp_path):
    """Two checks share one compilation, which is most of what they cost."""
    package = tmp_path / "site" / "utp_search"
    shutil.copytree(ROOT / "backends" / "utp_search", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "engine" / "__pycache__").touch()  # a file in the folder's place stops root as well
    (tmp_path / "m.utp").write_text(PRICED)
    variables = {name: value for name, value in os.environ.items() if not name.endswith("_CACHE_DIR")}
    variables |= {
        "PYTHONPATH": os.pathsep.join(map(str, [package.parent, ROOT / "tests", *sys.path])),
        "XDG_CACHE_HOME": tmp_path / "cache",
        "UTP_CHECK_INDICES": "1",
    }

    def python(*words):
        return subprocess.run([sys.executable, *words], cwd=tmp_path, env=variables, capture_output=True, text=True)

    first = python("-m", "utp", "solve", "m.utp", "--backend", "search", "--effort", "5")
    assert (first.stderr.count("compiling the search"), "cost [1]" in first.stdout) == (1, True), first.stderr
    assert list((tmp_path / "cache").rglob("*.code"))
    second = python(Path(__file__).with_name("bounds.py"))
    assert second.stdout == "from the cache\nall within range\n", second.stderr
    assert second.stderr.startswith("An index is out of range in utp_search.engine.")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("UTP_CACHE_DIR", str(tmp_path))
    return tmp_path


def triple(number: int) -> int:
    return 3 * number


def compiles():
    """Tells whether a small function had to be compiled, and checks that it works."""
    announced = Event()
    assert kept(triple, announced.set)(7) == 21
    return announced.is_set()


def flip_a_byte(path):
    data = path.read_bytes()
    path.write_bytes(data[:100] + bytes([data[100] ^ 1]) + data[101:])


def test_a_damaged_cache_is_replaced(cache):
    assert (compiles(), compiles()) == (True, False)
    for damage in (lambda p: p.write_bytes(b""), lambda p: os.truncate(p, 40), flip_a_byte):
        (path,) = cache.iterdir()
        damage(path)
        assert (compiles(), compiles()) == (True, False)


def test_a_cache_that_cannot_be_mended_is_passed_over(cache):
    compiles()
    (path,) = cache.iterdir()
    path.unlink()
    path.mkdir()  # not even root can read or replace this
    assert (compiles(), compiles(), list(cache.iterdir())) == (True, True, [path])


def test_code_that_checks_its_indices_is_kept_apart(cache, monkeypatch):
    monkeypatch.setenv("UTP_CHECK_INDICES", "0")
    compiles()
    with monkeypatch.context() as patch:
        patch.setenv("UTP_CHECK_INDICES", "1")
        assert compiles()
    assert not compiles()


def test_nothing_is_specialised_from_other_source_than_was_loaded(cache, monkeypatch):
    compiles()
    assert specialised(triple, {})(2) == 6
    (cache / "new.py").write_text("# an upgrade")
    monkeypatch.setitem(globals(), "SOURCES", [cache])
    with pytest.raises(RuntimeError, match="source has changed"):
        specialised(triple, {})


def test_the_cache_folder_keeps_its_older_name(tmp_path, monkeypatch):
    monkeypatch.delenv("UTP_CACHE_DIR", raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "new"))
    assert (compiles(), len(list((tmp_path / "new").iterdir()))) == (True, 1)


def test_a_user_is_told_why_the_compiler_does_not_work(tmp_path):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "llvmlite.py").write_text("raise ImportError('no LLVM')")
    (tmp_path / "m.utp").write_text(PRICED)
    cause, variables = "ImportError: no LLVM", os.environ | {"PYTHONPATH": os.pathsep.join(["broken", *sys.path])}
    for backend, code, status in (("search", 0, "feasible"), ("evolve", 2, None)):
        words = [sys.executable, "-m", "utp", "solve", "m.utp", "--backend", backend, "--json"]
        run = subprocess.run(words, cwd=tmp_path, env=variables, capture_output=True, text=True)
        answer = json.loads(run.stdout)
        assert (run.returncode, answer.get("status"), run.stderr.count(cause)) == (code, status, 1)
        assert [cause in each["message"] for each in answer["diagnostics"]] == [True]


def test_a_first_timetable_does_not_wait_for_the_compiler(monkeypatch):
    """The compiler never ends, and construction is made to fail on a problem that then goes to mending."""
    (compiling := Event()).set()
    monkeypatch.setattr(loading, "_loading", lambda module: (Future(), compiling))
    monkeypatch.setattr(SearchBackend, "construct", lambda *_: utp.plugin.Outcome("unknown"))
    events = " ".join(f"event e{number} {{ sessions 1 of 1slot class a class b }}" for number in range(35))
    result = utp.solve(utp.loads(f"horizon {{ weeks 1 days 1 slots 2 }} {events} rule no_overlap(each part)"))
    assert (result.status, result.engines) == ("optimal", ["search", "cp"])


@pytest.mark.parametrize("number", [9, 22, *(pytest.param(n, marks=pytest.mark.long) for n in range(0, 60, 4))])
def test_specialised_code_makes_just_the_same_moves(machine, number):
    problem = next(islice(bounds.problems(rng := Random(0)), number, None))
    start, ends = completed(problem, {}, rng), []
    for specialising in (False, True):
        pool = ReplicaPool(engine := Engine(problem, machine), 1, 0)
        pool.start(start, floor=-1, weighted=number % 8 < 4)
        (replica,) = pool.replicas
        if specialising:
            assert engine.specialise(replica).result() is engine.fastest(replica.mode)
        replica.select_moves()
        replica.set(temperature=4, price=6, least_price=6, slack=100, focus=40)
        replica.anneal(200_000)
        ends.append((replica["moves"], replica["accepted"], replica["total"], replica.current().tolist()))
    assert ends[0] == ends[1]
    assert ends[0][1] > 0


def test_auto_goes_on_with_cp_where_the_compiler_fails(monkeypatch):
    """There are 70 sessions, too many for CP-SAT to be tried first. In each of 35 pairs, one must be late."""
    (failed := Future()).set_exception(TypeError("\nno such function\nand a page of detail"))
    monkeypatch.setattr(loading, "_loading", lambda module: (failed, Event()))
    events = " ".join(f"event e{number} {{ sessions 1 of 1slot class a class b }}" for number in range(35))
    rules = "rule no_overlap(each part) prefer allowed_slots(all, slot 0)"
    result = utp.solve(utp.loads(f"horizon {{ weeks 1 days 1 slots 3 }} {events} {rules}"), effort=2000)
    assert (result.cost, result.engines) == ([35], ["search", "cp"])
    (warning,) = result.model.diagnostics
    assert "(TypeError: no such function), so nothing is annealed: `auto` goes on with `cp`" in warning.message


@pytest.fixture
def slow_loading(monkeypatch):
    """Loading takes 20 seconds of a pretended clock, which starts at 0. Gives the flag that says it is compiling."""
    clock, loaded, compiling = [0], Future(), Event()

    def wait(*_):
        clock[0] += 1
        if clock[0] == 20:
            loaded.set_result("code")

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(loading, "wait", wait)
    monkeypatch.setattr(loading, "_loading", lambda module: (loaded, compiling))
    return compiling


def test_the_clock_stands_still_while_it_compiles(slow_loading):
    slow_loading.set()
    whole = Budget(deadline=6)
    assert loading.machine_code(part := whole.share(0.5), Progress(0, 0)) == "code"
    assert (whole.seconds, part.seconds) == (6, 3)


def test_loading_from_the_cache_counts(slow_loading):
    with pytest.raises(OutOfBudget):
        loading.machine_code(Budget(deadline=6), Progress(0, 0))


def test_a_stop_does_not_wait_for_the_compiler(slow_loading):
    slow_loading.set()
    budget = Budget(report=lambda progress: budget.stop.set())
    with pytest.raises(OutOfBudget):
        loading.machine_code(budget, Progress(0, 0))
    assert time.monotonic() == 1
