"""Solves instances of the timetabling competitions, and gives each timetable's cost by `utpc check`."""

from argparse import ArgumentParser
from math import inf
from pathlib import Path
from statistics import median_high

from inputs import add_count, add_time_limit, data_file
from measure import checked, heading, row


def main() -> None:
    """Solve each instance on the command line, and print a table."""
    epilog = "Any other flag goes to `utpc solve`. Write each as one word, such as --workers=1 or --backend=evolve."
    parser = ArgumentParser(description=__doc__, epilog=epilog, allow_abbrev=False)
    kinds = ".ctt, .tim, .exam, .stu, or .xml of ITC-2019 or XHSTT"
    parser.add_argument("instances", type=data_file, nargs="+", metavar="INSTANCE", help=kinds)
    parser.add_argument("--periods", metavar="N", help="of each .stu file")
    add_count(parser, "--seeds", 1, "how many seeds each is solved with; the row is that of the median cost")
    add_time_limit(parser)
    options, flags = parser.parse_known_args()
    heading("Instance", "Result", "Seconds", "Cost", "Bound", "MB", "Each seed")
    for instance in options.instances:
        plain = Path(instance.name.removesuffix(".xz"))
        extension = {".ctt": "out", ".tim": "sln", ".exam": "sln", ".stu": "sol"}.get(plain.suffix, "xml")
        reading = [f"--periods={options.periods}"] if plain.suffix == ".stu" and options.periods else []
        words = "--time-limit", options.time_limit, *flags
        runs = [
            checked("solve", instance, *words, "--seed", seed, extension=extension, reading=reading)
            for seed in range(options.seeds)
        ]
        costs = [sum(run.report["cost"]) if run.report else inf for run in runs]
        run = runs[costs.index(median_high(costs))]
        cost, bound = (median_high(costs), " / ".join(map(str, run.result["bound"]))) if run.report else ("", "")
        row(
            plain.stem,
            run.verdict,
            f"{run.seconds:.1f}",
            cost,
            bound,
            f"{run.megabytes:.0f}",
            ", ".join(map(str, costs)),
        )


if __name__ == "__main__":
    main()
