"""How far from the best a cost can be, given a bound on it."""

from collections.abc import Sequence

from utp.diagnostics import listing
from utp.model.model import Model


def gap_of(cost: Sequence[int], bound: Sequence[int]) -> list[int | None]:
    """Give the most by which each total can be above that of a best timetable.

    After a total that may be too high, a bound says nothing, and the gap is None.
    """
    return [total - least if cost[:n] == bound[:n] else None for n, (total, least) in enumerate(zip(cost, bound))]


def gap_text(model: Model, cost: list[int], bound: list[int]) -> str | None:
    """Put the gap into words, if there is one."""
    for level, gap in enumerate(gap_of(cost, bound)):
        if not gap:
            continue
        above, least = (model.scorer.figure(n) if model.scorer else f"{n:,}" for n in (gap, bound[level]))
        settled = listing(map(str, model.priorities[:level]), most=level or 1)
        before = f"the best at {'priorities' if level > 1 else 'priority'} {settled}, and " if level else ""
        where = f" at priority {model.priorities[level]}" if len(cost) > 1 else ""
        rivals = "no timetable that is as good before that" if level else "no timetable"
        proof = f"{rivals} costs less than {least}" if bound[level] else "no bound above 0 is proved"
        return f"{before}at most {above} above the best{where}: {proof}{' there' if where else ''}"
    return None
