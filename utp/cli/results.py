"""Writes and prints what a search has found."""

import sys
import time
from argparse import Namespace
from collections.abc import Sequence

from utp.cli.comparing import change_json, change_line, changed_text, write_notices
from utp.cli.conflicts import conflict_lines
from utp.cli.output import (
    DONE,
    INFEASIBLE,
    NO_ANSWER,
    cost_text,
    diagnostic_json,
    print_json,
    publication,
    say,
    several,
    total_json,
    violation_json,
)
from utp.cli.reading import sheets_json
from utp.cli.several import print_several, print_timetables, several_json, with_stale_files, write_files
from utp.diagnostics import Diagnostic, listing, plural
from utp.formats.plain import timetable_text
from utp.model.differences import Change, differences
from utp.model.timetable import Timetable
from utp.solving.conflicts.conflict import Conflict
from utp.solving.explain import Explanation
from utp.solving.result import Result

_EXITS = {"infeasible": INFEASIBLE, "relaxed": INFEASIBLE, "unknown": NO_ANSWER}
_WAYS_TO_REPAIR = "`--remedies` lists what a repair may do, and `--relax` breaks as few rules as it can."


def finish(result: Result, options: Namespace, stopped: bool | None, old: Timetable | None = None) -> int:
    """Save and print a result, and return the exit status.

    `stopped` is None if the model was not even read. `old` is what a repair began from.
    """
    if several(options) and (result.timetables or options.json):
        return _finish_several(with_stale_files(result, options), options, bool(stopped))
    model, timetable = result.model, result.timetable
    written = [] if timetable is None else publication(options).write(model, timetable, old)
    changes = differences(model, old, timetable) if old is not None and timetable is not None else []
    written += write_notices(options, model, changes) if old is not None and timetable is not None else []
    if options.json:
        repair = {"moved": result.moved, "changes": [change_json(model, each) for each in changes]}
        print_json(_json(result, options) | (repair if "since" in options else {}))
    elif stopped is None:
        say("unknown: the time limit passed while the model was being read")
    else:
        summary = _summary(result, stopped, changes)
        say(f"{result.status}: {summary} ({_seconds(options):.1f} s; {', '.join(result.engines)})")
        if result.gap_text:
            say(f"  {result.gap_text}")
        _print_reasons(result, repairing=old is not None)
        for line in (*map(str, result.violations), *(change_line(model, each) for each in changes)):
            say(f"  {line}")
        for path in written:
            say(f"wrote {path}")
        if timetable and not options.output and old is None:
            sys.stdout.write("\n" + timetable_text(model, timetable))
    return _EXITS.get(result.status, DONE)


def _finish_several(result: Result, options: Namespace, stopped: bool) -> int:
    files, plot = write_files(result, options)
    if options.json:
        print_json(_json(result, options) | several_json(result, files, plot))
        return _EXITS.get(result.status, DONE)
    status = "optimal" if all(each.status == "optimal" for each in result.timetables) else "feasible"
    found = plural(len(result.timetables), "timetable")
    say(f"{status}: {found} found and checked ({_seconds(options):.1f} s; {', '.join(result.engines)})")
    if result.gap_text:
        say(f"  timetable 1 is {result.gap_text}")
    _print_reasons(result)
    print_several(result, options, files, stopped)
    if plot:
        say(f"wrote {plot}")
    if not options.output:
        print_timetables(result)
    return DONE


def _json(result: Result, options: Namespace) -> dict[str, object]:
    return {
        "status": result.status,
        "engines": result.engines,
        "seconds": _seconds(options),
        "build_seconds": round(result.build_seconds, 2),
        "hard": result.hard,
        "cost": result.cost,
        **total_json(result.model, None if result.timetable is None else result.cost),
        "bound": result.bound,
        "gap": result.gap,
        "left_out": result.left_out,
        "comfort": result.comfort,
        "reason": result.reason,
        "conflicts": list(map(_conflict_json, result.conflicts)),
        "hardest": result.hardest,
        "violations": list(map(violation_json, result.violations)),
        "diagnostics": list(map(diagnostic_json, result.model.diagnostics)),
        **sheets_json(result.model),
    }


def _seconds(options: Namespace) -> float:
    return round(float(time.monotonic() - options.started), 2)


def _summary(result: Result, stopped: bool, changes: list[Change]) -> str:
    if result.status == "infeasible":
        return "no timetable meets all the hard constraints"
    if result.timetable is None:
        why = "the search was stopped" if stopped else "the search ended" if result.reason else "time ran out"
        return f"{why}, and no timetable was found; one may still exist"
    cost = f", cost {cost_text(result.model, result.cost)}" if result.cost else ""
    placed = f"{plural(len(result.timetable), 'session')} placed"
    left_out = f", {len(result.left_out):,} left out" if result.left_out else ""
    if result.status == "relaxed":
        broken = plural(result.hard, "hard constraint")
        return f"{placed + left_out if result.moved is None else changed_text(changes)}, breaking {broken}{cost}"
    if result.moved is not None:
        proof = "the fewest that can be" if result.status == "optimal" else "perhaps more than need be"
        return f"{changed_text(changes)}, {proof}{cost}"
    return f"{placed}{left_out or ' and checked'}{cost}"


def _print_reasons(result: Result, repairing: bool = False) -> None:
    for line in conflict_lines(result.conflicts, numbered=False):
        print(line)
    if result.reason and not result.conflicts:
        say(f"  {result.reason}")
    _print_hardest(result.hardest)
    if result.status == "infeasible":
        further = "looks for further conflicts" if result.reason or result.conflicts else "finds the rules at fault"
        ways = f"`utpc explain` {further}, and `utpc solve --relax` breaks as few as it can."
        print("\n" + (_WAYS_TO_REPAIR if repairing else ways))


def _print_hardest(classes: list[str]) -> None:
    if classes:
        say(f"  hardest to place: {listing(classes, most=len(classes))}")


def finish_explanation(explanation: Explanation, diagnostics: Sequence[Diagnostic], options: Namespace) -> int:
    """Print the conflicts that `explain` has found, and return the exit status."""
    status, conflicts = explanation.status, explanation.conflicts
    if options.json:
        print_json(
            {
                "status": status,
                "seconds": _seconds(options),
                "conflicts": list(map(_conflict_json, conflicts)),
                "complete": explanation.complete,
                "hardest": explanation.hardest,
                "reason": explanation.reason,
                "diagnostics": list(map(diagnostic_json, diagnostics)),
            }
        )
        return _EXITS.get(status, DONE)
    summary = {"feasible": "there is a timetable", "unknown": "time ran out with neither a timetable nor a conflict"}
    say(f"{status}: {summary.get(status, plural(len(conflicts), 'conflict'))} ({_seconds(options):.1f} s)")
    if explanation.reason:
        say(f"  {explanation.reason}")
    for line in conflict_lines(conflicts, numbered=True):
        print(line)
    if conflicts:
        rest = (
            "With these set aside, there is a timetable."
            if explanation.complete
            else "There may be more: no timetable was found with these set aside."
        )
        print(f"\n{rest}")
    _print_hardest(explanation.hardest)
    return _EXITS.get(status, DONE)


def _conflict_json(conflict: Conflict) -> dict[str, object]:
    keys = ("kind", "rules", "core", "minimal", "message", "hint", "sessions", "resources", "weeks")
    sources = [
        {"file": span and span.source.name, "line": (span and span.line) or None, "text": text}
        for span, text in conflict.sources
    ]
    return {key: getattr(conflict, key) for key in keys} | {"sources": sources}
