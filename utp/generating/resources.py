"""A department's rooms and teachers: as many as give the load, and in a feasible instance as few more as will do."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from random import Random

from utp.generating.campus import Class, Curriculum, Department, Part, Shape
from utp.generating.planting import periods_of, times_for

_ROOM_KINDS = {"lecture": "hall", "tutorial": "classroom", "practice": "lab", "evaluation": "hall"}
_TRIES = 30  # sets of rooms and teachers for which a class seeks other times, before more are added


class _Pool:
    def __init__(self, stem: str, needs: Sequence[tuple[Part, int]], load: float, shape: Shape) -> None:
        demand = sum(klass.busy.bit_count() * number for part, number in needs for klass in part.classes)
        self._stem, self.busy = stem, dict[str, int]()
        for _ in range(max([round(demand / (load * shape.periods)), *(number for _, number in needs)])):
            self._add()

    def _add(self) -> str:
        self.busy[name := f"{self._stem}{len(self.busy) + 1}"] = 0
        return name

    def idlest(self, count: int, rng: Random) -> list[str]:
        """Pick so many of the least busy, with some randomness."""
        return sorted(self.busy, key=lambda name: (self.busy[name].bit_count() + 1) * rng.uniform(0.5, 1))[:count]

    def take(self, count: int, periods: int, clashing: bool, liked: Sequence[str], rng: Random) -> list[str]:
        """Book so many for the periods, the `liked` first, adding new ones if too few are free and none may clash."""
        order = dict.fromkeys([*liked, *self.idlest(len(self.busy), rng)])
        taken = [name for name in order if clashing or not self.busy[name] & periods][:count]
        taken += [self._add() for _ in range(count - len(taken))]
        self.busy |= {name: self.busy[name] | periods for name in taken}
        return sorted(taken)


def add_resources(department: Department, load: float, feasible: bool, shape: Shape, rng: Random) -> None:
    """Give a department its rooms and teachers.

    Classes move to times at which the rooms and teachers so far are free. Those that are tied to others stay.
    """
    parts, name = department.parts, department.name
    hosted = {kind: [p for p in parts if p.rooms and _ROOM_KINDS[p.kind] == kind] for kind in _ROOM_KINDS.values()}
    rooms = {kind: _Pool(f"{name}-{kind}-", [(p, p.rooms) for p in own], load, shape) for kind, own in hosted.items()}
    teachers = _Pool(f"{name}-t", [(part, part.teachers) for part in parts], load, shape)
    owned = [(curriculum, part) for curriculum in department.curricula for part in curriculum.parts]
    for curriculum, part in sorted(owned, key=lambda own: _freedom(own[1])):
        pool, together = rooms[_ROOM_KINDS[part.kind]], reduce(or_, (klass.busy for klass in part.classes))
        common = teachers.take(part.teachers, together, not feasible, (), rng) if part.one_teacher else []
        for klass in part.classes:
            movable = feasible and not (part.parallel or part.one_teacher)
            liked = _move(klass, part, curriculum, pool, teachers, shape, rng) if movable else []
            klass.rooms = pool.take(part.rooms, klass.busy, not feasible, [x for x in liked if x in pool.busy], rng)
            liked = [each for each in liked if each in teachers.busy]
            klass.teachers = common or teachers.take(part.teachers, klass.busy, not feasible, liked, rng)
    department.teachers = list(teachers.busy)
    for kind, own in hosted.items():
        seats = max((klass.size for part in own for klass in part.classes), default=0)
        department.rooms |= {room: (kind, 10 * (seats // 10 + rng.randint(1, 3))) for room in rooms[kind].busy}
        for part in own:
            part.pool = list(rooms[kind].busy)


def _freedom(part: Part) -> tuple[bool, bool, int]:
    return not (part.parallel or part.one_teacher), not part.weekly, -part.sessions * part.span


def _move(
    klass: Class, part: Part, curriculum: Curriculum, rooms: _Pool, teachers: _Pool, shape: Shape, rng: Random
) -> list[str]:
    """Gives the rooms and teachers that are free at its new times. If none are found, it stays."""
    others = {group: curriculum.busy[group] & ~klass.busy for group in klass.groups}
    for _ in range(_TRIES):
        chosen = {
            name: pool.busy[name]
            for pool, n in ((rooms, part.rooms), (teachers, part.teachers))
            for name in pool.idlest(n, rng)
        }
        if starts := times_for(part, reduce(or_, [*others.values(), *chosen.values()]), shape, rng):
            klass.starts, klass.busy = starts, periods_of(part, starts)
            curriculum.busy |= {group: mask | klass.busy for group, mask in others.items()}
            return list(chosen)
    return []
