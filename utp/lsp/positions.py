"""Converts between our places, which count code points from 1, and an editor's, which count its own units from 0."""

from dataclasses import dataclass

from lsprotocol import types

from utp.diagnostics import Source, Span
from utp.syntax.nodes import Node

Place = tuple[int, int]  # a line and a column
Edit = tuple[Place, Place, str]


def start_of(node: Node) -> Place:
    """Return the place at which a node begins."""
    return node.span.line, node.span.column


def ends_of(span: Span) -> tuple[Place, Place]:
    """Return the places at which a span begins and ends. A whole file's is empty, and at its start."""
    line, column = max(span.line, 1), max(span.column, 1)
    return (line, column), (line, column + (span.length if span.line else 0))


def holds(node: Node, place: Place) -> bool:
    """Say whether a place is on a node. A cursor just after it still is."""
    return start_of(node) <= place <= node.end


def offset(source: Source, place: Place) -> int:
    """Count the characters before a place."""
    return sum(len(line) + 1 for line in source.lines[: place[0] - 1]) + place[1] - 1


def between(source: Source, start: Place, end: Place) -> str:
    """Return the text between two places."""
    return source.text[offset(source, start) : offset(source, end)]


def end_of(source: Source) -> Place:
    """Return the place just after the last character."""
    return len(source.lines), len(source.lines[-1]) + 1


def edited(source: Source, edits: list[Edit]) -> Source:
    """Apply edits that do not overlap to a source."""
    lines = list(source.lines)
    for (first, start), (last, end), text in sorted(edits, reverse=True):
        lines[first - 1 : last] = [lines[first - 1][: start - 1] + text + lines[last - 1][end - 1 :]]
    return Source(source.name, "\n".join(lines))


@dataclass(frozen=True, slots=True)
class Units:
    """Converts places to and from an editor's positions, in the encoding that it has asked for."""

    encoding: str = "utf-16"

    def size(self, text: str) -> int:
        """Measure text in the editor's units."""
        if text.isascii() or self.encoding == "utf-32":
            return len(text)
        codec, width = ("utf-8", 1) if self.encoding == "utf-8" else ("utf-16-le", 2)
        return len(text.encode(codec, "surrogatepass")) // width

    def position(self, source: Source, place: Place) -> types.Position:
        """Convert a place to the editor's position."""
        line = source.lines[place[0] - 1] if place[0] <= len(source.lines) else ""
        return types.Position(place[0] - 1, self.size(line[: place[1] - 1]))

    def range(self, source: Source, start: Place, end: Place) -> types.Range:
        """Convert two places to the editor's range."""
        return types.Range(self.position(source, start), self.position(source, end))

    def of_node(self, node: Node) -> types.Range:
        """Return the range of a whole node."""
        return self.range(node.span.source, start_of(node), node.end)

    def of_span(self, span: Span) -> types.Range:
        """Return the range of a span."""
        return self.range(span.source, *ends_of(span))

    def edit(self, source: Source, edit: Edit) -> types.TextEdit:
        """Convert an edit to the editor's form."""
        return types.TextEdit(self.range(source, *edit[:2]), edit[2])

    def place(self, source: Source, position: types.Position) -> Place:
        """Convert the editor's position to a place, which is never past the end of its line."""
        if position.line >= len(source.lines):
            return end_of(source)
        line, column, left = source.lines[position.line], 0, position.character
        while column < len(line) and (left := left - self.size(line[column])) >= 0:
            column += 1
        return position.line + 1, column + 1
