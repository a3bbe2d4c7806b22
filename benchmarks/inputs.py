"""What the benchmarks are run on: files of public data, generated campuses, and the arguments that name them."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from measure import Run, utpc

# The generator's pack of rules, and how busy rooms, teachers and groups are.
CAMPUSES = {"loose": ("medium", 0.35), "tight": ("heavy", 0.6)}


def generate(path: Path, sessions: int, pack: str, load: float) -> Run:
    """Write a generated model that has a timetable."""
    return utpc("generate", "--sessions", sessions, "--pack", pack, "--load", load, "--feasible", "-o", path)


def data_file(text: str) -> Path:
    """Read an argument that names a file, and say where the data come from if it is missing."""
    if not Path(text).is_file():
        raise ArgumentTypeError(
            f"there is no file {text}; docs/internals/outside-data.md says where the data are published"
        )
    return Path(text)


def count(text: str) -> int:
    """Read an argument that is a whole number above 0."""
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"expected a whole number above 0, found {text!r}")
    return int(text)


def add_count(parser: ArgumentParser, flag: str, default: int, meaning: str) -> None:
    """Add a flag that takes a whole number above 0."""
    parser.add_argument(flag, type=count, default=default, metavar="N", help=f"{meaning} (default: {default})")


def add_time_limit(parser: ArgumentParser) -> None:
    """Add `--time-limit`, with the default of `utpc solve`."""
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for each run (default: 60)")
