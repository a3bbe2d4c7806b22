"""The competitions' instances, scored by itc.py. Usage: competitions.py TOOLS WORKERS INSTANCE... [FLAG...]

TOOLS is the folder of itc.py. Flags go to `utpc solve`, each as one word: `--backend=evolve`.
A run takes a minute.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import python, row


def main(tools: Path, workers: int, instances: list[Path], flags: list[str]) -> None:
    row("Instance", "Status", "Seconds", "Hard faults", "Cost", "Cost by utpc check")
    row(*["---"] * 6)
    for instance in instances:
        with TemporaryDirectory() as folder:
            solution = Path(folder, "solution.out" if instance.suffix == ".ctt" else "solution.sln")
            run = python("-m", "utp", "solve", instance, "--workers", workers, "--json", "-o", solution, *flags)
            scores = ["", "", ""]
            if solution.exists():
                report = json.loads(python("-m", "utp", "check", instance, solution, "--json").output)
                scores = [*python("-B", tools / "itc.py", instance, solution).output.split(), *report["cost"]]
            row(instance.stem, json.loads(run.output)["status"], f"{run.seconds:.1f}", *scores)


if __name__ == "__main__":
    given = [word for word in sys.argv[3:] if word.startswith("--")]
    main(Path(sys.argv[1]), int(sys.argv[2]), [Path(word) for word in sys.argv[3:] if word not in given], given)
