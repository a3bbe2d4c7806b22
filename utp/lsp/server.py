"""`utpc lsp`: each request, and who answers it."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from lsprotocol import types as t
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from utp.diagnostics import ModelError, Span
from utp.lsp import navigation
from utp.lsp.completion import Completer
from utp.lsp.context import context_at
from utp.lsp.fixes import fixes
from utp.lsp.hover import closed_up, constraints_text, hover
from utp.lsp.outline import TOKEN_TYPES, outline, semantic_tokens
from utp.lsp.positions import Place, Units, end_of, offset
from utp.lsp.project import Project
from utp.lsp.reports import Reporter
from utp.lsp.session import Session
from utp.lsp.symbols import Mention
from utp.syntax.formatter import formatted

T = TypeVar("T")
_REQUEST_FAILED = -32803
_SWITCH = 0.0003  # seconds; a message passes between threads many times, and each time waits this long for an analysis


class Server(LanguageServer):
    """The language server: one session, and the ways in which requests reach it."""

    def __init__(self) -> None:
        # Whole texts: pygls would apply a partial change by lines that also end at U+2028 and the like.
        super().__init__("utpc", version("utpc"), text_document_sync_kind=t.TextDocumentSyncKind.Full)
        self.session, self.shut_down = Session(self.text_document_publish_diagnostics, self._failed), False

    def _failed(self, error: BaseException) -> None:
        message = f"internal error: {type(error).__name__}: {error}. This is a fault in utpc, not in your file."
        self.window_log_message(t.LogMessageParams(t.MessageType.Error, message))

    def location(self, span: Span) -> t.Location:
        """Convert a span to a file's URI and a range."""
        return t.Location(self.session.uri(span.source.name), self.session.units.of_span(span))

    async def on_file(self, document: t.TextDocumentIdentifier, job: Callable[[Project, str], T]) -> T | None:
        """Run a job on an open file, in the thread of analysis. A ModelError becomes a failed request."""
        name = self.session.name(document.uri)
        try:
            return await self.session.ask(lambda project: job(project, name) if name in project.texts else None)
        except ModelError as error:
            raise JsonRpcException(error.diagnostics[0].message, _REQUEST_FAILED) from None

    async def on_name(
        self, document: t.TextDocumentIdentifier, position: t.Position, job: Callable[[Project, str, Mention], T]
    ) -> T | None:
        """Run a job on the name at a position, if there is one."""

        def find(project: Project, name: str) -> T | None:
            mention = project.home(name).symbols.at(name, self.session.units.place(project.texts[name], position))
            return job(project, name, mention) if mention else None

        return await self.on_file(document, find)

    def completer(self, document: t.TextDocumentIdentifier, position: t.Position) -> tuple[Completer, Place] | None:
        """Make a completer for a position without waiting for analysis, or return None in a comment."""
        name = self.session.name(document.uri)
        if source := self.session.texts.get(name):
            place = self.session.units.place(source, position)
            if context := context_at(source.text[: offset(source, place)]):
                return Completer(context, self.session.latest.get(name), name), place
        return None


def serve() -> int:
    """Serve an editor on standard input and output. Return 0 if it asked for a shutdown, and otherwise 1."""
    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # a refused rename is no traceback's business
    sys.setswitchinterval(_SWITCH)
    context_at("")  # builds the parser's table now, and not at the first completion
    server = Server()
    for register in (_documents, _writing, _reading, _names):
        register(server, server.session)
    server.start_io(stdout=open(sys.stdout.fileno(), "wb", closefd=False))  # noqa: SIM115  pygls closes it
    return 0 if server.shut_down else 1


