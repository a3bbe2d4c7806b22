"""A file's outline, and the kind of each of its tokens."""

import re
from collections.abc import Iterator
from contextlib import suppress

from lsprotocol import types
from lsprotocol.types import SymbolKind

from utp.diagnostics import ModelError, printable
from utp.lsp.analysis import Analysis
from utp.lsp.positions import Place, Units, between, start_of
from utp.lsp.symbols import DECLARED
from utp.syntax.nodes import Node
from utp.syntax.parser import is_keyword, lex

TOKEN_TYPES = [
    *("keyword", "string", "number", "comment", "function", "parameter"),
    *("variable", "decorator", "namespace", "type", "class", "enumMember"),
]
_OF_SYMBOL = {"course": "namespace", "part": "type", "class": "class", "let": "variable", "variable": "variable"}
_OF_TOKEN = {"STRING": "string", "LABEL": "decorator", **dict.fromkeys(("NUMBER", "LENGTH", "DATE", "CLOCK"), "number")}
_SYMBOL_KINDS = {
    **dict.fromkeys(("room", "teacher", "group", "student"), SymbolKind.Object),
    "course": SymbolKind.Namespace,
    "part": SymbolKind.Struct,
    "event": SymbolKind.Event,
    "klass": SymbolKind.Class,
    "let": SymbolKind.Variable,
    "rule": SymbolKind.Function,
    "loop": SymbolKind.Array,
    "include": SymbolKind.File,
    **dict.fromkeys(("horizon", "calendar"), SymbolKind.Property),
}


def outline(nodes: tuple[Node, ...], units: Units) -> list[types.DocumentSymbol]:
    """List the declarations and rules among some statements, nested as they are written."""
    found = []
    for node in (node for node in nodes if node.kind in _SYMBOL_KINDS):
        with suppress(ModelError):
            anchor, name, detail = _heading(node)
            whole, own, inner = units.of_node(node), units.of_node(anchor), outline(node.children, units)
            found.append(
                types.DocumentSymbol(
                    printable(name).strip() or '""', _SYMBOL_KINDS[node.kind], whole, own, detail, children=inner
                )
            )
    return found


def _heading(node: Node) -> tuple[Node, str, str]:
    if node.kind in DECLARED:
        name, *title = node.value.children
        return name, name.word, " ".join([node.text, *(each.word for each in title)])
    if node.kind == "rule":
        predicates, title = [call.value for call in node.calls()], node.all("title")
        names = ", ".join(dict.fromkeys(each.text for each in predicates))
        return predicates[0], title[0].value.word if title else names, f"{node.text} {names}"
    if node.kind == "loop":
        last = [child for child in node.children if child.kind not in ("rule", "loop", "broken")][-1]
        head = between(node.span.source, start_of(node), last.end)
        return node.value, " ".join(head.split()), ""
    return (node.value, node.value.word, node.text) if node.kind in ("let", "include") else (node, node.text, "")


def semantic_tokens(analysis: Analysis, name: str, units: Units) -> list[int]:
    """Encode the place and kind of each token of a file, as the protocol's five numbers."""
    source, data, line, column = analysis.sources[name], [], 1, 0
    for place, text, kind in _typed(analysis, name):
        at = units.position(source, place).character
        data += [
            place[0] - line,
            at - (column if place[0] == line else 0),
            units.size(text),
            TOKEN_TYPES.index(kind),
            0,
        ]
        line, column = place[0], at
    return data


def _typed(analysis: Analysis, name: str) -> Iterator[tuple[Place, str, str]]:
    known: dict[Place, str | None] = {}
    for node in (node for top in analysis.trees[name] for node in top.walk()):
        if node.kind in ("NAME", "LEAD"):
            known.setdefault(start_of(node), "keyword" if node.text in ("last", "unlimited", "next") else None)
        elif node.kind in ("call", "named"):
            known[start_of(node.all("NAME")[0])] = "function" if node.kind == "call" else "parameter"
    for node, (kind, _), _ in analysis.symbols.by_file[name]:
        known[start_of(node)] = "decorator" if kind == "label" else _OF_SYMBOL.get(kind, "enumMember")
    source, ends = analysis.sources[name], dict[int, int]()
    found = []
    for token in lex(source.text):
        place = token.line or 0, token.column or 0
        ends[place[0]] = place[1] - 1 + len(token)
        if own := known.get(place, "keyword" if is_keyword(token) else _OF_TOKEN.get(token.type)):
            found.append((place, str(token), own))
    for number, text in enumerate(source.lines, 1):
        if comment := re.compile("#.*").search(text, ends.get(number, 0)):
            found.append(((number, comment.start() + 1), comment[0], "comment"))
    return iter(sorted(found))
