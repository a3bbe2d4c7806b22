"""Which model an open file is read as part of."""

from utp.diagnostics import Source
from utp.lsp.analysis import Analysis
from utp.lsp.files import Files, Texts

_MOST_INCLUDERS = 8


class Project:
    """One state of the open files. It is used by one thread at a time."""

    def __init__(self, files: Files, texts: Texts, earlier: "Project | None" = None) -> None:
        self.files, self.texts = files, texts
        self._earlier: dict[str, Analysis] = {**earlier._earlier, **earlier._done} if earlier else {}
        self._done: dict[str, Analysis] = {}
        self._homes: dict[str, Analysis] = {}

    def analysis(self, root: str) -> Analysis:
        """Analyse the model whose top file is `root`, once."""
        if root not in self._done:
            self._done[root] = Analysis(root, self.files, self.texts, self._earlier.pop(root, None))
        return self._done[root]

    def home(self, name: str) -> Analysis:
        """Analyse a file alone, unless it has fewer errors, or else fewer warnings, as part of one that includes it."""

        def faults(analysis: Analysis) -> tuple[int, int]:
            own = analysis.diagnostics_in(name)
            return sum(each.severity == "error" for each in own), len(own)

        if name not in self._homes:
            best = self.analysis(name)
            for root in self.files.includers(name, self.texts)[:_MOST_INCLUDERS] if any(faults(best)) else ():
                if any(faults(best)) and name in (other := self.analysis(root)).trees and faults(other) < faults(best):
                    best = other
            self._homes[name] = best
        return self._homes[name]

    def around(self, name: str) -> list[Analysis]:
        """Analyse every model that has a file in it."""
        roots = [name] if name in self.texts or name.lower().endswith(".utp") else []
        return [self.analysis(root) for root in (*roots, *self.files.includers(name, self.texts))]

    def but(self, *sources: Source) -> "Project":
        """Return the project as it would be with these texts."""
        return Project(self.files, {**self.texts, **{source.name: source for source in sources}}, self)
