"""Runs many `utpc` commands in one process, since starting one for each would take most of the time.

It is run as a script, with a JSON list of commands on standard input. It prints each command's exit status and output,
and the arguments that every command takes.
"""

import argparse
import io
import json
import re
import runpy
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib.metadata import entry_points
from pathlib import Path
from unittest.mock import patch


def utpc():
    (entry,) = entry_points(group="console_scripts", name="utpc")
    sys.exit(entry.load()())


def run(command):
    """Runs a command through the installed entry point, which would otherwise end this process."""
    words, out, err = shlex.split(command), io.StringIO(), io.StringIO()
    if words[0] == "decode":
        solve_with_clingo(Path(words[1]).with_suffix(".lp"), Path(words[2]))
    with patch("sys.argv", ["utpc", *words]), patch("os._exit", sys.exit), redirect_stdout(out), redirect_stderr(err):
        try:
            utpc()
        except SystemExit as stop:
            status = stop.code or 0
    return {"status": status, "out": out.getvalue(), "err": err.getvalue()}


def solve_with_clingo(program, answer):
    """Plays the user who runs a solver between `compile` and `decode`."""
    answer.write_bytes(subprocess.run([sys.executable, "-m", "clingo", program], capture_output=True).stdout)


def parser_of(program):
    """Returns the parser that a program hands its arguments to."""
    with (
        patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as parse,
        patch("os._exit", sys.exit),
        suppress(SystemExit),
    ):
        program()
    return parse.call_args.args[0]


def arguments(name, parser):
    """Yields each command's name, with its flags by their spelling and its other arguments by their position."""
    found, positions = {}, iter(range(1, 100))
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, own in action.choices.items():
                yield from arguments(f"{name} {command}", own)
            continue
        stated = re.search(r"\(default: ([\w.]+)\)", action.help or "")
        facts = {
            "values": 1 if action.nargs is None else action.nargs,
            "required": action.required and action.nargs != "*",
            "repeats": isinstance(action, argparse._AppendAction),
            "choices": list(action.choices or ()),
            "default": stated and stated[1],
        }
        for spelling in action.option_strings or [f"argument {next(positions)}"]:
            found[spelling] = {key: value for key, value in facts.items() if value or key == "values"}
    yield name, found


if __name__ == "__main__":
    runs = {f"{number}. {command}": run(command) for number, command in enumerate(json.load(sys.stdin), 1)}
    conformance = parser_of(lambda: runpy.run_module("utp.conformance", run_name="__main__"))
    commands = dict([*arguments("utpc", parser_of(utpc)), *arguments("python -m utp.conformance", conformance)])
    print(json.dumps({"runs": runs, "arguments": commands}))
