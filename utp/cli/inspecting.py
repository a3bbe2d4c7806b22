"""`check`, `flatten` and `backends`."""

from argparse import Namespace
from itertools import groupby

from utp import api, bits
from utp.check import Report
from utp.cli.output import DONE, INFEASIBLE, diagnostic_json, print_json, say, show, violation_json
from utp.diagnostics import Log, plural
from utp.flatten import constraints
from utp.flatten.engine import EMap
from utp.model import phrases
from utp.model.model import Model
from utp.solving.backend import backend_names, find_backend


def check(options: Namespace) -> int:
    model, log = api.load(options.model), Log()
    timetable = api.read_timetable(model, options.timetable, log) if options.timetable else None
    model = api.with_groups(model, timetable)
    log.extend(model.diagnostics)
    report = api.check(model, timetable)
    show(log.sorted())
    if options.json:
        listed = {key: [violation_json(each) for each in getattr(report, key)] for key in ("violations", "penalties")}
        print_json(
            {
                "hard": report.hard,
                "cost": report.cost,
                **listed,
                "diagnostics": list(map(diagnostic_json, log.sorted())),
            }
        )
    elif timetable is not None or model.placed or report.violations or report.cost:
        _print_report(report)
    else:
        warnings = sum(each.severity == "warning" for each in model.diagnostics)
        size = f"{plural(model.index.session_count, 'session')}, {plural(model.rules_written, 'rule')}"
        say(f"{options.model}: {size}; no errors, {plural(warnings, 'warning')}")
    return INFEASIBLE if report.hard else DONE


def _print_report(report: Report) -> None:
    for violation in report.violations:
        print(violation)
    for penalty in report.penalties:
        print(f"{penalty} [costs {penalty.cost} at priority {penalty.priority}]")
    verdict = f"not valid: {plural(report.hard, 'hard constraint')} violated" if report.hard else "valid"
    print(verdict + (f"; cost {report.cost}" if report.cost else ""))


def flatten(options: Namespace) -> int:
    model = api.with_groups(api.load(options.model))
    show(model.diagnostics, brief=True)
    found, index = constraints.flatten(model), model.index
    if options.json:
        ids = [index.id_of("session", session) for session in range(index.session_count)]

        def emap_json(emap: EMap) -> dict[str, object]:
            entity = index.id_of(emap.kind, emap.entity) if emap.kind else None
            return {"type": emap.kind or "all", "entity": entity, "sessions": [ids[s] for s in emap.sessions]}

        rows = [
            {"rule": c.rule.number, "predicate": c.rule.predicate, "emaps": list(map(emap_json, c.emaps))}
            for c in found
        ]
        print_json({"constraints": rows, "diagnostics": list(map(diagnostic_json, model.diagnostics))})
        return DONE
    for rule, own in groupby(found, key=lambda constraint: constraint.rule):
        say(f"{rule}{f', at {rule.span}' if rule.span else ''}")
        for constraint in own:
            say(f"  {rule.predicate}({'; '.join(_emap_text(model, emap) for emap in constraint.emaps)})")
    say(f"{plural(model.rules_written, 'rule')}, {plural(len(found), 'constraint')}")
    return DONE


def _emap_text(model: Model, emap: EMap) -> str:
    index, runs = model.index, []
    for klass, sessions in groupby(emap.sessions, key=index.class_of.__getitem__):
        runs.append(f"{index.id_of('class', klass)}:{phrases.ranges(bits.of(map(index.rank_of, sessions)), str)}")
    owner = f"{emap.kind} {index.id_of(emap.kind, emap.entity)}" if emap.kind else "all"
    return runs[0] if emap.kind in ("class", "session") else f"{owner} = {', '.join(runs)}"


def backends(options: Namespace) -> int:
    described = {"auto": "the default: search and cp in turns, each for as long as it pays"}
    described |= {name: find_backend(name).description for name in backend_names()}
    if options.json:
        print_json({"backends": [{"name": name, "description": text} for name, text in described.items()]})
    else:
        for name, text in described.items():
            say(f"{name:<{max(map(len, described))}}  {text}")
    return DONE
