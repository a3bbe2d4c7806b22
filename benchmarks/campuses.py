"""Synthetic campuses, beside the paper's CP model. Usage: campuses.py TOOLS

TOOLS is the folder of campus.py, baseline.py and referee.py.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import python, row, solve

CAMPUSES = (("loose", 2600), ("tight", 2600), ("loose", 9200), ("tight", 9200), ("loose", 26000))
BASELINE_UP_TO = 2600


def main(tools: Path) -> None:
    row("Campus", "Seed", "Result", "Seconds", "Peak MB", "Baseline's result", "Baseline's seconds", "Ratio", "With cp")
    row(*["---"] * 9)
    for kind, size in CAMPUSES:
        for seed in (1, 2, 3):
            with TemporaryDirectory() as folder:
                python("-B", tools / "campus.py", size, kind, seed, model := Path(folder, "campus.xml"))
                ours, beside = solve(tools, model), ["", "", "", ""]
                if size <= BASELINE_UP_TO:
                    theirs = python("-B", tools / "baseline.py", model, 60)
                    answered = theirs.output.startswith(("OPTIMAL", "FEASIBLE"))
                    ratio = f"{'' if answered else 'over '}{theirs.seconds / ours.seconds:.0f}"
                    beside = ["solved" if answered else "no answer", f"{theirs.seconds:.1f}", ratio]
                    exact = solve(tools, model, "--backend", "cp")
                    beside.append(f"{exact.output}, {exact.seconds:.1f} s")
                row(f"{kind} {size:,}", seed, ours.output, f"{ours.seconds:.1f}", f"{ours.megabytes:.0f}", *beside)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
