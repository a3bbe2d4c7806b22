"""USP XML files, each solved with five seeds. Usage: files.py TOOLS BACKEND FILE...

TOOLS is the folder of referee.py.
"""

import sys
from pathlib import Path
from statistics import median

from measure import row, solve

SEEDS = range(5)


def main(tools: Path, backend: str, models: list[Path]) -> None:
    row("File", "Back end", "Result", "Median seconds", "Most seconds")
    row(*["---"] * 5)
    for model in models:
        runs = [solve(tools, model, "--backend", backend, "--seed", seed) for seed in SEEDS]
        verdicts, seconds = "; ".join(dict.fromkeys(run.output for run in runs)), [run.seconds for run in runs]
        row(model.stem, backend, verdicts, f"{median(seconds):.1f}", f"{max(seconds):.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], list(map(Path, sys.argv[3:])))
