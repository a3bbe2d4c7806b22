"""The `utpc` command."""

import gc
import io
import os
import sys
import time
from collections.abc import Sequence

from utp.cli.arguments import parser
from utp.cli.output import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, diagnostic_json, print_json, show
from utp.diagnostics import ModelError, failure, printable


def run() -> None:
    """Run the command line and end the process. This is the entry point of `utpc`."""
    gc.set_threshold(200_000, 50, 100)  # a model is a great many small objects and almost no cycles
    _replace_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = main(sys.argv[1:], time.monotonic() - time.process_time())
        sys.stdout.flush()
        sys.stderr.flush()
    except BrokenPipeError:  # as under `| head`
        status = 141
    except OSError as error:
        print(f"error: the output cannot be written: {error.strerror}", file=sys.stderr, flush=True)
        status = BAD_INPUT
    # Freeing a large model takes seconds, and a solver that was told to stop may still be winding down.
    os._exit(status)


def _replace_closed_streams() -> None:
    """Python has None for a closed stream, and its descriptor would go to the next file, where solvers would print."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)  # the lowest that is free, so the stream's own
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8"))


def main(words: Sequence[str], started: float | None = None) -> int:
    """Run one command and return its exit status. `started` is when the time limit began, by time.monotonic."""
    try:
        options = parser().parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    options.started = time.monotonic() if started is None else started
    try:
        status: int = options.command(options)
        return status
    except ModelError as error:
        return _refuse(error, options.json)
    except MemoryError:
        return _refuse(failure("limit", "there is not enough memory for this model"), options.json)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except OSError:
        raise
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        print(printable(f"internal error: {type(error).__name__}: {error}"), file=sys.stderr)
        print("  This is a fault in utpc, not in your file. PYTHONDEVMODE=1 shows where it is.", file=sys.stderr)
        return INTERNAL_ERROR


def _refuse(error: ModelError, as_json: bool) -> int:
    show(error.diagnostics)
    if as_json:
        print_json({"diagnostics": [diagnostic_json(each) for each in error.diagnostics]})
    return BAD_INPUT
