"""Feasible instances of each pack, generated, solved and refereed. Usage: generated.py TOOLS

TOOLS is the folder of referee.py.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import python, row, solve


def main(tools: Path, model: Path) -> None:
    row("Pack", "Load", "Seconds to generate", "Result", "Seconds to solve")
    row(*["---"] * 5)
    for pack, load in (("light", 0.35), ("medium", 0.35), ("heavy", 0.35), ("heavy", 0.6)):
        flags = ("--sessions", 10_000, "--pack", pack, "--load", load, "--feasible")
        made, solved = python("-m", "utp", "generate", *flags, "-o", model), solve(tools, model)
        row(pack, load, f"{made.seconds:.1f}", solved.output, f"{solved.seconds:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder, "model.xml"))
