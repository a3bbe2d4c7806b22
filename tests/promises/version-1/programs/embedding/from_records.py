"""Builds a model from the rows of a database, solves it, and gives rows back."""

import sqlite3
from datetime import date, time, timedelta

import utp
from utp.builder import Builder, Label, Window, each, of

database = sqlite3.connect(":memory:")
database.executescript("""
    create table rooms (name, seats, kind);
    create table parts (course, kind, sessions, minutes, teacher, room_kind);
    create table classes (course, kind, name, student_group);
    insert into rooms values ('B 101', 60, 'hall'), ('B 102', 24, 'lab');
    insert into parts values
        ('Algorithms', 'lecture', 4, 90, 'Ada', 'hall'), ('Algorithms', 'lab', 3, 120, 'Bao', 'lab');
    insert into classes values
        ('Algorithms', 'lecture', 'all', 'red,blue'), ('Algorithms', 'lab', 1, 'red'), ('Algorithms', 'lab', 2, 'blue');
""")

term = Builder("Autumn", weeks=4, days=["mon", "tue", "wed", "thu", "fri"], slot=timedelta(minutes=30))
term.calendar(date(2026, 9, 7))
term.group("red", size=22)
term.group("blue", size=20)
for name, seats, kind in database.execute("select * from rooms"):
    term.room(name, capacity=seats, labels=[kind])
for (name,) in database.execute("select distinct teacher from parts"):
    term.teacher(name)
for course, kind, sessions, minutes, teacher, room_kind in database.execute("select * from parts"):
    length, bells = timedelta(minutes=minutes), [time(8, 30), time(10, 30), time(14)]
    term.part(course, kind, sessions=sessions, length=length, starts=bells, rooms=Label(room_kind), teachers=teacher)
for course, kind, name, groups in database.execute("select * from classes"):
    term.klass(course, kind, name, groups=groups.split(","))

term.rule("no_overlap", each("teacher"))
term.rule("no_overlap", each("group"))
term.rule("periodic", each("class"), every="1week")
with term.for_each("course") as course:
    lectures, labs = (
        each("class", where=of("course", course) & of("part", kind), ranks=1) for kind in ("lecture", "lab")
    )
    term.rule("sequenced", lectures, labs)
term.prefer("forbidden_slots", each("teacher", "Ada"), windows=Window(days=["mon", "fri"]), weight=3)

model = term.build()
print(utp.dumps(model))

result = utp.solve(model, on_timetable=lambda found: print("found one that costs", found.cost))
assert result.timetable is not None
for row in result.timetable.records():  # or pandas.DataFrame(result.timetable.records())
    print(row["date"], row["start"], row["session"], *row["rooms"])
