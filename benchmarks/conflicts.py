"""Explains why each of some models has no timetable, and then solves it with `--relax`."""

from argparse import ArgumentParser

from inputs import add_time_limit, data_file
from measure import checked, heading, row, utpc


def main() -> None:
    """Explain and relax each model on the command line, and print a table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("models", type=data_file, nargs="+", metavar="FILE", help="a USP XML file with no timetable")
    add_time_limit(parser)
    options = parser.parse_args()
    limit = ("--time-limit", options.time_limit)
    heading("File", "Conflicts", "Minimal", "All found", "Seconds", "Relaxed", "Seconds")
    for model in options.models:
        explained, relaxed = utpc("explain", model, *limit), checked("solve", model, "--relax", *limit)
        conflicts = explained.result["conflicts"]
        found = len(conflicts), sum(each["minimal"] for each in conflicts)
        complete = "yes" if explained.result["complete"] else "no"
        row(model.stem, *found, complete, f"{explained.seconds:.1f}", relaxed.verdict, f"{relaxed.seconds:.1f}")


if __name__ == "__main__":
    main()
