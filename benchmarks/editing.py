"""Measures how soon an editor is answered, in a file of rules that includes a large model."""

import asyncio
import json
import sys
import time
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from inputs import add_count, data_file
from lsprotocol import types as t
from measure import heading, row, utpc
from pygls.lsp.client import LanguageClient

PROOFS_WITHIN = 60  # seconds
RULES = ["same_rooms(each class ranks 1..{})", "sessions_workload(each teacher, max: {}, per: week)", "gap(each clas{}"]


async def main(model: Path, rules: Path, edits: int) -> None:
    """Edit the file `rules` through a language server, and print how long the answers took."""
    head = f"include {json.dumps(str(model.resolve()))}\n"
    rules.write_text(head + f"prefer {RULES[0].format(2)}")
    cold = [utpc("check", rules).seconds for _ in range(min(5, edits))]
    client, uri, published = (
        LanguageClient("benchmark", "1"),
        rules.as_uri(),
        asyncio.Queue[t.PublishDiagnosticsParams](),
    )

    @client.feature(t.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def keep(params: t.PublishDiagnosticsParams) -> None:
        if params.uri == uri:
            published.put_nowait(params)

    async def diagnosed(version: int) -> float:
        while (await published.get()).version != version:
            pass
        return time.monotonic()

    def edit(version: int, rule: str) -> float:
        change = t.TextDocumentContentChangeWholeDocument(f"{head}prefer {rule}\nrule same_day(teacher @none)")
        client.text_document_did_change(
            t.DidChangeTextDocumentParams(t.VersionedTextDocumentIdentifier(version, uri), [change])
        )
        return time.monotonic()

    await client.start_io(sys.executable, "-m", "utp", "lsp")
    await client.initialize_async(t.InitializeParams(t.ClientCapabilities()))
    client.initialized(t.InitializedParams())
    client.text_document_did_open(t.DidOpenTextDocumentParams(t.TextDocumentItem(uri, "utp", 0, head)))
    began = time.monotonic()
    await client.text_document_completion_async(t.CompletionParams(t.TextDocumentIdentifier(uri), t.Position(1, 0)))
    first = time.monotonic() - began
    opening, proofs = await diagnosed(0) - began, []
    with suppress(TimeoutError):  # a small model's come with the rest, and only a conflict is published
        proofs.append(await asyncio.wait_for(diagnosed(0), PROOFS_WITHIN) - began)
    waits, completions = [], []
    for version in range(1, 2 * edits + 1):
        await asyncio.sleep(0.1 * (version % 7))  # so that some edits find the proofs under way
        began = edit(version, RULES[version % len(RULES)].format(20 + version))
        if version > edits:
            asked = t.CompletionParams(t.TextDocumentIdentifier(uri), t.Position(2, len("rule same_day(teacher ")))
            await client.text_document_completion_async(asked)
            completions.append(time.monotonic() - began)
        waited = await diagnosed(version) - began
        if version <= edits:
            waits.append(waited)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()  # type: ignore[no-untyped-call]
    figures = {
        "a cold `utpc check`": cold,
        "completion on opening": [first],
        "diagnostics on opening": [opening],
        "the quick proofs, on opening": proofs,
        "diagnostics after an edit": waits,
        "completion, asked with an edit": completions,
    }
    heading("What", "Median ms", "Most ms")
    for what, seconds in figures.items():
        if seconds:
            row(what, f"{median(seconds) * 1000:.0f}", f"{max(seconds) * 1000:.0f}")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "model", type=data_file, metavar="MODEL", help="a large one, such as a faculty, with a conflict"
    )
    add_count(parser, "--edits", 15, "how many edits are timed")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        asyncio.run(main(options.model, Path(folder, "rules.utp"), options.edits))
