"""Draws the costs of several timetables, to show the trade-offs between priorities."""

import io
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any, NamedTuple

from utp.diagnostics import failure, listing, plural, printable
from utp.files import check_writable, whole_file, write_bytes
from utp.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METADATA: dict[str, dict[str, None]] = {  # without these, a run writes the same bytes again
    ".svg": {"Date": None, "Creator": None},
    ".png": {"Software": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SETTINGS: Any = {"svg.hashsalt": "utpc", "svg.fonttype": "none", "text.parse_math": False, "font.size": 9}
_MOST_NUMBERED, _MOST_IN_LEGEND = 40, 10
_INK = "#1f5fa8"


class Point(NamedTuple):
    """A timetable's cost, and whether its status is `optimal`."""

    cost: Sequence[int]
    proved: bool


def check_plot(path: Path) -> None:
    """Raise ModelError if a plot could not be written to this file."""
    if path.suffix.lower() not in _METADATA:
        hint = f"end its name with {listing(_METADATA, joint='or')}"
        raise failure("format", "a plot cannot be written to this kind of file", whole_file(path), hint)
    check_writable(path)


def write_plot(path: Path, model: Model, points: Sequence[Point]) -> None:
    """Write a plot whole: of one priority against the other if there are two, and else with an axis for each."""
    check_plot(path)
    from warnings import catch_warnings

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    names, suffix = [_name(model, priority) for priority in model.priorities], path.suffix.lower()
    with rc_context(_SETTINGS), catch_warnings(action="ignore"):  # such as of a letter that the font lacks
        figure = Figure((max(7, 1.7 * len(names) + 1), 4.8), dpi=150, layout="constrained")
        axes = figure.subplots()
        (_scatter if len(names) == 2 else _parallel)(axes, names, points)
        doubt = "" if all(each.proved for each in points) else "; hollow points are not proved optimal"
        axes.set_title(f"The costs of {plural(len(points), 'timetable')}. Lower is better{doubt}", fontsize=10, pad=12)
        figure.savefig(out := io.BytesIO(), format=suffix[1:], metadata=_METADATA[suffix])
    write_bytes(path, out.getvalue())


def _name(model: Model, priority: int) -> str:
    rules = (rule for rule in model.rules if rule.preference and rule.preference.priority == priority)
    about = dict.fromkeys(rule.title if rule.title and not rule.private else rule.formula for rule in rules)
    return f"Priority {priority}: {shorten(printable(', '.join(about)), 70, placeholder=' ...')}"


def _scatter(axes: "Axes", names: list[str], points: Sequence[Point]) -> None:
    from matplotlib.ticker import MaxNLocator

    xs, ys = zip(*(each.cost for each in points))
    axes.step(xs, ys, where="post", color=_INK, alpha=0.3, linewidth=1)
    axes.scatter(xs, ys, edgecolors=_INK, facecolors=[_INK if each.proved else "white" for each in points], zorder=3)
    width, height, shown = max(xs) - min(xs) or 1, max(ys) - min(ys) or 1, list[tuple[int, int]]()
    for number, (x, y) in enumerate(zip(xs, ys), 1):
        if all(abs(x - a) > width / _MOST_NUMBERED or abs(y - b) > height / 30 for a, b in shown):
            axes.annotate(str(number), (x, y), xytext=(5, 4), textcoords="offset points")
            shown.append((x, y))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
        axis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel=names[0], ylabel=fill(names[1], 60))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.3)


def _parallel(axes: "Axes", names: list[str], points: Sequence[Point]) -> None:
    """Draws each timetable as a line across the axes, each of which runs from its least cost to its greatest."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    columns = [[each.cost[level] for each in points] for level in range(len(names))]
    few = len(points) <= _MOST_IN_LEGEND
    shades = ScalarMappable(Normalize(1, len(points)), "viridis")

    def height(level: int, amount: int) -> float:
        return (amount - min(columns[level])) / (max(columns[level]) - min(columns[level]) or 1)

    for number, (cost, proved) in enumerate(points, 1):
        colour = colormaps["tab10"](number - 1) if few else shades.cmap((number - 1) / (len(points) - 1))
        heights = [height(level, amount) for level, amount in enumerate(cost)]
        face = colour if proved else "white"
        axes.plot(heights, color=colour, marker="o", markerfacecolor=face, linewidth=1.2, label=str(number))
    for level, column in enumerate(columns):
        axes.axvline(level, color="0.6", linewidth=1, zorder=1)
        free = 0.0
        for amount in sorted(set(column)):
            if (at := height(level, amount)) == 1 or free <= at <= 0.95:
                box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
                axes.annotate(f"{amount:,}", (level, at), (-7, -3), textcoords="offset points", ha="right", bbox=box)
                free = at + 0.05
    axes.set(xlim=(-0.4, max(len(names), 1) - 0.7), ylim=(-0.05, 1.05), yticks=[])
    axes.set_xticks(range(len(names)), [fill(name, 22) for name in names])
    axes.spines[:].set_visible(False)
    if few:
        axes.legend(title="Timetable", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    else:
        axes.figure.colorbar(shades, ax=axes, label="Timetable", ticks=sorted({1, len(points) // 2, len(points)}))
