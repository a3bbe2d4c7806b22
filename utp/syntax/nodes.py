"""The syntax tree."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from utp.diagnostics import ModelError, Span, failure


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A node of the syntax tree. `kind` is a rule or a token of the grammar, and `text` is its first token."""

    kind: str
    text: str
    span: Span
    children: tuple["Node", ...] = ()
    end: tuple[int, int] = (0, 0)  # the line and the column just after it

    def walk(self) -> Iterator["Node"]:
        """Yield the node and all that are under it, parents first."""
        yield self
        for child in self.children:
            yield from child.walk()

    def all(self, *kinds: str) -> list["Node"]:
        """List the children of these kinds."""
        return [child for child in self.children if child.kind in kinds]

    def calls(self) -> list["Node"]:
        """List the predicates of a rule, each with its arguments, in the order written."""
        return [node for node in self.walk() if node.kind == "call"]

    def one(self, *kinds: str) -> "Node | None":
        """Return the child of these kinds, which may be there once at most."""
        found = self.all(*kinds)
        if len(found) > 1:
            first, second = found[:2]
            what = f"`{second.text}`" if second.text == first.text and second.text.isalpha() else "this"
            raise second.error("repeated", f"{what} is given twice", f"the first is on line {first.span.line}")
        return found[0] if found else None

    @property
    def value(self) -> "Node":
        """Its first child, which for most nodes is the only one."""
        return self.children[0]

    @property
    def word(self) -> str:
        """A name, string or label without its quotes and its `@`."""
        text = self.text.removeprefix("@")
        if not text.startswith('"'):
            return text if text.isascii() else unicodedata.normalize("NFC", text)
        try:
            word = str(json.loads(text, strict=False))
        except ValueError:
            word = "\ud800"
        if re.search("[\ud800-\udfff]", word):
            raise self.error("escape", "this string has a bad escape", r"write `\\` for a backslash")
        return word

    def error(self, code: str, message: str, hint: str | None = None) -> ModelError:
        """Make an error that points at this node."""
        return failure(code, message, self.span, hint)
