"""USP XML files that have no timetable, explained and relaxed. Usage: conflicts.py TOOLS FILE...

TOOLS is the folder of referee.py.
"""

import json
import sys
from pathlib import Path

from measure import python, row, solve


def main(tools: Path, models: list[Path]) -> None:
    row("File", "Conflicts", "Minimal", "Complete", "Seconds", "Relaxed", "Seconds")
    row(*["---"] * 7)
    for model in models:
        run = python("-m", "utp", "explain", model, "--json")
        found, relaxed = json.loads(run.output), solve(tools, model, "--relax")
        counts = len(found["conflicts"]), sum(each["minimal"] for each in found["conflicts"])
        row(model.stem, *counts, found["complete"], f"{run.seconds:.1f}", relaxed.output, f"{relaxed.seconds:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), list(map(Path, sys.argv[2:])))
