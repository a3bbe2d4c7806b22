"""Definitions, references and renaming, in every model that has the name."""

import os
from collections import defaultdict
from pathlib import Path

from utp.diagnostics import Source, Span, failure
from utp.lsp.analysis import Analysis
from utp.lsp.files import real
from utp.lsp.positions import Edit, Place, edited, holds, start_of
from utp.lsp.project import Project
from utp.lsp.symbols import Mention, Symbol
from utp.syntax.parser import lex
from utp.syntax.printer import words


def _models(project: Project, name: str, symbol: Symbol) -> list[Analysis]:
    home = project.home(name)
    files = {span.source.name for span in home.symbols.declarations(symbol)}
    return list(dict.fromkeys([home, *(each for file in sorted(files) for each in project.around(file))]))


def definitions(project: Project, name: str, place: Place) -> list[Span]:
    """Find where the name at a place is declared, or the file that is included there."""
    home = project.home(name)
    for node in home.trees[name]:
        if node.kind == "include" and holds(node.value, place):
            target = Path(name).parent / node.value.word
            return [Span(Source(real(target)))] if os.path.isfile(target) else []
    mention = home.symbols.at(name, place)
    return home.symbols.declarations(mention.symbol) if mention else []


def references(project: Project, name: str, symbol: Symbol) -> list[Mention]:
    """List a symbol's mentions in every model that has it, each once."""
    found = (each for model in _models(project, name, symbol) for each in model.symbols.of(symbol))
    return list({each.node.span: each for each in found}.values())


def check_renamable(project: Project, name: str, symbol: Symbol) -> None:
    """Raise ModelError if renaming a symbol would miss a mention of it."""
    old = symbol.path[0 if symbol.kind == "variable" else -1]
    for model in _models(project, name, symbol):
        for span in model.symbols.declarations(symbol):
            if span.source.name not in model.trees:
                raise failure("rename", f"`{old}` comes from {Path(span.source.name).name}, so rename it there")
        for span in model.symbols.in_sheets(symbol):
            raise failure("rename", f"`{old}` is also named in {Path(span.source.name).name}, {span.cell}")
        for node in (node for tree in model.trees.values() for top in tree for node in top.walk()):
            if node.kind == "broken" and old in (token.lstrip("@").strip('"') for token in lex(node.text)):
                raise failure("rename", f"`{old}` is in a statement that does not parse, at {_brief(node.span)}")


def renaming(project: Project, name: str, symbol: Symbol, new: str) -> dict[Source, list[Edit]]:
    """Work out the edits that rename a symbol. Raises ModelError if the model would not mean what it did."""
    check_renamable(project, name, symbol)
    bare = new.strip().removeprefix("@") if symbol.kind == "label" else new.strip()
    bare = bare[1:-1] if len(bare) > 1 and bare[0] == bare[-1] == '"' else bare
    text, edits = words.label(bare) if symbol.kind == "label" else words.name(bare), defaultdict(list)
    for mention in references(project, name, symbol):
        edits[mention.node.span.source].append((start_of(mention.node), mention.node.end, text))
    after = project.but(*(edited(source, own) for source, own in edits.items()))
    for old in _models(project, name, symbol):
        trial = after.analysis(old.root)
        errors = [[each for each in model.diagnostics if each.severity != "note"] for model in (old, trial)]
        if len(errors[1]) > len(errors[0]):
            known = {each.message for each in errors[0]}
            cause = next((each for each in errors[1] if each.message not in known), errors[1][0])
            raise failure("rename", f"with that name, {cause.message}")
        if _shape(old) != _shape(trial):
            raise failure("rename", f"`{bare}` is taken: with that name, the model would mean something else")
    return edits


def _shape(analysis: Analysis) -> list[int]:
    """Which mentions are of one thing, whatever that is called."""
    first: dict[Symbol, int] = {}
    mentions = (each for own in analysis.symbols.by_file.values() for each in own)
    return [first.setdefault(each.symbol, len(first)) for each in mentions]


def _brief(span: Span) -> str:
    return f"{Path(span.source.name).name}:{span.line}"
