"""A model is untrusted: what would fill the memory is refused at once, with the limit named."""

import pytest

import utp
from utp import limits

HORIZON = "horizon { weeks 1 days 5 slots 9 }\n"
XML = '<timetabling nrWeeks="1" nrDaysPerWeek="5" nrSlotsPerDay="9">{}</timetabling>'
LAUGHS = '<!DOCTYPE t [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>'
MANY = HORIZON + "event e { sessions 4000 of 1slot class a }\n"
PART = '<part id="p" nrSessions="1000001"><classes><class id="a"/></classes><allowedSlots sessionLength="1"><dailySlots/><days/><weeks/></allowedSlots></part>'  # noqa: E501


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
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
    ],
    ids=lambda value: value[:40],
)
def test_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(utp.ModelError, match=cause) as caught:
        utp.load(tmp_path / name)
    assert all(d.line for d in caught.value.diagnostics if d.severity == "error")


def test_a_large_file_is_not_read(tmp_path):
    with (tmp_path / "big.xml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(utp.ModelError, match="limit of 256 MB"):
        utp.load(tmp_path / "big.xml")


def test_sets_of_sets_do_not_multiply():
    lets = "let v0 = slot 1 " + "".join(f"let v{n + 1} = {{v{n}, v{n}}} " for n in range(40))
    model = utp.loads(f"{HORIZON} {lets} event e {{ sessions 1 of 1slot starts v40 class a }}")
    assert model.courses[0].parts[0].starts.size() == 5


def test_costs_that_would_overflow_are_refused():
    rules = "prefer gap(all, min: 999999999slots) weight 999999999 per student prefer same_day(all)"
    text = f"{HORIZON} group g size 999999999 event e {{ sessions 2 of 1slot class a {{g}} }} {rules}"
    with pytest.raises(utp.ModelError, match="2\\^61"):
        utp.solve(utp.loads(text.replace("gap(all", "gap(each group")), "cp")
