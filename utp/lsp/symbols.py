"""Where each name is declared, and where it is used."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from utp.diagnostics import ModelError, Span
from utp.kinds import KINDS
from utp.lsp.positions import Place, holds
from utp.model.directory import Directory
from utp.model.entities import Path
from utp.syntax.nodes import Node
from utp.syntax.periods import head_window
from utp.syntax.values import Values, bare_name

DECLARED = {str(kind): str(kind) for kind in KINDS if kind != "session"} | {"klass": "class", "event": "part"}


class Symbol(NamedTuple):
    """What a name means: an entity, a "let", a "label" or a "variable", whose path also has the place of its block."""

    kind: str
    path: Path


class Mention(NamedTuple):
    """One occurrence of a symbol, which may be its declaration."""

    node: Node  # one token
    symbol: Symbol
    declares: bool = False


class Symbols:
    """Indexes the mentions of names in a model's `.utp` files."""

    def __init__(self, trees: Mapping[str, tuple[Node, ...]], values: Values, directory: Directory) -> None:
        self._values, self._directory = values, directory
        self.by_file = {name: list(self._all(tree, (), {})) for name, tree in trees.items()}

    def at(self, name: str, place: Place) -> Mention | None:
        """Find the mention at a place in a file."""
        return next((each for each in reversed(self.by_file.get(name, ())) if holds(each.node, place)), None)

    def of(self, symbol: Symbol) -> list[Mention]:
        """List the mentions of a symbol in all the files."""
        return [each for mentions in self.by_file.values() for each in mentions if each.symbol == symbol]

    def in_sheets(self, symbol: Symbol) -> list[Span]:
        """Return the cells that name it, or something of which it is the course or the part."""
        mentions = ((node, Symbol(*own)) for node, own in self._values.mentions.items() if node.span.cell)
        owner = symbol.kind in ("course", "part")
        return [
            n.span for n, own in mentions if own == symbol or (owner and own.path[: len(symbol.path)] == symbol.path)
        ]

    def declarations(self, symbol: Symbol) -> list[Span]:
        """List where a symbol is declared, in files of any format. For a label, that is the entities that carry it."""
        found, directory = [each.node.span for each in self.of(symbol) if each.declares], self._directory
        for kind in KINDS:
            numbers = directory.labelled[kind].get(symbol.path[0], []) if symbol.kind == "label" else []
            if kind == symbol.kind and symbol.path in directory.numbers[kind]:
                numbers = [directory.numbers[kind][symbol.path]]
            spans = (directory.entities[kind][number].span for number in numbers)
            found += [span for span in spans if span and (span.source.name not in self.by_file or not found)]
        return found

    def _all(self, nodes: tuple[Node, ...], parent: Path, variables: Mapping[str, Symbol]) -> Iterator[Mention]:
        for node in nodes:
            with suppress(ModelError):  # a string with a bad escape names nothing
                yield from self._within(node, parent, variables)

    def _within(self, node: Node, parent: Path, variables: Mapping[str, Symbol]) -> Iterator[Mention]:
        name, rest = bare_name(node), node.children[1:]
        if node.kind in DECLARED:
            yield Mention(head := node.value.value, Symbol(DECLARED[node.kind], path := (*parent, head.word)), True)
            yield from (Mention(label, Symbol("label", (label.word,)), True) for label in node.all("LABEL"))
            yield from self._all(tuple(child for child in rest if child.kind != "LABEL"), path, variables)
        elif node.kind == "let":
            yield Mention(node.value, Symbol("let", (node.value.word,)), True)
            yield from self._all(rest, parent, variables)
        elif node.kind == "loop":
            own = Symbol("variable", (node.value.word, str(node.span)))
            yield Mention(node.value, own, True)
            yield from self._all((*node.all("pick", "where"), *head_window(node)), parent, variables)
            yield from self._all(tuple(node.all("rule", "loop")), parent, {**variables, node.value.word: own})
        elif node.kind == "LABEL":
            yield Mention(node, Symbol("label", (node.word,)))
        elif name in variables and name and node not in self._values.mentions:
            yield Mention(node, variables[name])
        elif node.kind == "path" or name:
            yield from self._steps(node)
        else:
            predicate = node.all("NAME") if node.kind in ("call", "named") else []
            yield from self._all(tuple(child for child in node.children if child not in predicate), parent, variables)

    def _steps(self, node: Node) -> Iterator[Mention]:
        """Each step of a path names an entity."""
        steps = node.children if node.kind == "path" else (node,)
        found = self._values.mentions.get(node) or (self._guess(node, steps) if node.kind != "weekdays" else None)
        if found:
            kind, path = found
            kinds = {"class": ("course", "part", "class"), "part": ("course", "part")}.get(kind, (kind,))
            for back, step in zip(range(len(steps) - 1, -1, -1), steps):
                yield Mention(step, Symbol(kinds[-1 - back], path[: len(path) - back]))

    def _guess(self, node: Node, steps: tuple[Node, ...]) -> tuple[str, Path] | None:
        """For a name that was not reached: it comes after an error, or is in a `let` that is not used."""
        if self._values.is_let(node):
            return "let", (node.word,)
        if self._values.log.failed or any(
            holds(let, (node.span.line, node.span.column)) for let in self._lets_beside(node)
        ):
            found = self._directory.find(KINDS, tuple(step.word for step in steps))
            return found[0] if len(found) == 1 else None
        return None

    def _lets_beside(self, node: Node) -> Iterator[Node]:
        return (let for let in self._values.lets.values() if let.span.source is node.span.source)
