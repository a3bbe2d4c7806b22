"""Compares the costs that `auto` and `cp` reach on a generated campus with three preferences."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import CAMPUSES, add_count, add_time_limit, generate
from measure import checked, heading, row

# The generator leaves 10 minutes between one session and the next.
MODEL = """include "campus.xml"
prefer compactness(each group, max: 10min)
prefer sessions_workload(each group, max: 3, per: day)
prefer allowed_slots(all, 08:00..17:00)
"""


def main(folder: Path) -> None:
    """Solve the campus with each back end and print the costs, keeping the files in `folder`."""
    parser = ArgumentParser(description=__doc__, epilog="`auto` is also run with a tenth of the time limit.")
    add_count(parser, "--sessions", 2600, "the size of the campus")
    add_time_limit(parser)
    options = parser.parse_args()
    generate(folder / "campus.xml", options.sessions, *CAMPUSES["loose"])
    (model := folder / "wishes.utp").write_text(MODEL)
    heading("Back end", "Time limit", "Result", "Cost")
    for backend, limit in (("auto", options.time_limit), ("auto", options.time_limit / 10), ("cp", options.time_limit)):
        run = checked("solve", model, "--backend", backend, "--time-limit", limit, extension="json")
        row(f"`{backend}`", f"{limit:g} s", run.verdict, f"{run.report['cost'][0]:,}" if run.report else "")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
