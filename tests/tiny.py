"""Tiny random models as `.utp` text, and every timetable that they could have."""

import os
from itertools import combinations, product
from math import prod

import utp
from utp.catalog import CATALOG
from utp.check import score
from utp.flatten.constraints import flatten

# More seeds for a longer hunt: UTP_SEEDS=20 pytest tests/test_brute_force.py
SEEDS = range(int(os.environ.get("UTP_SEEDS", "2")))
MOST_TIMETABLES = 800
ROOMS, TEACHERS = ["r1", "r2", "r3"], ["t1", "t2"]


def some(rng, items, least=1, most=None):
    items = list(items)
    return sorted(rng.sample(items, rng.randint(least, min(most or len(items), len(items)))))


def braces(items):
    return "{" + ", ".join(map(str, items)) + "}"


class Term:
    """The entities of a model, and random rules on them."""

    def __init__(self, rng, choices=("rooms", "teachers")):
        self.rng, self.choices = rng, choices
        self.weeks, self.days, self.slots = rng.choice(
            [(1, 1, 6), (1, 2, 4), (2, 2, 3), (3, 1, 3), (2, 2, 5), (1, 3, 7)]
        )
        shapes = rng.choice(
            [[(1, 2), (1, 1)], [(2, 1), (1, 1)], [(1, 1), (1, 1), (1, 1)], [(1, 3)], [(2, 2)], [(1, 2), (1, 2)]]
        )
        parts = [self.part(f"p{number}", *shape) for number, shape in enumerate(shapes)]
        self.parts = [f"p{number}" for number in range(len(parts))]
        self.text = "\n".join(
            [
                f"horizon {{ weeks {self.weeks} days {self.days} slots {self.slots} }}",
                *(f"room {room} capacity {rng.choice([2, 3, 5, 5, 9, 'unlimited'])}" for room in ROOMS),
                *(f"teacher {teacher}" for teacher in TEACHERS),
                f"group g1 {{s1, s2}}\ngroup g2 size {rng.choice([0, 1, 3])}",
                *(f"course c{number} {{ {part} }}" for number, part in enumerate(parts)),
            ]
        )

    def part(self, name, classes, sessions):
        rng = self.rng
        grid = some(rng, range(self.slots), 1, 3)
        lines = [f"sessions {sessions} of {rng.choice([1, 1, 2, 2, 3])}slots", f"starts slots {braces(grid)}"]
        if rng.random() < 0.3:
            lines.append(f"except week {rng.randint(1, self.weeks)} day {rng.randint(1, self.days)} slot {grid[0]}")
        if rng.random() < (0.9 if "rooms" in self.choices else 0.3):
            rooms = some(rng, ROOMS, 1, 3 if "rooms" in self.choices else 1)
            extra = rng.choice(["", "", "", "shared", "shared", "oversize", f"including {rooms[0]}"])
            lines.append(f"rooms {rng.choice([1, 1, 1, '0..1', '1..2', '1..', len(rooms)])} of {braces(rooms)} {extra}")
        if rng.random() < (0.9 if "teachers" in self.choices else 0.3):
            services = ["", "", "", ": 1", ": 0..1", ": 1.."]
            teachers = [
                t + rng.choice(services) for t in some(rng, TEACHERS, 1, 2 if "teachers" in self.choices else 1)
            ]
            lines.append(f"teachers {rng.choice([1, 1, 1, '0..1', '1..2'])} of {braces(teachers)}")
        lines += [f"class k{number} {braces(some(rng, ['g1', 'g2']))}" for number in range(classes)]
        return f"part {name} {{ {' '.join(lines)} }}"

    def query(self, guarded, narrow=False):
        rng = self.rng
        if guarded:
            head = rng.choice([f"each {self.choices[0][:-1]}", "room r1" if "rooms" in self.choices else "teacher t1"])
        else:
            head = rng.choice(["all", "all", "all", "each class", "each part", "each group", "each student"])
        filters = [
            f" in {rng.choice(self.parts)}",
            " in k0 ranks 1" if len(self.parts) == 1 else " ranks 1",
            " ranks last",
        ]
        return head + (rng.choice(filters).replace("k0", "p0.k0") if narrow or rng.random() < 0.15 else "")

    def window(self):
        rng = self.rng
        first = rng.randrange(self.slots)
        pieces = [f"week {rng.randint(1, self.weeks)}", f"day {rng.randint(1, self.days)}"]
        pieces = [piece for piece in pieces if rng.random() < 0.35]
        return " ".join([*pieces, f"slots {first}..{rng.randrange(first, self.slots)}"])

    def arguments(self, predicate):
        rng, unit = self.rng, self.rng.choice(["slots", "slots", "days", "weeks"])
        low = rng.randint(0, 2)
        amounts = {"min": low, "max": low + rng.randint(0, 2), "every": rng.choice([1, 1, 2, self.slots])}
        optional = some(rng, ["min", "max"]) + [name for name in ("order", "frames") if rng.random() < 0.5]
        for p in predicate.parameters:
            if not p.required and p.name not in optional:
                continue
            amount = amounts.get(p.name, 1)
            values = {
                "window": lambda: braces(self.window() for _ in range(rng.randint(1, 2))),
                "grid": self.window,
                "time": lambda: f"week 1 day {rng.randint(1, self.days)} slot {rng.randrange(self.slots)}",
                "rooms": lambda: braces(some(rng, ROOMS, 1, 2)),
                "teachers": lambda: braces(some(rng, TEACHERS)),
                "chains": lambda: braces(rng.sample(ROOMS, rng.randint(2, 3))),
                "services": lambda: braces(f"{t}: {rng.choice([1, 2, '0..1', '1..'])}" for t in some(rng, TEACHERS)),
                "length": lambda amount=amount, p=p: f"{max(amount, p.positive):d}slots",
                "distance": lambda amount=amount: f"{amount}{unit}",
                "number": lambda amount=amount: amount,
                "word": lambda p=p: rng.choice(p.words),
            }
            yield f"{p.name}: {values[p.type]()}"

    def rule(self, name, soft, guarded):
        rng, predicate = self.rng, CATALOG[name]
        count = rng.choice({"one": [1, 1, 1, 2], "many": [2, 2, 3], "any": [1, 2, 2, 3]}[predicate.queries])
        queries = [
            self.query(guarded and (n == 0 or rng.random() < 0.4), count > 1 and rng.random() < 0.8)
            for n in range(count)
        ]
        call = f"{name}({', '.join([*queries, *self.arguments(predicate)])})"
        if not soft:
            return f"rule {call}"
        by_heads = predicate.counts_sessions or "group" in call or "student" in call
        per_student = " per student" * (by_heads and rng.random() < 0.5)
        return f"prefer {call} weight {rng.randint(1, 3)}{per_student} priority {rng.randint(1, 2)}"


def subsets(pool):
    sizes = range(len(pool.allowed) + 1)
    return [chosen for size in sizes if size in pool.count for chosen in combinations(pool.allowed, size)]


def timetables(model):
    """Every timetable on the parts' grids and pools, or None if there are too many."""
    options, slots = [], model.horizon.slots
    for path, part in zip(model.index.paths["class"], model.index.part_of):
        starts = [point for point in range(model.horizon.points) if part.starts.on(point // slots) >> point % slots & 1]
        decisions = list(product(starts, subsets(part.rooms), subsets(part.teachers)))
        options += [[utp.Placement(path, rank + 1, *each) for each in decisions] for rank in range(part.sessions)]
    return None if prod(map(len, options)) > MOST_TIMETABLES else [utp.Timetable(each) for each in product(*options)]


def core_valid(model):
    """The timetables that meet the core constraints, or None if there are too many to try."""
    every = timetables(model)
    return every and [timetable for timetable in every if not score(model, [], timetable).hard]


def scores(model, candidates):
    """Each timetable's cost by the checker; None where it is not valid."""
    constraints = flatten(model)
    reports = (score(model, constraints, timetable) for timetable in candidates)
    return [None if report.hard else report.cost for report in reports]
