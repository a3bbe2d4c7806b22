"""Builds the parser, and keeps its tables beside the grammar's bytecode. Building them is slow."""

from contextlib import suppress
from hashlib import sha256
from io import BytesIO
from pathlib import Path

import lark

import utp_grammar
from utp.diagnostics import ModelError
from utp.files import make_folder, write_bytes

_FILE = Path(utp_grammar.__file__).parent / "__pycache__" / "utp.lark.tables"


def parser(path: Path = _FILE) -> lark.Lark:
    """Return the grammar's parser. Stored tables are used only if they are whole, and of this grammar and Lark."""
    grammar = utp_grammar.text()
    source = f"{lark.__version__} {grammar}".encode()
    with suppress(OSError):
        checksum, _, tables = path.read_bytes().partition(b"\n")
        if checksum == _checksum(source, tables):
            return lark.Lark.load(BytesIO(tables))
    built = lark.Lark(grammar, parser="lalr", lexer="basic", keep_all_tokens=True, maybe_placeholders=False)
    built.save(stream := BytesIO())
    with suppress(ModelError):  # where utpc is installed read-only, every run builds them
        make_folder(path.parent)
        write_bytes(path, _checksum(source, stream.getvalue()) + b"\n" + stream.getvalue())
    return built


def _checksum(source: bytes, tables: bytes) -> bytes:
    return sha256(source + tables).hexdigest().encode()
