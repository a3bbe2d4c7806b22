"""`convert`, `export` and `compile`."""

import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from utp import api, formats
from utp.cli.output import DONE, check_outputs, diagnostic_json, print_json, say, show, write_all
from utp.diagnostics import Diagnostic, Log, failure, listing
from utp.formats.files import whole_file
from utp.solving.backend import find_compiler
from utp.solving.pipeline import compile_model


def convert(options: Namespace) -> int:
    model = api.load(options.model)
    check_outputs(options.output, model)
    return _write({path: formats.model_text(path, model) for path in options.output}, model.diagnostics, options)


def export(options: Namespace) -> int:
    model, log = api.load(options.model), Log()
    log.extend(model.diagnostics)
    timetable = api.read_timetable(model, options.timetable, log)
    check_outputs(options.output, model)
    if violations := api.check(model, timetable).violations:
        message = f"this timetable breaks hard constraints: {len(violations):,} of them"
        log.warn("violated", message, whole_file(options.timetable), "`utpc check` lists them")
    return _write(
        {path: formats.timetable_text(path, model, timetable) for path in options.output}, log.sorted(), options
    )


def compile(options: Namespace) -> int:
    extensions = find_compiler(options.backend).extensions
    for path in (path for path in options.output if path.suffix.lower() not in extensions):
        hint = f"the extension picks the format: use {listing(extensions, joint='or')}"
        raise failure("format", f"`{options.backend}` writes no such file", whole_file(path), hint)
    if options.json and not options.output:
        raise failure("usage", "with `--json` the program needs a file to go to", hint="add `-o FILE`")
    model = api.load(options.model)
    check_outputs(options.output, model)
    program = compile_model(model, options.backend, options.presolve)
    if not options.output:
        sys.stdout.write(program.dump(extensions[0]).decode())
    return _write({path: program.dump(path.suffix.lower()) for path in options.output}, model.diagnostics, options)


def _write(contents: Mapping[Path, str | bytes], diagnostics: Sequence[Diagnostic], options: Namespace) -> int:
    show(diagnostics, brief=True)
    write_all(contents)
    if options.json:
        print_json({"files": list(map(str, contents)), "diagnostics": list(map(diagnostic_json, diagnostics))})
    else:
        for path in contents:
            say(f"wrote {path}")
    return DONE
