"""The open files, and the threads that keep their diagnostics up to date.

One thread does all the analysis, so that nothing in it needs a lock. Proofs take longer, and have their own.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from typing import TypeVar

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from utp.diagnostics import Source
from utp.lsp.analysis import Analysis
from utp.lsp.files import Files, real
from utp.lsp.positions import Units
from utp.lsp.project import Project
from utp.lsp.reports import Reporter, Reports, prove
from utp.solving.conflicts.conflict import Conflict

T = TypeVar("T")
_PROVED_AT_ONCE = 200  # sessions, up to which the proofs come with the other diagnostics
_PAUSE = 0.3  # seconds without an edit, before a larger model's proofs begin


class Session:
    """The state of one editor's files. `publish` is given diagnostics, and `fail` any internal error."""

    def __init__(
        self, publish: Callable[[types.PublishDiagnosticsParams], None], fail: Callable[[BaseException], None]
    ) -> None:
        self.units, self.files, self._publish, self._fail = Units(), Files(), publish, fail
        self.texts: dict[str, Source] = {}
        self.latest: dict[str, Analysis] = {}  # by open file; it may be of an older text
        self._uris: dict[str, str] = {}
        self._versions: dict[str, int] = {}
        self._project, self._stale = Project(self.files, {}), Event()
        self._analyst, self._prover = ThreadPoolExecutor(1, "analysis"), ThreadPoolExecutor(1, "proofs")
        self._published: Reports = {}
        self._conflicts: dict[str, list[Conflict]] = {}  # by root, the last that were proved
        self._tasks: set[asyncio.Task[None]] = set()

    @staticmethod
    def name(uri: str) -> str:
        """Return the name by which the document at a URI is known: its real path, if it is a file."""
        path = to_fs_path(uri) if uri.startswith("file:") else None
        return real(path) if path else uri.replace("/", "\\")

    def uri(self, name: str) -> str:
        """Return the URI of a file, as the editor spelt it if it has opened it."""
        return self._uris.get(name) or from_fs_path(str(Path(name).absolute())) or name

    def set_text(self, uri: str, text: str, version: int) -> None:
        """Take a document's new text, and start to analyse it."""
        name = self.name(uri)
        self._uris[name], self._versions[name] = uri, version
        # A byte-order mark becomes a space, so that the columns stay the editor's.
        self.texts[name] = Source(
            name, (" " + text[1:] if text[:1] == "\ufeff" else text).replace("\r\n", "\n").replace("\r", "\n")
        )
        self.refresh(name)

    def close(self, uri: str) -> None:
        """Forget a document's text, so that it is read from disk again."""
        for own in (self.texts, self.latest, self._versions):
            own.pop(self.name(uri), None)
        self.refresh()

    def refresh(self, edited: str | None = None) -> None:
        """Analyse the open files anew and publish their diagnostics, giving up any earlier round."""
        self._stale.set()
        self._stale, texts = Event(), dict(self.texts)
        self._analyst.submit(self._advance, texts)
        task = asyncio.ensure_future(self._diagnose(self._stale, edited))
        self._tasks.add(task)
        task.add_done_callback(self._ended)

    def _advance(self, texts: dict[str, Source]) -> None:
        self._project = Project(self.files, texts, self._project)

    def _ended(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self._fail(error)

    async def ask(self, job: Callable[[Project], T]) -> T:
        """Run a job on the files as they are now, in the thread of analysis."""
        return await asyncio.wrap_future(self._analyst.submit(lambda: job(self._project)))

    async def _diagnose(self, stale: Event, edited: str | None) -> None:
        homes, waiting = await self.ask(lambda project: self._homes(project, stale))
        self.latest |= {name: home for name, home in homes.items() if name in self.texts}
        if stale.is_set():
            return
        self._show(homes, edited)
        await asyncio.sleep(_PAUSE if waiting else 0)
        for home in waiting:
            conflicts = [] if stale.is_set() else await asyncio.wrap_future(self._prover.submit(prove, home, stale))
            if not stale.is_set():
                self._conflicts[home.root] = conflicts
                self._show(homes, None)

    def _homes(self, project: Project, stale: Event) -> tuple[dict[str, Analysis], list[Analysis]]:
        """With those whose proofs are still to come. Until then, the old ones stand where their files are unchanged."""
        homes, waiting = {name: project.home(name) for name in project.texts if not stale.is_set()}, []
        for home in dict.fromkeys(homes.values()):
            if home.valid and home.model and home.model.index.session_count > _PROVED_AT_ONCE:
                old = self._conflicts.get(home.root, ())
                self._conflicts[home.root] = [each for each in old if _unchanged(each, home)]
                waiting.append(home)
            else:
                self._conflicts[home.root] = prove(home, stale)
        return homes, waiting

    def _show(self, homes: dict[str, Analysis], edited: str | None) -> None:
        """An open file has the diagnostics of its own model. The edited one is told even if nothing has changed."""
        reporter, reports = Reporter(self.units, self.uri), dict[str, list[types.Diagnostic]]()
        for name, home in homes.items():
            own = reporter.reports(name, home, self._conflicts.get(home.root, []))
            reports |= {file: found for file, found in own.items() if file == name or file not in homes}
        for file in {**reports, **self._published}:
            if file == edited or reports.get(file, []) != self._published.get(file, []):
                self._publish(
                    types.PublishDiagnosticsParams(self.uri(file), reports.get(file, []), self._versions.get(file))
                )
        self._published = reports


def _unchanged(conflict: Conflict, home: Analysis) -> bool:
    sources = (span.source for span, _ in conflict.sources if span)
    return all(home.sources.get(source.name, source) is source for source in sources)
