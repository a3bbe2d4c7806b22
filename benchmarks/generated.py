"""Measures the time that it takes to generate an instance with each pack of rules, and to solve it."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import add_count, add_time_limit, generate
from measure import checked, heading, row


def main(model: Path) -> None:
    """Generate an instance of each pack into the file `model`, solve it, and print a table."""
    parser = ArgumentParser(description=__doc__)
    add_count(parser, "--sessions", 10_000, "the size of each instance")
    add_time_limit(parser)
    options = parser.parse_args()
    heading("Pack", "Load", "Seconds to generate", "Result", "Seconds to solve")
    for pack, load in (("light", 0.35), ("medium", 0.35), ("heavy", 0.35), ("heavy", 0.6)):
        made = generate(model, options.sessions, pack, load)
        solved = checked("solve", model, "--time-limit", options.time_limit)
        row(pack, load, f"{made.seconds:.1f}", solved.verdict, f"{solved.seconds:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder, "model.xml"))
