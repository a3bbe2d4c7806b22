"""Turns the sheets of a model into statements of the language, which are then read as any others are.

All its workbooks and CSV files are read together, and after the `.utp` text, so each may use the others' names.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from utp import formats
from utp.diagnostics import Diagnostic, Log, ModelError, Source, Span
from utp.formats.sheets import cells, roles
from utp.formats.sheets.absences import read_absences
from utp.formats.sheets.book import Book
from utp.formats.sheets.classes import read_classes
from utp.formats.sheets.entities import Entities
from utp.formats.sheets.neighbours import with_neighbours
from utp.formats.sheets.recognition import tables_in, take_classes_for_groups
from utp.formats.sheets.script import Script
from utp.formats.sheets.tables import Row, Table
from utp.formats.sheets.term import Term
from utp.kinds import KINDS
from utp.model.model import Model
from utp.syntax.elaborate import elaborate
from utp.syntax.horizons import read_horizon
from utp.syntax.nodes import Node
from utp.syntax.values import Values
from utp.times.horizon import Horizon


class _Around(NamedTuple):
    """What the sheets need to know of the model's other files."""

    names: tuple[tuple[str, frozenset[str]], ...]
    has_horizon: bool
    horizon: Horizon | None
    kept_apart: frozenset[str]


class _Statements(NamedTuple):
    common: list[Node]
    rules: list[list[Node]]  # by book
    diagnostics: tuple[Diagnostic, ...]


# An editor reads the same sheets again at every keystroke. An entry lives only as long as the first of its books.
_READ: WeakKeyDictionary[Book, tuple[tuple[object, ...], _Statements]] = WeakKeyDictionary()


def read_model(book: Book, log: Log) -> Model:
    """Read a model from one workbook or CSV file, and from the lists beside it."""
    return elaborate(with_sheets([book], formats.read_book, log), Source(str(book.path)), log)


def with_sheets(
    items: Sequence[Node | Model | Book], opener: Callable[[Path, Log], object], log: Log
) -> list[Node | Model]:
    """Replace the books among a model's items by statements. Each book's rules are numbered where it is included."""
    items = list(with_neighbours(items, opener, log))
    books, around = (
        [item for item in items if isinstance(item, Book)],
        _around([i for i in items if not isinstance(i, Book)]),
    )
    if books[0] not in _READ or _READ[books[0]][0] != (*books[1:], around):
        _READ[books[0]] = (*books[1:], around), _translated(books, around)
    common, rules, diagnostics = _READ[books[0]][1]
    log.extend(diagnostics)
    own = {book: (common if book is books[0] else []) + nodes for book, nodes in zip(books, rules)}
    return [each for item in items for each in (own[item] if isinstance(item, Book) else [item])]


def _around(items: Sequence[Node | Model]) -> _Around:
    nodes, names = [item for item in items if isinstance(item, Node)], defaultdict(set)
    models = [item for item in items if isinstance(item, Model)]
    for node in (node for node in nodes if node.kind in (*KINDS, "let")):
        with suppress(ModelError):
            names[node.kind].add((node.value if node.kind == "let" else node.value.value).word)
    for model in models:
        for kind in KINDS:
            names[kind].update(path[-1] for path in model.index.paths[kind])
    blocks, horizon = [node for node in nodes if node.kind == "horizon"], models[0].horizon if models else None
    with suppress(ModelError):
        horizon = (
            read_horizon(blocks[0], Values([n for n in nodes if n.kind == "let"], [], Log())) if blocks else horizon
        )
    listed = tuple(sorted((kind, frozenset(own)) for kind, own in names.items()))
    return _Around(listed, bool(blocks or models), horizon, frozenset(_kept_apart(nodes)))


def _kept_apart(nodes: Sequence[Node]) -> Iterator[str]:
    """The kinds for which a rule, hard or soft, already says `no_overlap(each KIND)`."""
    for call, *others in (node.calls() for node in nodes if node.kind == "rule"):
        queries = call.all("query") if call.value.text == "no_overlap" and not others else []
        yield from (query.value.text for query in queries if [x.kind for x in query.children] == ["kind"])


def _translated(books: list[Book], around: _Around) -> _Statements:
    log, names = Log(), dict(around.names)
    by_book = [list(tables_in(book, log)) for book in books]
    tables, whole = [table for own in by_book for table in own], Span(Source(str(books[0].path)))
    for book in (book for book, own in zip(books, by_book) if not own and not log.failed):
        log.error(
            "sheet",
            "this holds no list of classes, nor any other",
            Span(Source(str(book.path))),
            "`utpc init` writes an example",
        )

    def rows(role: roles.Role, own: Sequence[Table] = tables) -> list[Row]:
        return [row for table in own if table.role is role for row in table.rows]

    written = [Script() for _ in books]
    for script, own in zip(written, by_book):
        for row in rows(roles.RULES, own):
            with log:
                script.add((row["rule"].read(str), row["rule"].span), implied=row["implied"].read(cells.flag))
    rules = [_rules(script, log) for script in written]
    inner = _around([node for own in rules for node in own])
    names = {kind: names.get(kind, frozenset()) | dict(inner.names).get(kind, frozenset()) for kind in (*KINDS, "let")}
    term = Term(
        rows(roles.TERM), around.has_horizon or inner.has_horizon, around.horizon or inner.horizon, names["let"], log
    )
    with log:
        if term.keeps_apart() and not names["student"]:
            take_classes_for_groups(tables, log)
    entities, classes, others, away = Entities(tables, names, log), Script(), Script(), [Script() for _ in books]
    read_classes(rows(roles.CLASSES), entities, term, classes, log)
    entities.declare(others, classes)
    read_absences({script: rows(roles.UNAVAILABILITY, own) for script, own in zip(away, by_book)}, entities, term, log)
    with log:
        people = [kind for kind in ("teacher", "group") if entities.has(kind)] + (
            ["student"] if entities.shared_students else []
        )
        for kind in people if term.keeps_apart() else ():
            if kind not in around.kept_apart | inner.kept_apart:
                others.add((f"rule no_overlap(each {kind})", whole), implied=True)
    term.write(others, classes, [*away, *written], whole)
    common = [*others.nodes(log), *classes.nodes(log)]
    # After an error, what the row would have declared is not also reported as unknown.
    if log.failed:
        common.append(Node("broken", "include horizon", whole))
    return _Statements(common, [script.nodes(log) + own for script, own in zip(away, rules)], log.sorted())


def _rules(script: Script, log: Log) -> list[Node]:
    nodes = script.nodes(log)
    for node in (node for node in nodes if node.kind == "include"):
        log.error("cell", "a sheet cannot include a file", node.span, "include both from a `.utp` file")
    return nodes
