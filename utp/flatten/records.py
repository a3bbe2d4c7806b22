"""Constraints as plain data, and e-maps in words."""

from itertools import groupby
from typing import TypedDict

from utp import bits
from utp.flatten.constraints import flatten
from utp.flatten.engine import EMap
from utp.model.index import Index
from utp.model.model import Model
from utp.times import phrases


class EMapRecord(TypedDict):
    type: str
    entity: str | None
    sessions: list[str]


class ConstraintRecord(TypedDict):
    rule: int
    predicate: str
    emaps: list[EMapRecord]


def constraint_records(model: Model) -> list[ConstraintRecord]:
    index = model.index
    ids = [index.id_of("session", session) for session in range(index.session_count)]

    def plain(emap: EMap) -> EMapRecord:
        entity = index.id_of(emap.kind, emap.entity) if emap.kind else None
        return {"type": emap.kind or "all", "entity": entity, "sessions": [ids[s] for s in emap.sessions]}

    return [
        {"rule": each.rule.number, "predicate": each.rule.predicate, "emaps": list(map(plain, each.emaps))}
        for each in flatten(model)
    ]


def emap_text(index: Index, emap: EMap, most: int | None = None) -> str:
    """With `most`, only so many of its classes."""
    runs = [
        f"{index.id_of('class', klass)}:{phrases.ranges(bits.of(map(index.rank_of, sessions)), str)}"
        for klass, sessions in groupby(emap.sessions, key=index.class_of.__getitem__)
    ]
    if most and len(runs) > most + 1:
        runs[most:] = [f"and {len(runs) - most} more classes"]
    owner = f"{emap.kind} {index.id_of(emap.kind, emap.entity)}" if emap.kind else "all"
    return runs[0] if emap.kind in ("class", "session") else f"{owner} = {', '.join(runs)}"
