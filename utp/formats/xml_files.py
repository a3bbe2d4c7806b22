"""Tells the formats that end in `.xml` apart: USP XML, ITC-2019 and XHSTT. A file is known by its root element."""

from pathlib import Path

from utp.diagnostics import Log
from utp.files import read_source
from utp.formats.format import Format
from utp.formats.itc2019 import reader as itc_reader
from utp.formats.itc2019 import solutions
from utp.formats.itc2019.schema import is_instance
from utp.formats.usp import reader as usp_reader
from utp.formats.usp.write_constraints import stricter_rules
from utp.formats.usp.writer import write_model
from utp.formats.xhstt.schema import ROOT
from utp.formats.xml_tree import Element, parse
from utp.model.model import Model
from utp.model.timetable import Timetable

_ITC_ROOTS = {"problem": "an instance", "solution": "a solution"}


def _open(path: Path, log: Log, itc_root: str) -> tuple[Element, Element]:
    document = parse(read_source(path, log))
    root = next(child for child in document.children if not child.tag.startswith("?"))
    if root.tag in _ITC_ROOTS and root.tag != itc_root:
        message = f"this is {_ITC_ROOTS[root.tag]} of ITC-2019, and {_ITC_ROOTS[itc_root]} is needed here"
        raise root.error(message, hint="name the instance first, and then its solution")
    if root.tag not in ("timetabling", itc_root, ROOT):
        message = f"this is not USP XML: its root is `<{root.tag}>`, not `<timetabling>`"
        raise root.error(
            message, hint=f"{_ITC_ROOTS[itc_root]} of ITC-2019 has the root `<{itc_root}>`, and XHSTT `<{ROOT}>`"
        )
    return document, root


def _read_model(path: Path, log: Log) -> Model:
    document, root = _open(path, log, "problem")
    if root.tag == ROOT:
        from utp.formats.xhstt import archive

        return archive.read_model(root, log)
    return itc_reader.read_model(root, log) if root.tag == "problem" else usp_reader.read_model(document, root, log)


def _read_timetable(path: Path, model: Model, log: Log) -> Timetable:
    document, root = _open(path, log, "solution")
    if root.tag == ROOT:
        from utp.formats.xhstt import archive

        return archive.read_timetable(root, model, log)
    if root.tag == "solution":
        return solutions.read_timetable(root, model, log)
    return usp_reader.read_timetable(document, root, model, log)


def _write_timetable(model: Model, timetable: Timetable) -> str:
    if model.original is not None:
        from utp.formats.xhstt.archive import Archive

        if isinstance(model.original, Archive):
            return model.original.text(timetable)
    return (
        solutions.write_timetable(model, timetable) if is_instance(model) else write_model(model.but(placed=timetable))
    )


FORMAT = Format(
    read_model=_read_model,
    read_timetable=_read_timetable,
    write_model=write_model,
    losses=stricter_rules,
    write_timetable=_write_timetable,
)
