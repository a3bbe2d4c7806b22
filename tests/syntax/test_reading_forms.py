"""Reading and printing choices of length and of form, and `lasting`."""

import pytest

import utp
from utp.diagnostics import Source
from utp.syntax.formatter import formatted

HEAD = "horizon { weeks 2 days mon..fri slot 30min }\n"


def loaded(sessions, more=""):
    return utp.loads(f"{HEAD}event e {{\nsessions {sessions}\nclass a }}\n{more}")


def test_a_part_gives_its_most_sessions_and_its_shortest_length():
    (part,) = loaded("2 of 90min on tue or 1..3 of {2h, 1h}").courses[0].parts
    assert (part.sessions, part.optional, part.length) == (3, 2, 2)
    assert (part.lengths(2), part.lengths(3)) == ((2, 3, 4), (2, 4))


def test_a_lone_form_is_a_plain_part():
    assert loaded("2 of {1h} on mon starts 09:00").courses == loaded("2 of 1h starts 09:00 on mon").courses


@pytest.mark.parametrize("extension", ["utp", "xlsx"])
def test_a_model_comes_back(utpc, tmp_path, extension):
    forms = "2 of 1h on {mon, wed} in 2 or 1..3 of {1h, 2h} except week 1 fri 09:00..12:00 or 0 of 1h"
    (tmp_path / "m.utp").write_text(f"{HEAD}event e {{ sessions {forms} class a }} pin a:1 lasting 2h")
    assert utpc("convert", "m.utp", "-o", f"copy.{extension}").status == 0
    model, copy = utp.load("m.utp"), utp.load(f"copy.{extension}")
    assert (copy.courses, copy.pinned) == (model.courses, model.pinned)


def test_the_formatter_lays_forms_out():
    text = formatted(Source("", "event e{sessions 1 .. 3 of{1h,2h}on{mon}or 2 of 1h}pin a : 1 lasting  1h"))
    assert text == "event e {\n  sessions 1..3 of {1h, 2h} on {mon} or 2 of 1h\n}\n\npin a:1 lasting 1h\n"


def test_the_new_words_are_still_names():
    text = "let or = 1h let lasting = 2h event e { sessions 1 of or or 2 of lasting class lasting }"
    assert [pin.length for pin in utp.loads(f"{HEAD}{text} pin lasting:2 lasting lasting").pinned] == [4]


def test_the_builder_says_the_same():
    builder = utp.Builder(weeks=2, days=["mon", "tue", "wed", "thu", "fri"], slot="30min")
    builder.part(None, "e", forms=[(2, "90min", "tue"), ((1, 3), ["1h", "2h"])])
    builder.klass(None, "e", "a")
    builder.place("a", 1, length="2h", pin=True)
    built, model = builder.build(), loaded("2 of 90min on tue or 1..3 of {1h, 2h}", "pin a:1 lasting 2h")
    assert (built.courses, built.pinned) == (model.courses, model.pinned)
    builder.part(None, "f", sessions=1, forms=[(1, "1h")])
    with pytest.raises(utp.ModelError, match="but not both"):
        builder.build()


@pytest.mark.parametrize(
    ("sessions", "more", "place", "words"),
    [
        ("3 of 1h or 2h", "", (3, 21), "a choice of lengths is a set"),
        ("3 of 1h..2h", "", (3, 17), "a choice of lengths is a set"),
        ("2 or 3 of 1h", "", (3, 12), "each form is written whole"),
        ("3 of 1h or sessions 2 of 2h", "", (3, 30), "each form is written whole"),
        ("3 of {}", "", (3, 15), "this set has none"),
        ("3 of {1h, 45min}", "", (3, 20), "no whole number of slots"),
        ("1 of 1h or 3.. of 2h", "", (3, 21), "needs an end"),
        ("3 of 1h or 3 of 1h", "", (3, 21), "given twice"),
        ("3 of 1h or 2 of 2h", "pin a:3 lasting 2h", (5, 17), "its part allows 1h"),
        ("3 of {1h, 2h}", "pin a:1 for 2h", (5, 13), "`lasting 2h`"),
        ("3 of {1h, 2h}", "pin a:1 lasting 1h pin a:1 lasting 2h", (5, 20), "already has a `pin`"),
    ],
)
def test_misuse_is_an_error_at_its_place(sessions, more, place, words):
    with pytest.raises(utp.ModelError) as caught:
        loaded(sessions, more)
    (error,) = caught.value.diagnostics
    assert (error.span.line, error.span.column) == place and words in f"{error.message} {error.hint}"


@pytest.mark.parametrize("sessions", ["1 of 1h on mon or 1 of 2h on tue starts on mon", "1 of {1h, 2h} starts 23:00"])
def test_what_can_never_be_taken_gets_a_warning(sessions):
    (warning,) = loaded(sessions).diagnostics
    assert "no start from which a session of 2h ends that day" in warning.message
