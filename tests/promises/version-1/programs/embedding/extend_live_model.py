"""Adds a constraint that the language cannot say to the CP-SAT model, solves that, and has the timetable checked."""

from pathlib import Path

from ortools.sat.python.cp_model import CpModel, CpSolver

import utp

model = utp.load(Path(__file__).parent.parent / "first-term.utp")
live: CpModel = utp.compile(model, "cp")
a, b = (utp.variables(live, f"algo.lab.{name}:1") for name in "ab")

# Whichever class has its first lab in lab-2 has it two weekdays after the other.
live.add(a.day == b.day + 2).only_enforce_if(a.rooms["lab-2"])
live.add(b.day == a.day + 2).only_enforce_if(b.rooms["lab-2"])
live.add(a.rooms["lab-2"] + b.rooms["lab-2"] == 1)

solver = CpSolver()
solver.solve(live)
result = utp.decode(live, solver)

assert result.timetable is not None
print(result.status, result.cost)
for row in result.timetable.records():
    if (row["part"], row["rank"]) == ("lab", 1):
        print(row["weekday"], row["session"], *row["rooms"])
