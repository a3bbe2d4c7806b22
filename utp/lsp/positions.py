"""Our places count code points from 1. An editor's count from 0, in the units that it has asked for."""

from dataclasses import dataclass

from lsprotocol import types

from utp.diagnostics import Source, Span
from utp.syntax.nodes import Node

Place = tuple[int, int]  # a line and a column
Edit = tuple[Place, Place, str]


def start_of(node: Node) -> Place:
    return node.span.line, node.span.column


def ends_of(span: Span) -> tuple[Place, Place]:
    line, column = max(span.line, 1), max(span.column, 1)
    return (line, column), (line, column + span.length * bool(span.line))


def holds(node: Node, place: Place) -> bool:
    """A cursor just after it is still on it."""
    return start_of(node) <= place <= node.end


def offset(source: Source, place: Place) -> int:
    return sum(len(line) + 1 for line in source.lines[: place[0] - 1]) + place[1] - 1


def between(source: Source, start: Place, end: Place) -> str:
    return source.text[offset(source, start) : offset(source, end)]


def end_of(source: Source) -> Place:
    return len(source.lines), len(source.lines[-1]) + 1


def edited(source: Source, edits: list[Edit]) -> Source:
    lines = list(source.lines)
    for (first, start), (last, end), text in sorted(edits, reverse=True):
        lines[first - 1 : last] = [lines[first - 1][: start - 1] + text + lines[last - 1][end - 1 :]]
    return Source(source.name, "\n".join(lines))


@dataclass(frozen=True, slots=True)
class Units:
    encoding: str = "utf-16"

    def size(self, text: str) -> int:
        if text.isascii() or self.encoding == "utf-32":
            return len(text)
        codec, width = ("utf-8", 1) if self.encoding == "utf-8" else ("utf-16-le", 2)
        return len(text.encode(codec, "surrogatepass")) // width

    def position(self, source: Source, place: Place) -> types.Position:
        line = source.lines[place[0] - 1] if place[0] <= len(source.lines) else ""
        return types.Position(place[0] - 1, self.size(line[: place[1] - 1]))

    def range(self, source: Source, start: Place, end: Place) -> types.Range:
        return types.Range(self.position(source, start), self.position(source, end))

    def of_node(self, node: Node) -> types.Range:
        return self.range(node.span.source, start_of(node), node.end)

    def of_span(self, span: Span) -> types.Range:
        return self.range(span.source, *ends_of(span))

    def edit(self, source: Source, edit: Edit) -> types.TextEdit:
        return types.TextEdit(self.range(source, *edit[:2]), edit[2])

    def place(self, source: Source, position: types.Position) -> Place:
        if position.line >= len(source.lines):
            return end_of(source)
        line, column, left = source.lines[position.line], 0, position.character
        while column < len(line) and (left := left - self.size(line[column])) >= 0:
            column += 1
        return position.line + 1, column + 1
