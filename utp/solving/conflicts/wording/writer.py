"""Makes the message, the hint and the quotations of a conflict."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from utp import bits
from utp.catalog import signature_of
from utp.diagnostics import listing
from utp.kernel import primitives as k
from utp.kinds import RESOURCE_KINDS, Kind
from utp.model.blocks import EXCEPT_ANY, Block, in_blocks
from utp.model.model import Model
from utp.solving.conflicts.conflict import Cited, Conflict
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.proof import Proof
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.conflicts.wording.counts import KINDS, Terms, sentence
from utp.solving.conflicts.wording.parts import cited_part
from utp.syntax.printer.rules import one_head, one_rule
from utp.syntax.printer.words import Words
from utp.times import phrases
from utp.times.horizon import Length

_MOST_PARTS = 4
_STEMS = {
    "service": "the service of",
    "capacity": "the seats for",
    "room_use": "the use of",
    "rank_order": "the rank order of",
    "pin": "the pin of",
    "length": "the choice of a length for",
    "form": "the forms of",
}
_PATTERNS = "the patterns of"  # which are forms too
_HOLDS = {"or": "at least one of its sides holds", "and": "all of its sides hold"}
REMEDIES = {
    "service": "change the services",
    "capacity": "allow a larger room, split the class, or mark its part `oversize`",
    EXCEPT_ANY: "allow more exceptions",
    "pin": "change the `pin` to a `place`",
    "form": "give the part another form or pattern",
    "past": "freeze less of the term",
    "remedies": "allow more remedies",
    "no_earlier": "say which days are past, so that a session can be brought forward",
    "teacher": "give some of it to another teacher",
    "group": "take the group out of one of the classes",
    "student": "take the student out of one of the classes",
    "room": "allow more rooms",
}


class Writer:
    """Words one core in the terms of the language."""

    def __init__(self, model: Model, core: Core) -> None:
        self.model, self.index, self.subproblem, self.proof = model, model.index, core.subproblem, core.proof
        self._narrow = core.minimal
        self.origins = sorted(self.subproblem.origins, key=lambda origin: (not origin.rule, origin.rule))
        excepting = {origin.rule for origin in self.origins if origin.name == EXCEPT_ANY}
        self.blocks = {x.number: x for x in in_blocks(model.rules) if isinstance(x, Block) and x.number in excepting}
        shown = self.proof.sessions if self.proof else range(len(self.subproblem.sessions))
        self.sessions = [self.subproblem.sessions[session] for session in shown]
        self.timed = any(
            not (isinstance(p, k.Balance) or (isinstance(p, k.CostTable | k.Count) and p.reads_resources))
            for p in self.subproblem.primitives
        ) or self._is("start")
        self.limited_by_starts = core.limited_by_starts or self._is("start")
        self.parts = list(dict.fromkeys(self.index.ties("part")[self.index.class_of[s]][0] for s in self.sessions))

    def _numbers(self, origins: Iterable[k.Origin]) -> list[int]:
        """The rules that some constraints come from, each once. That of a block with exceptions has all of its own."""
        own = ([r.number for r in self.blocks[x.rule].rules()] if x.name == EXCEPT_ANY else [x.rule] for x in origins)
        return list(dict.fromkeys(number for numbers in own for number in numbers if number))

    def _is(self, *kinds: str) -> bool:
        return self.proof is not None and self.proof.kind in kinds

    def conflict(self, culprits: set[k.Origin], minimal: bool) -> Conflict:
        """Put together the message, the hint and the places in the model."""
        weeks, parts = self._weeks(), listing(self.index.id_of("part", part) for part in self.parts)
        sentences = [self._counted(self.proof) if self.proof else self._searched()]
        if self.proof and (named := self._named(each for each in self.origins if self._notable(each))):
            sentences.append(f"That follows from {listing(named)}.")
        if 0 < weeks.bit_count() < self.model.horizon.weeks:
            sentences.append(f"These sessions can only be in {phrases.weeks(weeks)}.")
        core = self._named(origin for origin in self.origins if not origin.rule)
        if self.limited_by_starts:
            core.append(f"the starts of {parts}")
        core += [f"the {noun} of {parts}" for noun in ("rooms", "teachers") if self._draws_on(noun)]
        resources = self._names(person for each in self.origins for person in people_of(each))
        return Conflict(
            rules=sorted(self._numbers(self.origins)),
            core=core,
            minimal=minimal,
            message=" ".join(sentences),
            hint=self._hint(culprits),
            sessions=[self.index.id_of("session", session) for session in self.index.one_per_rank(self.sessions)],
            resources=list(
                dict.fromkeys([*resources, *map(self._resource, self.proof.resources if self.proof else ())])
            ),
            weeks=[week + 1 for week in bits.members(weeks)],
            sources=list(dict.fromkeys([*self._constraints(), *self._parts()])),
            hurried=not self._narrow,
            kind=self._kind(),
        )

    def _notable(self, origin: k.Origin) -> bool:
        return origin.name in ("pin", "past", "remedies", "no_earlier") or (
            origin.rule > 0 and not origin.double_booking
        )

    def _weeks(self) -> int:
        cells = set(UnaryDomains(self.subproblem.problem).cells) if self.timed else set()
        return bits.of(
            w for each in cells if each for w in bits.members(self.subproblem.base.timeline.values("week", each))
        )

    def _draws_on(self, noun: str) -> bool:
        own = ("capacity", "room_use", "fits", "travel", "attendable") if noun == "rooms" else ("service",)
        numbers, names = self._numbers(self.origins), [origin.name for origin in self.origins]
        calls = [call for rule in self.model.rules if rule.number in numbers for call in rule.calls()]
        names += [call.predicate for call in calls]
        return (
            self._is(noun)
            or any(name in own or name.endswith(noun) for name in names)
            or any(("by", noun[:-1]) in call.arguments for call in calls)
            or any(noun[:-1] in dict(origin.about) for origin in self.origins)
        )

    def _names(self, people: Iterable[tuple[Kind, int]]) -> list[str]:
        return [f"{kind} {self.index.id_of(kind, number)}" for kind, number in people]

    def _resource(self, number: int) -> str:
        rooms = len(self.model.rooms)
        return f"room {self.model.rooms[number].name}" if number < rooms else f"teacher {self._name(number)}"

    def _name(self, number: int) -> str:
        return (*self.model.rooms, *self.model.teachers)[number].name

    def _subject(self) -> str:
        index, words = self.index, []
        for klass, own in groupby(sorted(self.sessions), key=index.class_of.__getitem__):
            ranks, name = bits.of(map(index.rank_of, own)), index.id_of("class", klass)
            whole = ranks.bit_count() == index.part_of[klass].sessions
            words.append(name if whole else f"{name}:{phrases.ranges(ranks, str)}")
        return listing(words, most=6)

    def _named(self, origins: Iterable[k.Origin]) -> list[str]:
        """Each rule once, with the people and rooms that it binds here, and each kind of core constraint once."""
        about: dict[str, list[str]] = {}
        for origin in origins:
            if stem := _PATTERNS if origin.text.startswith(_PATTERNS) else _STEMS.get(origin.name):
                about.setdefault(stem, []).append(origin.text.removeprefix(f"{stem} "))
            elif people := people_of(origin):
                about.setdefault(f"{origin.text} for", []).extend(self._names(people))
            else:
                about.setdefault(origin.text, [])
        return [f"{stem} {listing(dict.fromkeys(own), most=3)}".rstrip() for stem, own in about.items()]

    def _searched(self) -> str:
        named = self._named(self.origins)
        return (
            f"No timetable of {self._subject()} meets {listing(named, most=8)}{' at once' if len(named) > 1 else ''}."
        )

    def _counted(self, proof: Proof) -> str:
        people = self._names(person for each in self.origins for person in people_of(each))
        terms = Terms(
            subject=self._subject(),
            parts=listing(self.index.id_of("part", part) for part in self.parts),
            names=listing(map(self._name, proof.resources)),
            who=listing(map(self._resource, proof.resources)) or listing(dict.fromkeys(people)) or "them",
            sessions=[self.index.id_of("session", session) for session in self.sessions],
            time=self._time,
        )
        return sentence(proof, self.subproblem, terms)

    def _kind(self) -> str:
        if self.proof and self.proof.overload:
            whose = (kind for each in self.origins if each.double_booking for kind, _ in people_of(each))
            return f"too little time for {listing(f'{kind}s' for kind in dict.fromkeys(whose)) or 'some sessions'}"
        if self.proof:
            return KINDS[self.proof.kind]
        names = sorted({f"`{each.name}`" for each in self.origins})
        return f"no timetable meets {listing(names, most=len(names))}"

    def _time(self, slots: int) -> str:
        return phrases.length(self.model.horizon, Length(slots))

    def _constraints(self) -> Iterator[Cited]:
        for origin in self.origins:
            same = (
                r
                for r in self.model.rules
                if (r.number, r.predicate, r.span) == (origin.rule, origin.name, origin.span)
            )
            if origin.name == EXCEPT_ANY:
                block, words = self.blocks[origin.rule], Words(self.model)
                yield Cited(origin.span, f"{one_head(block, words)}  # it may be broken for no more")
                yield from (Cited(rule.span, f"{one_rule(rule, words)}  # {rule.number}") for rule in block.rules())
            elif origin.rule and (rule := next(same, None)):
                text = one_rule(rule, Words(self.model))
                yield Cited(
                    origin.span, f"{text}  # {rule.number}: {_HOLDS.get(rule.predicate) or signature_of(rule).holds}"
                )
            elif origin.name == "pin" or (origin.name == "capacity" and len(self.parts) == 1):
                yield Cited(origin.span, origin.text)

    def _parts(self) -> Iterator[Cited]:
        rooms, teachers = self._draws_on("rooms"), self._draws_on("teachers")
        return (
            cited_part(self.model, part, self.limited_by_starts, rooms, teachers) for part in self.parts[:_MOST_PARTS]
        )

    def _hint(self, culprits: set[k.Origin]) -> str:
        ordered = sorted(self.origins, key=lambda origin: origin not in culprits)
        rules = self._numbers(origin for origin in ordered if not origin.double_booking)
        remedies = [f"narrow or drop rule {listing(rules, joint='or')}"] if rules else []
        topics = (people_of(origin)[0][0] if origin.double_booking else origin.name for origin in ordered)
        others = [REMEDIES[topic] for topic in topics if topic in REMEDIES]
        if self._is("rooms", "teachers") and self.proof:
            others.append(f"change the part's {self.proof.kind}")
        if any(isinstance(p, k.Occupancy) and p.penalty.origin.name == "room_use" for p in self.subproblem.primitives):
            others.append("shorten a `setup` or `cleanup`")
        if self.limited_by_starts:
            others.append("allow more starts")
        return "; or ".join(dict.fromkeys([*remedies, *others])) or "give it fewer sessions, or the horizon more time"


def people_of(origin: k.Origin) -> list[tuple[Kind, int]]:
    """List the people and rooms that a constraint is about."""
    return [(kind, number) for kind, number in origin.about if kind in RESOURCE_KINDS]
