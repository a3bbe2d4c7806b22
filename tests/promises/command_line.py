"""Describes the command line by running it, and finds where it has broken with a recorded description."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

# The keys whose values are part of the promise, for the models that the commands are run on.
ANSWERS = ("status", "hard", "cost", "moved", "complete")
_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "list", dict: "object"}
# The counts of values that each count has room for.
_WIDER = {1: ("?", "+", "*"), "?": ("*",), "+": ("*",), 0: ()}
_PLUG_INS = "[utp.backends]\nbacktrack = utp_backtrack:Backtrack\nfaulty = faulty:Faulty\n"


def run_commands(commands, folder, plug_ins=()):
    """Runs the commands in that folder, and returns the driver's report. `plug_ins` are folders to import from."""
    places = [*filter(None, [os.environ.get("PYTHONPATH")]), *map(str, plug_ins)]
    run = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("driver.py")],
        input=json.dumps(commands),
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(places), "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def describe(release):
    """Returns the commands' arguments, and what each of a release's sample commands gives, as plain data."""
    lines = (release / "inputs" / "commands.txt").read_text(encoding="utf-8").splitlines()
    with TemporaryDirectory() as scratch:
        folder = shutil.copytree(release / "inputs", Path(scratch, "inputs"))
        (package := folder / "plug_ins-1.dist-info").mkdir()
        (package / "METADATA").write_text("Name: plug-ins\nVersion: 1\n")
        (package / "entry_points.txt").write_text(_PLUG_INS)
        commands = [line for line in lines if not line.startswith("#")]
        found = run_commands(commands, folder, [folder, release / "programs" / "backtrack"])
    return found | {"runs": {command: _outcome(command, run) for command, run in found["runs"].items()}}


def _outcome(command, run):
    printed = json.loads(run["out"] or "{}") if "--json" in command else {}
    keys = {}
    for path, kind in _keys(printed, ""):
        keys[path] = keys.get(path) or kind
    return {"exit": run["status"], "answers": {key: printed[key] for key in ANSWERS if key in printed}, "keys": keys}


def _keys(value, path):
    """Yields the path of everything in a JSON value, such as `conflicts[].rules`, with its type unless it is null."""
    if path:
        yield path, _TYPES.get(type(value))
    if isinstance(value, dict):
        for key, own in value.items():
            yield from _keys(own, f"{path}.{key}".removeprefix("."))
    elif isinstance(value, list):
        for own in value:
            yield from _keys(own, f"{path}[]")


def breaks(old, new):
    """Yields each command, argument, exit status or JSON key of the old description that the new one has not kept."""
    for command, arguments in old["arguments"].items():
        if command in new["arguments"]:
            yield from (f"{command}: {each}" for each in _argument_breaks(arguments, new["arguments"][command]))
        else:
            yield f"{command} is gone"
    for command, outcome in old["runs"].items():
        yield from (f"{command}: {each}" for each in _outcome_breaks(outcome, new["runs"][command]))


def _argument_breaks(old, new):
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
        elif now["values"] not in (was["values"], *_WIDER.get(was["values"], ())):
            yield f"{name} takes another number of values"
        elif was.get("repeats") and not now.get("repeats"):
            yield f"{name} may no longer be repeated"
        elif "choices" in now and not set(was.get("choices", [None])) <= set(now["choices"]):
            yield f"{name} has fewer choices"
        elif "default" in was and now.get("default", was["default"]) != was["default"]:
            yield f"{name} has another default"
    for name, now in new.items():
        if now.get("required") and not old.get(name, {}).get("required"):
            yield f"{name} is now required"


def _outcome_breaks(was, now):
    if now["exit"] != was["exit"]:
        yield f"exits with {now['exit']}, not {was['exit']}"
    for key, value in was["answers"].items():
        found = now["answers"].get(key, value)
        proved_since = (value, found) == ("feasible", "optimal") and "cost" in was["answers"]
        if found != value and not proved_since:
            yield f"`{key}` is {found}, not {value}"
    for path, kind in was["keys"].items():
        if path not in now["keys"]:
            if not path.endswith("[]"):  # a list of plain values may be empty
                yield f"`{path}` is gone"
        elif kind and now["keys"][path] not in (kind, None):
            yield f"`{path}` is no longer of the type {kind}"
