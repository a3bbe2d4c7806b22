"""Words conflicts for a model that was read from another program's file."""

from collections.abc import Iterator

from utp.diagnostics import Span, listing, plural
from utp.kernel import primitives as k
from utp.model.model import Model
from utp.solving.conflicts.conflict import Cited
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.wording.writer import REMEDIES, Writer

_MOST_CLASSES = 6


class OriginalWriter(Writer):
    """Words a conflict in the terms of the other program's file that the model was read from."""

    def __init__(self, model: Model, core: Core) -> None:
        super().__init__(model, core)
        assert model.original
        classes = {self.index.class_of[session] for session in self.sessions}
        lessons = sorted((lesson, klass) for klass in classes if (lesson := model.lesson(klass)))
        self.original, self.classes = model.original, {klass: lesson for lesson, klass in lessons}

    def _notable(self, origin: k.Origin) -> bool:
        return super()._notable(origin) and not self._fixed(origin)

    def _fixed(self, origin: k.Origin) -> bool:
        return bool(origin.rule and self.original.constraint(origin.span)) and self._stated(origin) is None

    def _stated(self, origin: k.Origin) -> str | None:
        return self.original.statement(origin.span) if origin.rule else None

    def _weeks(self) -> int:
        return 0

    def _subject(self) -> str:
        if len(self.classes) == 1:
            return self.model.original_name(min(self.classes)) or ""
        numbers = (lesson.number for lesson in self.classes.values())
        return f"{self.original.nouns[1]} {listing(numbers, most=_MOST_CLASSES)}"

    def _time(self, slots: int) -> str:
        return plural(slots, self.original.slot)

    def _constraints(self) -> Iterator[Cited]:
        spans = {each.span for each in self.origins if self.original.constraint(each.span)}
        yield from (cited for cited in super()._constraints() if cited.span not in spans)
        for origin in self.origins:
            if (stated := self._stated(origin)) is not None:
                yield Cited(origin.span, ": ".join(filter(None, [origin.text, stated])))
        for span in self._room_sources():
            if span not in spans:
                yield Cited(span, f"{self.original.constraint(span)}: {self.original.statement(span)}")

    def _room_sources(self) -> list[Span]:
        """The constraints that gave the first few classes their rooms, if the conflict is about those."""
        lessons = self.classes.values() if self._draws_on("rooms") else ()
        return list(dict.fromkeys(span for each in lessons for span in each.room_sources))[:_MOST_CLASSES]

    def _parts(self) -> Iterator[Cited]:
        for number in list(self.classes)[: _MOST_CLASSES + (len(self.classes) == _MOST_CLASSES + 1)]:
            part = self.index.part_of[number]
            facts = [self._time(part.length)]
            if part.rooms.allowed and self._draws_on("rooms"):
                rooms = (room for room in self.model.rooms if room.name in part.rooms.allowed)
                facts.append(plural(self.classes[number].headcount, "student"))
                facts.append(f"in {listing((f'{x.name} for {x.capacity}' for x in rooms), joint='or')}")
            name = self.model.original_name(number, *facts)
            yield Cited(self.index.classes[number].span, name or "")

    def _hint(self, culprits: set[k.Origin]) -> str:
        ordered = sorted(self.origins, key=lambda origin: origin not in culprits)
        names = dict.fromkeys(
            f"{each.text} on line {each.span.line}" if each.span and self._stated(each) is not None else each.text
            for each in ordered
            if each.rule and not (each.double_booking or self._fixed(each))
        )
        remedies = [f"loosen or drop {listing(names, joint='or')}"] if names else []
        remedies += [REMEDIES[each.name] for each in ordered if each.name in ("pin", "past", "remedies")]
        if self._draws_on("rooms"):
            sources = [f"{self.original.constraint(span)} on line {span.line}" for span in self._room_sources()]
            where = f", in {listing(sources, joint='or')}" if sources else ""
            remedies.append(f"allow more rooms, or larger ones{where}")
        return "; or ".join(dict.fromkeys(remedies)) or f"shorten or drop some of these {self.original.nouns[1]}"
