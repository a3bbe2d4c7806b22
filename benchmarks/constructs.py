"""Times a term that has patterns, alternatives, fairness and rest, and the same term without them."""

from argparse import ArgumentParser
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from inputs import add_count, add_time_limit, count
from measure import checked, heading, row

_CLASSES_OF_GROUP, _CLASSES_OF_TEACHER, _CLASSES_OF_ROOM = 5, 3, 8
_POOL, _DEPARTMENT = 3, 12  # the teachers who can give a class, and who share out work fairly
COMMON = """rule no_overlap(each teacher)
rule no_overlap(each group)
rule different_day(each class)
rule same_daily_start(each class)
rule same_rooms(each class)
rule same_teachers(each class)
"""
HALF_DAYS = """for t in teacher {
  for d in day { rule forbidden_slots(t, d 08:00..13:00) or forbidden_slots(t, d 13:00..22:00) }
}
"""
REST = "rule rest(each teacher, min: 13h)\nrule rest(each group, min: 12h)\n"


def term(sessions: int, weeks: int, seed: int, rich: bool) -> str:
    """Write a term in which each class meets three times a week or twice. In the plain one, that is decided for it."""
    random, classes = Random(seed), max(_CLASSES_OF_ROOM, round(sessions / weeks / 2.5))
    teachers, rooms = classes // _CLASSES_OF_TEACHER, classes // _CLASSES_OF_ROOM
    forms = [f"{3 * weeks} of 50min on {{mon, wed, fri}}", f"{2 * weeks} of 75min on {{tue, thu}}"]
    lines = [f"horizon {{ weeks {weeks} days mon..fri slot 5min }}", *(f"room r{n}" for n in range(rooms))]
    lines += [f"teacher t{n} @d{n // _DEPARTMENT}" for n in range(teachers)]
    lines += [f"group g{n} size 20" for n in range(-(-classes // _CLASSES_OF_GROUP))]
    for number in range(classes):
        first = number % teachers // _DEPARTMENT * _DEPARTMENT
        colleagues = range(first, min(first + _DEPARTMENT, teachers))
        pool = {number % teachers, *random.sample(colleagues, min(_POOL - 1, len(colleagues)))}
        own = {number % rooms, *random.sample(range(rooms), min(3, rooms))}
        lines += [
            f"event e{number} {{ sessions {' or '.join(forms) if rich else forms[number % 2]}",
            "  starts {08:00, 09:30, 11:00, 13:00, 14:30, 16:00, 17:30, 19:00, 20:30}",
            f"  rooms 1 of {{{', '.join(f'r{n}' for n in sorted(own))}}}",
            f"  teachers 1 of {{{', '.join(f't{n}' for n in sorted(pool))}}}",
            f"  class c{number} {{g{number // _CLASSES_OF_GROUP}}} }}",
        ]
    # A class takes 150 minutes a week in either form, so loads may differ by one class.
    departments = range(-(-teachers // _DEPARTMENT))
    fairness = "".join(f"rule times_balance(each teacher @d{n}, max: {150 * weeks}min)\n" for n in departments)
    return "\n".join([*lines, COMMON + (HALF_DAYS + fairness + REST if rich else "")])


def main(model: Path) -> None:
    """Write each term into the file `model`, solve it, and print a table of the median times."""
    parser = ArgumentParser(description=__doc__)
    add_count(parser, "--sessions", 2500, "about how many sessions are held")
    add_count(parser, "--seeds", 3, "how many terms of each kind are solved")
    parser.add_argument("--weeks", type=count, nargs="+", default=[1, 12], metavar="N", help="default: 1 12")
    add_time_limit(parser)
    options = parser.parse_args()
    heading("Weeks", "Results", "Seconds without", "Seconds with", "Ratio")
    for weeks in options.weeks:
        verdicts, seconds = set(), []
        for rich in (False, True):
            runs = []
            for seed in range(options.seeds):
                model.write_text(term(options.sessions, weeks, seed, rich))
                runs.append(checked("solve", model, "--time-limit", options.time_limit, extension="json"))
            verdicts |= {run.verdict for run in runs}
            seconds.append(median(run.seconds for run in runs))
        row(weeks, "; ".join(sorted(verdicts)), *(f"{each:.1f}" for each in (*seconds, seconds[1] / seconds[0])))


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder, "term.utp"))
