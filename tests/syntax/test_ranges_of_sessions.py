"""`sessions 0..2 of 1h`, as it is written and miswritten."""

from pathlib import Path

import pytest

import utp

TERM = "horizon { weeks 1 days 2 slots 4 } let few = 1..3 event e { sessions %s of 1slot class a }\n"


@pytest.mark.parametrize(("count", "most", "optional"), [("0..2", 2, 2), ("few", 3, 2), ("2..2", 2, 0)])
def test_a_part_has_its_most_and_how_many_are_optional(count, most, optional):
    (part,) = utp.loads(TERM % count).courses[0].parts
    assert (part.sessions, part.optional) == (most, optional)


@pytest.mark.parametrize(("count", "hint"), [("2..", "`2..4`"), ("1..last", "`1..3`"), ("3..1", "`1..3`")])
def test_a_range_needs_an_end_above_its_start(count, hint):
    with pytest.raises(utp.ModelError) as caught:
        utp.loads(TERM % count)
    (error,) = (each for each in caught.value.diagnostics if each.severity == "error")
    assert (error.span.column, hint in error.hint) == (TERM.index("%") + 1, True)


@pytest.mark.parametrize(
    ("query", "warned"),
    [("class a ranks last", True), ("all in a:last", True), ("class a ranks 3", False), ("class b ranks last", False)],
)
def test_last_is_warned_of_where_it_may_be_left_out(query, warned):
    model = utp.loads(TERM % "few" + f"event f {{ sessions 2 of 1slot class b }} rule allowed_slots({query}, day 2)")
    assert [each.code for each in model.diagnostics] == ["optional-last"] * warned


def test_the_formatter_keeps_it(utpc):
    Path("m.utp").write_text(TERM % "0 .. 2")
    utpc("fmt", "m.utp")
    assert "sessions 0..2 of 1slot" in Path("m.utp").read_text()
