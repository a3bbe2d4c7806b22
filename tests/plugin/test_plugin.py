"""The example back end, as a package of its own."""

import os
import runpy
import subprocess
import sys
from zipfile import ZipFile

from hatchling.builders.wheel import WheelBuilder

import utp
from conftest import ROOT

EXAMPLE = ROOT / "examples" / "backtrack"
Backtrack = runpy.run_path(str(EXAMPLE / "utp_backtrack.py"))["Backtrack"]


def test_once_installed_it_is_listed_and_solves(tmp_path):
    (wheel,) = WheelBuilder(str(EXAMPLE)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    def utpc(*words):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            [sys.executable, "-m", "utp", *words], env=environment, capture_output=True, text=True
        ).stdout

    assert "backtrack  depth-first search" in utpc("backends")
    solved = utpc(
        "solve",
        ROOT / "tests" / "promises" / "version-1" / "earlier" / "model-1.utp",
        "--backend",
        "backtrack",
        "--json",
    )
    assert '"status": "optimal", "engines": ["backtrack"]' in solved


def test_blocks_let_it_solve_more_than_it_could_whole():
    model = utp.load(ROOT / "examples" / "first-term.utp")
    assert utp.solve(model, Backtrack(), effort=600, on_timetable=lambda _: True).status in ("feasible", "optimal")
