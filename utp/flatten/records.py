"""Constraints as plain data, and e-maps in words."""

from itertools import groupby
from typing import NotRequired, TypedDict

from utp import bits
from utp.flatten.constraints import Constraint, flatten, value_name
from utp.flatten.engine import EMap
from utp.model.blocks import Block
from utp.model.index import Index
from utp.model.model import Model
from utp.times import phrases
from utp.times.horizon import Horizon


class EMapRecord(TypedDict):
    """An e-map as `utpc flatten --json` lists it."""

    type: str
    entity: str | None
    sessions: list[str]
    during: NotRequired[str]


class ConstraintRecord(TypedDict):
    """A constraint as `utpc flatten --json` lists it."""

    rule: int
    predicate: str
    emaps: list[EMapRecord]
    sides: NotRequired[list["ConstraintRecord"]]  # where the predicate is "or", "and" or "except any"
    exceptions: NotRequired[int]  # how many sides of an "except any" may be broken
    value: NotRequired[str]  # for which such a side stands


def constraint_records(model: Model) -> list[ConstraintRecord]:
    """Flatten a model, and describe each constraint by ids."""
    index = model.index
    ids = [index.id_of("session", session) for session in range(index.session_count)]

    def plain(emap: EMap) -> EMapRecord:
        entity = index.id_of(emap.kind, emap.entity) if emap.kind else None
        found: EMapRecord = {
            "type": emap.kind or "all",
            "entity": entity,
            "sessions": [ids[s] for s in index.one_per_rank(emap.sessions)],
        }
        if emap.during is not None:
            found["during"] = phrases.window(model.horizon, emap.during)
        return found

    def record(constraint: Constraint, number: int) -> ConstraintRecord:
        emaps = list(map(plain, constraint.emaps))
        found: ConstraintRecord = {"rule": number, "predicate": constraint.rule.predicate, "emaps": emaps}
        if constraint.sides:
            found["sides"] = [record(side, side.rule.number or number) for side in constraint.sides]
        if isinstance(constraint.rule, Block):
            found["exceptions"] = (loop := constraint.rule.loops[-1]).exceptions
            for own, side in zip(found["sides"], constraint.sides):
                own["value"] = value_name(loop, index, side.arguments["value"])
        return found

    return [record(each, each.rule.number) for each in flatten(model)]


def constraint_text(model: Model, constraint: Constraint) -> str:
    """Write a constraint's predicates and their e-maps on one line."""
    if isinstance(constraint.rule, Block):
        loop = constraint.rule.loops[-1]
        named = (
            f"{value_name(loop, model.index, x.arguments['value'])}: {constraint_text(model, x)}"
            for x in constraint.sides
        )
        return f"all but {loop.exceptions} of {{{'; '.join(named)}}}"
    if not constraint.sides:
        emaps = (emap_text(model.index, emap) + during_text(model.horizon, emap) for emap in constraint.emaps)
        return f"{constraint.rule.predicate}({'; '.join(emaps)})"
    texts = [(constraint_text(model, side), side.rule.predicate == "or") for side in constraint.sides]
    return f" {constraint.rule.predicate} ".join(f"({text})" if loose else text for text, loose in texts)


def during_text(horizon: Horizon, emap: EMap) -> str:
    """Write an e-map's window, if it has one, as the end of a phrase."""
    return "" if emap.during is None else f" during {phrases.window(horizon, emap.during)}"


def emap_text(index: Index, emap: EMap, most: int | None = None) -> str:
    """Write an e-map's entity and sessions on one line. With `most`, only so many of its classes are named."""
    runs = [
        f"{index.id_of('class', klass)}:{phrases.ranges(bits.of(map(index.rank_of, sessions)), str)}"
        for klass, sessions in groupby(emap.sessions, key=index.class_of.__getitem__)
    ]
    if most and len(runs) > most + 1:
        runs[most:] = [f"and {len(runs) - most} more classes"]
    owner = f"{emap.kind} {index.id_of(emap.kind, emap.entity)}" if emap.kind else "all"
    return runs[0] if emap.kind in ("class", "session") else f"{owner} = {', '.join(runs)}"
