"""Time and memory against size, as SVG."""

import io
from itertools import cycle
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from utp.bench.plan import Plan
from utp.bench.report import Cells, middle
from utp.diagnostics import printable


def scaling(plan: Plan, cells: Cells) -> bytes:
    """Plot each back end's time and memory against the number of sessions."""
    instances = sorted(plan.instances, key=lambda each: each.model.index.session_count)
    settings: Any = {"svg.hashsalt": "utpc", "svg.fonttype": "none", "text.parse_math": False, "font.size": 9}
    with rc_context(settings):
        figure = Figure((9, 3.4), layout="constrained")
        time, memory = figure.subplots(1, 2)
        for backend, marker in zip(plan.backends, cycle("osD^vP*")):
            owns = ((each.model.index.session_count, cells.get((each.name, backend), ())) for each in instances)
            points = [
                (size, *(middle(own, key) for key in ("build_seconds", "solve_seconds", "megabytes")))
                for size, own in owns
            ]
            known = [
                (size or 1, max(build + solve, 0.001), peak or 1)
                for size, build, solve, peak in points
                if build is not None and solve is not None
            ]
            for axes, column in ((time, 1), (memory, 2)):
                axes.plot(
                    [each[0] for each in known],
                    [each[column] for each in known],
                    marker=marker,
                    label=printable(backend),
                )
        for axes, label in ((time, "Seconds to build and solve"), (memory, "Peak memory, MB")):
            axes.set(xlabel="Sessions", ylabel=label)
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(alpha=0.3)
            if any(len(line.get_xdata()) for line in axes.lines):
                axes.set(xscale="log", yscale="log" if axes is time else "linear")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
                axis.set_minor_formatter(NullFormatter())
        figure.legend(*time.get_legend_handles_labels(), loc="outside right upper", frameon=False)
        figure.savefig(out := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return out.getvalue()
