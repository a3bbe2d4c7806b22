"""Records a release: its interface, the files that it writes, and what it reads in them. README.md says how."""

import json
import shutil
from argparse import ArgumentParser
from pathlib import Path

from . import command_line, python_interface
from .stored_files import contents

MODELS = {
    "inputs/term.utp": ("term", "utp xml xlsx", "json csv xlsx utp xml"),
    "inputs/wishes.utp": ("wishes", "utp xlsx", "json utp"),
    "inputs/sheets/classes.csv": ("sheets", "xlsx", "csv"),
    "inputs/curricula.ctt": ("curricula", "utp", "out"),
    "inputs/events-2002.tim": ("events-2002", "", "sln"),
    "inputs/events-2007.tim": ("events-2007", "utp", "sln"),
    "written/init/term.utp": ("init", "", "xlsx"),
}


def write_files(release):
    """Has the release write each model and a timetable of it, and returns the pairs of files that belong together."""
    commands, pairs = ["init written/init"], [("inputs/predicates.utp", None)]
    for source, (name, model_formats, timetable_formats) in MODELS.items():
        models = [f"written/{name}.{each}" for each in model_formats.split()]
        timetables = [f"written/{name}.timetable.{each}" for each in timetable_formats.split()]
        commands += [f"convert {source} -o {each}" for each in models]
        commands.append(f"solve {source} --backend cp --workers 1 -o {' -o '.join(timetables)}")
        pairs += [(source, each) for each in timetables] + [(each, timetables[0]) for each in models]
        pairs += [(each, None) for each in timetables if each.endswith((".utp", ".xml"))]
    # These groups have names that sectioning would not give, so they can only come from the stored timetable.
    for extension in ("json", "xlsx", "utp", "xml"):
        path = f"written/enrolments.timetable.{extension}"
        commands.append(f"export inputs/enrolments.utp inputs/enrolments.json -o {path}")
        pairs.append(("inputs/enrolments.utp", path) if extension in ("json", "xlsx") else (path, None))
    for extension in ("utp", "xlsx", "xml"):
        commands.append(f"section inputs/enrolments.utp -o written/sectioned.{extension}")
        pairs.append((f"written/sectioned.{extension}", "written/sectioned.timetable.csv"))
    commands.append("solve written/sectioned.utp -o written/sectioned.timetable.csv")
    for command, run in command_line.run_commands(commands, release)["runs"].items():
        assert run["status"] == 0, f"{command}\n{run['out']}{run['err']}"
    return pairs


def copy_programs(source, release):
    """Keeps the release's examples of a plug-in and of embedding, as programs that users may have copied."""
    for name in ("backtrack", "embedding"):
        shutil.copytree(source / name, release / "programs" / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(source / "first-term.utp", release / "programs")


def as_json(value, indent=""):
    """Returns JSON in which whatever fits on a line is on one line."""
    flat, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(flat) < 100 or not isinstance(value, dict | list | tuple):
        return flat
    if isinstance(value, dict):
        lines = (f"{inner}{as_json(key)}: {as_json(own, inner)}" for key, own in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + as_json(own, inner) for own in value) + f"\n{indent}]"


def main():
    parser = ArgumentParser(description="Records the utpc that is imported, as a release.")
    parser.add_argument("release", type=Path, help="a new folder beside this script, which holds only `inputs`")
    parser.add_argument("examples", type=Path, help="the release's folder of examples")
    options = parser.parse_args()
    release = options.release.resolve()
    if (release / "written").exists():
        parser.error(f"{options.release} is recorded already, and a record is never changed")
    copy_programs(options.examples, release)
    (release / "written").mkdir()
    stored = {
        " + ".join(filter(None, pair)): contents(*(release / path for path in pair if path))
        for pair in write_files(release)
    }
    records = {"python": python_interface.describe(), "command-line": command_line.describe(release), "stored": stored}
    for name, record in records.items():
        (release / f"{name}.json").write_text(as_json(record) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
