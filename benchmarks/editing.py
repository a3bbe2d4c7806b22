"""How soon an editor is answered, in a rules file that includes a large model. Usage: editing.py MODEL"""

import asyncio
import json
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from lsprotocol import types as t
from measure import python, row
from pygls.lsp.client import LanguageClient

EDITS = 15
RULES = ["same_rooms(each class ranks 1..{})", "sessions_workload(each teacher, max: {}, per: week)", "gap(each clas{}"]


async def main(model: Path, rules: Path) -> None:
    head = f"include {json.dumps(str(model.resolve()))}\n"
    rules.write_text(head + f"prefer {RULES[0].format(2)}")
    cold = [python("-m", "utp", "check", rules).seconds for _ in range(5)]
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
    opening, proofs = await diagnosed(0) - began, await asyncio.wait_for(diagnosed(0), 60) - began
    waits, completions = [], []
    for version in range(1, 2 * EDITS + 1):
        await asyncio.sleep(0.1 * (version % 7))  # so that some edits find the proofs under way
        began = edit(version, RULES[version % len(RULES)].format(20 + version))
        if version > EDITS:
            asked = t.CompletionParams(t.TextDocumentIdentifier(uri), t.Position(2, len("rule same_day(teacher ")))
            await client.text_document_completion_async(asked)
            completions.append(time.monotonic() - began)
        waits += [await diagnosed(version) - began] * (version <= EDITS)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()  # type: ignore[no-untyped-call]
    row("What", "Median ms", "Most ms")
    row(*["---"] * 3)
    figures = {
        "a cold `utpc check`": cold,
        "completion on opening": [first],
        "diagnostics on opening": [opening],
        "the quick proofs, on opening": [proofs],
    }
    for what, seconds in (
        figures | {"diagnostics after an edit": waits, "completion, asked with an edit": completions}
    ).items():
        row(what, f"{median(seconds) * 1000:.0f}", f"{max(seconds) * 1000:.0f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        asyncio.run(main(Path(sys.argv[1]), Path(folder, "rules.utp")))
