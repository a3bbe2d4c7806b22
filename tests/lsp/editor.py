"""An editor: pygls's client, talking to the installed server over its standard input and output."""

import asyncio
import sysconfig
from pathlib import Path

from lsprotocol import types as t
from pygls.lsp.client import LanguageClient

PATIENCE = 120  # seconds


def utf16(text):
    return len(text.encode("utf-16-le")) // 2


def offset(text, position):
    lines = text.split("\n")
    before = lines[position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
    return sum(len(line) + 1 for line in lines[: position.line]) + len(before)


def position(text, at):
    return t.Position(text.count("\n", 0, at), utf16(text[:at].rpartition("\n")[2]))


def covered(text, where):
    return text[offset(text, where.start) : offset(text, where.end)]


def applied(text, edits):
    for edit in sorted(edits, key=lambda edit: -offset(text, edit.range.start)):
        text = text[: offset(text, edit.range.start)] + edit.new_text + text[offset(text, edit.range.end) :]
    return text


class Editor:
    def __init__(self, folder=None):
        self.loop, self.client = asyncio.new_event_loop(), LanguageClient("tests", "1")
        self.published, self.logged, self.texts, self.versions = {}, [], {}, {}
        self.client.feature(t.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.update({params.uri: params})
        )
        self.client.feature(t.WINDOW_LOG_MESSAGE)(lambda params: self.logged.append(params.message))
        self.client.feature(t.WINDOW_SHOW_MESSAGE)(lambda params: self.logged.append(params.message))
        self.run(self.client.start_io(str(Path(sysconfig.get_path("scripts"), "utpc")), "lsp"))
        start = t.InitializeParams(t.ClientCapabilities(), root_uri=folder and folder.as_uri())
        self.capabilities = self.run(self.client.initialize_async(start)).capabilities
        self.client.initialized(t.InitializedParams())

    def run(self, coroutine):
        return self.loop.run_until_complete(asyncio.wait_for(coroutine, PATIENCE))

    def quit(self):
        self.run(self.client.shutdown_async(None))
        self.client.exit(None)
        status = self.run(self.client._server.wait())
        self.run(self.client.stop())
        self.loop.close()
        return status

    def wait(self, condition):
        async def poll():
            while not (found := condition()):
                assert not self.logged, self.logged
                await asyncio.sleep(0.001)
            return found

        return self.run(poll())

    def send(self, path, text):
        """Opens or changes a file. A `|` in the text marks the cursor."""
        self.path, uri, at = path, path.as_uri(), text.find("|")
        self.texts[uri], self.versions[uri] = (text := text.replace("|", "")), self.versions.get(uri, 0) + 1
        self.cursor = position(text, at) if at >= 0 else None
        if self.versions[uri] == 1:
            self.client.text_document_did_open(t.DidOpenTextDocumentParams(t.TextDocumentItem(uri, "utp", 1, text)))
        else:
            document = t.VersionedTextDocumentIdentifier(self.versions[uri], uri)
            change = t.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(t.DidChangeTextDocumentParams(document, [change]))

    def type(self, path, text):
        """Gives the first diagnostics of the new text."""
        self.send(path, text)
        uri = path.as_uri()
        self.wait(lambda: uri in self.published and self.published[uri].version == self.versions[uri])
        return self.diagnostics(path)

    def diagnostics(self, path):
        return list(self.published[path.as_uri()].diagnostics) if path.as_uri() in self.published else []

    def close_all(self):
        for uri in self.texts:
            self.client.text_document_did_close(t.DidCloseTextDocumentParams(t.TextDocumentIdentifier(uri)))
        self.texts, self.versions = {}, {}

    @property
    def text(self):
        return self.texts[self.path.as_uri()]

    def ask(self, method, params, **more):
        """About the file that was typed in last, at its cursor if the request takes one."""
        more |= {"position": self.cursor} if "position" in {field.name for field in params.__attrs_attrs__} else {}
        request = params(text_document=t.TextDocumentIdentifier(self.path.as_uri()), **more)
        return self.run(getattr(self.client, f"text_document_{method}_async")(request))

    def whole(self):
        return t.Range(t.Position(0, 0), position(self.text, len(self.text)))
