"""Groups in classes, perhaps too many in some, with a way back."""

from dataclasses import dataclass

from utp.sectioning.seating import Route, Seating


@dataclass(eq=False, slots=True)
class DraftGroup:
    """A group to be. One of size 0 is none."""

    cohort: int
    size: int
    classes: Route


class Plan:
    def __init__(self, seating: Seating) -> None:
        self.seating, self.load = seating, [0] * len(seating.seats)
        self.of_cohort: list[dict[DraftGroup, None]] = [{} for _ in seating.sizes]
        self.of_class: list[dict[DraftGroup, None]] = [{} for _ in seating.seats]
        self.over: dict[int, None] = {}  # the classes that have too many
        self._journal: list[tuple[DraftGroup, int, Route]] = []

    def groups(self) -> list[DraftGroup]:
        return [group for own in self.of_cohort for group in own]

    def spare(self, klass: int) -> int:
        return self.seating.seats[klass] - self.load[klass]

    def add(self, cohort: int, size: int, classes: Route) -> DraftGroup:
        self.set(group := DraftGroup(cohort, 0, {}), size, classes)
        return group

    def set(self, group: DraftGroup, size: int, classes: Route) -> None:
        self._journal.append((group, group.size, group.classes))
        self._set(group, size, classes)

    def _set(self, group: DraftGroup, size: int, classes: Route) -> None:
        before = group.classes.values()
        for klass in before if group.size else ():
            self.load[klass] -= group.size
            del self.of_class[klass][group]
        for klass in classes.values() if size else ():
            self.load[klass] += size
            self.of_class[klass][group] = None
        for klass in (*before, *classes.values()):
            if self.spare(klass) < 0:
                self.over[klass] = None
            else:
                self.over.pop(klass, None)
        group.size, group.classes = size, classes
        if size:
            self.of_cohort[group.cohort][group] = None
        else:
            self.of_cohort[group.cohort].pop(group, None)

    @property
    def excess(self) -> int:
        return -sum(map(self.spare, self.over))

    def mark(self) -> int:
        return len(self._journal)

    def back_to(self, mark: int) -> None:
        while len(self._journal) > mark:
            self._set(*self._journal.pop())
