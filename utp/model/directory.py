"""Finds entities by path, by a tail of their path, and by label."""

from collections.abc import Iterable, Iterator, Mapping
from typing import assert_never
from unicodedata import normalize

from utp.kinds import KINDS, Kind
from utp.model.entities import Course, Entity, Path
from utp.model.queries import Complement, Intersection, Label, Name, Selection, Variable


class Directory:
    """Numbers the entities of each kind from 0, in the order in which they are added."""

    def __init__(self) -> None:
        self.entities: dict[Kind, list[Entity]] = {kind: [] for kind in KINDS}
        self.paths: dict[Kind, list[Path]] = {kind: [] for kind in KINDS}
        self.numbers: dict[Kind, dict[Path, int]] = {kind: {} for kind in KINDS}
        self.labelled: dict[Kind, dict[str, list[int]]] = {kind: {} for kind in KINDS}
        self._named: dict[Kind, dict[str, list[Path]]] = {kind: {} for kind in KINDS}

    def add(self, kind: Kind, path: Path, entity: Entity) -> int:
        """Enter an entity under its path, its name and its labels, and return its number."""
        number = len(self.paths[kind])
        self.entities[kind].append(entity)
        self.paths[kind].append(path)
        self.numbers[kind][path] = number
        self._named[kind].setdefault(path[-1], []).append(path)
        for label in entity.labels:
            self.labelled[kind].setdefault(label, []).append(number)
        return number

    def find(self, kinds: Iterable[Kind], tail: Path) -> list[tuple[Kind, Path]]:
        """Return what a path or the tail of one may mean. A whole path means its own entity and no other."""
        kinds = tuple(kinds)
        whole = [(kind, tail) for kind in kinds if tail in self.numbers[kind]]
        return whole or [
            (kind, path) for kind in kinds for path in self.named(kind, tail[-1]) if path[-len(tail) :] == tail
        ]

    def picked(self, kind: Kind, selection: Selection, bindings: Mapping[str, int]) -> list[int]:
        """Return the selected entities, each once, in the order written. `bindings` give the variables' values."""
        found: list[int] = []
        for pick in selection:
            match pick:
                case Name(path):
                    found.append(self.numbers[kind][path])
                case Label(text):
                    found += self.labelled[kind].get(text, ())
                case Variable(name):
                    found.append(bindings[name])
                case Intersection(sets):
                    first, *others = (self.picked(kind, each, bindings) for each in sets)
                    common = set(first).intersection(*others)
                    found += (number for number in first if number in common)
                case Complement(inner):
                    found += sorted(set(range(len(self.paths[kind]))).difference(self.picked(kind, inner, bindings)))
                case _:
                    assert_never(pick)
        return list(dict.fromkeys(found))

    def named(self, kind: Kind, name: str) -> list[Path]:
        """List the paths of a kind that end in a name."""
        return self._named[kind].get(name, [])

    def spelling(self, kind: Kind, name: str) -> str:
        """Return a name as the model has it, where the two differ only in how their accents are encoded."""
        forms = (name,) if name.isascii() else (name, normalize("NFC", name), normalize("NFD", name))
        return next((form for form in forms if form in self._named[kind]), name)

    def id_of(self, kind: Kind, number: int) -> str:
        """Return an entity's bare name if that is unique, and its path otherwise."""
        path = self.paths[kind][number]
        return path[-1] if len(self._named[kind][path[-1]]) == 1 else ".".join(path)


def course_entities(course: Course) -> Iterator[tuple[Kind, Path, Entity]]:
    """Yield a course, its parts and their classes, in model order."""
    if not course.event:
        yield "course", (course.name,), course
    for part in course.parts:
        path = course.path_of(part)
        yield "part", path, part
        for klass in part.classes:
            yield "class", (*path, klass.name), klass
