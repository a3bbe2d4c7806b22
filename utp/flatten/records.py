"""Constraints as plain data, and e-maps in words."""

from itertools import groupby
from typing import NotRequired, TypedDict

from utp import bits
from utp.flatten.constraints import Constraint, flatten
from utp.flatten.engine import EMap
from utp.model.index import Index
from utp.model.model import Model
from utp.times import phrases


class EMapRecord(TypedDict):
    """An e-map as `utpc flatten --json` lists it."""

    type: str
    entity: str | None
    sessions: list[str]


class ConstraintRecord(TypedDict):
    """A constraint as `utpc flatten --json` lists it."""

    rule: int
    predicate: str
    emaps: list[EMapRecord]
    sides: NotRequired[list["ConstraintRecord"]]  # where the predicate is "or" or "and"


def constraint_records(model: Model) -> list[ConstraintRecord]:
    """Flatten a model, and describe each constraint by ids."""
    index = model.index
    ids = [index.id_of("session", session) for session in range(index.session_count)]

    def plain(emap: EMap) -> EMapRecord:
        entity = index.id_of(emap.kind, emap.entity) if emap.kind else None
        return {
            "type": emap.kind or "all",
            "entity": entity,
            "sessions": [ids[s] for s in index.one_per_rank(emap.sessions)],
        }

    def record(constraint: Constraint, number: int) -> ConstraintRecord:
        emaps = list(map(plain, constraint.emaps))
        found: ConstraintRecord = {"rule": number, "predicate": constraint.rule.predicate, "emaps": emaps}
        if constraint.sides:
            found["sides"] = [record(side, number) for side in constraint.sides]
        return found

    return [record(each, each.rule.number) for each in flatten(model)]


def constraint_text(index: Index, constraint: Constraint) -> str:
    """Write a constraint's predicates and their e-maps on one line."""
    if not constraint.sides:
        return f"{constraint.rule.predicate}({'; '.join(emap_text(index, emap) for emap in constraint.emaps)})"
    texts = [(constraint_text(index, side), side.rule.predicate == "or") for side in constraint.sides]
    return f" {constraint.rule.predicate} ".join(f"({text})" if loose else text for text, loose in texts)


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
