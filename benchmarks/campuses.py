"""Measures the time and memory that it takes to solve generated campuses of growing size."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import CAMPUSES, add_count, add_time_limit, count, generate
from measure import checked, heading, row


def main(model: Path) -> None:
    """Generate each campus into the file `model`, solve it with each seed, and print a table."""
    parser = ArgumentParser(description=__doc__)
    sizes = "the campuses' sizes (default: 2600 9200 26000)"
    parser.add_argument("--sessions", type=count, nargs="+", default=[2600, 9200, 26000], metavar="N", help=sizes)
    parser.add_argument("--kind", choices=CAMPUSES, help="only campuses of this kind (default: both)")
    add_count(parser, "--seeds", 3, "how many seeds each campus is solved with")
    add_time_limit(parser)
    options = parser.parse_args()
    heading("Campus", "Result", "Seconds", "Peak MB")
    for sessions in options.sessions:
        for kind in [options.kind] if options.kind else CAMPUSES:
            generate(model, sessions, *CAMPUSES[kind])
            limit = ("--time-limit", options.time_limit)
            runs = [checked("solve", model, "--seed", seed, *limit) for seed in range(options.seeds)]
            verdicts = "; ".join(dict.fromkeys(run.verdict for run in runs))
            seconds = ", ".join(f"{run.seconds:.1f}" for run in runs)
            row(f"{kind} {sessions:,}", verdicts, seconds, f"{max(run.megabytes for run in runs):.0f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder, "campus.xml"))
