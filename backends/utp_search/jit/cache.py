"""Gives a function as machine code, which is kept in a file from one run to the next."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, get_type_hints

import llvmlite
from llvmlite import binding

from utp_search.jit import assembler

_LOADED: dict[Any, str] = {}  # the digest of each function's source at that time


def kept(entry: Any, announce: Callable[[], None]) -> Callable[..., Any]:
    """Give a function compiled. It takes a structure as its address. `announce` is called if it is not in the cache."""
    _LOADED[entry] = _digest(entry)
    name = f"{entry.__module__}.{_LOADED[entry]}.code"
    files = [folder / name for folder in _folders(Path(entry.__code__.co_filename).parent)]
    for file in files:
        with suppress(OSError):
            if code := assembler.unsealed(file.read_bytes()):
                return _linked(entry, code)
    announce()
    return _linked(entry, _assembled(entry, {}, files))


def specialised(entry: Any, known: Mapping[str, Any]) -> Callable[..., Any]:
    """Compile a function for a first argument with certain fields, whose arrays must be kept for as long as it is."""
    if entry in _LOADED and _LOADED[entry] != _digest(entry):
        raise RuntimeError("the source has changed since it was loaded")  # as when utpc is upgraded while it serves
    return _linked(entry, _assembled(entry, known, []))


def _checking() -> bool:
    return os.environ.get("UTP_CHECK_INDICES") == "1"


def _folders(package: Path) -> list[Path]:
    """List the places for the code, in the order of preference. The second name is that of the first release."""
    if chosen := os.environ.get("UTP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return [package / "__pycache__", *([Path(users, "utpc")] if os.path.isabs(users) else [])]


def _digest(entry: Any) -> str:
    """Identify the source, the compiler and the processor. Of the source, that is all beside and below the entry."""
    folders = {Path(__file__).parent, Path(entry.__code__.co_filename).parent, *entry.__globals__.get("SOURCES", ())}
    paths = (path for folder in sorted(folders) for path in sorted(folder.rglob("*.py")))
    settings = f"{_checking()} {llvmlite.__version__} {binding.get_process_triple()} {assembler.processor()}"
    return sha256(b"".join([*map(Path.read_bytes, paths), settings.encode()])).hexdigest()[:16]


def _assembled(entry: Any, known: Mapping[str, Any], files: Iterable[Path]) -> bytes:
    from utp_search.jit.translation import translate

    text = translate(entry, known, _checking()).encode()
    level = 2 if known else 1  # somebody waits for general code, and the higher level makes it hardly faster
    words = [sys.executable, "-P", assembler.__file__, *map(str, [level, *files])]
    variables = os.environ | {"PYTHONPATH": str(Path(llvmlite.__file__).parents[1])}
    # In a session of its own, it does not hear a Ctrl-C that is meant for the search.
    run = subprocess.run(words, input=text, capture_output=True, env=variables, start_new_session=True)
    if not (code := assembler.unsealed(run.stdout)):
        said = run.stderr.decode(errors="replace").strip().splitlines()
        raise RuntimeError(said[-1] if said else f"its process ended with status {run.returncode}")
    return code


def _linked(entry: Any, code: bytes) -> Callable[..., Any]:
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), assembler.machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    plain = {int: ctypes.c_int64, float: ctypes.c_double, type(None): None}
    *arguments, result = (plain.get(kind, ctypes.c_void_p) for kind in get_type_hints(entry).values())
    function: Callable[..., Any] = ctypes.CFUNCTYPE(result, *arguments)(engine.get_function_address("entry"))  # type: ignore[arg-type]
    vars(function)["engine"] = engine  # which would free the code
    return function
