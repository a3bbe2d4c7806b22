"""Repairs of a solved campus of 2,600 sessions, and contradictions planted in it. Usage: repairs.py TOOLS

TOOLS is the folder of campus.py and referee.py.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from measure import python, row

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
CASES = 5


def absences(sessions: list[dict[str, Any]], rng: Random) -> Iterator[tuple[str, int]]:
    """Rules that take a teacher away for a day, each with how many sessions they had then. The busiest day is first."""
    days = Counter((name, each["week"], each["day"]) for each in sessions for name in each["teachers"])
    for (name, week, day), hit in (*days.most_common(1), *rng.sample(sorted(days.items()), CASES - 1)):
        yield f'forbidden_slots(teacher "{name}", week {week} {WEEKDAYS[day - 1]})', hit


def contradictions(sessions: list[dict[str, Any]], rng: Random) -> Iterator[str]:
    klass = rng.choice([each["class"] for each in sessions if each["rank"] == 6])[-1]
    teacher = rng.choice(sessions)["teachers"][0]
    yield f"allowed_slots(class {klass}, weeks 1..2) rule different_week(class {klass})"
    yield f"sequenced(class {klass} ranks 5, class {klass} ranks 2)"
    yield f"allowed_slots(teacher {teacher}, mon 08:00..10:00)"
    yield "sessions_workload(group g1-1, max: 1, per: day)"


def main(tools: Path, folder: Path) -> None:
    row("Campus", "Change", "Sessions hit", "Result", "Seconds")
    row(*["---"] * 5)
    campus, changed, old, new = (folder / name for name in ("campus.xml", "changed.utp", "old.json", "new.xml"))
    for kind in ("loose", "tight"):
        python("-B", tools / "campus.py", 2600, kind, 1, campus)
        python("-m", "utp", "solve", campus, "-o", old)
        sessions, rng = json.loads(old.read_text())["sessions"], Random(1)
        for rule, hit in absences(sessions, rng):
            changed.write_text(f'include "campus.xml" rule {rule}')
            run = python("-m", "utp", "repair", changed, old, "--json", "-o", new)
            result, faults = json.loads(run.output), python("-B", tools / "referee.py", new, new).output.split()[0]
            row(kind, rule, hit, f"{result['status']}, {result['moved']} moved, {faults} faults", f"{run.seconds:.1f}")
        for rule in contradictions(sessions, rng):
            changed.write_text(f'include "campus.xml" rule {rule}')
            run = python("-m", "utp", "explain", changed, "--json")
            found = [(each["rules"], each["minimal"]) for each in json.loads(run.output)["conflicts"]]
            row(kind, rule, "", f"conflicts, as (rules, minimal): {found}", f"{run.seconds:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
