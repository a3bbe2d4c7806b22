"""Names, writes and lists the timetables of `solve --count` and `solve --frontier`."""

import os
import re
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from utp.cli.output import check_outputs, publication, say, show
from utp.diagnostics import Diagnostic, Log, failure, listing, plural
from utp.files import whole_file
from utp.formats.plain import timetable_text
from utp.formats.plot import check_plot
from utp.model.model import Model
from utp.solving.result import Result
from utp.solving.several.starts import distance, starts_of

_PLOTTING = 1.0  # seconds


def numbered(path: Path, number: int) -> Path:
    """Name the file of one timetable: `t-2.csv` for `t.csv`."""
    if path.name in ("", ".."):
        raise failure("file", "this is a folder", whole_file(path), "give the name of a file")
    return path.with_name(f"{path.stem}-{number}{path.suffix}")


def _present(path: Path) -> list[tuple[int, Path]]:
    """Lists the numbered files of an output that are there already, in whatever case."""
    pattern, names = re.compile(f"{re.escape(path.stem)}-([1-9][0-9]*)({re.escape(path.suffix)})?", re.IGNORECASE), []
    with suppress(OSError, ValueError):
        names = os.listdir(path.parent)
    numbers = {int(match[1]) for match in map(pattern.fullmatch, names) if match}
    return [(number, numbered(path, number)) for number in sorted(numbers) if os.path.lexists(numbered(path, number))]


def _plot(options: Namespace, model: Model) -> Path | None:
    if options.plot or not (options.frontier and options.output and len(model.priorities) > 1):
        return options.plot and Path(options.plot)
    first: Path = options.output[0]
    return first.with_name(f"{first.stem}-frontier.svg")


def check_files(options: Namespace, model: Model, log: Log) -> None:
    """Find out before the search whether every file that it may give can be written, and is none of the model's."""
    if options.seats:
        hint = "choose one, and give it to `utpc export` with `--seats`"
        raise failure("usage", "`--seats` is for a single timetable", hint=hint)
    firsts = [numbered(path, 1) for path in options.output]
    others = [own for path in options.output for number, own in _present(path) if number <= (options.count or number)]
    check_outputs([*firsts, *others], model)
    replace(publication(options), paths=firsts).check(model, log)
    if plot := _plot(options, model):
        check_plot(plot)
        check_outputs([plot], model)
        import_module("matplotlib.figure")  # now, so that the time limit counts it


def plotting_seconds(options: Namespace, model: Model) -> float:
    """Estimate how long the plot takes to write."""
    return _PLOTTING if _plot(options, model) else 0


def rehearse(options: Namespace, result: Result) -> None:
    """Make what would be written or printed of a timetable, to find out how long that takes."""
    assert result.timetable is not None
    publication(options).rehearse(result.model, result.timetable)
    if not options.output:
        timetable_text(result.model, result.timetable)


def write_files(result: Result, options: Namespace) -> tuple[list[list[Path]], Path | None]:
    """Write each file that can be written, even if another cannot. Return each timetable's files, and the plot."""
    log, files, plot = Log(), [], _plot(options, result.model) if result.timetables else None
    for number, each in enumerate(result.timetables, 1):
        assert each.timetable is not None
        with log:
            paths = [numbered(path, number) for path in options.output]
            files.append(replace(publication(options), paths=paths).write(each.model, each.timetable))
    if plot:
        with log:
            result.plot(plot)
    log.raise_errors()
    return files, plot


def with_stale_files(result: Result, options: Namespace) -> Result:
    """Warn of numbered files that this run does not write, as they could be taken for its own."""
    stale = [own for path in options.output for number, own in _present(path) if number > len(result.timetables)]
    if not (stale and result.timetables):
        return result
    message = f"{listing(stale)} {'are' if stale[1:] else 'is'} not from this run, and left as before"
    show([warning := Diagnostic("warning", "stale-file", message)])
    return replace(result, model=result.model.but(diagnostics=(*result.model.diagnostics, warning)))


def several_json(result: Result, files: list[list[Path]], plot: Path | None) -> dict[str, object]:
    """Give the keys that `--json` gains."""
    timetables = [
        {key: getattr(each, key) for key in ("status", "cost", "bound", "gap", "left_out")}
        | {"files": list(map(str, own))}
        for each, own in zip(result.timetables, files)
    ]
    return {"timetables": timetables, "complete": result.complete, "plot": plot and str(plot)}


def print_several(result: Result, options: Namespace, files: list[list[Path]], stopped: bool) -> None:
    """Print a table with a row for each timetable, and what is known of further ones."""
    starts = [starts_of(each.timetable) for each in result.timetables]
    rows = [["timetable", *(f"priority {each}" for each in result.model.priorities), "differs in", "status", "file"]]
    for number, (each, own) in enumerate(zip(result.timetables, files)):
        earlier = starts[:1] if options.frontier else starts[:number]
        differs = plural(min(distance(starts[number], other) for other in earlier), "session") if number else ""
        rows.append([str(number + 1), *(f"{c:,}" for c in each.cost), differs, each.status, ", ".join(map(str, own))])
    widths = [max(map(len, column)) for column in zip(*rows)]
    print()
    for *numbers, status, names in rows:
        cells = [*map(str.rjust, numbers, widths), status.ljust(widths[-2]), names if options.output else ""]
        say(f"  {'  '.join(cells)}".rstrip())
    print()
    say(_verdict(result, options, stopped))


def print_timetables(result: Result) -> None:
    """Print each timetable under its number."""
    for number, each in enumerate(result.timetables, 1):
        if each.timetable:
            print(f"\nTimetable {number}\n\n{timetable_text(each.model, each.timetable)}", end="")


def _verdict(result: Result, options: Namespace, stopped: bool) -> str:
    found, sessions = len(result.timetables), plural(options.differ or 1, "session")
    ended = "The search was stopped" if stopped else "The search ended"
    if options.frontier:
        if result.complete:
            return "The frontier is complete: every other timetable is equalled or beaten by one listed here."
        if len(result.model.priorities) < 2:
            return f"{ended} with no proof that this timetable is the best."
        return f"{ended} with no proof that the frontier is complete: there may be other trade-offs, and better ones."
    if found == options.count:
        return f"Any two differ in at least {sessions}." if found > 1 else "One timetable was asked for."
    if result.complete:
        return (
            f"No further timetable differs from {'each of these' if found > 1 else 'this one'} in at least {sessions}."
        )
    return f"{ended} with {found:,} of {options.count:,}; a further one that differs in {sessions} may still exist."
