"""A model is untrusted: what would fill the memory is refused at once, with the limit named."""

import io
import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from openpyxl.xml.constants import SHEET_MAIN_NS

import utp
from utp import limits

HORIZON = "horizon { weeks 1 days 5 slots 9 }\n"
XML = '<timetabling nrWeeks="1" nrDaysPerWeek="5" nrSlotsPerDay="9">{}</timetabling>'
LAUGHS = '<!DOCTYPE t [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>'
MANY = HORIZON + "event e { sessions 4000 of 1slot class a }\n"
PART = '<part id="p" nrSessions="1000001"><classes><class id="a"/></classes><allowedSlots sessionLength="1"><dailySlots/><days/><weeks/></allowedSlots></part>'  # noqa: E501
REFUSED = [
    ("m.utp", HORIZON + "event e { sessions 500001 of 1slot class a class b }", "limit of 1,000,000"),
    ("m.utp", "horizon { weeks 9999 days 7 slot 1min }", "limit of 5,000,000"),
    ("m.utp", MANY + "rule sequenced(each session, each session)", "limit of 10,000,000"),
    ("m.utp", MANY + "for a in session { for b in session { rule sequenced(a, b) } }", "limit of 10,000,000"),
    ("m.utp", MANY + f"rule same_day(all in {'(' * 101}e{')' * 101})", "limit of 100"),
    (
        "m.utp",
        MANY + "".join(f"let v{n} = v{n + 1} " for n in range(200)) + "rule allowed_slots(all, v0)",
        "limit of 100",
    ),
    ("m.utp", HORIZON + f"group g size {'9' * 5000}", "limit of 1,000,000,000"),
    ("m.utp", 'include "m.utp"', "a cycle of includes: m.utp -> m.utp"),
    ("m.xml", XML.format("<a>" * 101 + "</a>" * 101), "limit of 100"),
    ("m.xml", XML.format(f'<courses><course id="c">{PART}</course></courses>'), "limit of 1,000,000"),
    ("m.xml", XML.replace('"1"', '"999999"').format(""), "limit of 5,000,000"),
    ("m.xml", LAUGHS + XML.format("&b;"), "entities are not expanded"),
    ("m.xml", '<!DOCTYPE t [<!ENTITY x SYSTEM "m.xml">]>' + XML.format("&x;"), "entities are not expanded"),
    ("m.xml", '<!DOCTYPE t SYSTEM "t.dtd">' + XML.format('<rooms><room id="a&x;"/></rooms>'), "undefined entity"),
]


@pytest.mark.parametrize(("name", "text", "cause"), REFUSED, ids=lambda value: value[:40])
def test_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(utp.ModelError, match=cause) as caught:
        utp.load(tmp_path / name)
    assert all(d.line for d in caught.value.diagnostics if d.severity == "error")


def test_sets_of_sets_do_not_multiply():
    lets = "let v0 = slot 1 " + "".join(f"let v{n + 1} = {{v{n}, v{n}}} " for n in range(40))
    model = utp.loads(f"{HORIZON} {lets} event e {{ sessions 1 of 1slot starts v40 class a }}")
    assert model.courses[0].parts[0].starts.size() == 5


def test_costs_that_would_overflow_are_refused():
    rules = "prefer gap(all, min: 999999999slots) weight 999999999 per student prefer same_day(all)"
    text = f"{HORIZON} group g size 999999999 event e {{ sessions 2 of 1slot class a {{g}} }} {rules}"
    with pytest.raises(utp.ModelError, match="2\\^61"):
        utp.solve(utp.loads(text.replace("gap(all", "gap(each group")), "cp")


def workbook(path, sheet, padding=0):
    """With that XML as its sheet, after so many megabytes of spaces."""
    openpyxl.Workbook().save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                for _ in range(padding * ("sheet1" in name)):
                    part.write(b" " * 2**20)
                part.write(sheet.encode() if "sheet1" in name else old.read(name))


def sheet_of(*rows, after=""):
    cells = ("".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in row) for row in rows)
    body = "".join(f"<row>{each}</row>" for each in cells)
    return f'<worksheet xmlns="{SHEET_MAIN_NS}"><sheetData>{body}</sheetData>{after}</worksheet>'


HEADER = ["course", "sessions", "length", "weeks"]
CAPPED = """import resource, sys, utp
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
for name in sys.argv[1:]:
    try:
        print(repr(utp.load(name)))
    except utp.ModelError as error:
        print(repr(str(error)))
"""


def test_every_limit_is_refused_within_a_gigabyte(tmp_path):
    pytest.importorskip("resource")
    expected = {}
    for number, (name, text, cause) in enumerate(REFUSED):
        (tmp_path / str(number)).mkdir()
        (path := tmp_path / str(number) / name).write_text(text)
        expected[path] = cause
    merged = '<mergeCells><mergeCell ref="A2:A1048576"/><mergeCell ref="E1:XFD1048576"/></mergeCells>'
    for name, sheet, padding, cause in [
        ("large", sheet_of(), 257, "over the limit of 256 MB"),
        ("deep", "<a>" * 200 + "</a>" * 200, 0, "limit of 100"),
        ("laughs", LAUGHS + sheet_of(["&b;"]), 0, "not expanded"),
        ("merged", sheet_of(HEADER, ["c", 1, "1h"], after=merged), 0, "1 sessions"),
        ("sessions", sheet_of(HEADER, ["c", 1000001, "1h"]), 0, "limit of 1,000,000"),
        ("weeks", sheet_of(HEADER, ["c", 1, "1h", 999999]), 0, "limit of 5,000,000"),
    ]:
        workbook(path := tmp_path / f"{name}.xlsx", sheet, padding)
        expected[path] = cause
    for name in ("big.csv", "big.xlsx", "big.utp"):
        with (tmp_path / name).open("wb") as file:
            file.truncate(limits.FILE_BYTES + 1)
        expected[tmp_path / name] = "limit of 256 MB"
    command, variables = [sys.executable, "-c", CAPPED, *expected], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.run(command, capture_output=True, text=True, check=True, env=variables).stdout.splitlines()
    assert [line for line, cause in zip(lines, expected.values(), strict=True) if cause not in line] == []
