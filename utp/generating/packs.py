"""The light, medium and heavy packs of rules, and rules for the concerns that are asked for and that a pack lacks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from utp.builder import Label, Query, Window, all_sessions, each, of
from utp.features.tree import data
from utp.generating.campus import PERIODS, Department, Part, Shape
from utp.generating.recipe import Recipe

_SOME = 0.4


class RuleTemplate(NamedTuple):
    """A rule to be added, as the arguments of `Builder.rule`."""

    predicate: str
    queries: tuple[Query, ...]
    arguments: dict[str, object] = {}  # noqa: RUF012


def concerns_of(predicate: str) -> set[str]:
    """Return the concerns of the feature model that a predicate belongs to."""
    return {concern for concern, predicates in data()["concerns"].items() if predicate in predicates}


class Packs:
    """Chooses an instance's rules.

    In a feasible instance, the planted timetable meets every rule. The parts must carry `labels` for them.
    """

    def __init__(self, departments: Sequence[Department], recipe: Recipe, shape: Shape, rng: Random) -> None:
        self._recipe, self._shape, self._rng = recipe, shape, rng
        self._parts = [part for department in departments for part in department.parts]
        self.labels: dict[Part, list[str]] = {part: [part.kind] for part in self._parts}

    def rules(self) -> list[RuleTemplate]:
        """List the pack's rules that the features allow, and some for each concern that is still missing."""
        features = self._shape.features
        found = [rule for rule in self._pack() if concerns_of(rule.predicate).issubset(features)]
        for concern in data()["concerns"]:
            if concern in features and not any(concern in concerns_of(rule.predicate) for rule in found):
                found += getattr(self, f"_{concern}")()
        return found

    def _labelled(self, parts: Sequence[Part], label: str, kind: str = "class") -> Iterator[tuple[Query]]:
        for part in parts:
            self.labels[part].append(label)
        if parts:
            yield (each("part", Label(label)) if kind == "part" else each("class", where=of("part", Label(label))),)

    def _pack(self) -> Iterator[RuleTemplate]:
        rng, several = self._rng, [part for part in self._parts if part.sessions > 1]
        for predicate, able in (
            ("same_rooms", [p for p in several if p.rooms]),
            ("same_teachers", [p for p in several if p.teachers]),
        ):
            if self._recipe.pack == "light":
                chosen = able[:1] + [part for part in able[1:] if rng.random() < _SOME]
                yield from (RuleTemplate(predicate, own) for own in self._labelled(chosen, predicate.replace("_", "-")))
            elif able:
                yield RuleTemplate(predicate, (each("class"),))
        weekly = [part for part in several if part.weekly and (self._recipe.pack != "light" or rng.random() < 0.6)]
        yield from (RuleTemplate("periodic", own, {"every": "1week"}) for own in self._labelled(weekly, "weekly"))
        for a, b in pairwise(self._parts):
            planted = max(k.starts[0] for k in a.classes) + a.span <= min(k.starts[0] for k in b.classes)
            if a.course == b.course and (planted if self._recipe.feasible else rng.random() < _SOME):
                yield RuleTemplate(
                    "sequenced", tuple(each("class", where=of("part", part.name), ranks=1) for part in (a, b))
                )
        one = [part for part in self._parts if part.one_teacher and part.teachers]
        yield from (RuleTemplate("same_teachers", own) for own in self._labelled(one, "one-teacher", "part"))
        for part in (part for part in self._parts if part.parallel):
            ranks = range(1, 2 if part in weekly else part.sessions + 1)
            yield from (RuleTemplate("same_start", (each("part", part.name, ranks=rank),)) for rank in ranks)

    def _some(self, items: Sequence[Part]) -> list[Part]:
        return self._rng.sample(items, min(len(items), 1 + len(items) // 10))

    def _calendar(self) -> Iterator[RuleTemplate]:
        """Some parts are kept off a time of the week."""
        shape = self._shape
        for part in self._some(self._parts):
            used = {start % shape.week // PERIODS for klass in part.classes for start in klass.starts}
            free = [day for day in range(shape.days) if day not in used or not self._recipe.feasible]
            window = Window(days=self._rng.choice(free) + 1) if free else "00:00..08:00"
            yield RuleTemplate("forbidden_slots", (each("part", part.name),), {"windows": window})

    def _regularity(self) -> Iterator[RuleTemplate]:
        """Two sessions that fall on one weekday stay so."""
        week, days = self._shape.week, dict[int, list[tuple[str, int]]]()
        for klass in (klass for part in self._parts for klass in part.classes):
            for rank, start in enumerate(klass.starts, 1):
                days.setdefault(start % week // PERIODS, []).append((klass.name, rank))
        for first, second, *_ in (own for own in days.values() if own[1:]):
            yield RuleTemplate("same_weekday", (_sessions(first, second),))

    def _orchestration(self) -> Iterator[RuleTemplate]:
        for a, b in pairwise(klass for part in self._parts[:12] for klass in part.classes[:1]):
            same = a.starts[0] // PERIODS == b.starts[0] // PERIODS
            yield RuleTemplate("same_day" if same else "different_day", (_sessions((a.name, 1), (b.name, 1)),))

    def _workload(self) -> Iterator[RuleTemplate]:
        for course in dict.fromkeys(part.course for part in self._some(self._parts)):
            part = next(part for part in self._parts if part.course == course)
            most = max(max(Counter(start // PERIODS for start in klass.starts).values()) for klass in part.classes)
            query = each("class", where=of("part", part.name))
            yield RuleTemplate(
                "sessions_workload", (query,), {"max": most if self._recipe.feasible else 1, "per": "day"}
            )

    def _logistics(self) -> Iterator[RuleTemplate]:
        classes = [
            klass for part in sorted(self._parts, key=lambda part: not part.rooms)[:40] for klass in part.classes
        ]
        pairs = [(a, b) for a, b in pairwise(classes) if set(a.rooms).isdisjoint(b.rooms)]
        for a, b in pairs[:: max(1, len(pairs) // 4)]:
            yield RuleTemplate("different_rooms", (_sessions((a.name, 1), (b.name, 1)),))
        for part in [part for part in self._parts if part.rooms][: not pairs]:
            yield RuleTemplate(
                "adjacent_rooms", (each("class", part.classes[0].name),), {"chain": [part.classes[0].rooms + part.pool]}
            )

    def _resourcing(self) -> Iterator[RuleTemplate]:
        for part in self._some([part for part in self._parts if part.rooms or part.teachers]):
            klass = part.classes[0]
            noun, own, pool = (
                ("rooms", klass.rooms, part.pool) if part.rooms else ("teachers", klass.teachers, part.team)
            )
            allowed = [name for name in pool if name in own or self._rng.random() < 0.6]
            yield RuleTemplate(f"allowed_{noun}", (each("class", klass.name),), {noun: allowed})


def _sessions(first: tuple[str, int], second: tuple[str, int]) -> Query:
    return all_sessions(where=of("class", first[0], ranks=first[1]) | of("class", second[0], ranks=second[1]))
