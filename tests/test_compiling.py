"""The one-off compilation of the annealer."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import Future
from threading import Event

import pytest

from conftest import ROOT
from utp.solving.budget import Budget, OutOfBudget, Progress
from utp_search import machine


def test_a_read_only_install_compiles_once_and_says_so(tmp_path):
    package = tmp_path / "site" / "utp_search"
    shutil.copytree(ROOT / "backends" / "utp_search", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "compiled" / "__pycache__").touch()  # a file in the folder's place stops root as well
    (tmp_path / "m.utp").write_text(
        "horizon { weeks 1 days 1 slots 2 } event e { sessions 1 of 1slot class a class b class c }"
        "prefer no_overlap(all)"
    )
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    places = {"PYTHONPATH": package.parent, "HOME": tmp_path / "home", "XDG_CACHE_HOME": tmp_path / "home" / "cache"}
    words = [sys.executable, "-m", "utp", "solve", "m.utp", "--backend", "search", "--effort", "50"]
    first, second = (
        subprocess.run(words, cwd=tmp_path, env=kept | places, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert (first.stderr.count("compiling the search"), second.stderr) == (1, "")
    assert "cost [1]" in first.stdout and "cost [1]" in second.stdout
    assert list((tmp_path / "home").rglob("*.nbc"))


@pytest.fixture
def slow_loading(monkeypatch):
    """Loading takes 20 seconds of a pretended clock, which starts at 0. Gives the flag that says it is compiling."""
    clock, loaded, compiling = [0], Future(), Event()

    def wait(*_):
        clock[0] += 1
        if clock[0] == 20:
            loaded.set_result("code")

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(machine, "wait", wait)
    monkeypatch.setattr(machine, "_loading", lambda module: (loaded, compiling))
    return compiling


def test_the_clock_stands_still_while_it_compiles(slow_loading):
    slow_loading.set()
    whole = Budget(deadline=6)
    assert machine.machine_code(part := whole.share(0.5), Progress(0, 0)) == "code"
    assert (whole.seconds, part.seconds) == (6, 3)


def test_loading_from_the_cache_counts(slow_loading):
    with pytest.raises(OutOfBudget):
        machine.machine_code(Budget(deadline=6), Progress(0, 0))


def test_a_stop_does_not_wait_for_the_compiler(slow_loading):
    slow_loading.set()
    budget = Budget(report=lambda progress: budget.stop.set())
    with pytest.raises(OutOfBudget):
        machine.machine_code(budget, Progress(0, 0))
    assert time.monotonic() == 1
