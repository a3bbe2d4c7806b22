"""Prints conflicts. Where many are of one kind, the first is shown whole and each other in one line."""

from collections import defaultdict
from collections.abc import Iterator

from utp.diagnostics import printable
from utp.solving.conflicts.conflict import Conflict

_MANY = 5  # of one kind


def conflict_lines(conflicts: list[Conflict], numbered: bool) -> Iterator[str]:
    """Yield the text of some conflicts. If many are alike, they are sorted by kind, after a count of each."""
    alike = defaultdict(list)
    for conflict in conflicts:
        alike[conflict.kind].append(conflict)
    groups = [[conflict] for conflict in conflicts]
    if any(len(own) >= _MANY for own in alike.values()):
        width = len(str(max(map(len, alike.values()))))
        yield from (printable(f"  {len(own):>{width}} x {kind}") for kind, own in alike.items())
        groups = [group for own in alike.values() for group in ([own] if len(own) >= _MANY else ([x] for x in own))]
    labels = (f"{number}. " if numbered else "" for number in range(1, len(conflicts) + 1))
    for first, *others in groups:
        yield f"\n{next(labels)}{first}"
        if others:
            yield f"\n{len(others)} more like it:"
            yield from (printable(f"  {next(labels)}{_in_brief(conflict, first)}") for conflict in others)


def _in_brief(conflict: Conflict, shown: Conflict) -> str:
    """Its message, with the first place that it quotes and the one that is shown whole does not."""
    known = {span for span, _ in shown.sources}
    places = [span for span, _ in conflict.sources if span and span not in known][:1]
    notes = ["time ran out before this was minimal"] * conflict.hurried + [str(span) for span in places]
    return f"{conflict.message} ({'; '.join(notes)})" if notes else conflict.message
