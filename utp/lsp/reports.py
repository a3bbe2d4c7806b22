"""Diagnostics and conflicts, as an editor takes them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from threading import Event

from lsprotocol import types

from utp.diagnostics import Diagnostic, Span
from utp.lsp.analysis import Analysis
from utp.lsp.files import real
from utp.lsp.positions import Units
from utp.solving.budget import Budget
from utp.solving.conflicts.conflict import Conflict
from utp.solving.explain import without_a_solver

_SEVERITIES = {"error": 1, "warning": 2, "note": 3}
Reports = dict[str, list[types.Diagnostic]]  # by file


def prove(analysis: Analysis, stop: Event) -> list[Conflict]:
    """Find the conflicts of a valid model that need no solver, until `stop` is set."""
    return without_a_solver(analysis.model, Budget(stop=stop)) if analysis.valid and analysis.model else []


class Reporter:
    """Converts diagnostics and conflicts to the protocol's form."""

    def __init__(self, units: Units, uri: Callable[[str], str]) -> None:
        self._units, self._uri = units, uri

    def diagnostic(self, each: Diagnostic, related: Iterable[tuple[Span | None, str]] = ()) -> types.Diagnostic:
        """Convert one diagnostic, with links to related places."""
        assert each.span
        places = [
            (types.Location(self._uri(at.source.name), self._units.of_span(at)), text) for at, text in related if at
        ]
        return types.Diagnostic(
            self._units.of_span(each.span),
            each.message + (f"\nhint: {each.hint}" if each.hint else ""),
            types.DiagnosticSeverity(_SEVERITIES[each.severity]),
            each.code,
            source="utpc",
            tags=[types.DiagnosticTag.Unnecessary] if each.code == "unused" else None,
            related_information=[types.DiagnosticRelatedInformation(*place) for place in places] or None,
        )

    def reports(self, name: str, home: Analysis, conflicts: list[Conflict]) -> Reports:
        """Convert all that is wrong with an open file's model. An error elsewhere is also shown at the `include`."""
        found: Reports = defaultdict(list, {name: []})
        whole = Span(home.sources[name])
        for each in home.diagnostics:
            if each.span:
                found[each.span.source.name].append(self.diagnostic(each))
            if each.severity == "error" and each.file != name and (at := _include(home, name, each.span)):
                echo = Diagnostic("error", each.code, f"in {Path(each.file or '').name}: {each.message}", at, each.hint)
                found[name].append(self.diagnostic(echo, [(each.span, each.message)]))
        for conflict in conflicts:
            spans = [span for span, _ in conflict.sources if span]
            own = [span for span in spans if span.source.name == name]
            rules = [span for span in own if any(rule.span == span for rule in home.rules.rules)]
            at = (rules[-1:] or own[:1] or [_include(home, name, next(iter(spans), None)) or whole])[0]
            proof = Diagnostic("error", "infeasible", conflict.message, at, conflict.hint)
            found[name].append(self.diagnostic(proof, conflict.sources))
        return found


def _include(home: Analysis, name: str, target: Span | None) -> Span | None:
    """The `include` in that file that leads to the target's."""
    for node in home.trees[name]:
        if node.kind == "include" and target and target.source.name in _reach(home, name, node.value.text):
            return node.value.span
    return None


def _reach(home: Analysis, name: str, written: str) -> list[str]:
    found = [real(Path(name).parent / written[1:-1])]
    for file in found:
        inner = (node.value.text[1:-1] for node in home.trees.get(file, ()) if node.kind == "include")
        found += [each for each in (real(Path(file).parent / path) for path in inner) if each not in found]
    return found
