"""Preferences on the loose campus of 2,600 sessions: `auto` against `cp`. Usage: wishes.py TOOLS

TOOLS is the folder of campus.py.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import python, row

MODEL = """include "campus.xml"
prefer {}
prefer sessions_workload(each group, max: 3, per: day)
prefer allowed_slots(all, 08:00..17:00)
"""
# The campus leaves 10 minutes between sessions, so only the second can be met in full.
NO_IDLE_TIME = "idle_time(each group, max: 0min)", "compactness(each group, max: 10min)"
RUNS = ("cp", 60), ("auto", 6), ("auto", 60)


def main(tools: Path) -> None:
    row("Rule", "Seed", *(f"{backend}, {limit} s" for backend, limit in RUNS))
    row(*["---"] * (2 + len(RUNS)))
    for seed, rule in enumerate(NO_IDLE_TIME, 1):
        with TemporaryDirectory() as folder:
            python("-B", tools / "campus.py", 2600, "loose", seed, Path(folder, "campus.xml"))
            (model := Path(folder, "wishes.utp")).write_text(MODEL.format(rule))
            row(rule, seed, *(_cost(model, *run) for run in RUNS))


def _cost(model: Path, backend: str, limit: int) -> str:
    run = python("-m", "utp", "solve", model, "--backend", backend, "--time-limit", limit, "--json")
    return f"{json.loads(run.output)['cost']} in {run.seconds:.1f} s"


if __name__ == "__main__":
    main(Path(sys.argv[1]))
