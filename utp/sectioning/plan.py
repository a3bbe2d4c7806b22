"""Groups in classes, perhaps too many in some, with a way back."""

from dataclasses import dataclass

from utp.sectioning.seating import Route, Seating


@dataclass(eq=False, slots=True)
class DraftGroup:
    """A group while it is being formed. One of size 0 does not count."""

    cohort: int
    size: int
    classes: Route


class Plan:
    """Groups in their classes, with each class's load, and a journal by which changes can be undone."""

    def __init__(self, seating: Seating) -> None:
        self.seating, self.load = seating, [0] * len(seating.seats)
        self.of_cohort: list[dict[DraftGroup, None]] = [{} for _ in seating.sizes]
        self.of_class: list[dict[DraftGroup, None]] = [{} for _ in seating.seats]
        self.over: dict[int, None] = {}  # the classes that have too many
        self._journal: list[tuple[DraftGroup, int, Route]] = []

    def groups(self) -> list[DraftGroup]:
        """List the groups that have students, cohort by cohort."""
        return [group for own in self.of_cohort for group in own]

    def spare(self, klass: int) -> int:
        """Count a class's free seats, which are negative if it is overfull."""
        return self.seating.seats[klass] - self.load[klass]

    def add(self, cohort: int, size: int, classes: Route) -> DraftGroup:
        """Make a new group in these classes."""
        self.set(group := DraftGroup(cohort, 0, {}), size, classes)
        return group

    def set(self, group: DraftGroup, size: int, classes: Route) -> None:
        """Change a group's size and classes, in a way that can be undone."""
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
        """The number of students over the seats, summed over all classes."""
        return -sum(map(self.spare, self.over))

    def mark(self) -> int:
        """Return a point in the journal, for `back_to`."""
        return len(self._journal)

    def back_to(self, mark: int) -> None:
        """Undo every change since a mark."""
        while len(self._journal) > mark:
            self._set(*self._journal.pop())
