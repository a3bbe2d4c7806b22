"""The steps of CONTRIBUTING.md, followed in a copy of the source."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from conftest import ROOT, long

CHECK = """
import sys, utp
for case in ("not_first_day-soft-plain", "no_day_mates-hard-guarded", "no_day_mates-soft-plain"):
    utp.conformance.verify(case, *sys.argv[1:])
model = utp.loads("horizon { weeks 1 days 2 slots 4 } event e { sessions 4 of 1slot class a } prefer no_day_mates(all)")
for backend in sys.argv[1:]:
    print(utp.solve(model, backend, effort=2000).cost)
"""


@pytest.mark.parametrize("backends", [["cp"], long(["asp", "casp", "milp", "search", "evolve"])])
def test_a_new_predicate_primitive_and_format_work(tmp_path, tour, backends):
    for folder in ("utp", "backends"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nb?"))
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    for path, code in re.findall(r"(?ms)^```python file=(\S+)\n(.*?)^```$", page):
        with (tmp_path / path).open("a", encoding="utf-8") as file:
            file.write(code)
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(tmp_path / "backends"), *sys.path])}

    def python(*words):
        run = subprocess.run([sys.executable, *words], cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run.stdout

    assert python("-c", CHECK, *backends).split() == ["[2]"] * len(backends)  # two sessions on each day
    python("-m", "utp", "solve", tour, "-o", "tour.starts")
    assert len((tmp_path / "tour.starts").read_text().splitlines()) == 47
