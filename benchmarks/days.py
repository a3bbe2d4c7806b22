"""Times models with a hard daily minimum or a lunch break, and the same models without, in each back end."""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from inputs import add_count, add_time_limit, count
from measure import checked, heading, row

_GROUPS, _TEACHERS = 4, 7  # of a department
_PERIODS, _LUNCH = 8, (4, 5)  # hours from 08:00, of which one at lunch is free
BACKENDS = ["auto", "search", "cp", "asp", "casp", "milp"]
RULES = {
    "none": "",
    "every day": "rule times_workload(each group, min: 2h, per: day)",
    "group's day": "rule sessions_workload(each group, min: 2, per: day, frames: active)",
    "teacher's day": "rule busy_time(each teacher, min: 2h, per: day, frames: active)",
    "lunch": "\n".join(f"rule free_window(each {who}, 12:00..14:00, min: 1h)" for who in ("group", "teacher")),
}


class Kind(NamedTuple):
    """A kind of model: its weeks, its slot, the most lessons of a group's day, and whether classes keep their time."""

    weeks: int
    slot: str
    lessons: int
    weekly: bool = False


KINDS = {"school": Kind(1, "1h", 7), "weekly": Kind(12, "15min", 5, weekly=True), "free": Kind(6, "30min", 4)}


def _week(kind: Kind, random: Random) -> Iterator[tuple[int, int]]:
    """Yield the group and the teacher of each lesson of a department's week. Some timetable of them meets all RULES."""
    for _ in range(5):
        while True:
            lunch = [random.choice(_LUNCH) for _ in range(_GROUPS + _TEACHERS)]
            working = random.sample(range(_TEACHERS), _TEACHERS - 2)
            idle = [
                [t for t in random.sample(working, len(working)) if lunch[_GROUPS + t] != p] for p in range(_PERIODS)
            ]
            lessons = []
            for group in range(_GROUPS):
                periods = [period for period in range(_PERIODS) if period != lunch[group] and idle[period]]
                random.shuffle(periods)
                lessons += [(group, idle[period].pop()) for period in periods[: kind.lessons - random.randrange(3)]]
            if all(min(Counter(people).values()) > 1 for people in zip(*lessons)):
                break
        yield from lessons


def model_text(kind: Kind, sessions: int, seed: int) -> str:
    """Write a model of at least so many sessions, which has a timetable with any of RULES."""
    random, lines = Random(seed), [f"horizon {{ weeks {kind.weeks} days mon..fri slot {kind.slot} }}"]
    starts, department = ", ".join(f"{8 + period:02}:00" for period in range(_PERIODS)), 0
    while sessions > 0:
        department += 1
        lines += [f"group g{department}-{n} size 20\nroom r{department}-{n} @d{department}" for n in range(_GROUPS)]
        lines += [f"teacher t{department}-{n}" for n in range(_TEACHERS)]
        lessons = list(_week(kind, random))
        sessions -= len(lessons) * kind.weeks
        classes = [(each, 1) for each in lessons] if kind.weekly else Counter(lessons).items()
        lines += [
            f"event e{department}-{number} {{ sessions {times * kind.weeks} of 1h starts {{{starts}}}"
            f" rooms 1 of @d{department} teachers 1 of t{department}-{teacher} class a {{g{department}-{group}}} }}"
            for number, ((group, teacher), times) in enumerate(classes)
        ]
    lines += ["rule no_overlap(each teacher)", "rule no_overlap(each group)", "rule same_rooms(each class)"]
    return "\n".join([*lines, "rule weekly(each class)" * kind.weekly, ""])


def main(model: Path) -> None:
    """Write each model into the file `model`, solve it, and print a table of the median times."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=count, nargs="+", default=[400, 1600], metavar="N", help="default: 400 1600")
    for flag, choices in (("--kind", KINDS), ("--backend", BACKENDS), ("--rule", list(RULES)[1:])):
        parser.add_argument(flag, choices=choices, nargs="+", default=list(choices), help="default: all")
    add_count(parser, "--seeds", 3, "how many models of each kind and size are solved")
    add_time_limit(parser)
    options = parser.parse_args()

    def seconds(kind: str, sessions: int, backend: str, rule: str) -> tuple[float, str]:
        runs = []
        for seed in range(options.seeds):
            model.write_text(model_text(KINDS[kind], sessions, seed) + RULES[rule])
            runs.append(
                checked("solve", model, "--backend", backend, "--time-limit", options.time_limit, extension="json")
            )
        failures = "".join(f", {run.verdict}" for run in runs if run.verdict != "optimal, 0 faults")
        return median(run.seconds for run in runs), failures

    heading("Model", "Back end", "Seconds without", *(f"Times as long, {rule}" for rule in options.rule))
    for kind in options.kind:
        for sessions in options.sessions:
            for backend in options.backend:
                plain, failures = seconds(kind, sessions, backend, "none")
                ruled = (seconds(kind, sessions, backend, rule) for rule in options.rule)
                ratios = (f"{taken / plain:.1f}{failed}" for taken, failed in ruled)
                row(f"{kind} {sessions:,}", backend, f"{plain:.1f}{failures}", *ratios)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder, "days.utp"))
