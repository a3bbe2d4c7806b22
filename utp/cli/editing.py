"""Runs the commands for editing models: `fmt` and `lsp`."""

from argparse import Namespace
from pathlib import Path

from utp.cli.output import BAD_INPUT, DONE, diagnostic_json, print_json, say, show
from utp.diagnostics import Log, failure
from utp.files import as_source, read_text, whole_file, write_bytes

_UNFORMATTED = 1


def fmt(options: Namespace) -> int:
    """Rewrite files in the canonical layout, or with `--check` only name those that would change."""
    log, changed = Log(), []
    for path in options.files:
        with log:
            if (data := _reformatted(path, log)) is not None:
                if not options.check:
                    write_bytes(path, data)
                changed.append(str(path))
    show(log.sorted())
    if options.json:
        print_json({"files": changed, "diagnostics": list(map(diagnostic_json, log.sorted()))})
    for name in () if options.json else changed:
        say(f"{name} is not formatted" if options.check else f"formatted {name}")
    return BAD_INPUT if log.failed else _UNFORMATTED if changed and options.check else DONE


def _reformatted(path: Path, log: Log) -> bytes | None:
    """Return a file's new content, or None if it is as it should be. Its encoding and its line ends stay."""
    from utp.syntax.formatter import formatted

    if path.suffix.lower() != ".utp":
        raise failure("format", "only `.utp` files are formatted", whole_file(path), "`utpc convert` writes one")
    old, encoding = read_text(path, log)
    new = ("\ufeff" if old.startswith("\ufeff") else "") + formatted(as_source(str(path), old))
    new = new.replace("\n", "\r\n") if old.partition("\n")[0].endswith("\r") else new
    return None if new == old else new.encode(encoding)


def lsp(options: Namespace) -> int:
    """Serve an editor on standard input and output."""
    from utp.lsp.server import serve

    return serve()
