"""Groups in classes, perhaps too many in some, with a way back."""

from dataclasses import dataclass

from utp.sectioning.seating import Route, Seating


@dataclass(eq=False, slots=True)
class Team:
    """A group to be. One of size 0 is none."""

    cohort: int
    size: int
    classes: Route


class Plan:
    def __init__(self, seating: Seating) -> None:
        self.seating, self.load = seating, [0] * len(seating.seats)
        self.of_cohort: list[dict[Team, None]] = [{} for _ in seating.sizes]
        self.of_class: list[dict[Team, None]] = [{} for _ in seating.seats]
        self.over: dict[int, None] = {}  # the classes that have too many
        self._journal: list[tuple[Team, int, Route]] = []

    def teams(self) -> list[Team]:
        return [team for own in self.of_cohort for team in own]

    def spare(self, klass: int) -> int:
        return self.seating.seats[klass] - self.load[klass]

    def add(self, cohort: int, size: int, classes: Route) -> Team:
        self.set(team := Team(cohort, 0, {}), size, classes)
        return team

    def set(self, team: Team, size: int, classes: Route) -> None:
        self._journal.append((team, team.size, team.classes))
        self._set(team, size, classes)

    def _set(self, team: Team, size: int, classes: Route) -> None:
        before = team.classes.values()
        for klass in before if team.size else ():
            self.load[klass] -= team.size
            del self.of_class[klass][team]
        for klass in classes.values() if size else ():
            self.load[klass] += size
            self.of_class[klass][team] = None
        for klass in (*before, *classes.values()):
            if self.spare(klass) < 0:
                self.over[klass] = None
            else:
                self.over.pop(klass, None)
        team.size, team.classes = size, classes
        if size:
            self.of_cohort[team.cohort][team] = None
        else:
            self.of_cohort[team.cohort].pop(team, None)

    @property
    def excess(self) -> int:
        return -sum(map(self.spare, self.over))

    def mark(self) -> int:
        return len(self._journal)

    def back_to(self, mark: int) -> None:
        while len(self._journal) > mark:
            self._set(*self._journal.pop())
