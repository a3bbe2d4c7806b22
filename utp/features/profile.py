"""Measures how large a model is, and how busy."""

from statistics import fmean

from utp import bits
from utp.kinds import Kind
from utp.model.entities import Part
from utp.model.model import Model
from utp.times.windows import Times


def size_of(model: Model) -> dict[str, int]:
    """Count a model's sessions, entities, rules and weeks."""
    index = model.index
    return {
        "sessions": index.rank_count,
        **({"optional sessions": len(index.optional_ranks)} if index.optional_ranks else {}),
        "courses": len(index.paths["course"]),
        "parts": len(index.paths["part"]),
        "classes": len(index.classes),
        "rooms": len(model.rooms),
        "teachers": len(model.teachers),
        "groups": len(model.groups),
        "students": len(model.students) + sum(group.size for group in model.groups if not group.students),
        "rules": model.rules_written,
        "weeks": model.horizon.weeks,
    }


def loads_of(model: Model) -> dict[str, dict[str, float]]:
    """Measure the mean and the highest load of rooms, teachers and groups, as shares of the time open to any session.

    A session that has a choice is spread evenly over its options, once services and required ones have their part.
    """
    index, horizon = model.index, model.horizon
    grids = {(part.starts, part.lengths()[-1]) for part in index.part_of}
    running = (
        Times.product(days & ~model.closed_days, bits.span(first, min(stop - 1 + length, horizon.slots)))
        for starts, length in grids
        for days, slots in starts.pairs
        for first, stop in bits.runs(slots)
    )
    open_time = Times.union(running).size() or 1
    kinds: tuple[Kind, ...] = ("room", "teacher", "group")
    found = {}
    for kind in kinds:
        busy = dict.fromkeys((path[0] for path in index.paths[kind]), 0.0)
        for klass, part in zip(index.classes, index.part_of):
            for name, share in (dict.fromkeys(klass.groups, 1.0) if kind == "group" else _shares(part, kind)).items():
                busy[name] += share * part.sessions * part.length / open_time
        shares = list(busy.values()) or [0.0]
        found[f"{kind}s"] = {"mean": round(fmean(shares), 3), "most": round(max(shares), 3)}
    return found


def _shares(part: Part, kind: Kind) -> dict[str, float]:
    """Estimate the share of the part's sessions that each room or teacher has."""
    pool, total = part.rooms if kind == "room" else part.teachers, part.sessions * len(part.classes) or 1
    shares = dict.fromkeys(pool.allowed, 0.0) | {
        name: own.low / total for name, own in part.services if kind == "teacher"
    }
    shares |= dict.fromkeys(pool.required, 1.0)
    fixed = {*pool.required, *(name for name, own in part.services if kind == "teacher" and own.low == own.high)}
    free, left = [name for name in pool.allowed if name not in fixed], max(0.0, pool.count.low - sum(shares.values()))
    return {name: share + (left / len(free) if name in free else 0) for name, share in shares.items()}
