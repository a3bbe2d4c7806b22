"""Reads the heads of `for` blocks over days and weeks, and the windows that name their variables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from utp.syntax.names import Variables
from utp.syntax.nodes import Node
from utp.syntax.times import ORDER, TimeValues
from utp.syntax.values import bare_name
from utp.times.horizon import WEEKDAYS
from utp.times.periods import Period, PeriodKind, Periods, Window, combined, periods_in, times_of

_LEVELS = {"week": 0, "day": 1}
_TIME_WORDS = (*WEEKDAYS, "week", "weeks", "day", "days", "slot", "slots", "next", "on", "in", "except")
_CLAUSE_NUMBERS = {"on": "days", "in": "weeks", "except": "slots"}


class _Piece(NamedTuple):
    """A window, and the coarsest and finest thing that was said of it: 0 weeks, 1 days, 2 times of day."""

    times: Window
    coarsest: int
    finest: int


def head_window(loop: Node) -> tuple[Node, ...]:
    """Return what follows `during` in the head of a `for` block, word by word."""
    others = ("period_kind", "kind", "pick", "where", "exceptions", "rule", "loop", "broken")
    return tuple(child for child in loop.children[1:] if child.kind not in others)


def period_kind(loop: Node) -> PeriodKind | None:
    """Say whether a `for` block goes through days or weeks. One over entities has None."""
    return next(("day" if each.text == "day" else "week" for each in loop.all("period_kind")), None)


class Windows:
    """Reads windows inside `for` blocks. What names none of their variables is left to `TimeValues`."""

    def __init__(self, time_values: TimeValues, variables: Variables) -> None:
        self.time_values, self.variables = time_values, variables

    def periods(self, loop: Node, kind: PeriodKind) -> Periods:
        """Read the head of a block over days or weeks."""
        if loop.value.word in _TIME_WORDS:
            message = f"`{loop.value.word}` has a meaning of its own in a window, so it cannot name a {kind}"
            raise loop.value.error("value", message, f"write `for {kind[0]} in {kind}`")
        words = head_window(loop)
        during = self.window(_regrouped(words)) if words else None
        return Periods(kind, self.time_values.horizon, during, loop.all("period_kind")[0].span)

    def window(self, node: Node) -> Window:
        """Read a set of times."""
        return self._piece(node, "slots").times

    def moment(self, node: Node) -> Window:
        """Read a set of times that is one time point on each day or week, or none."""
        if not self._varies(node):
            return self.time_values.moment(node)
        window, horizon = self.window(node), self.time_values.horizon
        reached = (
            {each.variable: day if each.kind == "day" else day // horizon.days for each in periods_in(window)}
            for day in range(horizon.day_count)
        )
        if any(times_of(window, each).size() > 1 for each in reached):
            raise node.error("value", "this is more than one moment", "give a day and a time, as in `d 09:00`")
        return window

    def _varies(self, node: Node) -> bool:
        return any(bare_name(each) in self.variables or self._is_next(each) for each in node.walk())

    def _is_next(self, node: Node) -> bool:
        return bare_name(node) == "next" and not self.time_values.values.is_let(node)

    def _piece(self, node: Node, numbers: str) -> _Piece:
        if not self._varies(node):
            return _Piece(*self.time_values.piece(node, numbers))
        match node.kind:
            case "set":
                items = [self._piece(child, numbers) for child in node.children]
                whole = combined("or", (item.times for item in items))
                return _Piece(whole, min(item.coarsest for item in items), max(item.finest for item in items))
            case "grid":
                return _Piece(self._grid(node), 0, 2)
            case "window" | "path" | "weekdays":
                return self._product(node.children if node.kind == "window" else (node,))
        name = next((word for each in node.walk() if (word := bare_name(each)) in self.variables), "next")
        raise node.error(
            "value",
            f"`{name}` cannot stand here",
            f"write `{name}` alone, as a piece of a window: `{name} 08:00..12:00`",
        )

    def _grid(self, node: Node) -> Window:
        whole = self.window(node.value)
        for clause in node.children[1:]:
            other = self._piece(clause.value, _CLAUSE_NUMBERS[clause.kind]).times
            whole = combined("except" if clause.kind == "except" else "in", (whole, other))
        return whole

    def _product(self, nodes: Sequence[Node]) -> _Piece:
        pieces = list(self._factors(nodes))
        for (_, before), (node, piece) in pairwise(pieces):
            if piece.coarsest <= before.finest:
                narrow = isinstance(before.times, Period) and before.times.kind == "day"
                hint = "to go through some days only, write `for d in day during ...`" if narrow else ORDER
                raise node.error("value", "this is out of order, or a comma is missing before it", hint)
        whole = combined("in", (piece.times for _, piece in pieces))
        return _Piece(whole, pieces[0][1].coarsest, pieces[-1][1].finest)

    def _factors(self, nodes: Sequence[Node]) -> Iterator[tuple[Node, _Piece]]:
        steps: list[Node] = []
        for node in nodes:
            name = bare_name(node) or ""
            if (kind := self.variables.get(name)) == "day" or kind == "week":
                period = Period(name, kind, self.time_values.horizon, len(steps))
                yield node, _Piece(period, _LEVELS[kind], _LEVELS[kind])
                steps = []
            elif self._is_next(node) and (not kind or node is not nodes[-1]):
                steps.append(node)
            elif kind:
                raise node.error("value", f"`{name}` stands for a {kind}, not a time")
            elif steps:
                break
            elif node.kind == "path":
                yield node, _Piece(*self.time_values.piece(node, "slots"))
            else:
                yield node, self._piece(node, "slots")
        if steps:
            hint = "inside `for w in week { ... }`, write `next w` or `next w mon`"
            raise steps[-1].error("value", "`next` needs the name of a `for` over days or weeks", hint)


def _regrouped(words: Sequence[Node]) -> Node:
    """Give the words of a head the shape that the grammar gives any other window."""
    groups: list[list[Node]] = [[]]
    for word in words:
        groups += [[]] if word.kind == "clause_word" else []
        groups[-1].append(word)
    if not groups[0] or any(len(group) < 2 for group in groups[1:]):
        lone = next((group[0] for group in groups[1:] if len(group) < 2), words[0])
        raise lone.error("syntax", f"`{lone.text}` needs times on both sides", "as in `mon..fri except wed`")

    def plain(own: Sequence[Node]) -> Node:
        return replace(own[0], kind="window", children=tuple(own)) if own[1:] else own[0]

    clauses = [replace(word, kind=word.text, children=(plain(rest),)) for word, *rest in groups[1:]]
    return replace(words[0], kind="grid", children=(plain(groups[0]), *clauses)) if clauses else plain(groups[0])
