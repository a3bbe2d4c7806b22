"""Each exact back end on its own, on loose campuses of growing size. Usage: scaling.py TOOLS [SEED]

TOOLS is the folder of campus.py and referee.py.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import python, row, solve

SIZES = (650, 2600, 5200)
BACKENDS = ("cp", "asp", "casp", "milp")
TIME_LIMIT = 120


def main(tools: Path, seed: str = "1") -> None:
    row("Sessions", "Back end", "Result", "Build", "Solve", "Whole", "Peak MB")
    row(*["---"] * 7)
    for size in SIZES:
        with TemporaryDirectory() as folder:
            python("-B", tools / "campus.py", size, "loose", seed, model := Path(folder, "campus.xml"))
            for backend in BACKENDS:
                run = solve(tools, model, "--backend", backend, "--time-limit", TIME_LIMIT)
                seconds = (f"{each:.1f}" for each in (run.building, run.seconds - run.building, run.seconds))
                row(f"{size:,}", backend, run.output, *seconds, f"{run.megabytes:.0f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:3])
