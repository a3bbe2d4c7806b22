"""Puts the content of each included file in the place of its `include`."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from utp import limits
from utp.diagnostics import Diagnostic, Log, ModelError, Source
from utp.syntax.nodes import Node
from utp.syntax.parser import parse

Other = TypeVar("Other")  # what is in a file of any format but `.utp`


def statements(
    source: Source,
    path: Path | None,
    opener: Callable[[Path, Log], Source | Other],
    log: Log,
    seen: set[Path] | None = None,
    parse: Callable[[Source, Log], tuple[Node, ...]] = parse,
) -> list[Node | Other]:
    """Parse a file and all that it includes.

    A file that is included twice counts where it comes first. Paths start from the including file.
    """
    items: list[Node | Other] = []
    seen = set() if seen is None else seen

    def visit(source: Source, path: Path | None, trail: tuple[Path, ...]) -> None:
        for node in parse(source, log):
            if node.kind != "include":
                items.append(node)
                continue
            try:
                target = (path.parent if path else Path()) / node.value.word
                real = _real(target, node)
                if real in trail:
                    cycle = " -> ".join(each.name for each in (*trail[trail.index(real) :], real))
                    raise node.error("limit", f"a cycle of includes: {cycle}")
                limits.enforce_nesting(len(trail), node.span)
                if real not in seen:
                    seen.add(real)
                    content = opener(target, log)
                    if isinstance(content, Source):
                        visit(content, target, (*trail, real))
                    else:
                        items.append(content)
            except ModelError as error:
                log.extend(_placed(diagnostic, node) for diagnostic in error.diagnostics)
                items.append(Node("broken", "include", node.span))

    visit(source, path, (path.resolve(),) if path else ())
    return items


def _real(target: Path, node: Node) -> Path:
    try:
        return target.resolve()
    except (OSError, ValueError, RuntimeError) as error:
        raise node.value.error("file", f"this is no usable path: {error}") from None


def _placed(diagnostic: Diagnostic, include: Node) -> Diagnostic:
    """What is said of a file as a whole is shown where it is included."""
    if diagnostic.line is not None or diagnostic.severity != "error":
        return diagnostic
    message = f"{diagnostic.file}: {diagnostic.message}"
    return Diagnostic("error", diagnostic.code, message, include.value.span, diagnostic.hint)
