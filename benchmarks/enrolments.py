"""Measures the time that it takes to section a year of students with electives, and to solve it."""

from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from inputs import add_count
from measure import heading, row, utpc

DEGREE, COMPULSORY, OFFERED, CHOSEN = 500, 3, 6, 2


def year(students: int, rng: Random) -> str:
    """Return a model in which each course has lectures of 150, tutorials of 30 within those, and labs of 15."""
    lines, takers = ["horizon { weeks 2 days mon..fri slot 1h } rule no_overlap(each group)"], Counter[str]()
    for number in range(students):
        degree = number // DEGREE
        courses = [f"d{degree}-core{n}" for n in range(COMPULSORY)]
        courses += [f"d{degree}-option{n}" for n in rng.sample(range(OFFERED), CHOSEN)]
        language = f"language{rng.randrange(3)}"
        if rng.random() < 0.2:
            courses.append(language)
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


def main(model: Path) -> None:
    """Write a year of students to the file `model`, section and solve it, and print the times."""
    parser = ArgumentParser(description=__doc__)
    add_count(parser, "--students", 10_000, "how many students there are")
    students = parser.parse_args().students
    model.write_text(year(students, Random(1)))
    sectioned, solved = utpc("section", model), utpc("solve", model)
    heading("Students", "Groups", "Seconds to section", "Solving", "Seconds")
    row(students, len(sectioned.result["groups"]), f"{sectioned.seconds:.1f}", solved.verdict, f"{solved.seconds:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder, "year.utp"))
