"""The seats of each class, and the ways through a course that its `within`s allow."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from utp.diagnostics import Span, plural
from utp.model.entities import Part
from utp.model.model import Model

ENDLESS = 10**12
HINT = "add a class, or raise a `max`"
Route = dict[int, int]  # by part, a class
_MOST_STEPS = 20_000  # in one search for a route


class Shortage(NamedTuple):
    """A part whose classes cannot seat all who take it."""

    part: str
    seats: int  # that it lacks
    message: str
    span: Span | None

    def __str__(self) -> str:
        return f"{self.span}: {self.message}" if self.span else self.message


class Seating:
    """The seats and the demand that sectioning works from.

    A *cohort* is the students who take the same courses. A *bundle* is the parts that `within` ties together.

    With `by_rooms`, a class holds no more than its largest rooms do. `check_budget` may raise to stop a search.
    """

    def __init__(
        self,
        model: Model,
        cohorts: Mapping[tuple[int, ...], int],
        by_rooms: bool,
        check_budget: Callable[[], None] = lambda: None,
    ) -> None:
        self.check_budget = check_budget
        self.index = index = model.index
        self.courses, self.sizes = list(cohorts), list(cohorts.values())
        self.classes = index.classes_of("part")
        self.part_of = [part for (part,) in index.ties("part")]
        rooms = {id(part): _room_seats(model, part) if by_rooms else ENDLESS for part in index.part_of}
        self.seats = [
            max(0, min(ENDLESS if klass.limit is None else klass.limit, rooms[id(part)]) - taken)
            for klass, part, taken in zip(index.classes, index.part_of, index.headcount)
        ]
        self.line = list(map(self._line, range(len(index.classes))))
        parts_of = [dict.fromkeys(self.part_of[klass] for klass in own) for own in index.classes_of("course")]
        self.parts = [[part for course in courses for part in parts_of[course]] for courses in cohorts]
        self.demand = Counter[int]()
        for parts, size in zip(self.parts, self.sizes):
            self.demand.update(dict.fromkeys(parts, size))
        self._tie_bundles()

    def _line(self, klass: int) -> tuple[int, ...]:
        """It and the classes that it is within."""
        line = [klass]
        while (parent := self.index.classes[line[-1]].parent) and self.index.numbers["class"][parent] not in line:
            line.append(self.index.numbers["class"][parent])
        return tuple(line)

    def _tie_bundles(self) -> None:
        # Not `partitions.merged`: every model with enrolments comes here, and would wait for networkx.
        bundle = {part: {part} for part in range(len(self.classes))}
        for parts in {frozenset(self.part_of[klass] for klass in line) for line in self.line}:
            joined = set[int]().union(*(bundle[part] for part in parts))
            bundle |= dict.fromkeys(joined, joined)
        self.bundle_of = [min(bundle[part]) for part in bundle]
        depth = [max((len(self.line[klass]) for klass in own), default=0) for own in self.classes]
        self.bundles: list[dict[int, list[int]]] = []  # by cohort: its parts in each, the innermost first
        for own in self.parts:
            self.bundles.append(defaultdict(list))
            for part in sorted(own, key=lambda part: (-depth[part], -len(self.classes[part]))):
                self.bundles[-1][self.bundle_of[part]].append(part)

    def route(
        self, parts: Sequence[int], options: Callable[[int], Iterable[int]], fits: Callable[[int], bool]
    ) -> Route | None:
        """Find a class for each part of one bundle, such that all fit and `within` holds. `options` gives the order."""
        self.check_budget()
        steps = 0

        def extend(route: Route) -> Route | None:
            nonlocal steps
            if (part := next((part for part in parts if part not in route), None)) is None:
                return route
            for klass in options(part):
                if (steps := steps + 1) > _MOST_STEPS:
                    break
                longer = dict(route)
                for each in self.line[klass]:
                    own = self.part_of[each]
                    if own not in parts or longer.setdefault(own, each) != each or not fits(each):
                        break
                else:
                    if whole := extend(longer):
                        return whole
            return None

        return extend({})

    def shortages(self) -> list[Shortage]:
        """List the shortages that a count shows: by the parts' own limits, and then by those of their parents."""
        short = {part: seats for part in self.demand if (seats := self._own(part)) < self.demand[part]}
        found = [self.shortage(part, self.demand[part] - seats, "its classes seat") for part, seats in short.items()]
        spoilt = {self.bundle_of[part] for part in short}
        for part in (part for part in self.demand if self.bundle_of[part] not in spoilt):
            if (seats := self._within(part)) < self.demand[part]:
                found.append(
                    self.shortage(part, self.demand[part] - seats, "as they lie `within` others, its classes seat")
                )
        return found

    def _own(self, part: int) -> int:
        return sum(self.seats[klass] for klass in self.classes[part])

    def _within(self, part: int) -> int:
        through = {self.line[klass]: self.seats[klass] for klass in self.classes[part]}
        while (longest := max(map(len, through))) > 1:
            for line in [line for line in through if len(line) == longest]:
                through[line[1:]] = min(self.seats[line[1]], through.get(line[1:], 0) + through.pop(line))
        return sum(through.values())

    def shortage(self, part: int, seats: int, how: str) -> Shortage:
        """Describe a part's lack of so many seats. `how` says what was counted."""
        name, demand = self.index.id_of("part", part), self.demand[part]
        message = f"part {name} is short of {plural(seats, 'seat')}: {demand:,} take it, and {how} {demand - seats:,}"
        return Shortage(name, seats, message, self.index.entities["part"][part].span)


def _room_seats(model: Model, part: Part) -> int:
    rooms = [model.rooms[number] for number in model.index.numbers_of("room", part.rooms.allowed)]
    if part.oversize or not part.rooms.count.low or any(room.capacity is None for room in rooms):
        return ENDLESS
    rooms.sort(key=lambda room: (room.name not in part.rooms.required, -(room.capacity or 0)))
    return sum(room.capacity or 0 for room in rooms[: part.rooms.count.high])