def _documents(server: Server, session: Session) -> None:
    @server.feature(t.INITIALIZED)
    def initialized(_: t.InitializedParams) -> None:
        session.units = Units(t.PositionEncodingKind(server.workspace.position_encoding or "utf-16").value)
        uris = list(server.workspace.folders) or [server.workspace.root_uri]
        session.files.folders = [Path(path) for uri in uris if uri and (path := to_fs_path(uri))]

    @server.feature(t.SHUTDOWN)
    def shut_down(_: None) -> None:
        server.shut_down = True

    @server.feature(t.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: t.DidOpenTextDocumentParams) -> None:
        session.files.forget_listing()
        session.set_text(params.text_document.uri, params.text_document.text, params.text_document.version)

    @server.feature(t.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: t.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        session.set_text(uri, server.workspace.get_text_document(uri).source, params.text_document.version)

    @server.feature(t.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: t.DidCloseTextDocumentParams) -> None:
        session.close(params.text_document.uri)

    @server.feature(t.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: t.DidSaveTextDocumentParams) -> None:
        session.files.forget_listing()
        session.refresh(session.name(params.text_document.uri))

    @server.feature(t.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def on_disk(_: t.DidChangeWatchedFilesParams) -> None:
        session.files.forget_listing()
        session.refresh()


def _writing(server: Server, session: Session) -> None:
    @server.feature(t.TEXT_DOCUMENT_COMPLETION, t.CompletionOptions(trigger_characters=["@", ".", "(", '"']))
    def complete(params: t.CompletionParams) -> t.CompletionList:
        if not (found := server.completer(params.text_document, params.position)):
            return t.CompletionList(False, [])
        (completer, (line, column)), source = found, session.texts[session.name(params.text_document.uri)]
        word = completer.context.word
        closing = '"' in word and source.lines[line - 1][column - 1 : column] == '"'  # editors add it on their own
        whole = session.units.range(source, (line, column - len(word)), (line, column + closing))
        items, more = completer.items()
        for item in items:
            item.text_edit, item.insert_text = t.TextEdit(whole, item.insert_text or item.label), None
        return t.CompletionList(more, items)

    @server.feature(t.TEXT_DOCUMENT_SIGNATURE_HELP, t.SignatureHelpOptions(["(", ","], [":", " "]))
    def signature(params: t.SignatureHelpParams) -> t.SignatureHelp | None:
        found = server.completer(params.text_document, params.position)
        return found[0].signature() if found else None

    @server.feature(t.TEXT_DOCUMENT_FORMATTING)
    async def format_(params: t.DocumentFormattingParams) -> list[t.TextEdit] | None:
        def edits(project: Project, name: str) -> list[t.TextEdit] | None:
            with suppress(ModelError):  # editors format on saving, and the syntax errors are already shown
                source = project.texts[name]
                text = formatted(source)
                return [session.units.edit(source, ((1, 1), end_of(source), text))] if text != source.text else []
            return None

        return await server.on_file(params.text_document, edits)

    @server.feature(t.TEXT_DOCUMENT_CODE_ACTION, t.CodeActionOptions([t.CodeActionKind.QuickFix]))
    async def quick_fixes(params: t.CodeActionParams) -> list[t.CodeAction] | None:
        def actions(project: Project, name: str) -> list[t.CodeAction]:
            source, units = project.texts[name], session.units
            start, end = (units.place(source, each) for each in (params.range.start, params.range.end))
            return [
                t.CodeAction(
                    title,
                    t.CodeActionKind.QuickFix,
                    [Reporter(units, session.uri).diagnostic(diagnostic)],
                    edit=t.WorkspaceEdit({params.text_document.uri: [units.edit(source, edit)]}),
                )
                for diagnostic, title, edit in fixes(project, name, start, end)
            ]

        return await server.on_file(params.text_document, actions)


def _reading(server: Server, session: Session) -> None:
    @server.feature(t.TEXT_DOCUMENT_HOVER)
    async def explain(params: t.HoverParams) -> t.Hover | None:
        def text(project: Project, name: str) -> t.Hover | None:
            place = session.units.place(project.texts[name], params.position)
            found = hover(project.home(name), name, place) or hover(
                closed_up(project, name, place).home(name), name, place
            )
            return found and t.Hover(t.MarkupContent(t.MarkupKind.Markdown, found[1]), session.units.of_node(found[0]))

        return await server.on_file(params.text_document, text)

    @server.feature(t.TEXT_DOCUMENT_INLAY_HINT)
    async def counts(params: t.InlayHintParams) -> list[t.InlayHint] | None:
        def hints(project: Project, name: str) -> list[t.InlayHint]:
            home, source, lines = project.home(name), project.texts[name], params.range
            return [
                t.InlayHint(session.units.position(source, node.end), label, padding_left=True)
                for node, rule in home.written_rules(name)
                if lines.start.line < node.end[0] <= lines.end.line + 1 and (label := constraints_text(home, rule))
            ]

        return await server.on_file(params.text_document, hints)

    @server.feature(t.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def symbols(params: t.DocumentSymbolParams) -> list[t.DocumentSymbol] | None:
        return await server.on_file(
            params.text_document, lambda own, name: outline(own.home(name).trees[name], session.units)
        )

    @server.feature(t.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, t.SemanticTokensLegend(TOKEN_TYPES, []))
    async def tokens(params: t.SemanticTokensParams) -> t.SemanticTokens:
        data = await server.on_file(
            params.text_document, lambda own, name: semantic_tokens(own.home(name), name, session.units)
        )
        return t.SemanticTokens(data or [])


def _names(server: Server, session: Session) -> None:
    @server.feature(t.TEXT_DOCUMENT_DEFINITION)
    async def definition(params: t.DefinitionParams) -> list[t.Location] | None:
        def places(project: Project, name: str) -> list[t.Location]:
            place = session.units.place(project.texts[name], params.position)
            return list(map(server.location, navigation.definitions(project, name, place)))

        return await server.on_file(params.text_document, places)

    @server.feature(t.TEXT_DOCUMENT_REFERENCES)
    async def references(params: t.ReferenceParams) -> list[t.Location] | None:
        def places(project: Project, name: str, mention: Mention) -> list[t.Location]:
            found = [
                each.node.span for each in navigation.references(project, name, mention.symbol) if not each.declares
            ]
            declared = (
                project.home(name).symbols.declarations(mention.symbol) if params.context.include_declaration else []
            )
            return list(map(server.location, dict.fromkeys([*declared, *found])))

        return await server.on_name(params.text_document, params.position, places)

    @server.feature(t.TEXT_DOCUMENT_PREPARE_RENAME)
    async def prepare(params: t.PrepareRenameParams) -> t.Range | None:
        def own(project: Project, name: str, mention: Mention) -> t.Range:
            navigation.check_renamable(project, name, mention.symbol)
            return session.units.of_node(mention.node)

        return await server.on_name(params.text_document, params.position, own)

    @server.feature(t.TEXT_DOCUMENT_RENAME, t.RenameOptions(prepare_provider=True))
    async def rename(params: t.RenameParams) -> t.WorkspaceEdit | None:
        def edit(project: Project, name: str, mention: Mention) -> t.WorkspaceEdit:
            edits = navigation.renaming(project, name, mention.symbol, params.new_name).items()
            return t.WorkspaceEdit(
                {session.uri(own.name): [session.units.edit(own, e) for e in each] for own, each in edits}
            )

        return await server.on_name(params.text_document, params.position, edit)
