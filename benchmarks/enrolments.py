"""Sections and solves a year of students with electives. Usage: enrolments.py [STUDENTS]"""

import json
import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from measure import python, row

DEGREE, COMPULSORY, OFFERED, CHOSEN = 500, 3, 6, 2


def year(students: int, rng: Random) -> str:
    """Each course has lectures of 150, tutorials of 30 within those, and labs of 15 within those."""
    lines, takers = ["horizon { weeks 2 days mon..fri slot 1h } rule no_overlap(each group)"], Counter[str]()
    for number in range(students):
        degree = number // DEGREE
        courses = [f"d{degree}-core{n}" for n in range(COMPULSORY)]
        courses += [f"d{degree}-option{n}" for n in rng.sample(range(OFFERED), CHOSEN)]
        courses += [f"language{rng.randrange(3)}"] * (rng.random() < 0.2)
        takers.update(courses)
        lines.append(f"student s{number} takes {{{', '.join(courses)}}}")
    for course, count in takers.items():
        tutorials = range(int(count * 1.05) // 30 + 1)
        parts = {
            "lecture": [f"c{n} max 150" for n in range(tutorials[-1] // 5 + 1)],
            "tutorial": [f"t{n} max 30 within {course}.lecture.c{n // 5}" for n in tutorials],
            "lab": [f"l{n} max 15 within {course}.tutorial.t{n // 2}" for n in range(2 * len(tutorials))],
        }
        body = "".join(
            f"part {name} {{ sessions 2 of 1h starts 08:00..18:00 class {' class '.join(classes)} }}\n"
            for name, classes in parts.items()
        )
        lines.append(f"course {course} {{ {body} }}")
    return "\n".join(lines)


def main(students: int, model: Path) -> None:
    model.write_text(year(students, Random(1)))
    run = python("-m", "utp", "section", model, "--json")
    groups, solved = json.loads(run.output)["groups"], python("-m", "utp", "solve", model, "--json")
    row("Students", "Groups", "Seconds to section", "Solving", "Seconds")
    row(*["---"] * 5)
    row(students, len(groups), f"{run.seconds:.1f}", json.loads(solved.output)["status"], f"{solved.seconds:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 10_000, Path(folder, "year.utp"))
