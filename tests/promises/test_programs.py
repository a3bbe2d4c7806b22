"""The first promise: a program written against a release works with every later one."""

import runpy

import pytest

import utp
from utp.conformance import CASES, verify

from . import command_line, python_interface
from .releases import RELEASES, recorded

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def test_the_python_interface_is_kept(release):
    breaks = list(python_interface.breaks(recorded(release, "python")))
    assert not breaks, "\n".join(breaks)


def test_commands_flags_exit_statuses_and_json_keys_are_kept(release):
    breaks = list(command_line.breaks(recorded(release, "command-line"), command_line.describe(release)))
    assert not breaks, "\n".join(breaks)


def test_its_plug_in_solves_a_term_in_blocks(release):
    model = utp.load(release / "inputs" / "term.utp")
    result = utp.solve(model, backtrack(release), effort=20_000, on_timetable=lambda found: True)
    assert result.status in ("feasible", "optimal")
    assert utp.check(model, result.timetable).hard == 0


def test_its_plug_in_conforms(release):
    for case in ("no_overlap-hard-guarded", "same_rooms-soft-plain", "periodic-hard-plain", "core-0"):
        assert case in CASES
        verify(case, backtrack(release), seed=0)  # raises AssertionError where the back end is wrong


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("extend_live_model", ["optimal [0]", "a:1 lab-", "b:1 lab-"]),
        ("from_records", ["found one that costs [0]", "2026-09-", "all:4 B 101"]),
        ("own_predicate", ["optimal [0] violations: 0"]),
    ],
)
def test_its_embedding_example_runs(release, name, printed, capsys):
    runpy.run_path(str(release / "programs" / "embedding" / f"{name}.py"), run_name="__main__")
    out = capsys.readouterr().out
    assert [text for text in printed if text not in out] == [], out


def backtrack(release):
    return runpy.run_path(str(release / "programs" / "backtrack" / "utp_backtrack.py"))["Backtrack"]()
