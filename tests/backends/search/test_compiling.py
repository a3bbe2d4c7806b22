"""The one-off compilation of the annealer: its cache, the releases of numba that it allows, and doing without it."""

import inspect
import json
import os
import shutil
import subprocess
import sys
import time
import tomllib
from concurrent.futures import Future
from pathlib import Path
from threading import Event

import numba
import pytest
from numba.core.codegen import JITCodeLibrary
from packaging.requirements import Requirement

import utp
from conftest import ROOT
from utp.solving.budget import Budget, OutOfBudget, Progress
from utp_search.jit import loading
from utp_search.jit.cache import kept
from utp_search.jit.linking import _Unassembled

# Three sessions in two slots: one pair must overlap.
PRICED = (
    "horizon { weeks 1 days 1 slots 2 } event e { sessions 1 of 1slot class a class b class c } prefer no_overlap(all)"
)


def test_a_read_only_install_compiles_once_and_keeps_within_its_arrays(tmp_path):
    """Two checks share one compilation, which is most of what they cost, so it is not optimised."""
    package = tmp_path / "site" / "utp_search"
    shutil.copytree(ROOT / "backends" / "utp_search", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "engine" / "__pycache__").touch()  # a file in the folder's place stops root as well
    (tmp_path / "m.utp").write_text(PRICED)
    variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    variables |= {
        "PYTHONPATH": os.pathsep.join(map(str, [package.parent, ROOT / "tests", *sys.path])),
        "HOME": tmp_path / "home",
        "XDG_CACHE_HOME": tmp_path / "home" / "cache",
    }
    variables |= {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}

    def python(*words):
        run = subprocess.run([sys.executable, *words], cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run

    first = python("-m", "utp", "solve", "m.utp", "--backend", "search", "--effort", "5")
    assert (first.stderr.count("compiling the search"), "cost [1]" in first.stdout) == (1, True)
    assert list((tmp_path / "home").rglob("*.nbc"))
    assert python(Path(__file__).with_name("bounds.py")).stdout == "from the cache\nan index out of range is caught\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles():
    """Tells whether a small function had to be compiled, and checks that it works."""
    announced = Event()

    def enter(number):
        return 3 * number + 1

    assert kept(enter, "int64(int64)", announced.set)(7) == 22
    return announced.is_set()


def flip_machine_code(path):
    """Numba would still load this file."""
    data = path.read_bytes()
    at = max(data.find(b"ELF"), 0) + 64
    path.write_bytes(data[:at] + bytes(each ^ 0xFF for each in data[at : at + 16]) + data[at + 16 :])


@pytest.mark.parametrize("suffix", ["nbc", "nbi", "sha256"])
def test_a_damaged_cache_is_replaced(cache, suffix):
    assert (compiles(), compiles()) == (True, False)
    for damage in (lambda p: p.write_bytes(b""), lambda p: os.truncate(p, 40), flip_machine_code, Path.unlink):
        (path,) = cache.rglob(f"*.{suffix}")
        damage(path)
        assert (compiles(), compiles()) == (True, False)


def test_a_cache_that_cannot_be_mended_is_passed_over(cache):
    compiles()
    (path,) = cache.rglob("*.nbi")
    path.unlink()
    path.mkdir()  # not even root can read or unlink this
    assert (compiles(), compiles()) == (True, True)


@pytest.mark.parametrize(("setting", "value"), [("BOUNDSCHECK", not numba.config.BOUNDSCHECK), ("OPT", 1)])
def test_code_is_kept_apart_by_the_settings_that_it_was_compiled_with(cache, monkeypatch, setting, value):
    compiles()
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, setting, type(numba.config.OPT)(value) if setting == "OPT" else value)
        assert compiles()
    assert not compiles()


def test_numba_is_capped_at_the_release_whose_private_methods_we_have_checked():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (allowed,) = (each.specifier for each in map(Requirement, project["dependencies"]) if each.name == "numba")
    major, minor = numba.version_info.short
    assert numba.__version__ in allowed
    assert f"{major}.{minor + 1}.0" not in allowed


def test_numba_has_the_methods_that_we_override():
    ours = {name: method for name, method in vars(_Unassembled).items() if inspect.isfunction(method)}
    callers = "".join(inspect.getsource(each) for each in JITCodeLibrary.__mro__[:-1])
    assert len(ours) == 4
    for name, method in ours.items():
        assert len(inspect.signature(method).parameters) == getattr(JITCodeLibrary, name).__code__.co_argcount
        assert name == "add_ir_module" or f"self.{name}(" in callers


@pytest.mark.parametrize(
    ("variables", "cause"),
    [({"NUMBA_DISABLE_JIT": "1"}, "NUMBA_DISABLE_JIT is set"), ({"PYTHONPATH": "broken"}, "ImportError: no LLVM")],
)
def test_a_user_is_told_why_numba_does_not_work(tmp_path, variables, cause):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "numba.py").write_text("raise ImportError('no LLVM')")
    (tmp_path / "m.utp").write_text(PRICED)
    for backend, code, status in (("search", 0, "feasible"), ("evolve", 2, None)):
        words = [sys.executable, "-m", "utp", "solve", "m.utp", "--backend", backend, "--json"]
        run = subprocess.run(words, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True)
        answer = json.loads(run.stdout)
        assert (run.returncode, answer.get("status"), run.stderr.count(cause)) == (code, status, 1)
        assert [cause in each["message"] for each in answer["diagnostics"]] == [True]


def test_auto_goes_on_with_cp_where_the_compiler_fails(monkeypatch):
    """There are 70 sessions, too many for CP-SAT to be tried first. In each of 35 pairs, one must be late."""
    (failed := Future()).set_exception(numba.TypingError("\nno such function\nand a page of detail"))
    monkeypatch.setattr(loading, "_loading", lambda module: (failed, Event()))
    events = " ".join(f"event e{number} {{ sessions 1 of 1slot class a class b }}" for number in range(35))
    rules = "rule no_overlap(each part) prefer allowed_slots(all, slot 0)"
    result = utp.solve(utp.loads(f"horizon {{ weeks 1 days 1 slots 3 }} {events} {rules}"), effort=2000)
    assert (result.cost, result.engines) == ([35], ["search", "cp"])
    (warning,) = result.model.diagnostics
    assert "(TypingError: no such function), so nothing is annealed: `auto` goes on with `cp`" in warning.message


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
