import gc
import importlib.util
import json
import os
import shutil
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pytest

from utp.cli import main
from utp.solving.budget import Budget, Progress
from utp.solving.worker import Worker
from utp_search.jit.loading import in_background, machine_code

ROOT = Path(__file__).parent.parent
# UTP_SEEDS=2, or more, is the long run: more seeds, every case of the conformance suite, and the tests marked `long`.
SEEDS = range(int(os.environ.get("UTP_SEEDS", "1")))
gc.set_threshold(200_000, 50, 100)  # as the command does: a model is a great many small objects


def long(*values):
    """A case that only the long run takes, as a quicker one checks the same code."""
    return pytest.param(*values, marks=pytest.mark.long)


def give_up(reason):
    """Skips a test for want of something, or fails it where none may skip."""
    (pytest.fail if os.environ.get("UTP_NO_SKIPS") else pytest.skip)(reason)


def pytest_collection_modifyitems(config, items):
    if len(SEEDS) == 1:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(scope="session")
def shared():
    """Other people's data and tools, which lie beside the project and not in it."""
    folder = ROOT.parent / "shared"
    if not (folder / "tools" / "referee.py").exists():
        give_up(f"needs the shared data in {folder}")
    return folder


def _tool(shared, name):
    spec = importlib.util.spec_from_file_location(name, shared / "tools" / f"{name}.py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(Path(spec.origin).read_text(), spec.origin, "exec"), vars(module))  # leaves no cache there
    return module


@pytest.fixture(scope="session")
def referee(shared):
    return _tool(shared, "referee")


@pytest.fixture(scope="session")
def campus(shared):
    return _tool(shared, "campus")


@pytest.fixture(scope="session")
def department(shared):
    return _tool(shared, "department")


@pytest.fixture(scope="session")
def itc(shared):
    return _tool(shared, "itc")


@pytest.fixture(scope="session")
def exams(shared):
    return _tool(shared, "exams")


@pytest.fixture(scope="session")
def itc2019(shared):
    return _tool(shared, "itc2019")


@pytest.fixture(scope="session")
def fet_referee(shared):
    if not shutil.which("fet-cl"):
        give_up("needs fet-cl, from Debian's package fet")
    return _tool(shared, "fet_referee")


@pytest.fixture(scope="module")
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        give_up("needs chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("needs playwright")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield (launched := playwright.chromium.launch(executable_path=program, args=quiet))
        launched.close()


@pytest.fixture(scope="session")
def machine():
    return machine_code(Budget(), Progress(0, 0))


def pytest_sessionstart(session):
    """Compiles the search before the workers start, so that they need not, and no test sees the announcement."""
    if not hasattr(session.config, "workerinput"):
        operators = in_background(lambda: machine_code(Budget(), Progress(0, 0), "utp_evolve.compiled.entry"))
        machine_code(Budget(), Progress(0, 0))
        operators.result()


@pytest.fixture(scope="session", autouse=True)
def warm_solvers():
    """Lends solvers' processes from one back end to the next, as starting one costs far more than a small solve.

    One that is killed starts again, and the tests that run the command in a process of its own start theirs.
    """
    idle, run = defaultdict(list), Worker.run

    def run_on_loan(_, function, *arguments):
        try:
            worker = idle[function].pop()
        except IndexError:
            worker = Worker()
        try:
            return run(worker, function, *arguments)
        finally:
            idle[function].append(worker)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Worker, "run", run_on_loan)
        yield
    for worker in chain(*idle.values()):
        worker.close()


@pytest.fixture
def brief_packing(monkeypatch):
    """Sectioning gives up sooner on fewer groups. On a small model, nearly all of that search is in vain."""
    if len(SEEDS) == 1:
        monkeypatch.setattr("utp.sectioning.packing._WORK", 3000)


@pytest.fixture
def usp(shared):
    return shared / "data" / "usp"


@pytest.fixture
def tour():
    return ROOT / "examples" / "tour.utp"


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def utpc(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return Run(main(list(map(str, words))), *capsys.readouterr())

    return run
