"""Reads a stored model and timetable into plain values, through the public interface alone."""

import re

import utp

_COLUMNS = "session course part class rank week day slot length weekday date start end rooms teachers groups"


def contents(model_path, timetable_path=None):
    """Returns what the files say. Without a timetable's path, the model holds its own."""
    model = utp.load(model_path)
    timetable = utp.load_timetable(model, timetable_path or model_path)
    # With every session at the first moment and nothing else changed, grids, pins and rules show what they demand.
    heaped = [utp.Placement(each.klass, each.rank, 0, each.rooms, each.teachers) for each in timetable]
    return {
        "name": model.name,
        "horizon": [model.horizon.weeks, model.horizon.days, model.horizon.slots],
        "titles and labels": _titles_and_labels(model),
        "constraints": sorted(map(_constraint, utp.flatten(model))),
        "sessions": sorted(" | ".join(_cell(row[key]) for key in _COLUMNS.split()) for row in timetable.records()),
        "verdict": _verdict(utp.check(model, timetable)),
        "verdict if heaped": _verdict(utp.check(model, utp.Timetable(tuple(heaped)))),
    }


def _titles_and_labels(model):
    """Returns the model's quoted texts and its labels, which no constraint or cost would miss."""
    return sorted({text.strip('"') for text in re.findall(r'"[^"\n]*"|@[\w-]+', utp.dumps(model))})


def _cell(value):
    return ", ".join(sorted(value)) if isinstance(value, list) else str(value)


def _constraint(record):
    emaps = (f"{each['type']} {each['entity']}: {' '.join(each['sessions'])}" for each in record["emaps"])
    return f"rule {record['rule']} {record['predicate']}({'; '.join(emaps)})"


def _verdict(report):
    degrees = {}
    for each in (*report.violations, *report.penalties):
        name = f"rule {each.rule} {each.predicate}"
        degrees[name] = degrees.get(name, 0) + each.degree
    return {"hard": report.hard, "cost": report.cost, "degrees": degrees}
