"""Reads the model that a command names, and gives one account of how its sheets were read."""

import gc
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os.path import realpath
from pathlib import Path

from utp import api, formats
from utp.diagnostics import READ_TOO, Diagnostic, SheetReport, listing
from utp.flatten.review import reviewed
from utp.model.model import Model

_OBJECTS = 60  # for each session, from reading to writing


def load_model(options: Namespace) -> Model:
    """Read the model. Advice on its weekdays is left out where there is a timetable, which may make a session up."""
    # Reading makes hardly any cycles, and solving makes so many objects that collecting them often would be slow.
    gc.disable()
    try:
        model = _read(options)
        least, *others = gc.get_threshold()
        gc.set_threshold(max(least, _OBJECTS * model.index.session_count), *others)
        return model
    finally:
        gc.enable()


def _read(options: Namespace) -> Model:
    path = Path(options.model)
    repairs_itself = "remedies" in options and realpath(options.timetable) == realpath(path)
    if repairs_itself and not (options.mapping or options.periods) and (read := formats.unlocker(path)):
        return reviewed(lambda log: read(path, log))
    model = api.load(options.model, mapping=options.mapping, periods=options.periods)
    kept = tuple(each for each in model.diagnostics if each.code != "no-spare-week")
    is_planned = "old" in options or getattr(options, "timetable", None)
    return model.but(diagnostics=kept) if is_planned and kept != model.diagnostics else model


def with_account(model: Model, diagnostics: Iterable[Diagnostic], whole: bool = False) -> Iterator[Diagnostic]:
    """Yield a line for each sheet, and then the diagnostics that say something more.

    Short of the `whole`, plain files beside the classes share a line, and a sheet that a note explains has none.
    """
    diagnostics = list(diagnostics)
    beside = {each.message.removesuffix(READ_TOO): each for each in diagnostics if each.message.endswith(READ_TOO)}
    explained = {each.span.cell for each in diagnostics if each.code == "read-as" and each.span} - {""}
    plain = []
    for each in model.sheets:
        name, note = Path(each.file).name, each.note(whole)
        if not whole and name in beside and _is_plain(each):
            plain.append(name)
        elif whole or (each.read_as and not (note.span and note.span.cell in explained and _is_plain(each))):
            yield note
    if plain:
        names = listing(plain, most=len(plain))
        yield replace(
            beside[plain[0]], message=f"{names}, beside this, are read too" if plain[1:] else names + READ_TOO
        )
    yield from (each for each in diagnostics if each not in beside.values())


def _is_plain(sheet: SheetReport) -> bool:
    return not sheet.is_surprising and all(column.read_as for column in sheet.columns)


def sheets_json(model: Model) -> dict[str, object]:
    """Describe how each sheet and column was read, as a key for `--json` if the model has any."""
    sheets = [each._asdict() | {"columns": [column._asdict() for column in each.columns]} for each in model.sheets]
    return {"sheets": sheets} if sheets else {}
