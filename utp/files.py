"""The one place where files are read and written."""

import codecs
import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from utp import limits
from utp.diagnostics import Log, ModelError, Source, Span, did_you_mean, failure

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FENCE: ContextVar[tuple[Path, Callable[[Path], object]] | None] = ContextVar("fence", default=None)
_UNWRITTEN: ContextVar[tuple[str, bytes] | None] = ContextVar("unwritten", default=None)


@contextmanager
def confined(folder: Path, watch: Callable[[Path], object] = lambda _: None) -> Iterator[None]:
    """Refuse within the block to read or write outside a folder. `watch` is told of each file before it is opened."""
    before = _FENCE.set((Path(os.path.realpath(folder)), watch))
    try:
        yield
    finally:
        _FENCE.reset(before)


def enforce_fence(path: Path) -> None:
    """Raise ModelError if a path leads out of the folder that this thread is `confined` to, also through a link."""
    if fence := _FENCE.get():
        folder, watch = fence
        with suppress(OSError, ValueError):
            if Path(os.path.realpath(path)).is_relative_to(folder):
                watch(path)
                return
        hint = "move it into that folder, or open a folder that holds all of the files"
        raise failure(
            "outside", f"this is outside the folder `{folder.name}`, so it is left alone", whole_file(path), hint
        )


@contextmanager
def as_if_written(path: Path, content: bytes) -> Iterator[None]:
    """Have this thread read some content in place of a file within the block, so that a change can be tried first."""
    before = _UNWRITTEN.set((os.path.realpath(path), content))
    try:
        yield
    finally:
        _UNWRITTEN.reset(before)


def whole_file(path: Path) -> Span:
    """Return the span that stands for a whole file."""
    return Span(Source(str(path)))


def read_bytes(path: Path) -> bytes:
    """Read a file. Raises ModelError if it is missing, unreadable or too large."""
    enforce_fence(path)
    try:
        if (unwritten := _UNWRITTEN.get()) and unwritten[0] == os.path.realpath(path):
            return unwritten[1]
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise failure("file", "this is not a file", whole_file(path))
        enforce_size(status.st_size, whole_file(path))
        return path.read_bytes()
    except FileNotFoundError:
        hint = None
        with suppress(OSError):
            hint = did_you_mean(path.name, sorted(os.listdir(path.parent)))
        raise failure("file", "there is no such file", whole_file(path), hint) from None
    except (OSError, ValueError) as error:
        raise _cannot("read", path, error) from None


def enforce_size(size: int, span: Span) -> None:
    """Raise ModelError if an input has more bytes than the limit."""
    if size > limits.FILE_BYTES:
        raise failure("limit", f"{size:,} bytes is over the limit of {limits.FILE_BYTES >> 20} MB", span)


def read_source(path: Path, log: Log) -> Source:
    """Read a text file in any encoding that we know, with its line ends made uniform."""
    return as_source(str(path), read_text(path, log)[0])


def read_text(path: Path, log: Log) -> tuple[str, str]:
    """Read a file's text, with any byte-order mark and its line ends as they are, and return its encoding too."""
    data = _unpacked(read_bytes(path), path) if path.suffix.lower() == ".xz" else read_bytes(path)
    encoding = stated_encoding(data)
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except LookupError:
        raise failure("encoding", f"the encoding `{encoding}` is not known", whole_file(path)) from None
    except UnicodeError as error:
        at = getattr(error, "start", 0)
    # What Windows calls ANSI. A file that has other accents in UTF-8 is damaged, not in a code page.
    legacy = encoding is None and data.decode(errors="ignore").isascii() and b"\0" not in data
    source = as_source(str(path), data.decode("cp1252" if legacy else "utf-8", errors="replace"))
    span = source.at(len(as_source("", data[:at].decode(errors="replace")).text))
    if not legacy or "\ufffd" in source.text:
        raise failure("encoding", f"this is not valid {(encoding or 'utf-8').upper()}", span, "save the file as UTF-8")
    log.warn(
        "encoding", "this is not UTF-8, so it is read as Windows-1252", span, "if accents look wrong, save as UTF-8"
    )
    return data.decode("cp1252"), "cp1252"


def _unpacked(packed: bytes, path: Path) -> bytes:
    """Decompress an `.xz` file, within the limit on the size of files."""
    import lzma

    data, unpacker = b"", None
    try:
        while packed or not unpacker:  # it may be several streams, with padding between them
            unpacker = lzma.LZMADecompressor(memlimit=limits.FILE_BYTES)
            data += unpacker.decompress(packed, limits.FILE_BYTES + 1 - len(data))
            if len(data) > limits.FILE_BYTES:
                raise failure(
                    "limit", f"unpacked, this is over the limit of {limits.FILE_BYTES >> 20} MB", whole_file(path)
                )
            if not unpacker.eof:
                raise lzma.LZMAError("it is cut short")
            packed = unpacker.unused_data.lstrip(b"\0")
    except lzma.LZMAError as error:
        raise _cannot("unpacked", path, error) from None
    return data


def parse_toml(source: Source) -> dict[str, Any]:
    """Return the values in a TOML text. Raises ModelError at the first mistake."""
    import tomllib

    try:
        return tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        message, _, where = str(error).partition(" (at ")
        place = Span(source, *map(int, re.findall(r"\d+", where)))
        raise failure("toml", f"this is not valid TOML: {message[:1].lower()}{message[1:]}", place) from None


def as_source(name: str, text: str) -> Source:
    """Make a source of text, without a byte-order mark and with uniform line ends."""
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return Source(name, text.replace("\r\n", "\n").replace("\r", "\n"))


def stated_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or an XML declaration gives, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", data)
    name = declared[1].decode().lower() if declared else None
    # A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    return None if name is None or name.startswith("utf") else name


def check_writable(path: Path) -> None:
    """Raise ModelError if a file could not be written, so that a long run is not lost to a mistyped folder."""
    enforce_fence(path)
    if os.path.isdir(path):
        raise failure("file", "this is a folder", whole_file(path), "give the name of a file")
    if os.path.exists(path) and not (os.path.isfile(path) and os.access(path, os.W_OK)):
        raise failure("file", "this cannot be overwritten: it is read-only, or no ordinary file", whole_file(path))
    if not os.path.isdir(path.parent):
        raise failure("file", f"the folder {path.parent} does not exist", whole_file(path), "create it first")
    if not os.access(path.parent, os.W_OK):
        raise failure("file", f"the folder {path.parent} cannot be written to", whole_file(path))


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless they are there. Raises ModelError if that fails."""
    enforce_fence(path)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise failure("file", f"this folder cannot be made: {cause}", whole_file(path)) from None


def write_bytes(path: Path, data: str | bytes) -> None:
    """Write a file whole or not at all, through a scratch file that takes its place only if all goes well."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        with scratch.open("xb") as file:
            for piece in (data[at : at + 2**20] for at in range(0, len(data), 2**20)):  # to make no second copy
                file.write(piece.encode() if isinstance(piece, str) else piece)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        scratch.replace(target)
    except OSError as error:
        raise _cannot("written", path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _cannot(verb: str, path: Path, error: Exception) -> ModelError:
    cause = getattr(error, "strerror", None) or error
    return failure("file", f"this file cannot be {verb}: {cause}", whole_file(path))
