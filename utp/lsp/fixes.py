"""Quick fixes. Each is taken from a diagnostic's hint, and is offered only if trying it does away with that one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from utp.diagnostics import Diagnostic, Source
from utp.lsp.positions import Edit, Place, between, edited, end_of, ends_of, start_of
from utp.lsp.project import Project
from utp.syntax.printer import words

_MOST_TRIES = 12


def fixes(project: Project, name: str, start: Place, end: Place) -> Iterator[tuple[Diagnostic, str, Edit]]:
    """Yield a title and an edit for each diagnostic on these lines that can be fixed."""
    home, source, tries = project.home(name), project.texts[name], 0
    before = _tally(home.diagnostics)
    for diagnostic in home.diagnostics_in(name):
        if start[0] <= (diagnostic.line or 1) <= end[0]:
            taken = set()
            for title, edit in _candidates(project, source, diagnostic):
                if title not in taken and (tries := tries + 1) <= _MOST_TRIES:
                    after = _tally(project.but(edited(source, [edit])).analysis(home.root).diagnostics)
                    key = diagnostic.severity, diagnostic.code, diagnostic.message
                    # Mending a statement's syntax lets other errors in it be seen.
                    if after[key] < before[key] and _errors(after) <= _errors(before):
                        taken.add(title)
                        yield diagnostic, title, edit


def _tally(diagnostics: Iterable[Diagnostic]) -> Counter[tuple[str, str, str]]:
    return Counter((each.severity, each.code, each.message) for each in diagnostics)


def _errors(tally: Counter[tuple[str, str, str]]) -> tuple[int, int]:
    """Those of syntax, and all."""
    codes = [code for severity, code, _ in tally.elements() if severity == "error"]
    return codes.count("syntax"), len(codes)


def _candidates(project: Project, source: Source, diagnostic: Diagnostic) -> Iterator[tuple[str, Edit]]:
    assert diagnostic.span
    hint, (start, end), last = diagnostic.hint or "", ends_of(diagnostic.span), end_of(source)
    quoted, line = re.findall("`([^`]+)`", hint), source.lines[start[0] - 1]

    def earlier(word: str, new: str) -> Iterator[tuple[str, Edit]]:
        if (column := line.rfind(word, 0, end[1] - 1) + 1) > 0:
            yield f"Change `{word}` to `{new}`", ((start[0], column), (start[0], column + len(word)), new)

    if diagnostic.code == "unused":
        for let in project.home(source.name).trees[source.name]:
            if let.kind == "let" and let.value.span == diagnostic.span:
                alone = between(source, (let.span.line, 1), (let.end[0] + 1, 1)).strip() == between(
                    source, start_of(let), let.end
                )
                yield "Remove this `let`", (start_of(let), min((let.end[0] + 1, 1), last) if alone else let.end, "")
    elif hint.startswith("in place of"):
        yield from earlier(*quoted[:2])
    elif " in place of `" in hint:
        yield from earlier(*quoted[1::-1])
    elif hint.startswith("a length is written with no space"):
        yield from earlier(re.sub(r"(\d+)", r"\1 ", quoted[0], count=1), quoted[0])
    elif hint.startswith("add") and quoted and re.match(r"(rule|horizon|calendar) ", quoted[0]):
        at, text = (
            ((1, 1), f"{quoted[0]}\n")
            if quoted[0][0] != "r"
            else (last, ("\n" if last[1] > 1 else "") + f"{quoted[0]}\n")
        )
        yield f"Add `{quoted[0]}`", (at, at, text)
    elif hint.startswith("declare it with"):
        kind, _, name = quoted[0].removesuffix(" ...").partition(" ")
        yield f"Declare {kind} `{name}`", (last, last, ("\n" if last[1] > 1 else "") + f"{kind} {words.name(name)}\n")
    elif hint == "is a comma missing before it?":
        at = start[0], len(line[: start[1] - 1].rstrip()) + 1
        yield "Insert a comma", (at, at, ",")
    elif diagnostic.code == "off-slot" or hint.startswith(
        ("did you mean", "write `", "a range is written", "a name that")
    ):
        for new in (
            quoted or re.findall(r"\d[\w:]*", hint) if diagnostic.code != "off-slot" else re.findall(r"\d[\w:]*", hint)
        ):
            spelt = (
                words.label(new[1:])
                if new[0] == "@"
                else words.string(new)
                if diagnostic.code == "file"
                else words.name(new)
            )
            yield from ((f"Change to `{new}`", (start, end, text)) for text in dict.fromkeys([new, spelt]))
