"""Measures the time that it takes to solve each of some USP XML files, or to prove that it has no timetable."""

from argparse import ArgumentParser
from statistics import median

from inputs import add_count, add_time_limit, data_file
from measure import checked, heading, row


def main() -> None:
    """Solve each file on the command line with each seed, and print a table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("models", type=data_file, nargs="+", metavar="FILE", help="a USP XML file")
    parser.add_argument("--backend", default="auto", metavar="NAME", help="see `utpc backends` (default: auto)")
    parser.add_argument("--comfort", action="store_true", help="break ties by comfort, as `utpc solve` does")
    add_count(parser, "--seeds", 5, "how many seeds each file is solved with")
    add_time_limit(parser)
    options = parser.parse_args()
    flags = ("--backend", options.backend, "--time-limit", options.time_limit, *["--comfort"] * options.comfort)
    heading("File", "Back end", "Result", "Median seconds", "Most seconds", "Peak MB")
    for model in options.models:
        runs = [checked("solve", model, *flags, "--seed", seed) for seed in range(options.seeds)]
        verdicts, seconds = "; ".join(dict.fromkeys(run.verdict for run in runs)), [run.seconds for run in runs]
        peak = max(run.megabytes for run in runs)
        row(model.stem, options.backend, verdicts, f"{median(seconds):.1f}", f"{max(seconds):.1f}", f"{peak:.0f}")


if __name__ == "__main__":
    main()
