"""An experiment's tables, as CSV and as a page of Markdown."""

import os
import platform
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import median

from utp.bench.journal import FIELDS, Record
from utp.bench.plan import Instance, Plan
from utp.diagnostics import plural, printable
from utp.features.profile import size_of
from utp.formats.sheets.book import Rows
from utp.solving.gaps import gap_of

Cells = Mapping[tuple[str, str], Sequence[Record]]  # by instance and back end
ANSWERED = ("optimal", "feasible", "infeasible")
_MOST_COLUMNS = 8  # of back ends, beyond which they are the rows
_PROOF = ("bound", "gap")
_BOUNDS = "No timetable costs less than this. In brackets is the most by which the cost can be above the best."
_SIZES = {"Rooms": "rooms", "Teachers": "teachers", "Students": "students", "Sessions": "sessions", "Rules": "rules"}


def middle(records: Sequence[Record], key: str) -> float | None:
    """Return the median of a figure, or None unless most of the runs have an answer."""
    values = [each[key] for each in records if each["status"] in ANSWERED]
    return median(values) if 2 * len(values) > len(records) else None


def _status(records: Sequence[Record]) -> str:
    counts = Counter(each["status"] for each in records)
    return ", ".join(status if len(counts) == 1 else f"{count} {status}" for status, count in counts.most_common())


def _totals(totals: Iterable[int | None] | None) -> str:
    return " / ".join("?" if each is None else str(each) for each in totals or ())


def _figures(record: Record) -> dict[str, str]:
    """Write a run's cost, its bound, and the gap between them."""
    cost, bound = (record[key] or [] for key in ("cost", "bound"))
    return {"cost": _totals(cost), "bound": _totals(bound), "gap": _totals(gap_of(cost, bound))}


def _median(records: Sequence[Record], figure: str = "cost") -> str:
    """Write a figure of the run that has the median cost. One with no timetable counts as the dearest."""
    solved = sorted((each for each in records if each["status"] in ANSWERED[:2]), key=lambda each: each["cost"])
    place = (len(records) - 1) // 2
    return _figures(solved[place])[figure] if 0 <= place < len(solved) else ""


def _bounded(records: Sequence[Record]) -> str:
    return f"{bound} ({_median(records, 'gap')})" if (bound := _median(records, "bound")) else ""


def _sizes(instance: Instance) -> list[int]:
    sizes = size_of(instance.model)
    return [sizes[key] for key in _SIZES.values()]


def every_run(cells: Cells) -> Rows:
    """Tabulate the runs, one in each row."""
    plain, keys = (each | _figures(each) for own in cells.values() for each in own), [*FIELDS, "gap"]
    return [[*keys], *([each[key] for key in keys] for each in plain)]


def table(plan: Plan, cells: Cells) -> Rows:
    """Tabulate as the paper's Table 5 does: an instance in each row, and columns for each back end."""
    figures = {"BT": "build_seconds", "ST": "solve_seconds", "MB": "megabytes"}
    heads = (f"{backend} {word}" for backend in plan.backends for word in ("status", "cost", *figures))
    rows: Rows = [["instance", *_SIZES.values(), *heads, *(f"{b} {word}" for b in plan.backends for word in _PROOF)]]
    for each in plan.instances:
        owns = [cells.get((each.name, backend), ()) for backend in plan.backends]
        runs = (
            x for own in owns for x in (_status(own), _median(own), *(middle(own, key) for key in figures.values()))
        )
        rows.append([each.name, *_sizes(each), *runs, *(_median(own, word) for own in owns for word in _PROOF)])
    return rows


def _markdown(rows: Iterable[Sequence[object]]) -> str:
    head, *body = ([re.sub(r"([\\|`*_<>\[\]&])", r"\\\1", printable(str(cell))) for cell in row] for row in rows)
    return "\n".join(
        ["| " + " | ".join(head) + " |", "|---" * len(head) + "|", *("| " + " | ".join(row) + " |" for row in body)]
    )


def _times(records: Sequence[Record]) -> str:
    build, solve = (middle(records, key) for key in ("build_seconds", "solve_seconds"))
    if build is None or solve is None:
        return _status(records).replace("unknown", "no answer")
    answered = sum(each["status"] in ANSWERED for each in records)
    return (
        f"{build:.2f} + {solve:.2f}"
        + (f" ({answered} of {len(records)})" if answered < len(records) else "")
        + (" (infeasible)" if "infeasible" in _status(records) else "")
    )


def page(plan: Plan, cells: Cells, plot: str, local: bool) -> str:
    """Write the results as Markdown. `plot` is the address of the figure, and `local` says that the runs were here."""
    published = list(dict.fromkeys(heading for each in plan.instances for heading in each.published))
    priced = any(each["cost"] for own in cells.values() for each in own)

    def grid(show: Callable[[Sequence[Record]], str], sized: bool = False, beside: Sequence[str] = ()) -> str:
        rows = [["Instance", *(_SIZES if sized else ()), *plan.backends, *beside]]
        for each in plan.instances:
            ours = [show(own) if (own := cells.get((each.name, backend))) else "" for backend in plan.backends]
            sizes = [f"{size:,}" for size in _sizes(each)] if sized else []
            rows.append([each.name, *sizes, *ours, *(each.published.get(heading, "") for heading in beside)])
        return _markdown(zip(*rows) if len(plan.backends) > _MOST_COLUMNS else rows)

    parts = [f"# {plan.title}", plan.before.strip(), _method(plan, local)]
    if priced or plan.costs_only:
        parts += ["## Cost", grid(lambda own: _median(own) or _status(own), beside=published)]
    if any(each["status"] == "feasible" and each["bound"] for own in cells.values() for each in own):
        parts += ["## Lower bound", _BOUNDS, grid(_bounded)]
    if not plan.costs_only:
        parts += ["## Seconds to build and to solve", grid(_times, True, () if priced else published)]
        parts.append(f"![Time and memory against size]({plot})")
        parts += ["## Peak memory in MB", grid(lambda own: f"{max(each['megabytes'] or 0 for each in own):,}")]
    return "\n\n".join(filter(None, [*parts, plan.after.strip()])) + "\n"


def _method(plan: Plan, local: bool) -> str:
    job = next(plan.runs()).job
    limits = [f"{job.time_limit:g} s"] if job.time_limit else []
    limits += [f"an effort of {job.effort:,}"] if job.effort else []
    limits += [f"{job.megabytes:,} MB"] if job.megabytes else []
    threads = plural(job.workers, "thread") if job.workers else "every core"
    runs = "one run" if plan.seeds == 1 else f"the median of {plan.seeds} seeds"
    libraries = ", ".join(f"{name} {version(name)}" for name in ("ortools", "clingo", "clingcon", "highspy"))
    machine = (
        f"{_processor()} ({plural(os.cpu_count() or 1, 'core')}), with Python {platform.python_version()},\n{libraries}"
    )
    return (
        f"Each figure is {runs}, with {' and '.join(limits)} and {threads} for each run. Every timetable was checked.\n"
        "Building is flattening, presolve, encoding and grounding. Starting up and reading are not counted.\n"
        f"The runs were on {machine if local else 'a Dask cluster'}."
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor() or platform.machine()
